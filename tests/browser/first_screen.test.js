// On a small laptop, every lab shows its verdict, a slider and its main plot without scrolling.
import assert from "node:assert/strict";
import { test } from "node:test";
import { open } from "./support/index.js";

const LAPTOP = { viewport: { width: 1366, height: 680 } };

/** Runs in the page: the parts that are out of view or covered. */
function hiddenParts() {
  const root = document.querySelector("homeo-lab").shadowRoot;
  const parts = {
    verdict: root.querySelector(".verdict span"),
    slider: [...root.querySelectorAll(".aside [type=range]")].find((slider) => slider.checkVisibility()),
    plot: root.querySelector(".place:not([data-shape=diagram]) .plot"),
  };
  const isClear = (part) => {
    const { left, top, right, bottom } = part.getBoundingClientRect();
    const corners = [[left + 6, top + 6], [right - 6, top + 6], [left + 6, bottom - 6], [right - 6, bottom - 6]];
    return corners.every(([x, y]) => part.contains(root.elementFromPoint(x, y)));
  };
  const hasSliders = root.querySelector(".side > .controls .control:not([hidden]) [type=range]") !== null;
  return Object.keys(parts).filter((name) => (name !== "slider" || hasSliders) && !(parts[name] && isClear(parts[name])));
}

test("the front page and every lab open on their result", async (t) => {
  const page = await open(t, "index.html", LAPTOP);
  const faults = [];
  const check = async (name) => {
    await page.locator(".place:not([data-shape=diagram]) canvas[width]").first().waitFor();
    await page.locator(".verdict span").waitFor();
    faults.push(...(await page.evaluate(hiddenParts)).map((part) => `${name}: ${part}`));
  };
  await check("front page");
  const [entries, titles] = [await page.locator("#menu-list a").all(), new Set()];
  assert.ok(entries.length > 15);
  for (const entry of entries) {
    const link = await entry.getAttribute("data-link");
    await entry.dispatchEvent("click");
    await page.waitForFunction((lab) => document.querySelector("homeo-lab").link.split(/[&#]/)[0] === lab, link.split("&")[0]);
    await check(link);
    titles.add(await page.locator("#lab-title").textContent());
  }
  assert.deepEqual([faults, titles.size, page.errors], [[], entries.length, []]);
});

test("a phone reads first what homeostasis and homeolab are", async (t) => {
  const page = await open(t, "index.html", { viewport: { width: 390, height: 700 }, hasTouch: true });
  const words = page.locator("#welcome p");
  assert.match(await words.textContent(), /Homeostasis[^]*homeolab/);
  await page.locator("canvas[width]").first().waitFor();
  assert.ok((await words.boundingBox()).y < (await page.locator("homeo-lab").boundingBox()).y);
});
