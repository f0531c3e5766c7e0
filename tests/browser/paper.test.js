// Zoom, the dialog of a figure for a paper, and the paragraph of methods.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, currentResult, linkOf, open, saved } from "./support/index.js";

const course = (page) => page.locator("[data-figure=time_course]");

test("a dragged box zooms in, into the link, and changes no number", async (t) => {
  const page = await open(t, "index.html?lab=loop&tau3=20ms&duration=1h");
  const whole = await currentResult(page);
  const { x, y, width } = await course(page).locator("canvas").boundingBox();
  await page.mouse.move(x + 0.3 * width, y + 80);
  await page.mouse.down();
  await page.mouse.move(x + 0.4 * width, y + 82, { steps: 3 });
  await page.mouse.up();
  const zoomed = await currentResult(page);
  assert.match(zoomed.link, /&time_course\.x=[^&:]+:[^&:]+$/);
  assert.deepEqual(zoomed.values, whole.values);
  await button(course(page), "Zoom out").click();
  assert.equal((await currentResult(page)).link, whole.link);
});

test("a figure is saved in mm with the reader's titles, and its methods name its link", async (t) => {
  const page = await open(t, "index.html?lab=loop");
  await currentResult(page);
  await button(course(page), "For a paper…").click();
  const dialog = page.getByRole("dialog");
  const fields = { height: "60", x_from: "0.4s", x_to: "1.5s", y_title: "r_E (Hz)" };
  for (const [name, text] of Object.entries(fields)) await dialog.locator(`[name=${name}]`).fill(text);
  await dialog.getByLabel("Panel: input").uncheck();
  await currentResult(page);
  const svg = String(await saved(page, button(dialog, "Save as SVG")));
  assert.match(svg, /width="85mm" height="60mm"/);
  assert.match(await linkOf(page), /time_course.hide=y2&time_course.x=400ms:1.5s&time_course.y_title=r_E/);
  await dialog.locator("[name=width]").fill("3");
  assert.match(await dialog.locator(".fault").textContent(), /^width: /);
  assert.ok(await button(dialog, "Save as SVG").isDisabled());
  await button(dialog, "Close").click();

  await button(page, "Methods").click();
  const methods = await page.getByRole("dialog").getByRole("textbox").inputValue();
  assert.ok(methods.includes("Radau") && methods.endsWith(await linkOf(page)));
  assert.deepEqual(page.errors, []);
});
