// homeolab beside other tools on the same model, one thread each.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { FRAME_MS, reportRedraw } from "./page.js";
import { digits, whole } from "./report.js";

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** Reports how many times faster than a peer Chromium and the shell are. */
export function reportSpeedUp(report, peer, peerSeconds, seconds, least) {
  for (const place of ["Chromium", "shell"]) {
    const target = { least: least[place], note: `${digits(seconds[place])} s against ${digits(peerSeconds)} s` };
    report.figure(`faster than ${peer}, ${place}`, peerSeconds / seconds[place], "×", target);
  }
}

/** Times a link in both places. */
export async function inBoth(rig, link, options) {
  const [page, shell] = [await rig.inChromium(link, options), await rig.inShell(link, options)];
  const seconds = { Chromium: page.seconds, shell: shell.seconds };
  return { seconds, values: shell.result.values, identical: isDeepStrictEqual(page.result, shell.result) };
}

export async function reportMemory(rig, report, what, link, most) {
  const { added, total } = await rig.memory(link);
  report.figure(what, added, "MB", { most, note: `above an empty tab; ${digits(total)} MB in all` });
}

export async function spiking(rig, report) {
  const [n, duration] = rig.short ? [2000, 4] : [16000, 20];
  const link = `lab=spiking&n=${n}&duration=${duration}s`;
  const peer = await rig.peer("brian2", "peers/brian2_spiking.py", ["--n", n, "--duration", duration]);
  const { seconds, values, identical } = await inBoth(rig, link);
  const what = `Brian2 ${peer.brian2} on ${whole(n)} neurons, with cheaper noise`;
  reportSpeedUp(report, what, peer.loop_seconds, seconds, { Chromium: 20, shell: 35 });
  report.agreement("Chromium and the shell, bit for bit", identical);
  // The two draw different noise, so their measures agree only as two seeds would.
  for (const [name, tolerance] of Object.entries({ drive: 1e-3, rate: 0.03, r3_shift: 0.1, rate_peak: 0.1 })) {
    const evidence = `${digits(values[name])} and ${digits(peer[name])}, within ${100 * tolerance}%`;
    report.agreement(`${name} and Brian2's`, Math.abs(values[name] / peer[name] - 1) <= tolerance, evidence);
  }
  await reportMemory(rig, report, "memory in the page", link, 200);
}

function meanAndError(numbers) {
  const mean = sum(numbers) / numbers.length;
  const variance = sum(numbers.map((number) => (number - mean) ** 2)) / (numbers.length - 1);
  return { mean, error: Math.sqrt(variance / numbers.length) };
}

export async function synapseLoss(rig, report) {
  // Rate and cost vary widely between networks, and the two draw different ones: compare over several.
  const [networks, duration] = rig.short ? [3, 2] : [8, 10];
  const [theirs, ours] = [[], []];
  for (let seed = 1; seed <= networks; seed++) {
    theirs.push(await rig.peer("nest", "peers/nest_synapse_loss.py", ["--j", 1.4, "--duration", duration, "--seed", seed]));
    ours.push(await inBoth(rig, `lab=synapse_loss&j=1.4&twin=false&duration=${duration}s&seed=${seed}`, { repeats: 1 }));
  }
  const total = (place) => sum(ours.map((run) => run.seconds[place]));
  const what = "NEST with precise spike times";
  const seconds = { Chromium: total("Chromium"), shell: total("shell") };
  reportSpeedUp(report, what, sum(theirs.map((run) => run.sim_seconds)), seconds, { Chromium: 30, shell: 45 });
  report.agreement("Chromium and the shell, bit for bit", ours.every((run) => run.identical));
  const chaotic = await inBoth(rig, "lab=synapse_loss&j=1.75", { repeats: 1 });
  report.agreement("likewise in a chaotic network, J = 1.75 mV", chaotic.identical);
  for (const name of ["rate", "cv", "fano"]) {
    const [a, b] = [ours.map((run) => run.values), theirs].map((runs) => meanAndError(runs.map((run) => run[name])));
    const evidence = [a, b].map(({ mean, error }) => `${digits(mean)} ± ${digits(error)}`).join(" and ");
    const agrees = Math.abs(a.mean - b.mean) <= 3 * Math.hypot(a.error, b.error);
    report.agreement(`mean ${name} and NEST's`, agrees, `${evidence}, within 3 standard errors`);
  }
  const link = "lab=synapse_loss&loss=0.3&homeostasis=unlimited";
  await reportMemory(rig, report, "memory in the page, with search and twin", link, 100);
}

export async function eigenvalues(rig, report) {
  const n = rig.short ? 200 : 1000;
  const folder = await mkdtemp(join(tmpdir(), "homeolab-"));
  try {
    const files = { matrix: join(folder, "matrix.npy") };
    const peer = await rig.peer("numpy", "numpy_peers.py", ["eigenvalues", n, files.matrix]);
    const link = "lab=network&normalize=false";
    const runs = { Chromium: await rig.inChromium(link, { files }), shell: await rig.inShell(link, { files }) };
    for (const [place, { seconds, result }] of Object.entries(runs)) {
      const note = `${digits(seconds)} s against ${digits(peer.seconds)} s`;
      const what = `time of ${whole(n)} neurons over that of ${peer.name}, ${place}`;
      report.figure(what, seconds / peer.seconds, "×", { most: place === "Chromium" ? 3 : undefined, note });
      const gap = Math.abs(result.values.recurrence - peer.recurrence);
      report.agreement(`largest real part and NumPy's, ${place}`, gap < 1e-9, `apart by ${gap.toExponential(1)}`);
    }
  } finally {
    await rm(folder, { recursive: true });
  }
  await reportRedraw(rig, report, "reusing the spectrum", `lab=network&kind=random&n=${n}`, "tau2", 2 * FRAME_MS);
}

export async function sweep(rig, report) {
  const n = rig.short ? 40 : 200;
  const peer = await rig.peer("numpy", "numpy_peers.py", ["sweep", n]);
  const link = `lab=loop&sweep_x=w:0:0.999:${n}&sweep_y=tau3:1ms:100000s:${n}:log&measure=verdict`;
  const { seconds, values, identical } = await inBoth(rig, link, { repeats: 11 });
  reportSpeedUp(report, `${peer.name} on ${n} × ${n} verdicts`, peer.seconds, seconds, { Chromium: 1, shell: 2 });
  const others = {
    "a tab's second map": { warmUp: link.replace("0.999", "0.99") },
    "while the browser is still opening the tab": { hurried: true },
  };
  for (const [when, options] of Object.entries(others)) {
    const { seconds } = await rig.inChromium(link, { repeats: 5, ...options });
    report.figure(`faster than NumPy, Chromium, ${when}`, peer.seconds / seconds, "×", { note: `${digits(seconds)} s` });
  }
  reportSpeedUp(report, "python-control", peer.control_seconds, seconds, {});
  report.agreement("Chromium and the shell, bit for bit", identical);
  for (const [name, verdicts] of [["NumPy", peer.verdicts], ["python-control", peer.control_verdicts]]) {
    const differing = verdicts.filter((verdict, cell) => verdict !== values.verdict[cell]).length;
    report.agreement(`verdicts and ${name}'s`, differing === 0, `${differing} of ${verdicts.length} cells differ`);
  }
}
