// Every preset of every lab, as a reader meets it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { inkOf, labs, open, resultOf, unfoldFigures } from "./support/index.js";

/** The same sweep on two points an axis, run once. */
const coarse = (link) => link.replace(/(sweep_[xy]=[^:]+:[^:]+:[^:]+):\d+/g, "$1:2").replace(/&repeats=\d+/, "");

for (const lab of await labs()) {
  test(lab.name, async (t) => {
    const page = await open(t, `index.html?lab=${lab.name}`);
    await resultOf(page);
    for (const preset of lab.presets) {
      await t.test(preset.name, async () => {
        await page.locator("homeo-lab").evaluate((element, link) => (element.link = link), `lab=${lab.name}&${coarse(preset.link)}`);
        const run = page.getByRole("button", { name: "Run", exact: true });
        await run.or(page.locator("homeo-lab:is([state=ready], [state=error])")).first().waitFor({ timeout: 120_000 });
        if (await run.isVisible()) await run.click();
        await resultOf(page, { timeout: 120_000 });
        assert.equal(await page.locator("[role=alert]").textContent(), "");
        assert.doesNotMatch(await page.locator(".lab").innerText(), /\bNaN\b|\binf\b|undefined/);
        assert.notEqual(await page.locator(".verdict").innerText(), "");
        await unfoldFigures(page);
        const canvases = await page.locator("figure canvas").all();
        assert.ok(canvases.length > 0);
        for (const canvas of canvases) {
          await page.waitForFunction((node) => node.width > 300, await canvas.elementHandle());
          assert.ok((await inkOf(canvas)) > 0.005);
        }
        assert.deepEqual(page.errors, []);
      });
    }
  });
}
