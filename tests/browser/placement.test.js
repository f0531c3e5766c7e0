// The element where a page hides, moves or scales it, and the gestures that belong to the page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { course, currentResult, inkOf, linkOf, resultOf, shell, sliderOf, type } from "./support/index.js";

const LINK = "lab=loop&w=0.8";
const MAP = `<homeo-lab link="${LINK}" controls="tau3,w" show="map"></homeo-lab>`;

/** Waits until the first canvas has one pixel for each of the screen's. */
const sharp = (page) =>
  page.waitForFunction(() => {
    const canvas = document.querySelector("homeo-lab").shadowRoot.querySelector("canvas");
    return Math.abs(canvas.width - canvas.getBoundingClientRect().width * devicePixelRatio) <= 1.5;
  });

async function centreOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

test("a figure that starts hidden waits, then follows its container's size", async (t) => {
  const page = await course(t, `<details style="width:600px"><summary>More</summary>${MAP}</details>`);
  await page.locator(".lab").waitFor({ state: "attached" });
  await sleep(300);
  assert.deepEqual([await page.locator("homeo-lab").getAttribute("state"), page.workers().length], ["idle", 0]);
  await page.getByText("More", { exact: true }).click();
  await resultOf(page);
  await page.locator("body > details").evaluate((fold) => (fold.style.width = "340px"));
  await page.waitForFunction(() => document.querySelector("homeo-lab").shadowRoot.querySelector("canvas").width < 340);
  await sharp(page);
  assert.ok((await inkOf(page.locator("canvas"))) > 0.1);
  assert.deepEqual(page.errors, []);
});

test("a figure that is moved, or removed and put back, keeps the reader's settings", async (t) => {
  const page = await course(t, `${MAP}<section></section>`);
  await resultOf(page);
  await type(page, "tau3", "2s");
  const result = await currentResult(page);
  for (const pause of [false, true]) {
    await page.evaluate(async (pause) => {
      const lab = document.querySelector("homeo-lab");
      lab.remove();
      if (pause) await new Promise(requestAnimationFrame);
      document.querySelector("section").append(lab);
    }, pause);
    assert.deepEqual(await currentResult(page), result);
    assert.equal(await page.locator("[name=tau3]").inputValue(), "2 s");
  }
  assert.deepEqual(page.errors, []);
});

test("a removed figure stops its work", async (t) => {
  const page = await course(t, `<homeo-lab link="lab=spiking&n=16000&duration=100s"></homeo-lab>`);
  await page.locator("canvas").first().waitFor();
  const messagesInAWhile = () =>
    page.workers()[0].evaluate(async () => {
      const post = self.postMessage;
      let count = 0;
      self.postMessage = (...words) => (count++, post.apply(self, words));
      await new Promise((resolve) => setTimeout(resolve, 600));
      return count;
    });
  assert.ok((await messagesInAWhile()) > 0);
  await page.locator("homeo-lab").evaluate((lab) => lab.remove());
  await sleep(500);
  assert.equal(page.workers().length && (await messagesInAWhile()), 0);
});

const viewport = { width: 1000, height: 1300 };
for (const deviceScaleFactor of [1, 1.25, 3]) {
  for (const scaling of ["transform:scale(1.5);transform-origin:0 0", "zoom:0.7"]) {
    test(`under ${scaling} at pixel ratio ${deviceScaleFactor}, a plot is sharp and a click picks its value`, async (t) => {
      const page = await course(t, `<div style="width:600px;${scaling}">${MAP}</div>`, { deviceScaleFactor, viewport });
      await resultOf(page);
      await sharp(page);
      // The point marks where these values lie, so a click there must bring them back.
      const target = await centreOf(page.locator(".handle"));
      await type(page, "w", "0.2");
      await type(page, "tau3", "50ms");
      await currentResult(page);
      await page.mouse.click(...target);
      const picked = new URLSearchParams((await currentResult(page)).link);
      assert.ok(Math.abs(picked.get("w") - 0.8) < 0.01, String(picked));
      assert.ok(Math.abs(parseFloat(picked.get("tau3") ?? "500") / 500 - 1) < 0.1, String(picked));
    });
  }
}

test("a wheel or a swipe over a figure scrolls the page", async (t) => {
  const page = await course(t, `${MAP}<div style="height:3000px"></div>`, { hasTouch: true });
  await resultOf(page);
  const { x, y } = await page.locator("canvas").boundingBox();
  await page.mouse.move(x + 150, y + 200);
  await page.mouse.wheel(0, 40);
  await page.waitForFunction(() => scrollY === 40);
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
  await touch("touchStart", { x: x + 150, y: y + 200 });
  for (let step = 1; step <= 10; step++) await touch("touchMove", { x: x + 150, y: y + 200 - 15 * step });
  await touch("touchEnd");
  await page.waitForFunction(() => scrollY > 120);
  assert.equal(await linkOf(page), LINK);
});

test("a release outside the frame ends a drag", async (t) => {
  const page = await course(t, `<iframe width="600" height="700" src="embed.html?${LINK}&controls=tau3,w&show=map"></iframe>`);
  const frame = page.frames().at(-1);
  await resultOf(frame);
  for (const grip of [frame.locator(".handle"), sliderOf(frame, "tau3")]) {
    const [x, y] = await centreOf(grip);
    const before = await linkOf(frame);
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(900, y, { steps: 5 });
    await page.mouse.up();
    const released = await currentResult(frame);
    assert.notEqual(released.link, before);
    await page.mouse.move(x - 60, y, { steps: 5 });
    assert.deepEqual(await currentResult(frame), await shell(released.link));
  }
});
