// Typed models: compiled code beside XPPAUT, and how soon the page answers a slider and a keystroke.
import { join } from "node:path";
import { ROOT } from "../tests/browser/support/paths.js";
import { FRAME_MS, reportRedraw } from "./page.js";
import { digits, median, whole } from "./report.js";
import { inBoth, reportSpeedUp } from "./rivals.js";

const RUNS = [
  { title: "Hodgkin-Huxley", file: "model-hodgkin-huxley.ode", first: "final_v", dt: 0.01, steps: 2_000_000 },
  { title: "a ring of 100 variables", file: "model-ring.ode", first: "final_e1", dt: 0.001, steps: 100_000 },
];

async function besideXppaut(rig, report, { title, file, first, dt, steps: fullSteps }) {
  const [path, steps] = [join(ROOT, "tests/cases/inputs", file), rig.short ? fullSteps / 20 : fullSteps];
  const peer = await rig.peer("numpy", "xppaut_peer.py", [path, dt, steps]);
  const link = `lab=model&method=rk4&dt=${dt}&duration=${dt * steps}`;
  const { seconds, values, identical } = await inBoth(rig, link, { files: { equations: path } });
  report.agreement(`${title} in Chromium and the shell, bit for bit`, identical);
  if (peer.missing) {
    const note = `to compare, install ${peer.missing}`;
    for (const [place, time] of Object.entries(seconds)) report.figure(`${title}, ${place}`, time, "s", { note });
    return;
  }
  reportSpeedUp(report, `XPPAUT on ${whole(steps)} RK4 steps of ${title}`, peer.seconds, seconds, { Chromium: 6, shell: 6 });
  // XPPAUT writes single precision.
  const agrees = Math.abs(values[first] / peer.final - 1) < 1e-5;
  report.agreement(`${first} and XPPAUT's`, agrees, `${values[first].toPrecision(7)} and ${peer.final}`);
}

/** The default method repeats a run more finely, and should cost little more than that. */
async function confirmedRun(rig, report) {
  const files = { equations: join(ROOT, "tests/cases/inputs/model-hodgkin-huxley.ode") };
  const duration = rig.short ? 1000 : 20_000;
  const { seconds, identical } = await inBoth(rig, `lab=model&duration=${duration}`, { files });
  for (const [place, time] of Object.entries(seconds)) {
    report.figure(`${whole(duration)} ms of Hodgkin-Huxley, confirmed by a finer run, ${place}`, time, "s");
  }
  report.agreement("the confirmed run in Chromium and the shell, bit for bit", identical);
}

/** Runs in the page: changes a digit of the equations again and again, and times each until its result is drawn. */
async function timeKeystrokes(count) {
  const element = document.querySelector("homeo-lab");
  const editor = element.shadowRoot.querySelector(".editor textarea");
  const [text, times] = [editor.value, []];
  for (let stroke = 1; stroke <= count; stroke++) {
    await new Promise((resolve) => setTimeout(resolve, 150 + (stroke % 17)));
    const drawn = new Promise((resolve, reject) => {
      element.addEventListener("result", () => resolve(performance.now()), { once: true });
      setTimeout(reject, 30_000, new Error("no result followed a keystroke"));
    });
    const began = performance.now();
    editor.value = text.replace("u = 0.5", `u = 0.5${stroke}`);
    editor.dispatchEvent(new InputEvent("input", { bubbles: true, composed: true }));
    times.push((await drawn) - began);
  }
  return times;
}

export async function equations(rig, report) {
  for (const run of RUNS) await besideXppaut(rig, report, run);
  await confirmedRun(rig, report);
  await reportRedraw(rig, report, "the typed Harnack loop", "lab=model", "tau3", FRAME_MS);
  const times = await rig.withLab("lab=model", (page) => page.evaluate(timeKeystrokes, rig.short ? 5 : 21));
  const note = `slowest ${digits(Math.max(...times))} ms`;
  report.figure("keystroke to redraw, the typed Harnack loop", median(times), "ms", { most: 100, note });
}
