// Recordings and published tables in the page: the lab that they lead to, the menus, and what is downloaded for them.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, currentResult, drop, linkOf, open, resultOf, saved, shell } from "./support/index.js";

const fixture = (name) => readFile(join(ROOT, "tests/files", name));

async function accepted(page, key) {
  await page.waitForURL(new RegExp(`#${key}=`));
  return currentResult(page);
}

test("a workbook of six cultures leads to its time constant, and so does the copied link", async (t) => {
  const [page, workbook] = [await open(t, "index.html?lab=loop"), await fixture("six-cultures.xlsx")];
  await resultOf(page);
  await drop(page, "cultures.xlsx", workbook);
  const result = await accepted(page, "data");
  assert.deepEqual(result, await shell("lab=recovery", { data: workbook }));
  assert.equal(result.values.series_count, 6);
  assert.match(await page.locator(".verdict").first().innerText(), /time constant of 11\.\d\sh/);
  assert.deepEqual(await resultOf(await open(t, page.url())), result);

  await page.getByRole("button", { name: "Open the loop that would produce this" }).click();
  await page.waitForURL(/lab=loop/);
  const loop = await currentResult(page);
  assert.ok(Math.abs(loop.values.rate_final - 1) < 0.05 && loop.values.rate_max > 1.1, JSON.stringify(loop.values));
  assert.deepEqual(page.errors, []);
});

test("a workbook of two genotypes with vehicle wells gives their difference, and so does the copied link", async (t) => {
  const [page, workbook] = [await open(t, "index.html?lab=loop"), await fixture("two-genotypes.xlsx")];
  await resultOf(page);
  await drop(page, "plate.xlsx", workbook);
  const result = await accepted(page, "data");
  assert.deepEqual(result, await shell("lab=recovery", { data: workbook }));
  // The file's KO recovers 1.8 times as slowly, and to 70% where WT returns fully. All wells drift, and B4 dies.
  const { values } = result;
  assert.ok(values.half_time_ratio_low < 1.8 && values.half_time_ratio_high > 1.8, JSON.stringify(values));
  assert.ok(values.level_difference_low < -0.3 && values.level_difference_high > -0.3, JSON.stringify(values));
  assert.deepEqual([values.group_count, values.series_count], [2, 5]);
  assert.match(await page.locator(".verdict").first().innerText(), /KO baclofen.? recovers more slowly than .?WT baclofen/);
  assert.equal(await page.locator(".place").first().getAttribute("data-shape"), "wide");
  assert.equal(await page.getByLabel("Results sentence for a paper", { exact: true }).inputValue(), values.sentence);
  assert.deepEqual(await resultOf(await open(t, page.url())), result);

  const table = String(await saved(page, page.getByRole("button", { name: "Series", exact: true })));
  assert.match(table, /^WT baclofen,,B4,left out,/m);
  await page.getByRole("button", { name: "Take back what was left out" }).click();
  await page.waitForURL(/exclude=none/);
  assert.ok((await currentResult(page)).values.level < values.level - 0.1);
  await page.getByLabel("Vehicle controls").first().selectOption({ label: "none" });
  await page.waitForURL(/vehicle=none/);
  assert.equal((await currentResult(page)).values.group_count, 4);
  assert.deepEqual(page.errors, []);
});

test("a refused table opens once its columns are chosen, and the next file starts afresh", async (t) => {
  const table = "receiver,sender,contacts,area\nb,a,1,0.5\nc,b,2,0.7\na,c,3,0.9\nc,a,1,0.1\n";
  const page = await open(t, "index.html?lab=network");
  const { link } = await resultOf(page);
  await drop(page, "synapses.csv", table);
  await page.getByLabel("Column sender").selectOption({ label: "source" });
  await page.locator("[role=alert]").getByText("“Weight column”").waitFor();
  assert.equal(await linkOf(page), link);
  await page.getByLabel("Column area").selectOption({ label: "weight" });
  const keys = "source_column=sender&target_column=receiver&weight_column=area";
  assert.deepEqual((await accepted(page, "matrix")).values, (await shell(`lab=network&${keys}`, { matrix: table })).values);
  assert.ok(page.url().includes(keys), page.url());

  await drop(page, "weights.npy", await fixture("weights.npy"));
  await page.waitForURL((url) => !url.href.includes("weight_column"));
  assert.equal((await currentResult(page)).values.connections, 7);
  assert.deepEqual(page.errors, []);
});

test("the reader of workbooks is downloaded only when a workbook arrives", async (t) => {
  const page = await open(t, "index.html?lab=network");
  const fetched = [];
  page.context().on("request", (request) => fetched.push(.../\/(workbooks)-/.exec(request.url())?.slice(1) ?? []));
  await resultOf(page);
  await drop(page, "weights.npz", await fixture("weights-csr.npz"));
  const { values, link } = await accepted(page, "matrix");
  assert.deepEqual(fetched, []);
  await drop(page, "weights.ods", await fixture("weights.ods"));
  await page.waitForFunction((link) => document.querySelector("homeo-lab").link !== link, link);
  assert.equal((await currentResult(page)).values.raw_recurrence, values.raw_recurrence);
  assert.deepEqual(fetched, ["workbooks"]);
});

for (const lab of ["recovery", "fi_change", "amplitudes"]) {
  test(`the made-up table of ${lab} reads back as the same experiment`, async (t) => {
    const page = await open(t, `index.html?lab=${lab}`);
    const { values } = await resultOf(page);
    await drop(page, "table.csv", await saved(page, page.getByRole("button", { name: "Download the made-up table" })));
    assert.deepEqual((await accepted(page, "data")).values, { ...values, made_up: false });
  });
}
