// The diagram, the time cursor and exported pictures.
import assert from "node:assert/strict";
import { test } from "node:test";
import { course, currentResult, inkOf, linkOf, open, resultOf, saved } from "./support/index.js";

const LOOP = "lab=loop&w=0.8&tau3=200ms";
const canvasOf = (page, name) => page.locator(`[data-figure=${name}] canvas`);
const pixelsOf = (page, name) => canvasOf(page, name).evaluate((canvas) => canvas.toDataURL());
const timeOf = async (page) => Number.parseFloat(await page.locator(".player .time").innerText());

/** The distinct times that the player shows in the next second. */
const timesInASecond = (page) =>
  page.locator(".player .time").evaluate(async (label) => {
    const [times, end] = [new Set(), performance.now() + 1000];
    while (performance.now() < end) times.add(await new Promise((done) => requestAnimationFrame(() => done(label.textContent))));
    return times.size;
  });

test("one cursor runs through the diagram and every panel of a time plot", async (t) => {
  const page = await open(t, `index.html?${LOOP}`);
  await resultOf(page);
  assert.ok((await inkOf(canvasOf(page, "diagram"))) > 0.03);
  await page.getByRole("img", { name: /Sensor y \(τ₂ = 50\sms\).*Threshold θ lowers Neuron/ }).waitFor();
  const atEnd = await pixelsOf(page, "diagram");
  assert.equal(await page.locator(".now").count(), 0);

  await page.getByRole("slider", { name: "Time cursor" }).fill("125");
  assert.equal(await timeOf(page), 0.75);
  assert.notEqual(await pixelsOf(page, "diagram"), atEnd);
  assert.equal(await page.locator("[data-figure=time_course] .now").count(), 2);
  assert.equal(await page.locator("[data-figure=time_course] .now-dot").count(), 4, "rate, sensor, input and threshold");

  // Pointing at the cursor reads the cursor's own time, and pointing elsewhere moves it.
  const line = page.locator(".now").first();
  await line.scrollIntoViewIfNeeded();
  const { x, y } = await line.boundingBox();
  await page.mouse.move(x + 0.5, y + 20);
  assert.equal(await timeOf(page), 0.75);
  await page.mouse.move(x + 200, y + 20);
  assert.ok((await timeOf(page)) > 1);
  assert.ok(Math.abs((await line.boundingBox()).x - (x + 200)) < 1.5);
  assert.deepEqual(page.errors, []);
});

test("Play moves the cursor without drawing the plots again, and Pause holds it", async (t) => {
  const page = await open(t, `index.html?${LOOP}`);
  await resultOf(page);
  await page.waitForTimeout(500);
  await canvasOf(page, "time_course").evaluate((canvas) => canvas.getContext("2d").reset());
  await page.getByRole("button", { name: "Play", exact: true }).click();
  assert.ok((await timesInASecond(page)) > 5);
  await page.getByRole("button", { name: "Pause", exact: true }).click();
  assert.equal(await timesInASecond(page), 1);
  assert.ok((await timeOf(page)) > 0.25 && (await timeOf(page)) < 3);
  assert.equal(await inkOf(canvasOf(page, "time_course")), 0);
});

test("with reduced motion nothing plays by itself, and Play shows still pictures", async (t) => {
  const embed = `<homeo-lab autoplay link="${LOOP}" show="diagram"></homeo-lab>`;
  const lively = await course(t, embed);
  await resultOf(lively);
  assert.ok((await timesInASecond(lively)) > 5);
  await lively.close();

  const calm = await course(t, embed, { reducedMotion: "reduce" });
  await resultOf(calm);
  assert.equal(await timesInASecond(calm), 1);
  await calm.getByRole("button", { name: "Play", exact: true }).click();
  assert.ok([2, 3, 4].includes(await timesInASecond(calm)));
});

test("choosing a part leads to its control, if the figure has one", async (t) => {
  const page = await open(t, `index.html?${LOOP}`);
  await resultOf(page);
  const hasFocus = (name) => page.locator(`.control:has([name=${name}]):focus-within`).waitFor();
  await page.getByRole("button", { name: /^Sensor y/ }).click();
  await hasFocus("tau2");
  await page.getByRole("button", { name: /^Goal/ }).press("Enter");
  await hasFocus("goal");

  const embed = await course(t, `<homeo-lab link="${LOOP}" controls="tau3" show="diagram"></homeo-lab>`);
  await resultOf(embed);
  assert.deepEqual(await embed.locator(".part").evaluateAll((parts) => parts.map((part) => part.dataset.param)), ["tau3"]);
});

test("an arrow key moves a whole-number handle by one", async (t) => {
  const page = await open(t, "index.html?lab=cascade&family=linear&stages=6&show=by_stages");
  await resultOf(page);
  for (const [key, stages] of [["ArrowRight", 7], ["ArrowLeft", 6], ["ArrowLeft", 5]]) {
    await page.locator(".handle").press(key);
    await currentResult(page);
    assert.match(await linkOf(page), new RegExp(`stages=${stages}\\b`));
  }
});

test("a sweep opens the cell that its tip names, and Enter keeps the focus", async (t) => {
  const page = await open(t, "index.html?lab=loop&sweep_x=tau2:1ms:400ms:400&sweep_y=w:0:0.5:2&measure=verdict");
  await resultOf(page);
  const canvas = page.locator("figure canvas").first();
  await canvas.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await canvas.boundingBox();
  await page.mouse.move(Math.floor(x + width / 2) + 0.95, y + height / 2);
  const [, shown] = (await page.locator(".tip:visible").innerText()).match(/(\d+)\sms/);
  await page.mouse.down();
  await page.mouse.up();
  await page.waitForURL((url) => !url.search.includes("sweep_x"));
  assert.match(await linkOf(page), new RegExp(`tau2=${shown}ms`));

  await page.goBack();
  await page.locator("[data-figure=sweep_verdict] canvas").waitFor();
  await currentResult(page);
  await canvas.press("ArrowRight");
  await canvas.press("Enter");
  await page.locator("[data-figure=time_course] canvas:focus").waitFor();
});

test("a saved PNG says that it has 300 dots an inch", async (t) => {
  const page = await open(t, `index.html?${LOOP}`);
  await resultOf(page);
  const png = await saved(page, page.locator("[data-figure=diagram]").getByRole("button", { name: "PNG" }));
  assert.equal(Math.round(png.readUInt32BE(png.indexOf("pHYs") + 4) * 0.0254), 300);
});
