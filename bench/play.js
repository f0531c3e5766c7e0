// Whether Play keeps up with the screen.
import { FRAME_MS } from "./page.js";
import { digits, median } from "./report.js";

/**
 * Runs in the page: presses Play, and returns the frames a second in which the cursor moved, and each frame's work in ms.
 * @param {number} seconds
 */
async function watchPlay(seconds) {
  const root = /** @type {ShadowRoot} */ (document.querySelector("homeo-lab")?.shadowRoot);
  const request = window.requestAnimationFrame.bind(window);
  /** @type {number[]} */
  const work = [];
  window.requestAnimationFrame = (callback) =>
    request((time) => {
      const began = performance.now();
      callback(time);
      work.push(performance.now() - began);
    });
  /** @type {HTMLElement} */ (root.querySelector(".play")).click();
  const nextFrame = () => new Promise(request);
  const cursor = () => /** @type {HTMLElement | null} */ (root.querySelector(".now"))?.style.transform;
  const start = await nextFrame();
  let [now, moves, last] = [start, 0, cursor()];
  while (now - start < 1000 * seconds) {
    now = await nextFrame();
    moves += Number(cursor() !== last);
    last = cursor();
  }
  return { rate: (1000 * moves) / (now - start), work };
}

/**
 * @param {import("./rig.js").Rig} rig
 * @param {import("./report.js").Report} report
 */
export async function play(rig, report) {
  const links = ["lab=loop&w=0.8&tau3=200ms", "lab=spiking&n=500&duration=4s", "lab=calcium&epoch=7500s"];
  for (const link of links) {
    const { rate, work } = await rig.withLab(link, async (page) => {
      // The figures out of view are drawn in the first lull.
      await page.waitForTimeout(1000);
      return page.evaluate(watchPlay, rig.short ? 1 : 5);
    });
    const note = `${digits(median(work))} ms of script a frame, of ${FRAME_MS}`;
    report.figure(`Play, \`${link.split("&")[0].slice("lab=".length)}\``, Math.round(rate), "frames/s", { least: 60, note });
  }
}
