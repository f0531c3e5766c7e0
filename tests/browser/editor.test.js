// Typing a model.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { button, currentResult, drag, drop, inkOf, linkOf, open, resultOf, shell, type } from "./support/index.js";

/** The normal form of a Hopf point, which lies at mu = 0. The cycle beyond it has the radius √mu. */
const HOPF = `dx/dt = mu*x - y - x*(x^2 + y^2)
dy/dt = x + mu*y - y*(x^2 + y^2)
mu = -0.5  # -1..1  Growth
init x = 0.1
@ total = 100`;

const editorOf = (page) => page.locator("textarea[name=equations]");

async function withModel(t, text) {
  const page = await open(t, "index.html?lab=model");
  await resultOf(page);
  await editorOf(page).fill(text);
  await page.locator("[name=mu]").waitFor();
  await currentResult(page);
  return page;
}

test("a typed model's slider crosses its Hopf point, and its link opens elsewhere", async (t) => {
  const page = await open(t, "index.html?lab=model");
  await resultOf(page);
  assert.match(await editorOf(page).inputValue(), /tau3/);
  await editorOf(page).clear();
  await editorOf(page).pressSequentially(HOPF);
  const calm = await currentResult(page);
  assert.deepEqual(calm.values, (await shell("lab=model", { equations: HOPF })).values);
  assert.equal(calm.values.verdict, "damped");

  await drag(page, "mu", 0.8);
  const cycling = await currentResult(page);
  const mu = Number(new URL(page.url()).searchParams.get("mu"));
  assert.equal(cycling.values.verdict, "unstable");
  assert.ok(Math.abs(cycling.values.max_x - Math.sqrt(mu)) < 1e-3, `${cycling.values.max_x} at ${mu}`);

  await page.locator("select[name=vary]").selectOption("mu");
  const { values } = await currentResult(page);
  assert.ok(Math.abs(values.hopf[0]) < 1e-5);
  await page.locator("[data-figure=bifurcation] canvas").waitFor();

  const reader = await open(t, page.url());
  assert.deepEqual((await resultOf(reader)).values, values);
  assert.equal(await editorOf(reader).inputValue(), HOPF);
  assert.deepEqual([...page.errors, ...reader.errors], []);
});

test("broken text keeps the picture and the sliders, is marked where it is, and survives reload and Back", async (t) => {
  const page = await withModel(t, HOPF);
  await type(page, "mu", "0.25");
  await currentResult(page);
  const broken = HOPF.replace("mu*y", "mu*y + drift");
  await editorOf(page).fill(broken);
  await page.locator("[role=alert]").getByText("line 2, column 20").waitFor();
  assert.equal(await page.locator(".backdrop div:nth-child(2) mark").innerText(), "drift");
  assert.ok((await inkOf(page.locator("[data-figure=time_course] canvas"))) > 0.01);

  await page.reload();
  await page.locator(".backdrop mark").waitFor();
  assert.equal(await editorOf(page).inputValue(), broken);
  await page.goBack();
  await page.locator("homeo-lab[state=ready]").waitFor();
  assert.equal(await editorOf(page).inputValue(), HOPF);
  await page.goForward();
  await button(page, "Make drift a parameter").click();
  await page.locator("[name=drift]").waitFor();
  assert.match((await currentResult(page)).link, /mu=0\.25/);

  await editorOf(page).press("Control+z");
  assert.equal(await editorOf(page).inputValue(), broken);
  // A value that the text itself changes wins over the slider's.
  await editorOf(page).fill(HOPF.replace("-0.5", "0.75"));
  await currentResult(page);
  assert.equal(await page.locator("[name=mu]").inputValue(), "0.75");
  assert.deepEqual(page.errors, []);
});

test("an example is one click away, and the reader's text one click back", async (t) => {
  const page = await withModel(t, HOPF);
  await button(page, "The BCM rule").click();
  await page.waitForURL(/example=bcm$/);
  assert.deepEqual(await currentResult(page), await shell("lab=model&example=bcm"));
  assert.notEqual(await editorOf(page).inputValue(), HOPF);
  await button(page, "Bring it back").click();
  await page.locator("[name=mu]").waitFor();
  assert.equal(await editorOf(page).inputValue(), HOPF);
});

