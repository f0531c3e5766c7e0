// WCAG 2.2 AA by axe-core on every page, and what axe-core cannot see.
import assert from "node:assert/strict";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { checkAccess, checkArticleAccess, violations } from "./support/axe.js";
import { checkLinks } from "./support/buttons.js";
import { currentResult, DIST, drag, inkOf, linkOf, open, resultOf, sliderOf } from "./support/index.js";

test("axe-core notices a fault inside the element", async (t) => {
  const page = await open(t, "embed.html?lab=loop");
  await resultOf(page);
  await page.locator("[type=range]").first().evaluate((slider) => slider.removeAttribute("aria-label"));
  assert.match(String(await violations(page)), /^label:/);
});

// Each lab is checked where it is run.
const runs = [
  "",
  "embed.html?lab=loop&controls=tau3&challenge=Calm+it&require=verdict%3Dmonotone&hint=Slower&w=0.8&theme=auto",
  "index.html?lab=loop&tau1=never&sweep_x=w:0:0.9:5&sweep_y=tau3:10ms:1s:5:log&measure=verdict",
];
for (const address of runs) {
  test(address || "the front page", async (t) => {
    const page = await open(t, address);
    await resultOf(page);
    await page.locator("homeo-lab details").evaluateAll((folds) => folds.forEach((fold) => (fold.open = true)));
    await checkAccess(page);
  });
}

// The numbered lessons are checked where they are solved.
const articles = (await readdir(join(DIST, "lessons"))).filter((name) => !/^\d/.test(name)).map((name) => `lessons/${name}`);
for (const address of [...articles, "gallery.html", "mark.html", "manual/index.html", "manual/equations/language.html"]) {
  test(address, async (t) => {
    const page = await open(t, address);
    for (const figure of await page.locator("article > homeo-lab").all()) {
      await figure.scrollIntoViewIfNeeded();
      await figure.and(page.locator("[state=ready]")).waitFor({ timeout: 60_000 });
    }
    await checkArticleAccess(page);
    if (address.startsWith("lessons/")) await checkLinks(page);
  });
}

test("the share dialog and a data table", async (t) => {
  const page = await open(t, "index.html?lab=loop");
  await resultOf(page);
  await page.getByRole("button", { name: "Data" }).first().press("Enter");
  assert.match(await page.locator(".data table").first().innerText(), /\d\sm?s\s+[\d.]+\sHz/);
  assert.deepEqual(await violations(page), []);
  await page.getByRole("button", { name: "Share" }).press("Enter");
  await page.locator(".preview homeo-lab[state=ready]").waitFor();
  await checkAccess(page);
  await page.keyboard.press("Escape");
  await page.locator("button:focus", { hasText: "Share" }).waitFor();
});

test("Tab reaches every control, and each shows its focus", async (t) => {
  const page = await open(t, "embed.html?lab=loop");
  await resultOf(page);
  const controls = page.locator("homeo-lab :is(a, button, input, select, summary, canvas):visible");
  const unreached = new Set(await controls.evaluateAll((all) => all.map((node, index) => (node.dataset.index = String(index)))));
  assert.ok(unreached.size > 20);
  for (let presses = unreached.size + 5; presses > 0 && unreached.size > 0; presses--) {
    await page.keyboard.press("Tab");
    const { index, outline } = await page.locator("homeo-lab :focus").evaluate((node) => ({
      index: node.dataset.index,
      outline: getComputedStyle(node).outlineStyle,
    }));
    assert.equal(outline, "solid");
    unreached.delete(index);
  }
  assert.deepEqual([...unreached], []);
});

test("a figure is described from its result, and a verdict is announced once a drag has settled", async (t) => {
  const page = await open(t, "index.html?lab=loop&w=0.8");
  await resultOf(page);
  const [canvas, announcer] = [page.locator("[data-figure=time_course] canvas"), page.locator(".lab > [role=status]")];
  await announcer.getByText("Stable").waitFor();
  const before = await canvas.getAttribute("aria-label");
  assert.match(before, /\d\sHz/);
  await announcer.evaluate((node) => {
    window.said = [];
    new MutationObserver(() => window.said.push(node.textContent)).observe(node, { childList: true });
  });
  await drag(page, "tau3", 0.1, 60);
  await currentResult(page);
  await announcer.getByText("Unstable").waitFor();
  assert.equal((await page.evaluate(() => window.said)).length, 1);
  assert.notEqual(await canvas.getAttribute("aria-label"), before);
});

test("with forced colours, and in print, the plots and sliders are still there", async (t) => {
  const page = await open(t, "index.html?lab=loop", { forcedColors: "active", colorScheme: "dark", reducedMotion: "reduce" });
  await resultOf(page);
  await sliderOf(page, "w").press("ArrowRight");
  assert.match(await linkOf(page), /w=/);
  await page.locator(".lab[data-theme=dark]").waitFor();
  await page.emulateMedia({ media: "print", forcedColors: "none" });
  await page.locator(".lab[data-theme=light]").waitFor();
  for (const canvas of await page.locator("canvas").all()) assert.ok((await inkOf(canvas)) > 0.01);
  assert.equal(await page.getByRole("button", { name: "Share" }).isVisible(), false);
});
