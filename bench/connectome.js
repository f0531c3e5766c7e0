// Whole brains: the bound beside ARPACK, an edge list beside pandas, and how time and memory grow.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { digits, whole } from "./report.js";
import { inBoth } from "./rivals.js";

const LINK = "lab=network&normalize=false";

/** Has the peer save a network, and times both on it. */
async function besideArpack(rig, report, folder, kind, neurons, targets = {}) {
  const files = { matrix: join(folder, `${kind}-${neurons}.npz`) };
  const peer = await rig.peer("numpy", "connectome_peers.py", [kind, neurons, files.matrix]);
  const { seconds, values, identical } = await inBoth(rig, LINK, { files });
  const network = `${kind}, ${whole(values.size)} neurons and ${whole(values.connections)} connections`;
  for (const [place, most] of Object.entries(targets)) {
    const note = `${digits(seconds[place])} s against ${digits(peer.seconds)} s`;
    report.figure(`${network}: time over ${peer.name}, ${place}`, seconds[place] / peer.seconds, "×", { most, note });
  }
  const gap = Math.abs(values.tau3_stable / peer.tau3_stable - 1);
  report.agreement(`bound of ${network}, and ARPACK's`, gap < 0.01, `apart by ${gap.toExponential(1)}`);
  report.agreement("its results in Chromium and in the shell", identical);
  return { files, seconds };
}

async function besidePandas(rig, report, folder, neurons) {
  const files = { matrix: join(folder, "edges.csv.gz") };
  const peer = await rig.peer("numpy", "connectome_peers.py", ["edges", neurons, files.matrix]);
  const { seconds, result } = await rig.inShell("lab=network", { files });
  const what = `${whole(peer.rows)} gzipped edges to their bound: time over ${peer.name}'s reading alone, shell`;
  report.figure(what, seconds / peer.seconds, "×", { most: 1, note: `${digits(seconds)} s against ${digits(peer.seconds)} s` });
  report.agreement("its connections and NumPy's count", result.values.connections === peer.connections);
}

export async function connectome(rig, report) {
  const [neurons, discNeurons] = rig.short ? [4200, 2500] : [140_000, 28_900];
  const folder = await mkdtemp(join(tmpdir(), "homeolab-"));
  try {
    const targets = { shell: 1, Chromium: 3 };
    await besideArpack(rig, report, folder, "balanced", discNeurons, targets);
    const large = await besideArpack(rig, report, folder, "brain", neurons, targets);
    const small = await besideArpack(rig, report, folder, "brain", neurons / 10);
    for (const place of Object.keys(targets)) {
      const note = `${digits(small.seconds[place])} s and ${digits(large.seconds[place])} s`;
      report.figure(`ten times the connections, ${place}`, large.seconds[place] / small.seconds[place], "×", { most: 15, note });
    }
    const { added, total } = await rig.memory(LINK, large.files);
    report.figure("memory of the brain in the page", total, "MB", { most: 1000, note: `${digits(added)} MB above an empty tab` });
    await besidePandas(rig, report, folder, neurons);
  } finally {
    await rm(folder, { recursive: true });
  }
}
