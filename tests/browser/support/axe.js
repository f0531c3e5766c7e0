// WCAG 2.2 AA, by axe-core.
import assert from "node:assert/strict";
import { createRequire } from "node:module";

const AXE = createRequire(import.meta.url).resolve("axe-core/axe.min.js");
const RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

/** The rules on which the colours and the width bear. */
const RULES_OF_THE_LOOK = ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"];

export async function violations(page, rules = RULES) {
  if (await page.evaluate(() => !window.axe)) await page.addScriptTag({ path: AXE });
  const { violations } = await page.evaluate((runOnly) => window.axe.run({ runOnly, resultTypes: ["violations"] }), rules);
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}

/** Checks the page as it stands, dark on a phone and light on a desktop, and that nothing juts out of a phone's screen. */
export async function checkAccess(page) {
  const looks = [["dark", { width: 360, height: 640 }, RULES_OF_THE_LOOK], ["light", { width: 1280, height: 900 }, RULES]];
  await page.setViewportSize({ width: 320, height: 700 });
  await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
  for (const [colorScheme, viewport, rules] of looks) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    await page.locator(`.lab[data-theme]:not([data-theme=${colorScheme}])`).first().waitFor({ state: "detached" });
    assert.deepEqual(await violations(page, rules), [], colorScheme);
  }
  assert.deepEqual(page.errors, []);
}

/** The same for a lesson or another article, once its figures have run. */
export async function checkArticleAccess(page) {
  for (const choice of await page.locator(".predict [value=wrong]").all()) await choice.check();
  // axe looks at all figures at once. The dock of one that is still below the window lies over its top, where no
  // reader meets it. The labs' own pages are checked with their docks.
  await page.locator("homeo-lab .body").evaluateAll((bodies) => bodies.forEach((body) => body.style.setProperty("--docking", "relative")));
  await checkAccess(page);
}
