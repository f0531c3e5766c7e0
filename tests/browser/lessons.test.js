// The lessons and the gallery.
import assert from "node:assert/strict";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { checkArticleAccess } from "./support/axe.js";
import { checkButtons, checkLinks } from "./support/buttons.js";
import { DIST, homeolab, open, resultOf } from "./support/index.js";

const lessons = (await readdir(join(DIST, "lessons"))).filter((name) => /^\d/.test(name));
lessons.sort((a, b) => parseInt(a) - parseInt(b));

/** Waits until a figure shows the result of its present link. */
async function finish(figure) {
  await figure.scrollIntoViewIfNeeded();
  const isOver = (lab) => lab.state === "error" || (lab.state === "ready" && lab.result.link === lab.link);
  await figure.page().waitForFunction(isOver, await figure.elementHandle(), { timeout: 90_000 });
  assert.equal(await figure.locator("[role=alert]").textContent(), "");
}

async function enter(figure, name, value) {
  const field = figure.locator(`[name=${name}]`);
  if (await field.evaluate((node) => node.localName === "select")) return field.selectOption(value);
  await field.fill(value);
  if (name !== "equations") await field.press("Enter");
}

test("the front page leads to ten lessons and the gallery", async (t) => {
  const page = await open(t, "");
  await page.getByRole("link", { name: "Lessons", exact: true }).click();
  const listed = await page.locator(".contents a").evaluateAll((links) => links.map((link) => link.getAttribute("href")));
  assert.deepEqual(listed, lessons);
  assert.equal(lessons.length, 10);
  await page.getByRole("link", { name: "Gallery", exact: true }).click();
  const isMissing = (image) => Object.assign(image, { loading: "eager" }).decode().then(() => [], () => [image.src]);
  for (const image of await page.locator(".thumbnail img").all()) assert.deepEqual(await image.evaluate(isMissing), []);
  await page.locator(".thumbnail").first().click();
  assert.ok((await resultOf(page)).link.startsWith("lab="));
  assert.deepEqual(page.errors, []);
});

for (const name of lessons) {
  test(`${name}: its figures run, its challenges start unsolved and can be solved, it is accessible, and its buttons and links work`, async (t) => {
    const page = await open(t, `lessons/${name}`);
    assert.ok((await page.locator("article math").count()) > 0);
    const prediction = page.locator(".predict").first();
    assert.equal(await prediction.getByRole("status").innerText(), "");
    await prediction.locator("[value=right]").check();
    assert.match(await prediction.getByRole("status").innerText(), /^Yes\./);

    let solved = 0;
    for (const figure of await page.locator("article > homeo-lab").all()) {
      await finish(figure);
      const solution = await figure.getAttribute("data-solution");
      if (solution === null) continue;
      const setting = await figure.evaluate((lab) => lab.link);
      assert.equal(await figure.locator(".mark").innerText(), "Not solved yet.", setting);
      assert.equal(await figure.locator(".verdict").innerText(), "");
      for (const fold of ["Hint", "Worked answer"]) await figure.getByText(fold, { exact: true }).waitFor();
      for (const [key, value] of new URLSearchParams(solution)) await enter(figure, key, value);
      await finish(figure);
      assert.equal(await figure.locator(".mark").innerText(), "Solved.", `${solution} in ${setting}`);
      solved++;
    }
    assert.ok(solved > 0);
    await checkArticleAccess(page);
    for (const figure of await page.locator("article > homeo-lab").all()) await checkButtons(figure);
    await checkLinks(page);
    assert.deepEqual(page.errors, []);
  });
}

test("the link that a student hands in gets the same mark in the shell", async (t) => {
  const page = await open(t, `lessons/${lessons[0]}`);
  const figure = page.locator("homeo-lab[data-solution]").first();
  const handIn = () => finish(figure).then(() => figure.locator(".challenge .copy input").inputValue());
  const setting = await handIn();
  for (const [key, value] of new URLSearchParams(await figure.getAttribute("data-solution"))) await enter(figure, key, value);
  const answers = `name,link\nfirst,"${setting}"\nsecond,"${await handIn()}"\n`;
  assert.match(await homeolab(["check", setting, "-"], answers), /^not_solved,.*,first,.*\nsolved,,second,/m);
});
