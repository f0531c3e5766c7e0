// The site round the labs: the front page's ways on, the manual and the marking of homework.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { homeolab, open, resultOf } from "./support/index.js";

const TASK = "lab=loop&w=0.8&controls=tau3&require=verdict=monotone,tau3<7s";
const ANSWERS = [
  "ID,Name,Link",
  "#204,Ann,It is https://example.edu/?lab=loop&w=0.8&tau3=6s.",
  "205,<img src=x onerror=alert(1)>,lab=loop&w=0.8&tau3=1s",
  "206,Żaneta,",
  "207,=1+1,lab=loop&tau3=6s",
].join("\r\n");

const dropTable = (page, text) =>
  page.evaluate((content) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([content], "answers.csv"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, text);

test("a dropped table is marked as the shell marks it", async (t) => {
  const page = await open(t, "mark.html");
  await dropTable(page, ANSWERS);
  await page.getByText("Now paste your own link").waitFor();
  await page.getByLabel("The link that you handed out").fill(`https://example.edu/index.html?${TASK}`);
  await page.getByText("1 solved, 1 not solved, 2 invalid.").waitFor();
  assert.deepEqual(await page.locator("tbody td:first-child").allInnerTexts(), ["solved", "not solved", "invalid", "invalid"]);
  assert.equal(await page.locator("#marks img").count(), 0);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download the marks").click()]);
  assert.equal(await readFile(await download.path(), "utf8"), `\ufeff${await homeolab(["check", TASK, "-"], ANSWERS)}`);

  await page.getByLabel("The link that you handed out").fill("lab=loop");
  await page.getByText("sets no challenge").waitFor();
  assert.ok(await page.getByText("Download the marks").isHidden());
  assert.deepEqual(page.errors, []);
});

test("every card of the front page has its picture, and synapse loss opens on a repair", async (t) => {
  const page = await open(t, "");
  await resultOf(page);
  const pictures = await page.locator(".way img, .topic img").all();
  assert.equal(pictures.length, 3 + (await page.locator(".topic").count()));
  const isMissing = (image) => Object.assign(image, { loading: "eager" }).decode().then(() => [], () => [image.src]);
  for (const picture of pictures) assert.deepEqual(await picture.evaluate(isMissing), []);
  await page.getByRole("heading", { name: "What can homeostasis repair?" }).click();
  await page.waitForURL(/loss=0\.\d.*homeostasis=\w+/);
  assert.deepEqual(page.errors, []);
});

test("the manual is part of the site", async (t) => {
  const page = await open(t, "", { viewport: { width: 360, height: 640 } });
  await page.getByRole("link", { name: "Manual", exact: true }).click();
  await page.getByRole("link", { name: "Teaching", exact: true }).click();
  await page.locator("h2#marking").waitFor();
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  assert.deepEqual(page.errors, []);
});
