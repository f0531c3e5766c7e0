// Every lab in the page: it draws, it is accessible, and all its buttons work, as do those of its examples.
// The page also shows one of its sweeps, and the shell runs and draws its other presets.
import assert from "node:assert/strict";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { checkAccess } from "./support/axe.js";
import { checkButtons, OFFERS } from "./support/buttons.js";
import { homeolab, inkOf, labs, open, resultOf, unfoldFigures } from "./support/index.js";

const NO_NUMBER = /\bNaN\b|\binf\b|undefined/;

/** The same sweep on two points an axis, run once. */
const coarse = (link) => link.replace(/(sweep_[xy]=[^:]+:[^:]+:[^:]+):\d+/g, "$1:2").replace(/&repeats=\d+/, "");

async function checkInShell(t, link) {
  const folder = await mkdtemp(join(tmpdir(), "homeolab-figures-"));
  t.after(() => rm(folder, { recursive: true }));
  const summary = await homeolab(["run", link, "--svg", folder]);
  assert.notEqual(summary.trim(), "");
  assert.doesNotMatch(summary, NO_NUMBER);
  const figures = await readdir(folder);
  assert.ok(figures.length > 0);
  for (const name of figures) {
    const picture = await readFile(join(folder, name), "utf8");
    assert.match(picture, /<(polyline|path|polygon|circle|image)\b/, name);
    assert.doesNotMatch(picture.replace(/base64,[^"]*/g, ""), NO_NUMBER, name);
  }
}

async function checkInPage(page, link) {
  if (link) await page.locator("homeo-lab").evaluate((element, link) => (element.link = link), link);
  const run = page.getByRole("button", { name: "Run", exact: true });
  await run.or(page.locator("homeo-lab:is([state=ready], [state=error])")).first().waitFor({ timeout: 120_000 });
  if (await run.isVisible()) await run.click();
  await resultOf(page, { timeout: 120_000 });
  assert.equal(await page.locator("[role=alert]").textContent(), "");
  assert.doesNotMatch(await page.locator(".lab").innerText(), NO_NUMBER);
  assert.notEqual(await page.locator(".verdict").innerText(), "");
  await unfoldFigures(page);
  const canvases = await page.locator("figure canvas").all();
  assert.ok(canvases.length > 0);
  for (const canvas of canvases) {
    await page.waitForFunction((node) => node.width > 300, await canvas.elementHandle());
    assert.ok((await inkOf(canvas)) > 0.005);
  }
  assert.deepEqual(page.errors, []);
}

for (const lab of await labs()) {
  test(lab.name, async (t) => {
    const page = await open(t, `index.html?lab=${lab.name}`);
    const element = page.locator("homeo-lab").first();
    await t.test("draws", () => checkInPage(page));
    await t.test("is accessible", async () => {
      await element.locator("details").evaluateAll((folds) => folds.forEach((fold) => (fold.open = true)));
      await checkAccess(page);
    });
    await t.test("has buttons that work", () => checkButtons(element));
    const sweep = lab.presets.find(({ link }) => link.includes("sweep_x"));
    for (const preset of lab.presets) {
      const link = `lab=${lab.name}&${coarse(preset.link)}`;
      await t.test(preset.name, async (t) => {
        if (preset !== sweep && !preset.link.startsWith("example=")) return checkInShell(t, link);
        await checkInPage(page, link);
        await checkButtons(element, OFFERS);
      });
    }
    assert.deepEqual(page.errors, []);
  });
}
