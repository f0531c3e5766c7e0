// Moving about: Back, Forward, reload, and links after `#`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, course, currentResult, linkOf, open, resultOf, shell, sliderOf, type } from "./support/index.js";

const arrivesAt = (page, link) => page.waitForFunction((link) => document.querySelector("homeo-lab").link === link, link);

test("leaving a slider after Back does not erase Forward", async (t) => {
  const page = await open(t, "index.html?lab=loop");
  await resultOf(page);
  await sliderOf(page, "w").press("ArrowRight");
  const { link } = await currentResult(page);
  await page.goBack();
  await arrivesAt(page, "lab=loop");
  await page.keyboard.press("Tab");
  await page.goForward();
  await arrivesAt(page, link);
});

test("the front page stays the front page", async (t) => {
  const page = await open(t, "");
  await resultOf(page);
  await type(page, "tau3", "2s");
  const { link } = await currentResult(page);
  await type(page, "tau3", "3s");
  for (const move of [() => page.goBack(), () => page.reload()]) {
    await move();
    await arrivesAt(page, link);
    assert.ok(await page.locator("#welcome").isVisible());
    assert.equal(await page.locator(".control").count(), 2);
  }
});

test("a link after # wins over the query, and a course system's query stays", async (t) => {
  for (const file of ["index.html", "embed.html"]) {
    const mixed = await open(t, `${file}?lab=loop&w=0.5&tau3=2s#w=0.8`);
    assert.equal((await resultOf(mixed)).link, "lab=loop&tau3=2s&w=0.8");
  }
  const page = await open(t, "index.html?verifier=abc&wrap=1#lab=loop&w=0.8");
  assert.deepEqual(await resultOf(page), await shell("lab=loop&w=0.8"));
  await type(page, "tau3", "2s");
  await page.waitForURL(/\?verifier=abc&wrap=1#lab=loop&tau3=2s&w=0.8$/);
  assert.equal(await page.locator("[role=alert]").textContent(), "");
});

test("a challenge outlives a preset and a reload, and no refused value counts as solved", async (t) => {
  const task = "lab=loop&w=0.8&require=verdict%3Dmonotone";
  const page = await open(t, `index.html?${task}`);
  const mark = page.locator(".mark");
  await resultOf(page);
  await type(page, "tau3", "9s");
  await mark.getByText("Solved.").waitFor();
  await type(page, "tau3", "soon");
  assert.equal(await mark.innerText(), "Not solved yet.");
  await page.reload();
  await mark.getByText("Solved.").waitFor();
  await button(page, "Reset").click();
  assert.equal((await currentResult(page)).link, task);
  await page.locator("[name=preset]").selectOption({ index: 2 });
  assert.match(await linkOf(page), /require=verdict/);
});

test("the way back to a lesson finds its challenges solved, and a new visit does not", async (t) => {
  const page = await course(t, `<homeo-lab link="lab=loop&w=0.8&require=verdict=monotone" controls="tau3"></homeo-lab><a href="index.html">On</a>`);
  const [lesson, mark] = [page.url(), page.locator(".mark")];
  await resultOf(page);
  await type(page, "tau3", "9s");
  await page.getByRole("link", { name: "On", exact: true }).click();
  await page.locator("#welcome").waitFor();
  await page.goBack();
  await mark.getByText("Solved.").waitFor();
  await page.goto(`${lesson}?again`);
  await resultOf(page);
  assert.equal(await mark.innerText(), "Not solved yet.");
});

test("a hundred switches of lab leave no nodes behind", async (t) => {
  const page = await open(t, "index.html?lab=loop");
  const session = await page.context().newCDPSession(page);
  const nodesAfter = async (switches) => {
    await page.evaluate(async (switches) => {
      const [lab, names] = [document.querySelector("homeo-lab"), ["cascade", "parallel", "model", "loop"]];
      for (let count = 0; count < switches; count++) {
        const done = new Promise((resolve) => lab.addEventListener("result", resolve, { once: true }));
        lab.link = `lab=${names[count % names.length]}`;
        await done;
      }
    }, switches);
    // Listeners are freed in a task after one collection, and their nodes in the next.
    for (let round = 0; round < 3; round++) await session.send("HeapProfiler.collectGarbage");
    return (await session.send("Memory.getDOMCounters")).nodes;
  };
  await resultOf(page);
  const [before, after] = [await nodesAfter(4), await nodesAfter(100)];
  assert.ok(after < before + 100, `${before} nodes became ${after}`);
});
