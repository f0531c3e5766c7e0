// Chromium, and pages in it that keep a record of what went wrong.
import { chromium } from "playwright-core";
import { findProgram } from "./paths.js";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {Page & {errors: string[]}} WatchedPage */

/**
 * Starts the Chromium that HOMEOLAB_CHROMIUM names, or the one on PATH.
 * @param {string[]} [flags]
 */
export function launch(flags = []) {
  const names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
  return chromium.launch({
    executablePath: findProgram("HOMEOLAB_CHROMIUM", names),
    args: ["--disable-gpu", "--disable-quic", ...flags],
  });
}

/**
 * A page with a profile of its own. Its `errors` collects console errors and uncaught exceptions.
 * @param {import("playwright-core").Browser} browser
 * @param {import("playwright-core").BrowserContextOptions} [options]
 * @returns {Promise<WatchedPage>}
 */
export async function newPage(browser, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  /** @type {string[]} */
  const errors = [];
  page.on("console", (message) => {
    if (message.type() === "error") errors.push(message.text());
  });
  page.on("pageerror", (error) => errors.push(error.stack || error.message));
  return Object.assign(page, { errors });
}

/**
 * Makes a page believe that the machine has this many cores.
 * @param {Page} page
 * @param {number} cores
 */
export function pretendCores(page, cores) {
  return page.addInitScript((value) => Object.defineProperty(navigator, "hardwareConcurrency", { value }), cores);
}

/**
 * Waits until an element is `ready` or in `error`, and says which.
 * @param {Page | import("playwright-core").Frame} page
 * @param {{selector?: string, timeout?: number}} [options] By default, the first `<homeo-lab>`.
 */
export async function settled(page, { selector = "homeo-lab", timeout = 60_000 } = {}) {
  const done = page.locator("[state=ready], [state=error]");
  return page.locator(selector).first().and(done).getAttribute("state", { timeout });
}

/**
 * Waits for an element's result. Fails with the element's message if it has none.
 * @param {Page | import("playwright-core").Frame} page
 * @param {{selector?: string, timeout?: number}} [options] By default, the first `<homeo-lab>`.
 * @returns {Promise<any>}
 */
export async function resultOf(page, { selector = "homeo-lab", timeout } = {}) {
  const element = page.locator(selector).first();
  if ((await settled(page, { selector, timeout })) === "error") {
    const messages = await element.locator("[role=alert]").allTextContents();
    throw new Error(`${selector} failed: ${messages.join(" ")}`);
  }
  // As JSON, which is both the shell's form and far quicker to carry out of the page.
  return JSON.parse(await element.evaluate((lab) => JSON.stringify(Reflect.get(lab, "result"))));
}

/**
 * Calls `run()` of the `homeolab.js` that stands beside the page.
 * @param {Page | import("playwright-core").Frame} page
 * @param {string} link
 * @param {Record<string, string>} [files]
 * @returns {Promise<any>}
 */
export async function runInPage(page, link, files = {}) {
  const json = await page.evaluate(
    async ({ link, files }) => {
      const { run } = await import(new URL("homeolab.js", location.href).href);
      return JSON.stringify(await run(link, { files }));
    },
    { link, files },
  );
  return JSON.parse(json);
}
