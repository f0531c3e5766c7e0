// A reader who does anything, in any order. `HOMEOLAB_SEED` picks another such reader.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, drag, drop, linkOf, open, type } from "./support/index.js";

const STEPS = 40;
const modelText = (mark) => `tau * dr/dt = -r + w + ${mark}\ntau = 1s # 10ms..10s log\nw = 0.5 # 0..1\n`;

/** Park and Miller's generator. */
function generator(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

test("the address names what is on screen, and no text is lost without a way back", async (t) => {
  const random = generator(Number(process.env.HOMEOLAB_SEED ?? 20151));
  const pick = (items) => items[Math.floor(random() * items.length)];
  const page = await open(t, "index.html?lab=loop");
  const has = async (selector) => (await page.locator(selector).count()) > 0;
  const choose = async (menu) => menu.selectOption(await pick(await menu.locator("option:not([disabled])").all()).getAttribute("value"));
  const settle = () =>
    page.waitForFunction(() => {
      const lab = document.querySelector("homeo-lab");
      return lab?.link && lab.state !== "running" && location.search + location.hash === `?${lab.link}`;
    }, undefined, { timeout: 20_000 });
  const actions = {
    type: async () => (await has("[name=w]:visible")) && type(page, "w", random().toFixed(2)),
    drag: async () => (await has("[name=w]:visible")) && drag(page, "w", 0.7 * random(), 3),
    preset: async () => (await has("[name=preset]")) && choose(page.locator("[name=preset]")),
    drop: async () => {
      const before = await linkOf(page);
      await drop(page, "mine.ode", modelText(random().toFixed(3)));
      // The file is read after the event has ended.
      await page.waitForFunction((before) => document.querySelector("homeo-lab").link !== before, before);
    },
    write: async () => (await has(".editor-slot textarea")) && page.locator(".editor-slot textarea").fill(modelText(random().toFixed(3))).then(() => page.waitForTimeout(700)),
    pin: () => page.getByRole("button", { name: /^(Pin|Unpin)$/ }).click(),
    reset: () => button(page, "Reset").click(),
    loop: () => page.locator("#menu-list a").first().dispatchEvent("click"),
    back: async () => (await page.evaluate(() => navigation.canGoBack)) && page.goBack(),
    forward: () => page.goForward(),
    reload: () => page.reload(),
  };
  const [done, textOf] = [[], (link) => link.split("#")[1]];
  await settle();
  for (let step = 0; step < STEPS; step++) {
    const [name, before] = [pick(Object.keys(actions)), await linkOf(page)];
    done.push(name);
    await actions[name]();
    await settle().catch(() => assert.fail(`the address is not the link after ${done}`));
    const [state, link, shown] = await page.locator("homeo-lab").evaluate((lab) => [lab.state, lab.link, lab.result?.link]);
    assert.deepEqual([state, shown], ["ready", link], `after ${done}`);
    if (textOf(before) && textOf(link) !== textOf(before) && !["back", "forward", "write"].includes(name)) {
      await page.goBack();
      await settle();
      assert.equal(textOf(await linkOf(page)), textOf(before), `Back does not bring the text back after ${done}`);
      await page.goForward();
      await settle();
    }
  }
  assert.deepEqual(page.errors, []);
});
