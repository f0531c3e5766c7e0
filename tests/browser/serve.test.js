// The README's first command. Its site gets the catalogue in another way than the one that the other tests open.
import assert from "node:assert/strict";
import { test } from "node:test";
import { labs, open, resultOf, ROOT, shell } from "./support/index.js";
import { startServer } from "./support/python.js";

test("cargo xtask serve prints the address of a site that has every lab", async (t) => {
  const address = await startServer(t, "cargo", ["xtask", "serve", "--port", "0"], { cwd: ROOT });
  const page = await open(t, `${address}?lab=cascade`);
  assert.deepEqual(await resultOf(page), await shell("lab=cascade"));
  assert.ok((await page.locator("homeo-lab math").count()) > 0);
  const topics = await page.evaluate(() => customElements.get("homeo-lab").catalogue());
  assert.deepEqual(topics.flatMap((topic) => topic.labs.map((lab) => lab.name)), (await labs()).map((lab) => lab.name));
  assert.deepEqual(page.errors, []);
});
