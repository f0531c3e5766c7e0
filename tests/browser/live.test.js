// Live mode of the spiking network.
import assert from "node:assert/strict";
import { test } from "node:test";
import { open, resultOf, type } from "./support/index.js";

const clockOf = async (page) => parseInt(await page.locator(".clock").innerText());
const frames = (page, count) =>
  page.evaluate(async (count) => {
    for (let frame = 0; frame < count; frame++) await new Promise(requestAnimationFrame);
  }, count);

test("the running network breaks into oscillation when τ₃ falls, and recovers", async (t) => {
  const page = await open(t, "index.html?lab=spiking&tau3=2s&duration=4s");
  await resultOf(page);
  await page.getByRole("button", { name: "Play live" }).click();
  await page.getByLabel("Speed").selectOption("5");
  const tone = (name) => page.locator(`.verdict[data-tone=${name}]`).waitFor({ timeout: 90_000 });
  await tone("good");
  const start = await clockOf(page);
  await type(page, "tau3", "30ms");
  await tone("bad");
  await type(page, "tau3", "2s");
  await tone("good");
  assert.ok((await clockOf(page)) > start, "the network was restarted");

  await page.getByRole("button", { name: "Pause" }).click();
  await frames(page, 20);
  const paused = await clockOf(page);
  await frames(page, 60);
  assert.equal(await clockOf(page), paused);
  await page.getByLabel("Speed").selectOption("0.1");
  await page.getByRole("button", { name: "Restart" }).click();
  await page.locator(".clock").getByText(/^0 s/).waitFor();
  assert.deepEqual(page.errors, []);
});
