// Sweeps in the page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, course, currentResult, inkOf, linkOf, open, resultOf, runInPage, shell } from "./support/index.js";

test("a map fills, a click opens its cell, and the way back leads to the map", async (t) => {
  const page = await open(t, "index.html?lab=loop");
  await resultOf(page);
  await button(page, "Sweep").click();
  await page.locator("[name=sweep_x]").selectOption("tau2");
  await page.locator("[name=sweep_y]").selectOption("tau3");
  const map = await currentResult(page);
  assert.deepEqual(map, await shell(map.link));
  assert.ok(new Set(map.values.verdict).size >= 3);
  const canvas = page.locator("figure canvas").first();
  assert.ok((await inkOf(canvas)) > 0.3);

  const { width, height } = await canvas.boundingBox();
  const position = { x: 0.6 * width, y: 0.75 * height };
  await canvas.hover({ position });
  const shown = await page.locator(".tip:visible").innerText();
  await canvas.click({ position });
  await page.waitForURL((url) => !url.search.includes("sweep_x"));
  const cell = await currentResult(page);
  assert.deepEqual(cell, await shell(cell.link));
  assert.match(cell.link, /tau2=.*tau3=/);
  assert.ok(shown.includes(cell.values.verdict), `${shown} for ${cell.link}`);

  assert.match(await page.locator("[name=tau3]").inputValue(), /^[\d.]{1,6} \w+$/);

  // The map is back within the click, so it was not computed again.
  const state = await button(page, "← Back to the sweep").evaluate((back) => {
    back.click();
    return document.querySelector("homeo-lab").state;
  });
  assert.equal(state, "ready");
  assert.deepEqual(await currentResult(page), map);
  await button(page, "End sweep").click();
  assert.equal(await linkOf(page), "lab=loop");
  assert.deepEqual(page.errors, []);
});

test("the result does not depend on the number of workers", async (t) => {
  // Workers join only a sweep that has 0.15 s to go, so this one takes seconds.
  const link = "lab=spiking&n=2000&duration=40s&sweep_x=tau3:50ms:1s:6:log&repeats=2&measure=rate,oscillation";
  const expected = await shell(link);
  for (const cores of [1, 5]) {
    const page = await course(t, "", { cores });
    let workers = 0;
    page.on("worker", () => workers++);
    assert.deepEqual(await runInPage(page, link), expected);
    assert.ok(cores === 1 ? workers === 1 : workers >= cores, `${workers} workers`);
  }
});

test("a map carries the contours of a lab from another paper", async (t) => {
  const link = "lab=spiking&n=200&duration=4s&sweep_x=w:0:0.9:3&sweep_y=tau3:50ms:1s:3:log&measure=rate&contours=loop:growth_rate:0";
  assert.deepEqual(await resultOf(await open(t, `index.html?${link}`)), await shell(link));
});

test("a long sweep waits for a click, tells the time left, and stops", async (t) => {
  const page = await open(t, "index.html?lab=spiking&sweep_x=w:0:0.9:60&sweep_y=tau3:50ms:5s:60:log&measure=rate");
  await button(page, "Run").click();
  await page.getByText(/\d.* left/).waitFor();
  assert.ok((await inkOf(page.locator("figure canvas").first())) > 0.3, "the coarse cells cover the map");
  await button(page, "Stop").click();
  assert.equal(await page.locator("homeo-lab").getAttribute("state"), "idle");
  assert.deepEqual(page.errors, []);
});
