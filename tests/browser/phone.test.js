// On a phone, the control being moved, the verdict and a figure are in view together.
import assert from "node:assert/strict";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { button, course, currentResult, DIST, host, labs, open, resultOf } from "./support/index.js";

const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true };

/** What is wrong with the view of `control`'s element. Parts count as seen if nothing covers them. */
function faultsInView(control) {
  const root = control.getRootNode();
  const seenShare = (node) => {
    const { left, top, width, height } = node.getBoundingClientRect();
    const holder = node.closest("figure") ?? node;
    const seen = (step) => holder.contains(root.elementFromPoint(left + width / 3, top + ((step + 0.5) / 10) * height));
    return height && Array.from({ length: 10 }, (_, step) => seen(step)).filter(Boolean).length / 10;
  };
  const plots = [...root.querySelectorAll(".place:not([data-shape=diagram]) canvas")];
  const figures = plots.length > 0 ? plots : [...root.querySelectorAll("canvas")];
  const faults = {
    control: seenShare(control) < 1,
    verdict: seenShare(root.querySelector(".summary")) < 1,
    figure: !figures.some((canvas) => seenShare(canvas) >= 0.7),
  };
  return Object.keys(faults).filter((name) => faults[name]);
}

/** Moves the first and the last slider that are on offer, each by one step. */
async function checkSliders(element, name) {
  const sliders = element.locator(".side > .controls [type=range]:visible");
  if ((await sliders.count()) === 0) return;
  for (const slider of [sliders.first(), sliders.last()]) {
    await slider.press((await slider.inputValue()) === "0" ? "ArrowRight" : "ArrowLeft");
    assert.deepEqual(await slider.evaluate(faultsInView), [], `${name}: ${await slider.getAttribute("aria-label")}`);
  }
}

test("in every lab, on its page and embedded", async (t) => {
  const page = await open(t, undefined, PHONE);
  const { url } = await host(t);
  for (const file of ["index.html", "embed.html"]) {
    await page.goto(`${url}${file}?lab=loop`);
    for (const { name } of await labs()) {
      await t.test(`${file}: ${name}`, async () => {
        await page.locator("homeo-lab").evaluate((lab, name) => ((lab.link = `lab=${name}`), scrollTo(0, 0)), name);
        await page.waitForFunction((name) => document.querySelector("homeo-lab").link.startsWith(`lab=${name}`), name);
        await page.locator(".place:not([data-shape=diagram]) canvas").first().waitFor();
        await checkSliders(page.locator("homeo-lab"), name);
      });
    }
  }
  assert.deepEqual(page.errors, []);
});

for (const name of (await readdir(join(DIST, "lessons"))).filter((name) => /^\d/.test(name))) {
  test(`in ${name}`, async (t) => {
    const page = await open(t, `lessons/${name}`, PHONE);
    for (const [place, element] of (await page.locator("article > homeo-lab").all()).entries()) {
      await element.scrollIntoViewIfNeeded();
      await element.locator("canvas").first().waitFor({ timeout: 60_000 });
      await checkSliders(element, `figure ${place + 1}`);
    }
  });
}

test("a sweep and a live run start in view", async (t) => {
  for (const [link, start, part] of [["lab=loop", "Sweep", ".sweep"], ["lab=spiking&n=500&duration=4s", "Play live", ".live"]]) {
    const page = await open(t, `index.html?${link}`, PHONE);
    await resultOf(page);
    await button(page, start).click();
    await page.locator(part).waitFor();
    await page.waitForFunction(() => {
      const tops = [...document.querySelector("homeo-lab").shadowRoot.querySelectorAll(".place:not([data-shape=diagram]) canvas")];
      return tops.some((canvas) => Math.abs(canvas.getBoundingClientRect().top - 200) < 150);
    });
  }
});

test("the dialog's iframe has all its controls in view, on a phone and on a desktop", async (t) => {
  for (const ticked of [[], ["alpha", "tau1"]]) {
    const page = await open(t, "index.html?lab=loop&w=0.8");
    await resultOf(page);
    await button(page, "Share").click();
    for (const name of ticked) await page.locator(`[data-tick='controls:${name}']`).check();
    await currentResult(page);
    await page.locator(".preview homeo-lab[state=ready]").waitFor();
    const snippet = await page.locator(".copy", { hasText: "For Canvas" }).locator("textarea").inputValue();
    assert.ok(Number(/height="(\d+)"/.exec(snippet)[1]) <= 640, snippet);
    for (const width of [360, 1200]) {
      const lesson = await course(t, snippet, { viewport: { width, height: 700 }, colorScheme: "dark" });
      const frame = await (await lesson.locator("iframe").elementHandle()).contentFrame();
      await resultOf(frame);
      assert.equal(await frame.locator(".lab").getAttribute("data-theme"), "light");
      const controls = await frame.locator(".side > .controls input:visible").all();
      assert.ok(controls.length >= 4);
      for (const control of controls) {
        const faults = await control.evaluate(faultsInView);
        assert.deepEqual(faults.filter((fault) => fault !== "figure"), [], `${width} px: ${await control.evaluate((node) => node.outerHTML)}`);
      }
    }
  }
});
