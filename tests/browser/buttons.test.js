// Presses what the labs, their examples and the lessons offer. `HOMEOLAB_BUTTONS=all` adds the slow labs and examples.
import assert from "node:assert/strict";
import { readdir } from "node:fs/promises";
import { test } from "node:test";
import { DIST, host, labs, open, runInPage } from "./support/index.js";

const IS_FULL = process.env.HOMEOLAB_BUTTONS === "all";
const QUICK = ["loop", "cascade", "network", "mean_field", "model", "recovery"];

/** Runs in the page: presses each button of each element, always from its first link, and returns what went wrong. */
async function pressAll() {
  const [faults, PRESSED] = [[], ":is(.notes, .warnings, .tools, .switch, .figure-tools, .side) button"];
  for (const lab of document.querySelectorAll("homeo-lab")) {
    const until = async (isDone) => {
      while (!isDone()) await new Promise((resolve) => setTimeout(resolve, 5));
    };
    const [root, link] = [lab.shadowRoot, lab.getAttribute("link")];
    const start = async () => {
      lab.scrollIntoView();
      lab.setAttribute("link", link);
      await until(() => ["ready", "error"].includes(lab.state) || root.querySelector(".status .primary:not([hidden])"));
    };
    // The tools are the same for every figure, and files have tests of their own.
    const buttons = () => [...root.querySelectorAll(PRESSED)].filter((one) => one.checkVisibility() && !one.disabled && !/^(SVG|PNG|CSV|JSON)$/.test(one.textContent));
    await start();
    for (const name of new Set(buttons().map((one) => one.textContent))) {
      let hasDrawn = false;
      const before = lab.link;
      lab.addEventListener("draw", () => (hasDrawn = true), { once: true });
      buttons().find((one) => one.textContent === name)?.click();
      await until(() => hasDrawn || lab.state !== "running");
      const alert = root.querySelector(".alert").textContent;
      if (alert || lab.state === "error") faults.push(`${link.slice(0, 80)}, “${name}”: ${alert}`);
      root.querySelector("dialog")?.close();
      if (lab.link !== before || lab.state !== "ready") await start();
    }
  }
  return faults;
}

test("every button of a lab or an example works", async (t) => {
  const [server, page, faults] = [await host(t), await open(t), []];
  const examples = ({ name, params }) => (params.find((param) => param.name === "example")?.choices ?? []).map((example) => `lab=${name}&example=${example}`);
  const chosen = (await labs()).filter(({ name }) => IS_FULL || QUICK.includes(name));
  for (const link of chosen.flatMap((lab) => [`lab=${lab.name}`, ...(IS_FULL ? examples(lab) : [])])) {
    await page.goto(`${server.url}index.html?${link}`);
    await page.locator("homeo-lab[state]").waitFor();
    faults.push(...(await page.evaluate(pressAll)));
  }
  assert.deepEqual([faults, page.errors], [[], []]);
});

test("every button and link of a lesson works", async (t) => {
  const [server, page, faults] = [await host(t), await open(t), []];
  for (const lesson of (await readdir(`${DIST}/lessons`)).filter((name) => name.endsWith(".html") && (IS_FULL || /^[19]-/.test(name)))) {
    await page.goto(`${server.url}lessons/${lesson}`);
    await page.waitForFunction(() => [...document.querySelectorAll("homeo-lab")].every((lab) => lab.hasAttribute("state")));
    faults.push(...(await page.evaluate(pressAll)));
    const addresses = await page.locator("article a").evaluateAll((links) => links.map((link) => link.href));
    await page.goto(`${server.url}index.html`);
    for (const address of new Set(addresses.filter((address) => address.startsWith(server.url)))) {
      if (!(await fetch(address)).ok) faults.push(`${lesson}: ${address}`);
      if (address.includes("?lab=")) await runInPage(page, address.slice(address.indexOf("?") + 1));
    }
  }
  assert.deepEqual([faults, page.errors], [[], []]);
});
