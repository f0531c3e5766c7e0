// A reader's own data, in the page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, currentResult, drop, linkOf, open, resultOf, saved, shell } from "./support/index.js";

const HOSTILE = "<img src=x onerror=alert(1)>";
const MATRIX = `,${HOSTILE},=B1,c\n${HOSTILE},0.5,0.25,0\n=B1,0.25,0.25,0\nc,0.125,0,0\n`;

/** Too random to pack into a link. */
function largeMatrix(size = 80) {
  let state = 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647 / size;
  return Array.from({ length: size }, () => Array.from({ length: size }, next).join(",")).join("\n");
}

async function withFile(page, give) {
  await resultOf(page);
  await give();
  await page.waitForURL(/#matrix=/);
  return currentResult(page);
}

test("a dropped matrix travels in the link, and its labels stay text", async (t) => {
  const page = await open(t, "index.html?lab=network");
  const result = await withFile(page, () => drop(page, "circuit.csv", MATRIX));
  assert.deepEqual(result, await shell("lab=network", { matrix: MATRIX }));
  assert.match(await page.locator(".notes").innerText(), /3 neurons, 5 connections/);
  assert.equal(await page.locator("homeo-lab img").count(), 0);
  assert.match(page.url(), /#matrix=z1\./);
  assert.deepEqual(await resultOf(await open(t, page.url())), result);

  const cut = await open(t, page.url().slice(0, -8));
  await assert.rejects(resultOf(cut), /matrix.*cut short/);
  assert.deepEqual(page.errors, []);
});

test("a table can be pasted or chosen", async (t) => {
  const table = MATRIX.replaceAll(",", "\t");
  const { values } = await shell("lab=network", { matrix: table });
  const pasted = await open(t, "index.html?lab=network");
  const paste = (text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  };
  assert.deepEqual((await withFile(pasted, () => pasted.evaluate(paste, table))).values, values);
  const chosen = await open(t, "index.html?lab=network");
  const file = { name: "circuit.txt", mimeType: "text/plain", buffer: Buffer.from(`\ufeff${table}`, "utf16le") };
  assert.deepEqual((await withFile(chosen, () => chosen.locator("[name=matrix]").setInputFiles(file))).values, values);
});

test("a link that cannot carry its file says so, and asks its reader for that file", async (t) => {
  const page = await open(t, "index.html?lab=network");
  const result = await withFile(page, () => drop(page, "large.csv", largeMatrix()));
  assert.match(page.url(), /#matrix=sha256\./);
  await page.getByText("too large for the link").waitFor();

  const reader = await open(t, page.url());
  await reader.getByText("This link needs a file").waitFor();
  assert.equal(await reader.locator("homeo-lab").getAttribute("state"), "idle");
  assert.equal(await reader.locator("figure").count(), 0);
  await drop(reader, "other.csv", MATRIX);
  await reader.locator("[role=alert]").getByText("matrix").waitFor();
  await drop(reader, "large.csv", largeMatrix());
  await reader.locator("homeo-lab[state=ready]").waitFor();
  assert.deepEqual(await resultOf(reader), result);
});

test("a refused file changes nothing, and says its line and cause", async (t) => {
  const page = await open(t, "index.html?lab=network");
  const result = await withFile(page, () => drop(page, "circuit.csv", MATRIX));
  await drop(page, "bad.csv", "1,2,3\n4,five,6\n7,8,9\n");
  await page.locator("[role=alert]").getByText(/line 2, column 2/).waitFor();
  assert.equal(await linkOf(page), result.link);
  assert.match(await page.locator(".verdict").innerText(), /^Your file has not been read yet/);
  assert.equal(await page.locator(".facts").isVisible(), false);
  await button(page, "Give up this file").click();
  assert.equal(await page.locator("[role=alert]").textContent(), "");
});

const EDGES = "giver,taker,length,count\na,b,9,0.5\nb,a,8,0.25\nb,c,7,0.125\nc,a,6,0.25\n";

test("a file is opened by choosing its columns, and the next file starts without those choices", async (t) => {
  const page = await open(t, "index.html?lab=network");
  await resultOf(page);
  await drop(page, "edges.csv", EDGES);
  await page.locator(".file-preview[data-pending]").getByText("edges.csv").waitFor();
  assert.equal(await linkOf(page), "lab=network");
  for (const [column, part] of [["giver", "source"], ["taker", "target"], ["count", "weight"]]) {
    await page.getByLabel(`Column ${column}`).selectOption({ label: part });
    await page.locator("homeo-lab:not([state=running])").waitFor();
  }
  const keys = "source_column=giver&target_column=taker&weight_column=count";
  assert.deepEqual((await currentResult(page)).values, (await shell(`lab=network&${keys}`, { matrix: EDGES })).values);

  await page.locator("homeo-lab").evaluate((lab) => (lab.link = lab.link.replace("#", "&inhibitory=c#")));
  assert.equal((await currentResult(page)).values.inhibitory_count, 1);
  await drop(page, "circuit.csv", MATRIX);
  await page.locator(".file-preview").getByText("circuit.csv").waitFor();
  assert.deepEqual(await currentResult(page), await shell("lab=network", { matrix: MATRIX }));
});

test("a large pasted table can be saved, and Defaults says that it sets a file aside", async (t) => {
  const page = await open(t, "index.html?lab=network");
  const { link } = await withFile(page, async () => {
    await page.getByText("Paste from a spreadsheet").click();
    await page.locator(".paste textarea").fill(largeMatrix());
    await button(page, "Use this table").click();
  });
  assert.equal(String(await saved(page, button(page.locator(".file-state"), "Save"))), largeMatrix());
  await page.locator("[name=preset]").selectOption("");
  await button(page, "Bring it back").click();
  assert.equal((await currentResult(page)).link, link);
});

test("a table dropped on another lab leads to the lab that reads it", async (t) => {
  const page = await open(t, "index.html?lab=recovery");
  await resultOf(page);
  const course = await saved(page, page.locator(".notes button", { hasText: /table/i }));
  const other = await open(t, "index.html?lab=loop");
  await resultOf(other);
  await drop(other, "course.csv", course);
  await other.waitForURL(/lab=recovery#/);
  assert.deepEqual(await currentResult(other), await shell("lab=recovery", { data: course }));
});
