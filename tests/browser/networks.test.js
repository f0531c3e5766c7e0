// Typing a spiking network.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, button, currentResult, drop, inkOf, open, resultOf, saved, shell, type } from "./support/index.js";

const DEPRIVED = await readFile(join(ROOT, "www/models/deprived.txt"), "utf8");
const RULE = "  every 50ms {w += w*50ms/8s*(1 - post.r/goal)}\n";

const editorOf = (page) => page.locator("textarea[name=equations]");

test("a typed rule brings the rate back, and its link opens elsewhere", async (t) => {
  const page = await open(t, "index.html?lab=spiking_model");
  await resultOf(page);
  assert.match(await editorOf(page).inputValue(), /synapses learning/);
  await editorOf(page).fill(DEPRIVED);
  await page.locator("[name=tau]").waitFor({ state: "detached" });
  assert.equal((await currentResult(page)).values.verdict, "silent");

  const place = DEPRIVED.lastIndexOf("end");
  await editorOf(page).evaluate((editor, place) => (editor.focus(), editor.setSelectionRange(place, place)), place);
  await page.keyboard.type(RULE);
  await page.getByText("E fires steadily").waitFor();
  const [{ values }, text] = [await currentResult(page), await editorOf(page).inputValue()];
  assert.ok(Math.abs(values.rate_e - 10) < 0.3, `E fires at ${values.rate_e} Hz`);
  assert.deepEqual(values, (await shell("lab=spiking_model", { equations: text })).values);
  assert.ok((await inkOf(page.locator("[data-figure=weights] canvas"))) > 0.05);
  assert.match(String(await saved(page, button(page, "Save for Brian2"))), /^""".*run_regularly/s);
  const spikes = String(await saved(page, button(page, "Spikes"))).trim().split("\n");
  assert.equal(spikes.length, 1 + values.spikes_e + values.spikes_input);

  const reader = await open(t, page.url());
  assert.deepEqual((await resultOf(reader)).values, values);
  assert.equal(await editorOf(reader).inputValue(), text);
  assert.deepEqual([...page.errors, ...reader.errors], []);
});

test("a network that is dropped on another lab opens in its own, and plays live", async (t) => {
  const page = await open(t, "index.html?lab=model");
  await resultOf(page);
  await drop(page, "mine.txt", "drive = 0\nneurons E[100]\n  spike rate drive\nend");
  await page.getByText("E is silent in the second half").first().waitFor();
  await button(page, "Play live").click();
  await type(page, "drive", "50");
  await page.getByText(/E fires steadily at (4[6-9]|5[0-4]).* in the last/).first().waitFor();
  assert.deepEqual(page.errors, []);
});
