// A network too large for all its eigenvalues, in the page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, currentResult, drop, linkOf, open, resultOf, shell, type } from "./support/index.js";

/** 30,000 weakly and randomly connected neurons, among which two turn each other round: 0.5 ± 0.6i. */
function edgeList(inputs) {
  const size = 30_000;
  let state = 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const edge = (_, row) => `cell_${Math.floor(next() * size)},cell_${row % size},${(0.1 * (next() - 0.5)).toFixed(4)}`;
  const pair = ["AVAL,AVAL,0.5", "AVAR,AVAR,0.5", "AVAL,AVAR,0.4", "AVAR,AVAL,-0.9", "cell_7,AVAL,0.01", "AVAR,cell_8,0.01"];
  return ["pre,post,weight", ...Array.from({ length: inputs * size }, edge), ...pair].join("\n");
}

test("an edge list of 30,000 named neurons gives its bound, and the neurons that limit it", async (t) => {
  const [page, matrix] = [await open(t, "index.html?lab=loop"), edgeList(6)];
  await resultOf(page);
  await drop(page, "brain.csv", matrix);
  await page.waitForURL(/lab=network#matrix=sha256\./, { timeout: 120_000 });
  const result = await currentResult(page);
  // The closed form for the mode 0.5 + 0.6i, at τ₁ = 10 ms and τ₂ = 50 ms.
  const bound = 0.05 / (0.5 * (1 + 1 / (0.6 + Math.sqrt(0.76)) ** 2));
  assert.equal(result.values.size, 30_002);
  assert.ok(Math.abs(result.values.tau3_stable / bound - 1) < 1e-4, String(result.values.tau3_stable));
  assert.match(await page.locator(".verdict").innerText(), /Any τ₃ above 68\.5\sms is safe/);
  assert.match(await page.locator(".notes").innerText(), /strongest in .*"AVAL" \(69.*"AVAR" \(3[01]/);
  assert.deepEqual(result, await shell("lab=network", { matrix }));

  await type(page, "tau3", "60ms");
  assert.equal((await currentResult(page)).values.diagnosis, "too_fast");
  assert.deepEqual(page.errors, []);
});

test("a file that takes long shows its progress, and can be stopped", async (t) => {
  const page = await open(t, "index.html?lab=network");
  const { link } = await resultOf(page);
  // All eigenvalues of a ring have one size, so the search goes on for long.
  const ring = Array.from({ length: 100_000 }, (_, k) => `${k},${(k + 1) % 100_000},0.5`);
  await drop(page, "ring.csv", ["pre,post,weight", ...ring].join("\n"));
  await page.locator(".verdict").getByText("Your file is being read").waitFor();
  await page.waitForFunction((bar) => bar.value > 0, await page.locator(".status progress").elementHandle());
  await button(page, "Stop").click();
  await page.locator("homeo-lab[state=ready]").waitFor();
  assert.equal(await linkOf(page), link);
  assert.deepEqual(page.errors, []);
});
