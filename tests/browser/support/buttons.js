// Presses what an element offers, and opens the links of an article.
import assert from "node:assert/strict";
import { settled } from "./browser.js";

/** The buttons that a run offers, and those that every run of its lab has as well. */
export const OFFERS = ":is(.notes, .warnings) button";
export const ALL_BUTTONS = `${OFFERS}, :is(.tools, .switch, .figure-tools, .side) button`;

/** Runs in the page: presses each button, always from the element's first link, and returns what went wrong. */
async function pressEach(lab, selector) {
  const [root, link, faults] = [lab.shadowRoot, lab.getAttribute("link"), []];
  const until = async (isDone) => {
    while (!isDone()) await new Promise((resolve) => setTimeout(resolve, 10));
  };
  // Saved files have tests of their own.
  const isOffered = (one) => one.checkVisibility() && !one.disabled && !/^(SVG|PNG|CSV|JSON|Samples)$/.test(one.textContent);
  const offered = () => {
    // Going to another lab and back closes them.
    for (const fold of root.querySelectorAll(".side details")) fold.open = true;
    return [...root.querySelectorAll(selector)].filter(isOffered);
  };
  lab.scrollIntoView();
  for (const name of new Set(offered().map((one) => one.textContent))) {
    const find = () => offered().find((one) => one.textContent === name);
    // A button may wait for the run's end, but most need not.
    await until(() => find() || lab.state !== "running");
    const [before, button] = [lab.link, find()];
    let hasDrawn = false;
    lab.addEventListener("draw", () => (hasDrawn = true), { once: true });
    button?.click();
    await until(() => hasDrawn || lab.state !== "running");
    const alert = button ? root.querySelector(".alert").textContent : "it has gone";
    if (alert || lab.state === "error") faults.push(`${link.slice(0, 80)}, “${name}”: ${alert}`);
    root.querySelector("dialog")?.close();
    if (lab.link !== before || lab.state !== "ready") lab.setAttribute("link", link);
  }
  return faults;
}

/** The element must have finished its run. */
export async function checkButtons(element, selector = ALL_BUTTONS) {
  assert.deepEqual(await element.evaluate(pressEach, selector), []);
}

/** Runs in the page: shows a link until its first picture, and returns any message. */
async function firstMessage(lab, link) {
  let hasDrawn = false;
  lab.addEventListener("draw", () => (hasDrawn = true), { once: true });
  lab.setAttribute("link", link);
  while (!hasDrawn && lab.state === "running") await new Promise((resolve) => setTimeout(resolve, 10));
  return lab.shadowRoot.querySelector(".alert").textContent;
}

/** Follows the article's links within the site, and so leaves it. */
export async function checkLinks(page) {
  const site = new URL("..", page.url()).href;
  const addresses = await page.locator("article a").evaluateAll((links) => links.map((link) => link.href));
  await page.goto(`${site}index.html?lab=loop`);
  await settled(page);
  for (const address of new Set(addresses.filter((address) => address.startsWith(site)))) {
    assert.ok((await fetch(address)).ok, address);
    if (!address.includes("?lab=")) continue;
    const link = address.slice(address.indexOf("?") + 1);
    assert.equal(await page.locator("homeo-lab").evaluate(firstMessage, link), "", address);
  }
}