test("a dropped .ode file, and a lab's own equations, open in the editor", async (t) => {
  const page = await open(t, "index.html?lab=loop&w=0.8");
  const { values } = await resultOf(page);
  await button(page, "Edit these equations").click();
  await editorOf(page).waitFor();
  assert.ok(Math.abs((await currentResult(page)).values.growth_rate / values.growth_rate - 1) < 1e-6);

  const front = await open(t, "");
  await resultOf(front);
  await drop(front, "hopf.ode", HOPF);
  await front.locator("[name=mu]").waitFor();
  assert.equal(await editorOf(front).inputValue(), HOPF);
  assert.match(await linkOf(front), /^lab=model#equations=z1\./);
});

test("a text that Back or another file replaces can be had again, even after a reload", async (t) => {
  const page = await withModel(t, HOPF);
  assert.doesNotMatch(await page.locator("#heading").innerText(), /Harnack/);
  await editorOf(page).blur();
  await page.goBack();
  await button(page, "Bring it back").waitFor();
  await type(page, "w", "0.3");
  await currentResult(page);
  await page.reload();
  await page.getByLabel("Recent texts").selectOption({ index: 1 });
  await page.locator("[name=mu]").waitFor();
  assert.equal(await editorOf(page).inputValue(), HOPF);

  await drop(page, "decay.ode", "x' = -k*x\nk = 2");
  await page.locator("[name=k]").waitFor();
  await button(page, "Bring it back").click();
  await page.locator("[name=mu]").waitFor();

  const long = Array.from({ length: 300 }, (_, line) => `# ${Array.from({ length: 30 }, (_, k) => Math.sin(30 * line + k))}`).join("\n");
  // As in a paste, the text arrives at once.
  await editorOf(page).evaluate((area, text) => {
    area.focus();
    area.value = text;
    area.dispatchEvent(new InputEvent("input", { bubbles: true, composed: true }));
  }, long);
  await editorOf(page).blur();
  await page.waitForURL(/sha256/);
  await page.reload();
  await page.locator("[role=alert]").getByText("64").waitFor();
  assert.equal(await editorOf(page).inputValue(), long);
  assert.deepEqual(page.errors, []);
});

test("a saved text has the sliders' values, and a pin does not outlive its text", async (t) => {
  const page = await withModel(t, HOPF);
  await type(page, "mu", "0.25");
  await currentResult(page);
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save .ode").click()]);
  assert.equal(await readFile(await download.path(), "utf8"), HOPF.replace("-0.5", "0.25"));

  await button(page, "Pin").click();
  await page.waitForURL(/pin=/);
  await editorOf(page).fill(HOPF.replace("- y", "- 2*y"));
  await page.getByText("The pinned run comes from your earlier").waitFor();
  assert.doesNotMatch(await linkOf(page), /pin=/);
});

test("a table's columns are matched by menus, and it stays through a preset", async (t) => {
  const page = await withModel(t, `${HOPF}\nset calm {mu=-1}`);
  await drop(page, "rates.csv", "when,firing\n0,0.1\n1,0.03\n2,-0.02\n");
  const menus = page.locator("table select");
  await menus.nth(0).selectOption({ label: "time" });
  await menus.nth(1).selectOption({ label: "x" });
  await page.waitForURL(/columns=/);
  const { rss } = (await currentResult(page)).values;
  await page.locator("select[name=preset]").selectOption("calm");
  const after = (await currentResult(page)).values.rss;
  assert.ok(rss > 0 && after > 0 && after !== rss);
});

test("an example's offer of a sweep starts it", async (t) => {
  const page = await open(t, "index.html?lab=model&example=cross&duration=5s");
  await button(page, "Sweep the mix of the two rules").click();
  await page.waitForURL(/sweep_x=mix/);
  assert.deepEqual(page.errors, []);
});

test("a second parameter draws the boundaries of stability", async (t) => {
  const page = await open(t, "index.html?lab=model&vary=w:0:0.99");
  await resultOf(page);
  await page.locator("select[name=vary_y]").selectOption("tau3");
  assert.ok((await currentResult(page)).series.hopf_curve.x.length > 10);
  assert.ok((await inkOf(page.locator("[data-figure=boundaries] canvas"))) > 0.01);
});
