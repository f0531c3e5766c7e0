// Every export holds the run on screen, or is disabled.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, currentResult, drop, homeolab, linkOf, open, resultOf, saved, shell, type } from "./support/index.js";

const DATA = ["CSV", "JSON", "Samples"];
const MATRIX = "0.5,0.25\n0.25,0.125\n";

/** The link that the first plot's SVG carries, which is that of the run that it draws. */
async function drawnLink(page) {
  const svg = await saved(page, button(page.locator(".place:not([data-shape=diagram]) figure").first(), "SVG"));
  return /lab=[^<"]*/.exec(String(svg))[0].replaceAll("&amp;", "&");
}

async function assertCurrent(page, link) {
  assert.equal(await linkOf(page), link);
  assert.equal(await drawnLink(page), link);
  assert.deepEqual(JSON.parse(await saved(page, button(page, "JSON"))), await shell(link));
  assert.equal(String(await saved(page, button(page, "CSV"))), `\ufeff${(await homeolab(["run", link, "--csv", "-"])).replace(/^\ufeff/, "")}`);
}

async function assertDisabled(page, state) {
  for (const name of DATA) assert.ok(await button(page, name).isDisabled(), `${name}, ${state}`);
}

test("while a run is live, held back, under way, stopped or refused, no data can be saved", async (t) => {
  const link = "lab=spiking&n=500&duration=4s";
  const page = await open(t, `index.html?${link}`);
  await resultOf(page);
  await assertCurrent(page, link);

  await button(page, "Play live").click();
  await page.locator(".clock").getByText(/^1 s/).waitFor();
  await assertDisabled(page, "live");
  assert.ok(await button(page, "Pin").isDisabled());
  await button(page, "Pause").click();
  await assertDisabled(page, "paused");
  await button(page, "End live").click();
  await resultOf(page);
  await assertCurrent(page, link);

  await type(page, "tau3", "never");
  await assertDisabled(page, "refused");
  assert.equal(await drawnLink(page), link);

  const long = "lab=spiking&n=64000&duration=200s";
  await page.locator("homeo-lab").evaluate((lab, long) => (lab.link = long), long);
  await button(page, "Run").waitFor();
  await assertDisabled(page, "held back");
  assert.match(await page.locator(".verdict").innerText(), /takes about.*earlier run/);
  assert.equal(await drawnLink(page), link);

  await button(page, "Run").click();
  await page.locator(".verdict").getByText("Simulating").waitFor();
  await assertDisabled(page, "under way");
  await button(page, "Stop").click();
  await assertDisabled(page, "stopped");
  assert.match(await page.locator(".verdict").innerText(), /^Stopped at \d+%\. The figures show the run so far\.$/);
  assert.equal(await drawnLink(page), long);
  assert.deepEqual(page.errors, []);
});

test("a sweep saves the sweep, its cell the cell, and an unsolved challenge nothing", async (t) => {
  const link = "lab=loop&sweep_x=w:0:0.9:4&sweep_y=tau3:10ms:1s:4:log&measure=verdict";
  const page = await open(t, `index.html?${link}`);
  await resultOf(page);
  await assertCurrent(page, link);
  await page.locator("figure canvas").first().click();
  await page.waitForURL((url) => !url.search.includes("sweep_x"));
  await assertCurrent(page, (await currentResult(page)).link);

  await page.locator("homeo-lab").evaluate((lab) => (lab.link = "lab=loop&w=0.8&require=verdict=monotone"));
  await currentResult(page);
  await assertDisabled(page, "unsolved");
});

test("after a refused file, and while one is awaited", async (t) => {
  const page = await open(t, "index.html?lab=network");
  await resultOf(page);
  await drop(page, "good.csv", MATRIX);
  await page.waitForURL(/#matrix=/);
  const { link } = await currentResult(page);
  await drop(page, "bad.csv", "1,2,3\n4,five,6\n7,8,9\n");
  await page.locator("[role=alert] p").waitFor();
  await assertCurrent(page, link);

  await page.locator("homeo-lab").evaluate((lab) => (lab.link = `lab=network#matrix=sha256.${"0".repeat(64)}`));
  await page.getByText("This link needs a file").waitFor();
  assert.ok((await button(page, "JSON").isDisabled()) && (await button(page, "CSV").isDisabled()));
});

test("samples are the shell's, and asking for them changes no link", async (t) => {
  const link = "lab=loop&tau3=5ms";
  const page = await open(t, `index.html?${link}`);
  await resultOf(page);
  await button(page, "Samples").click();
  // The field shows 3 ms, so a bare number is in ms.
  await page.locator("[name=sample]").fill("10");
  const expected = await homeolab(["run", `${link}&sample=10ms`, "--samples", "-"]);
  assert.equal(String(await saved(page, button(page, "Save the samples"))).slice(1), expected.replace(/^\ufeff/, ""));
  assert.equal(await linkOf(page), link);
});
