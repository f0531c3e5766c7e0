// The share dialog, exports, pinned runs and challenges.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, currentResult, drop, homeolab, host, inkOf, linkOf, open, resultOf, saved, shell, type } from "./support/index.js";

const LINK = "lab=loop&tau3=300ms&w=0.8";

test("the dialog's snippets show the ticked controls and figures in another page", async (t) => {
  const site = await host(t, { cors: true });
  const page = await open(t, `${site.url}?${LINK}`, { permissions: ["clipboard-read", "clipboard-write"] });
  const { values } = await resultOf(page);
  await button(page, "Share").click();
  await page.locator("[data-tick='controls:alpha']").check();
  await page.locator("[data-tick='show:roots']").check();
  await page.locator(".preview [data-figure=roots]").waitFor();
  await page.locator(".qr svg").waitFor();
  const copy = async (label) => {
    await page.getByRole("button", { name: `Copy: ${label}` }).click();
    await page.locator(".copy", { hasText: label }).getByText("Copied.").waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  assert.equal(await copy("Link"), `${site.url}index.html?${LINK}&controls=tau3,w,alpha&show=time_course,roots`);
  const snippets = { "script.html": await copy("For your own page"), "frame.html": await copy("For Canvas") };
  const pages = Object.entries(snippets).map(([name, text]) => [name, `<!doctype html><body style="width:760px">${text}`]);
  const course = await host(t, { pages: Object.fromEntries(pages) });
  for (const name of Object.keys(snippets)) {
    const lesson = await open(t, course.url + name);
    const frame = lesson.frames().at(-1);
    assert.deepEqual((await resultOf(frame)).values, values);
    assert.deepEqual(await frame.locator(".control [name]").evaluateAll((all) => all.map((one) => one.name)), ["tau3", "w", "alpha"]);
    assert.equal(await frame.locator("figure").count(), 2);
    if (name === "frame.html") {
      const spare = await frame.evaluate(() => innerHeight - document.body.offsetHeight);
      assert.ok(spare < 60, `${spare} px to spare`);
      assert.ok((await frame.locator(".aside").evaluate((dock) => innerHeight - dock.getBoundingClientRect().bottom)) >= 0);
    }
  }
  assert.deepEqual(page.errors, []);
});

test("every export carries its link, and dropping it restores the run", async (t) => {
  const page = await open(t, `index.html?${LINK}`);
  const result = await resultOf(page);
  const figure = page.locator("[data-figure=time_course]");
  const files = {
    "run.json": await saved(page, button(page, "JSON")),
    "run.svg": await saved(page, button(figure, "SVG")),
    "run.png": await saved(page, button(figure, "PNG")),
  };
  assert.deepEqual(JSON.parse(files["run.json"]), await shell(LINK));
  assert.equal(String(await saved(page, button(page, "CSV"))).replace(/^\ufeff/, ""), await homeolab(["run", LINK, "--csv", "-"]));
  for (const [name, content] of Object.entries(files)) {
    const other = await open(t, "index.html?lab=cascade");
    await resultOf(other);
    await drop(other, name, content);
    await other.waitForURL(/lab=loop/);
    assert.deepEqual(await currentResult(other), result, name);
  }
  await drop(page, "foreign.svg", "<svg></svg>");
  await page.locator("[role=alert]").getByText("holds no link").waitFor();
  assert.equal(await linkOf(page), LINK);
});

test("a pinned run stays behind the next one, also after a reload", async (t) => {
  const next = "lab=loop&tau3=3s&w=0.8";
  const canvas = (page) => page.locator("[data-figure=time_course] canvas");
  const picture = (page) => canvas(page).evaluate((node) => node.toDataURL());
  const plain = await open(t, `index.html?${next}`);
  const { values } = await resultOf(plain);

  const page = await open(t, `index.html?${LINK}`);
  await resultOf(page);
  await button(page, "Pin").click();
  await type(page, "tau3", "3s");
  assert.deepEqual((await currentResult(page)).values, values);
  assert.equal(new URL(page.url()).searchParams.get("pin"), LINK);
  await page.reload();
  await resultOf(page);
  const without = await picture(plain);
  await page.waitForFunction(([node, without]) => node.toDataURL() !== without, [await canvas(page).elementHandle(), without]);
  assert.ok((await inkOf(canvas(page))) > 0.01);
  await button(page, "Unpin").click();
  assert.equal((await currentResult(page)).link, next);
});

test("a challenge from the dialog hides the answer until it is solved", async (t) => {
  const page = await open(t, `index.html?${LINK}`);
  await resultOf(page);
  await button(page, "Share").click();
  await page.getByText("Set a challenge").click();
  await page.locator("[data-key=challenge]").fill("Stop the <ringing> & be quick.");
  await page.locator("[data-key=require]").fill("verdict=calm");
  await page.locator(".fault").getByText("monotone").waitFor();
  await page.locator("[data-key=require]").fill("verdict=monotone, tau3<=1.05*tau3_no_oscillation");

  const student = await open(t, await page.locator("dialog .outputs input").inputValue());
  const bound = (await resultOf(student)).values.tau3_no_oscillation;
  const shown = () => student.locator("homeo-lab .top").innerText();
  assert.match(await shown(), /Stop the <ringing> & be quick\.[^]*Not solved/);
  assert.doesNotMatch(await shown(), /Stable|\d/);
  for (const [factor, mark] of [[0.99, /Not solved/], [1.06, /Not solved/], [1.02, /Solved\.[^]*Stable/]]) {
    await type(student, "tau3", `${(factor * bound).toFixed(3)}s`);
    await currentResult(student);
    assert.match(await shown(), mark, String(factor));
  }
  assert.deepEqual(student.errors, []);
});

test("conditions are built from menus, a broken one gives no link, and closing loses nothing", async (t) => {
  const page = await open(t, `index.html?${LINK}`);
  await resultOf(page);
  await button(page, "Share").click();
  const address = page.locator("dialog .outputs input");
  await page.getByText("Set a challenge").click();
  await page.locator("[data-key=challenge]").fill("Calm it.");
  await button(page, "Add a condition").click();
  await page.getByLabel("Condition 1: value").selectOption("monotone");
  await button(page, "Add a condition").click();
  assert.equal(await address.inputValue(), "");
  await page.getByLabel("Condition 2: value").fill("1.05");
  await page.getByLabel("Condition 2: times").selectOption("tau3_no_oscillation");
  await page.getByLabel("Tell students when").uncheck();
  const task = await address.inputValue();
  const keys = Object.fromEntries(new URL(task).searchParams);
  assert.deepEqual([keys.require, keys.controls, keys.solved], ["verdict=monotone,tau3<=1.05*tau3_no_oscillation", "tau3,w", "hidden"]);

  await button(page, "Close").click();
  await button(page, "Share").click();
  assert.equal(await address.inputValue(), task);
  for (const mistyped of ["tau3<=1.05*tau3_no", "tau3<=1.05*tau3"]) {
    await page.locator("[data-key=require]").fill(mistyped);
    assert.equal(await address.inputValue(), "");
    assert.match(await page.locator(".fault").innerText(), /^require:/);
  }

  const student = await open(t, task);
  const bound = (await resultOf(student)).values.tau3_no_oscillation;
  await type(student, "tau3", `${(1.02 * bound).toFixed(3)}s`);
  assert.equal((await currentResult(student)).values.verdict, "monotone");
  assert.doesNotMatch(await student.locator("homeo-lab .top").innerText(), /solved|stable/i);
});

test("a parameter without effect is no axis, and is marked in the dialog", async (t) => {
  const page = await open(t, "index.html?lab=cascade&family=custom");
  await resultOf(page);
  await button(page, "Share").click();
  assert.match(await page.locator("label:has([data-tick='controls:stages'])").innerText(), /no effect/);
  await button(page, "Close").click();
  await button(page, "Sweep").click();
  await page.locator("[name=sweep_x] [value=w]").waitFor({ state: "attached" });
  assert.equal(await page.locator("[name^=sweep_] [value=stages]").count(), 0);
});
