// The main job, and the address bar that follows it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, currentResult, drag, labs, linkOf, open, resultOf, shell, sliderOf, type } from "./support/index.js";

const verdictOf = (page) => page.locator(".verdict").innerText();

test("the front page shows a live figure and leads to every lab", async (t) => {
  const page = await open(t, "");
  assert.equal((await resultOf(page)).lab, "loop");
  assert.equal(new URL(page.url()).search, "");
  const listed = await page.locator("#topics li a").evaluateAll((links) => links.map((link) => link.dataset.link.split("&")[0]));
  assert.deepEqual(listed, (await labs()).map((lab) => `lab=${lab.name}`));
  await page.locator("#topics li a[data-link^='lab=cascade']").click();
  assert.deepEqual(await currentResult(page), await shell("lab=cascade&w=0.8"));
  await page.goBack();
  await page.locator("#welcome").waitFor();
  assert.equal((await currentResult(page)).lab, "loop");
  assert.deepEqual(page.errors, []);
});

test("a drag changes the verdict, makes one history entry, and survives a reload", async (t) => {
  const page = await open(t, "index.html?lab=loop&w=0.8");
  const [before, sentence] = [await resultOf(page), await verdictOf(page)];
  const entries = await page.evaluate(() => {
    const replace = history.replaceState.bind(history);
    window.replaced = [];
    history.replaceState = (...words) => (window.replaced.push(performance.now()), replace(...words));
    return history.length;
  });
  await drag(page, "tau3", 0.1, 100);
  const after = await currentResult(page);
  assert.equal(after.values.verdict, "unstable");
  assert.notEqual(before.values.verdict, "unstable");
  assert.notEqual(await verdictOf(page), sentence);
  assert.deepEqual(after, await shell(page.url()));
  assert.equal(new URL(page.url()).search, `?${after.link}`);
  assert.equal(await page.evaluate(() => history.length), entries + 1);
  // Safari allows 100 in 30 s. The last one, on release, comes at once.
  const times = (await page.evaluate(() => window.replaced)).slice(0, -1);
  assert.ok(times.every((time, index) => index === 0 || time - times[index - 1] >= 300));

  await page.reload();
  assert.deepEqual(await resultOf(page), after);
  await page.goBack();
  await page.waitForFunction((link) => document.querySelector("homeo-lab").link === link, before.link);
  assert.deepEqual(await currentResult(page), before);
  await page.goForward();
  await page.waitForFunction((link) => document.querySelector("homeo-lab").link === link, after.link);
  assert.deepEqual(await currentResult(page), after);
  assert.deepEqual(page.errors, []);
});

test("a mangled link becomes canonical, and fields take values as links do", async (t) => {
  const page = await open(t, "index.html?LAB=Loop&amp;W=0,8&tau3=0.25+s&utm_source=mail#section");
  await resultOf(page);
  assert.equal(new URL(page.url()).search, "?lab=loop&tau3=250ms&w=0.8");
  for (const [typed, canonical] of [["7s", "7s"], ["600 ms", "600ms"], ["11 H", "11h"]]) {
    await type(page, "tau3", typed);
    assert.equal((await currentResult(page)).link, `lab=loop&tau3=${canonical}&w=0.8`);
  }
});

test("a bad link gets the shell's message and a bad entry its control's label, and the page goes on", async (t) => {
  const page = await open(t, "index.html?lab=loop&tau1=-3ms&w=0.8");
  assert.deepEqual(await resultOf(page), await shell("lab=loop&w=0.8"));
  const alert = page.locator("[role=alert]");
  const refusal = (link) => shell(link).then(assert.fail, (error) => error.message);
  assert.ok((await refusal("lab=loop&tau1=-3ms")).includes(await alert.innerText()));
  assert.match(await alert.innerText(), /tau1/);

  await type(page, "tau3", "<b>soon</b>");
  assert.match(await alert.innerText(), /^Integrator: .*<b>soon<\/b>/);
  assert.equal(await page.locator("[name=tau3]").getAttribute("aria-invalid"), "true");
  await type(page, "tau3", "2s");
  assert.equal((await currentResult(page)).link, "lab=loop&tau3=2s&w=0.8");
  assert.equal(await alert.textContent(), "");
  assert.deepEqual(page.errors, []);
});

test("the point on the map moves by mouse and by keyboard", async (t) => {
  const page = await open(t, "index.html?lab=loop&w=0.8");
  await resultOf(page);
  const handle = page.locator("[data-figure=map] .handle");
  await handle.hover();
  const { x, y } = await handle.boundingBox();
  await page.mouse.down();
  await page.mouse.move(x + 80, y + 50, { steps: 10 });
  await page.mouse.up();
  const dragged = await currentResult(page);
  const keys = (link) => Object.fromEntries(new URLSearchParams(link));
  assert.ok(keys(dragged.link).w > 0.8);
  assert.equal(dragged.values.verdict, "unstable");
  await handle.press("Shift+ArrowLeft");
  const moved = keys((await currentResult(page)).link);
  assert.ok(moved.w < keys(dragged.link).w);
  assert.equal(moved.tau3, keys(dragged.link).tau3);
});

