// The analysis of a typed model in the page: its menus, its handles, and a fit to a dropped table.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, button, currentResult, drop, linkOf, open, resultOf, shell } from "./support/index.js";

const input = (name) => readFile(join(ROOT, "tests/cases/inputs", name));

async function dragHandle(page, figure, right, down) {
  const handle = page.locator(`[data-figure=${figure}] .handle`);
  await handle.hover();
  const { x, y, width, height } = await handle.boundingBox();
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + right, y + height / 2 + down, { steps: 12 });
  await page.mouse.up();
}

test("the diagram's handle crosses a Hopf point, and a menu opens the loop", async (t) => {
  const page = await open(t, "index.html?lab=model&example=window&vary=tau3:50ms:20s:log");
  const before = await resultOf(page);
  const { width } = await page.locator("[data-figure=bifurcation] canvas").boundingBox();
  await dragHandle(page, "bifurcation", 0.25 * width, 0);
  await page.locator("select[name=cut]").selectOption("y");
  await page.locator("[data-figure=bode]").waitFor({ state: "attached" });
  const { values } = await currentResult(page);
  assert.deepEqual([before.values.verdict, values.verdict], ["damped", "unstable"]);
  assert.ok(Math.abs(values.hopf[1] - before.values.hopf[1]) < 1e-6 && values.gain_margin > 1, JSON.stringify(values));
  assert.deepEqual(values, (await shell(await linkOf(page))).values);
});

test("the start is dragged in the phase plane", async (t) => {
  const page = await open(t, "index.html?lab=model&example=vogels&show=phase_plane");
  await resultOf(page);
  await dragHandle(page, "phase_plane", 60, -60);
  await page.waitForURL(/init_w2=/);
  const { link } = await currentResult(page);
  const keys = new URLSearchParams(link);
  assert.ok(keys.get("init_w1") > 1 && keys.get("init_w2") > 1, link);
});

test("a dropped table is fitted, and the values are adopted", async (t) => {
  const page = await open(t, "index.html?lab=model");
  await resultOf(page);
  await drop(page, "loop.ode", await input("data-loop.ode"));
  await page.waitForURL(/equations=/);
  await currentResult(page);
  await drop(page, "rates.csv", await input("data-loop.csv"));
  await page.waitForURL(/data=/);
  for (const name of ["tau2", "tau3", "u", "goal"]) {
    await currentResult(page);
    await page.getByRole("checkbox", { name, exact: true }).check();
  }
  await page.waitForURL(/fit=[^&#]*goal/);
  const fitted = await currentResult(page);
  assert.ok(Math.abs(fitted.values.fit_tau3 / 41243 - 1) < 1e-3, JSON.stringify(fitted.values));

  await button(page, "Adopt the fitted values").click();
  await page.waitForURL(/tau3=/);
  const { values } = await currentResult(page);
  assert.equal(values.converged, null);
  assert.ok(Math.abs(values.rss / fitted.values.rss - 1) < 1e-6, JSON.stringify(values));
});
