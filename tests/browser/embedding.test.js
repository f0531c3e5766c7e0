// The element in other people's pages: where its files come from, and what the page allows.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { course, currentResult, DIST, host, inkOf, open, resultOf, shell, type } from "./support/index.js";

const LINK = "lab=loop&w=0.8";
const FIGURE = `<homeo-lab link="${LINK}"><p id="still">A still picture</p></homeo-lab>`;
const script = (address) => `<script type="module" src="${address}"></script>`;

async function checkMainJob(frame) {
  assert.deepEqual(await resultOf(frame), await shell(LINK));
  assert.ok((await inkOf(frame.locator("canvas").first())) > 0.01);
  await type(frame, "tau3", "20ms");
  assert.equal((await currentResult(frame)).values.verdict, "unstable");
}

test("the script on another origin, under a sub-path, with the wrong type for .wasm", async (t) => {
  const site = await host(t, { cors: true, base: "/tools/homeolab/", types: { ".wasm": "text/plain" } });
  const lesson = await host(t, { pages: { "lesson.html": `<!doctype html>${script(`${site.url}homeolab.js`)}${FIGURE}` } });
  const page = await open(t, `${lesson.url}lesson.html`);
  await checkMainJob(page);
  assert.equal(await page.locator("#still").isVisible(), false);
  assert.equal(page.url(), `${lesson.url}lesson.html`);
  assert.deepEqual(page.errors, []);
});

test("the script twice, from two addresses", async (t) => {
  const page = await course(t, script("homeolab.js?again") + FIGURE);
  await checkMainJob(page);
  assert.deepEqual(page.errors, []);
});

test("a page's aggressive styles change nothing inside", async (t) => {
  const styles = `<style>html { font-size: 62.5% } canvas, input, button, p, div { display: none !important }
    * { font: italic 40px/3 cursive !important; letter-spacing: 9px !important; text-transform: uppercase !important;
        text-align: right !important; white-space: nowrap !important; direction: rtl; color: #300 !important }
    homeo-lab { display: inline }</style>`;
  const picture = async (page) => {
    await resultOf(page);
    await page.locator("canvas[aria-label*=Hz]").first().waitFor();
    return page.locator("homeo-lab").screenshot();
  };
  const figure = `<homeo-lab link="${LINK}" controls="tau3,w" show="time_course"></homeo-lab>`;
  assert.ok((await picture(await course(t, styles + figure))).equals(await picture(await course(t, figure))));
});

test("a strict security policy", async (t) => {
  const headers = { "Content-Security-Policy": "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" };
  const site = await host(t, { headers, pages: { "lesson.html": `<!doctype html>${script("homeolab.js")}${FIGURE}` } });
  for (const path of ["lesson.html", `index.html?${LINK}`, `embed.html?${LINK}`]) {
    const page = await open(t, site.url + path);
    await checkMainJob(page);
    assert.equal(await page.locator(".aside").evaluate((node) => getComputedStyle(node).display), "grid");
    assert.deepEqual(page.errors, []);
  }
});

test("a frame that allows only scripts, where the link can still be copied by hand", async (t) => {
  const site = await host(t, { cors: true });
  for (const file of ["embed.html", "index.html"]) {
    const frame = `<iframe sandbox="allow-scripts" width="1000" height="800" src="${site.url}${file}?${LINK}"></iframe>`;
    const lesson = await host(t, { pages: { "lesson.html": `<!doctype html>${frame}` } });
    const page = await open(t, `${lesson.url}lesson.html`);
    const inner = page.frames().at(-1);
    await checkMainJob(inner);
    await inner.getByRole("button", { name: "Share" }).click();
    await inner.getByRole("button", { name: "Copy: Link" }).click();
    await inner.getByText("Selected. Press").waitFor();
    assert.deepEqual(page.errors.filter((error) => !/permissions policy/i.test(error)), []);
  }
});

test("twenty figures share one download and four workers, and none runs before it is seen", async (t) => {
  const figures = Array.from({ length: 20 }, (_, index) => `<homeo-lab link="lab=loop&w=0.${index + 10}" controls="w"></homeo-lab>`);
  const page = await course(t, figures.join(""), { cores: 16 });
  await resultOf(page);
  const waiting = await page.locator("homeo-lab").evaluateAll((all) => all.slice(3).map((lab) => [lab.state, lab.result]));
  assert.deepEqual(waiting, Array(17).fill(["idle", null]));
  for (const figure of await page.locator("homeo-lab").all()) {
    await figure.scrollIntoViewIfNeeded();
    await figure.and(page.locator("[state=ready]")).waitFor();
  }
  assert.equal(page.workers().length, 4);
  const modules = page.server.requests.filter((path) => path.endsWith(".wasm"));
  assert.equal(modules.length, 2, String(modules));
  assert.deepEqual(page.errors, []);
});

test("a failed download is explained, and the figure's children stay", async (t) => {
  for (const missing of [/web-.*wasm/, /catalogue-/, /worker-/, /\/(?!web-)\w+-\w+\.wasm/]) {
    const page = await course(t, FIGURE, { missing });
    await assert.rejects(resultOf(page), /could not find http.*reload/);
    assert.ok(await page.locator("[role=alert]").isVisible());
    assert.ok(await page.locator("#still").isVisible(), String(missing));
  }
});

test("a browser without WebAssembly is told so", async (t) => {
  const page = await open(t);
  await page.addInitScript(() => delete window.WebAssembly);
  await page.goto((await host(t)).url);
  await assert.rejects(resultOf(page), /needs WebAssembly/);
});

test("the site opened from disk says what to do", async (t) => {
  for (const [file, advice] of [["index.html", /serve its folder/], ["embed.html", /scripts were blocked/]]) {
    const page = await open(t, `${pathToFileURL(join(DIST, file))}?${LINK}`);
    await page.getByText(advice).waitFor();
  }
});
