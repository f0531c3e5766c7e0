// The analysis of a typed model beside AUTO-07p, NumPy and SciPy, one thread each.
import { join } from "node:path";
import { ROOT } from "../tests/browser/support/paths.js";
import { digits } from "./report.js";
import { inBoth, reportSpeedUp } from "./rivals.js";

const input = (name) => join(ROOT, "tests/cases/inputs", name);

/** The largest difference between two lists, which is infinite if their lengths differ. */
const gap = (ours, theirs) =>
  ours.length === theirs.length ? Math.max(...ours.map((value, index) => Math.abs(value - theirs[index]))) : Infinity;

async function diagram(rig, report) {
  const peer = await rig.peer("numpy", "analysis_peers.py", ["diagram"]);
  const files = { equations: input("model-hodgkin-huxley.ode") };
  const { seconds, values, identical } = await inBoth(rig, "lab=model&vary=iapp:0:170", { files });
  report.agreement("the diagram in Chromium and the shell, bit for bit", identical);
  for (const [place, time] of Object.entries(seconds)) {
    if (peer.missing) {
      report.figure(`Hodgkin-Huxley diagram, ${place}`, time, "s", { note: `to compare, install ${peer.missing}` });
    } else {
      const note = `${digits(time)} s against ${digits(peer.seconds)} s`;
      report.figure(`Hodgkin-Huxley diagram over AUTO-07p's time, ${place}`, time / peer.seconds, "×", { most: 2, note });
    }
  }
  for (const name of peer.missing ? [] : ["hopf", "cycle_fold"]) {
    const apart = gap(values[name], peer[name]);
    report.agreement(`${name} and AUTO's`, apart < 1e-3, `apart by ${apart.toExponential(1)}`);
  }
}

async function boundaries(rig, report) {
  const peer = await rig.peer("numpy", "analysis_peers.py", ["boundaries"]);
  const files = { equations: input("boundary-morris-lecar.ode") };
  const link = "lab=model&vary=iapp:-40:300&vary_y=v3:-5:20";
  // A sweep's cell leaves out the cycles, which a single run follows after these curves. Two cells are the fewest.
  const twice = `${link}&sweep_x=init_w:0.01:0.02:2&measure=takens_x`;
  const cells = await inBoth(rig, twice, { files, repeats: 5 });
  // In the page, the second parameter is picked once the diagram along the first has been drawn.
  const later = await rig.inChromium(twice, { files, repeats: 5, warmUp: link.replace(/&vary_y.*/, ""), warmFiles: true });
  for (const [place, time] of Object.entries({ ...cells.seconds, "Chromium, after the diagram": later.seconds })) {
    const what = "Morris-Lecar fold and Hopf curves";
    if (peer.missing) {
      report.figure(`${what}, ${place}`, time / 2, "s", { note: `to compare, install ${peer.missing}` });
    } else {
      const note = `${digits(time / 2)} s against ${digits(peer.seconds)} s`;
      report.figure(`${what} over AUTO-07p's time, ${place}`, time / 2 / peer.seconds, "×", { most: 1, note });
    }
  }
  const { seconds, values, identical } = await inBoth(rig, link, { files });
  report.figure("the whole plane, with its folds of cycles, Chromium", seconds.Chromium, "s");
  report.agreement("the plane in Chromium and the shell, bit for bit", identical);
  if (peer.missing) return;
  const apart = gap(values.takens_x, peer.takens_x);
  report.agreement("takens_x and AUTO's", apart < 1e-3, `apart by ${apart.toExponential(1)}`);
}

async function verdictMap(rig, report) {
  const n = rig.short ? 40 : 200;
  const peer = await rig.peer("numpy", "analysis_peers.py", ["map", n]);
  const link = `lab=model&sweep_x=w:0:0.99:${n}&sweep_y=tau3:1ms:100s:${n}:log&measure=verdict`;
  const { seconds, values } = await inBoth(rig, link, { repeats: 5 });
  reportSpeedUp(report, `${peer.name} on ${n} × ${n} verdicts`, peer.seconds, seconds, { Chromium: 0.2, shell: 0.2 });
  const differing = peer.verdicts.filter((verdict, cell) => verdict !== values.verdict[cell]).length;
  report.agreement("verdicts and NumPy's", differing === 0, `${differing} of ${peer.verdicts.length} cells differ`);
}

async function fit(rig, report) {
  const files = { equations: input("data-loop.ode"), data: input("data-loop.csv") };
  const peer = await rig.peer("numpy", "analysis_peers.py", ["fit", files.data]);
  const link = "lab=model&fit=tau2,tau3,u,goal";
  // The table is on screen before a reader asks for a fit, so the readers' download is not part of it.
  const { seconds, values, identical } = await inBoth(rig, link, { files, repeats: 11, warmUp: "lab=model", warmFiles: true });
  reportSpeedUp(report, `${peer.name} on a fit of four parameters`, peer.seconds, seconds, { Chromium: 10 });
  // SciPy's time is the median of three fits in one process.
  const again = await rig.inChromium(link, { files, repeats: 5, warmUp: `${link}&u=-2`, warmFiles: true });
  const note = `${digits(again.seconds)} s`;
  report.figure("faster than SciPy, Chromium, a tab's second fit", peer.seconds / again.seconds, "×", { least: 10, note });
  reportSpeedUp(report, "SciPy with its fastest methods", peer.tuned_seconds, seconds, {});
  report.agreement("the fit in Chromium and the shell, bit for bit", identical);
  const apart = Math.max(...Object.entries(peer.values).map(([name, value]) => Math.abs(values[name] / value - 1)));
  report.agreement("fitted values and SciPy's", apart < 1e-4, `apart by ${apart.toExponential(1)} of their size`);
}

export async function analysis(rig, report) {
  for (const part of [diagram, boundaries, verdictMap, fit]) await part(rig, report);
}
