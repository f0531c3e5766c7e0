// All that a browser test needs:
//
//     test("the loop runs", async (t) => {
//       const page = await open(t, "index.html?lab=loop");
//       assert.deepEqual(await resultOf(page), await shell("lab=loop"));
//       assert.deepEqual(page.errors, []);
//     });
import { after } from "node:test";
import { launch, newPage, pretendCores } from "./browser.js";
import { serve } from "./server.js";

export { launch, newPage, resultOf, runInPage, settled } from "./browser.js";
export { button, currentResult, drag, drop, inkOf, linkOf, saved, sliderOf, type, unfoldFigures } from "./element.js";
export { DIST, ROOT } from "./paths.js";
export { serve } from "./server.js";
export { binary, homeolab, labs, shell } from "./shell.js";

/** @type {ReturnType<typeof launch> | undefined} One browser serves all the tests of a file. */
let browser;
after(async () => (await browser)?.close());

/**
 * A server that closes when the test ends.
 * @param {import("node:test").TestContext} t
 * @param {import("./server.js").ServerOptions} [options]
 */
export async function host(t, options) {
  const server = await serve(options);
  t.after(server.close);
  return server;
}

/**
 * A page that closes when the test ends.
 * @param {import("node:test").TestContext} t
 * @param {string} [address] A whole URL, or a path in `dist/`. Without it the page stays blank.
 * @param {import("playwright-core").BrowserContextOptions} [options] Viewport, pixel ratio, touch...
 */
export async function open(t, address, options) {
  const page = await newPage(await (browser ??= launch()), options);
  t.after(() => page.close());
  if (address !== undefined) {
    await page.goto(URL.canParse(address) ? address : (await host(t)).url + address);
  }
  return page;
}

/**
 * Someone's page that loads `homeolab.js` from beside it. Its `server` knows what was asked for.
 * @param {import("node:test").TestContext} t
 * @param {string} body
 * @param {import("playwright-core").BrowserContextOptions & {cores?: number, missing?: RegExp}} [options]
 */
export async function course(t, body, { cores, missing, ...options } = {}) {
  const html = `<!doctype html><title>Course</title><script type="module" src="homeolab.js"></script><body>${body}`;
  const [server, page] = [await host(t, { missing, pages: { "course.html": html } }), await open(t, undefined, options)];
  if (cores) await pretendCores(page, cores);
  await page.goto(`${server.url}course.html`);
  return Object.assign(page, { server });
}
