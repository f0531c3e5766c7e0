// Benchmarks of the page itself: how soon it answers, and whether it ever freezes.
import { labs } from "../tests/browser/support/shell.js";
import { digits, median } from "./report.js";

export const FRAME_MS = 16.7;
const DUAL_LABS = ["dual", "poisson", "integrator", "information", "sigmoid", "calcium"];

/** Runs in the page: nudges a parameter's slider, and times each input until its result is drawn. */
async function timeInputs({ name, count }) {
  const element = document.querySelector("homeo-lab");
  const field = element.shadowRoot.querySelector(`[name="${name}"]`);
  let row = field;
  while (!row.querySelector("[type=range]")) row = row.parentElement;
  const slider = [...row.querySelectorAll("[type=range]")].at(-1);
  const [start, span] = [slider.valueAsNumber, Number(slider.max || 100) - Number(slider.min)];
  const direction = start - Number(slider.min) > span / 2 ? -1 : 1;
  const times = [];
  for (let move = 1; move <= count; move++) {
    // Pauses of uneven length put the inputs at every phase of the frame.
    await new Promise((resolve) => setTimeout(resolve, 20 + (move % 17)));
    const drawn = new Promise((resolve, reject) => {
      element.addEventListener("result", () => resolve(performance.now()), { once: true });
      setTimeout(reject, 30_000, new Error(`no result followed ${name}=${field.value}`));
    });
    const began = performance.now();
    slider.value = start + direction * span * 0.002 * move;
    slider.dispatchEvent(new Event("input", { bubbles: true, composed: true }));
    times.push((await drawn) - began);
  }
  return times;
}

/** Reports the median time from a slider's input to the finished redraw. */
export async function reportRedraw(rig, report, what, link, name, most) {
  const times = await rig.withLab(link, (page) => page.evaluate(timeInputs, { name, count: rig.short ? 9 : 41 }));
  const note = `slowest ${digits(Math.max(...times))} ms`;
  report.figure(`input to redraw, ${what}`, median(times), "ms", { most, note });
}

export async function redraw(rig, report) {
  const drags = [
    ["`loop`", "lab=loop&w=0.8", "tau3"],
    ["`loop`, τ₃ = 2 h for 12 h", "lab=loop&w=0.8&tau3=2h&duration=12h", "tau2"],
    ["`loop`, τ₃ = 11 h and w = 0.999", "lab=loop&w=0.999&tau3=11h&duration=10min", "tau2"],
    ["`cascade`", "lab=cascade", "w"],
    ["`cascade`, last stage of 11 h", "lab=cascade&taus=10ms,50ms,1s,11h", "w"],
    ["`cascade`, 50 stages", "lab=cascade&family=linear&stages=50", "w"],
  ];
  for (const [what, link, name] of drags) await reportRedraw(rig, report, what, link, name, FRAME_MS);
  const times = await rig.withLab("lab=loop&w=0.8", async (page) => {
    const times = [];
    for (let step = 1; step <= (rig.short ? 9 : 41); step++) {
      await page.waitForTimeout(20 + (step % 17));
      times.push((await page.evaluate(timeLink, `lab=loop&w=0.8&tau3=${500 + step}ms`))[1]);
    }
    return times;
  });
  report.figure("new `link` attribute to redraw, `loop`", median(times), "ms", { most: FRAME_MS });
}

/** Runs in the page: sets the link, and returns the ms until the first picture and until the result. */
function timeLink(link) {
  const element = document.querySelector("homeo-lab");
  const start = performance.now();
  const next = (type) =>
    new Promise((resolve, reject) => {
      element.addEventListener(type, () => resolve(performance.now() - start), { once: true });
      setTimeout(() => reject(new Error(`${link} is ${element.getAttribute("state")} after 2 min`)), 120_000);
    });
  const events = Promise.all([next("draw"), next("result")]);
  element.setAttribute("link", link);
  return events;
}

export async function dual(rig, report) {
  const all = await labs();
  const [openings, firsts, ends] = [[], [], []];
  for (const name of DUAL_LABS) {
    // A preset that is a sweep makes hundreds of runs, and has no such target.
    const presets = all.find((lab) => lab.name === name).presets.filter(({ link }) => !link.includes("sweep_x"));
    await rig.withLab("lab=loop", async (page) => {
      openings.push([name, (await page.evaluate(timeLink, `lab=${name}`))[0]]);
      for (const preset of rig.short ? presets.slice(0, 1) : presets) {
        await page.waitForTimeout(500);
        const link = `lab=${name}&preset=${preset.name}`;
        const [first, end] = await page.evaluate(timeLink, link);
        report.detail(link, end / 1000, "s", `first picture after ${digits(first)} ms`);
        firsts.push([link, first]);
        ends.push([link, end / 1000]);
      }
    });
  }
  report.worst("first picture of a preset in the open lab", firsts, "ms", 100);
  report.worst("its end", ends, "s", 5);
  report.worst("first picture of a lab whose module is not yet loaded", openings, "ms");
}

/** The longest task on the page's main thread while it runs a link, in ms, from Chromium's own trace. */
async function longestTask(rig, page, link) {
  await page.waitForTimeout(500);
  await rig.browser.startTracing(page, { categories: ["disabled-by-default-devtools.timeline"] });
  let trace;
  await page.evaluate(timeLink, link).finally(async () => (trace = await rig.browser.stopTracing()));
  const { traceEvents } = JSON.parse(trace);
  const thread = ({ pid, tid }) => `${pid} ${tid}`;
  const main = new Set(traceEvents.filter(({ args }) => args?.name === "CrRendererMain").map(thread));
  const tasks = traceEvents.filter((event) => event.name === "RunTask" && event.dur && main.has(thread(event)));
  if (tasks.length === 0) throw new Error("the trace holds no task of the main thread");
  const longest = (key) => tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000;
  return { wall: longest("dur"), cpu: longest("tdur") };
}

export async function mainThread(rig, report) {
  const links = [
    "lab=loop&sweep_x=w:0:0.999:200&sweep_y=tau3:1ms:100000s:200:log&measure=verdict",
    "lab=spiking&preset=harnack_4b_64",
    "lab=network&kind=random&n=1000",
    "lab=synapse_loss&loss=0.3&homeostasis=unlimited",
    ...(await labs()).map(({ name, parameters }) => `lab=${name}${parameters.some((one) => one.name === "seed") ? "&seed=2" : ""}`),
  ];
  const [runs, openings, work] = [[], [], []];
  for (const link of rig.short ? [links[0], links.at(-1)] : links) {
    const [opening, run] = await rig.withLab("lab=loop&w=0.5", async (page) => [
      await longestTask(rig, page, link.split("&")[0]),
      await longestTask(rig, page, link),
    ]);
    const name = link.replace(/&sweep_x.*/, "&sweep_x=…");
    report.detail(name, run.wall, "ms", `${digits(run.cpu)} ms of processor time; opening ${digits(opening.wall)} ms`);
    runs.push([name, run.wall]);
    openings.push([name, opening.wall]);
    work.push([name, Math.max(run.cpu, opening.cpu)]);
  }
  report.worst("longest task on the main thread, during a run", runs, "ms", 50);
  report.worst("the same while a lab opens and first runs", openings, "ms", 50);
  report.worst("most processor time in a task of either", work, "ms", 50);
}