test("hovering reads off values", async (t) => {
  const page = await open(t, "index.html?lab=loop");
  await resultOf(page);
  await page.locator("[data-figure=time_course] canvas").hover({ position: { x: 300, y: 60 } });
  assert.match(await page.locator("[data-figure=time_course] .tip").innerText(), /\d\sm?s[^]*\d\sHz/);
});

test("stages of a cascade are added and removed, and the roots follow", async (t) => {
  const page = await open(t, "index.html?lab=cascade");
  const count = async () => (await currentResult(page)).series.roots.x.length;
  const before = await count();
  await page.getByRole("button", { name: /^Add to/ }).click();
  assert.equal(await count(), before + 1);
  await page.getByRole("button", { name: /^Remove/ }).first().click();
  assert.equal(await count(), before);
});

test("presets, New seed and Reset set the link", async (t) => {
  const page = await open(t, "index.html?lab=noise");
  const first = await resultOf(page);
  await page.locator("[name=preset]").selectOption("slow_noise");
  assert.deepEqual(await currentResult(page), await shell("lab=noise&preset=slow_noise"));
  await page.getByRole("button", { name: "New seed" }).click();
  assert.match(await linkOf(page), /seed=\d+/);
  await sliderOf(page, "w").press("ArrowLeft");
  await page.getByRole("button", { name: "Reset" }).click();
  assert.deepEqual(await currentResult(page), first);
});

test("a spiking run equals the shell's bit for bit, and a long one draws as it goes and stops", async (t) => {
  const page = await open(t, "index.html?lab=spiking");
  assert.deepEqual(await resultOf(page), await shell("lab=spiking"));
  await page.evaluate(() => {
    const lab = document.querySelector("homeo-lab");
    lab.link = "lab=spiking&n=64000&duration=200s";
  });
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await page.evaluate(() => new Promise((done) => document.addEventListener("draw", done, { once: true })));
  assert.equal(await page.locator("homeo-lab").getAttribute("state"), "running");
  await page.getByRole("button", { name: "Stop" }).click();
  assert.equal(await page.locator("homeo-lab").getAttribute("state"), "idle");
  assert.deepEqual(page.errors, []);
});

test("a chaotic network equals the shell's bit for bit", async (t) => {
  const link = "lab=synapse_loss&j=1.75&duration=2s";
  assert.deepEqual(await resultOf(await open(t, `index.html?${link}`)), await shell(link));
});

test("in a field, a bare number has the unit on show", async (t) => {
  const page = await open(t, "index.html?lab=loop&tau3=600s");
  await resultOf(page);
  const shown = await page.locator("[name=tau3]").inputValue();
  await type(page, "tau3", "7");
  assert.equal(await page.locator("[name=tau3]").inputValue(), shown.replace(/[\d.]+/, "7"));
  assert.notEqual(await linkOf(page), "lab=loop&tau3=7ms");
});

test("a shared sensor becomes one for each controller at the first press", async (t) => {
  const page = await open(t, "index.html?lab=parallel&integrators=1s,2s,3s");
  await resultOf(page);
  await button(page, "Add to Sensors").click();
  assert.match((await currentResult(page)).link, /sensors=50ms,50ms,50ms/);
});

test("a lab leads with its plot and folds the rest, alternatives share a place, and `show` names any figure", async (t) => {
  const names = (page) => page.locator("figure").evaluateAll((figures) => figures.map((figure) => figure.dataset.figure));
  const page = await open(t, "index.html?lab=loop");
  await resultOf(page);
  const lead = await names(page);
  assert.ok(lead[0] === "time_course" && lead[1] === "diagram" && lead.length <= 4 && lead.includes("map"), String(lead));
  await page.locator(".switch").getByText("sensor").click();
  assert.deepEqual(await names(page), lead.map((name) => (name === "map" ? "map_sensor" : name)));
  assert.equal(await linkOf(page), "lab=loop");

  const named = await open(t, "index.html?lab=loop&show=map_network,map");
  await resultOf(named);
  assert.deepEqual(await names(named), ["map_network", "map"]);
});

test("equations have the colours of their curves", async (t) => {
  const page = await open(t, "index.html?lab=loop");
  await resultOf(page);
  const inked = await page.locator("math [style]").evaluateAll((all) => all.map((symbol) => [symbol.textContent, symbol.style.color]));
  const colours = new Map(inked);
  assert.ok(new Set(["r", "y", "θ"].map((symbol) => colours.get(symbol))).size === 3 && colours.has("θ"), String(inked));
});

test("a field of hours stays in hours, and added stages end in oscillation", async (t) => {
  const page = await open(t, "index.html?lab=loop&tau3=2h");
  await resultOf(page);
  await type(page, "tau3", "24");
  assert.equal((await currentResult(page)).link, "lab=loop&tau3=1d");
  await type(page, "tau3", "12");
  assert.equal((await currentResult(page)).link, "lab=loop&tau3=12h");

  await page.locator("homeo-lab").evaluate((lab) => (lab.link = "lab=cascade"));
  let presses = 0;
  while ((await currentResult(page)).values.verdict !== "unstable") {
    assert.ok(++presses < 30);
    await page.getByRole("button", { name: /^Add to/ }).first().click();
  }
  assert.ok(presses > 0);
});
