// What a reader does to a `<homeo-lab>`.
import { readFile } from "node:fs/promises";
import { resultOf } from "./browser.js";

/** The button of exactly this name. */
export const button = (scope, name) => scope.getByRole("button", { name, exact: true });

/** Opens "More figures", if there is such a fold. */
export async function unfoldFigures(page) {
  const fold = page.locator(".more-figures:not([hidden], [open]) > summary");
  if ((await fold.count()) > 0) await fold.click();
  await page.locator(".more-figures:not([hidden]):not(:has(figure))").waitFor({ state: "detached" });
}

/** The slider beside a parameter's field. */
export const sliderOf = (page, name) => page.locator(`.control:has([name=${name}]) [type=range]`).last();

/** The link that the element shows. */
export const linkOf = (page) => page.locator("homeo-lab").first().evaluate((lab) => lab.link);

/** Waits until the result is the one for the link on show, and returns it. */
export async function currentResult(page) {
  await page.waitForFunction(() => {
    const lab = document.querySelector("homeo-lab");
    return lab.state === "error" || (lab.state === "ready" && lab.result?.link === lab.link);
  });
  return resultOf(page);
}

/** Types a value into a parameter's field. */
export async function type(page, name, value) {
  const field = page.locator(`homeo-lab [name=${name}]`).first();
  await field.fill(value);
  await field.press("Enter");
}

/** Drags a slider with the mouse, from where it stands to a share of its length. */
export async function drag(page, name, to, steps = 30) {
  const slider = sliderOf(page, name);
  await slider.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await slider.boundingBox();
  const from = await slider.evaluate((input) => input.valueAsNumber / input.max);
  await page.mouse.move(x + 9 + from * (width - 18), y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 9 + to * (width - 18), y + height / 2, { steps });
  await page.mouse.up();
}

/** Drops a file on the element. */
export async function drop(page, name, content) {
  const dataTransfer = await page.evaluateHandle(
    ([name, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
      return transfer;
    },
    [name, Buffer.from(content).toString("base64")],
  );
  await page.locator("homeo-lab .lab").first().dispatchEvent("drop", { dataTransfer });
}

/** Clicks a button, and returns the bytes of the file that it saves. */
export async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return readFile(await download.path());
}

/** The share of a canvas that holds ink. */
export const inkOf = (canvas) =>
  canvas.evaluate((node) => {
    const pixels = new Uint32Array(node.getContext("2d").getImageData(0, 0, node.width, node.height).data.buffer);
    return pixels.filter((pixel) => pixel !== pixels[0]).length / pixels.length;
  });
