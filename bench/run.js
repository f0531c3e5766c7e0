// Runs the benchmarks that it is given by name. `cargo xtask bench` prepares everything and starts it.
// A missed target is reported. A disagreement or an error also fails the run.
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { analysis } from "./analysis.js";
import { connectome } from "./connectome.js";
import { download } from "./download.js";
import { equations } from "./equations.js";
import { parallel, scaling } from "./growth.js";
import { networks } from "./networks.js";
import { ownRule } from "./own-rule.js";
import { dual, mainThread, redraw } from "./page.js";
import { play } from "./play.js";
import { recovery } from "./recordings.js";
import { python } from "./python.js";
import { Report } from "./report.js";
import { Rig } from "./rig.js";
import { eigenvalues, spiking, sweep, synapseLoss } from "./rivals.js";

const BENCHMARKS = {
  redraw: ["Input to finished redraw in Chromium, median", redraw],
  play: ["Play in Chromium", play],
  spiking: ["The integrate-and-fire network", spiking],
  eigenvalues: ["The eigenvalues of a weight matrix", eigenvalues],
  connectome: ["Whole brains", connectome],
  "own-rule": ["Synaptic scaling in large networks", ownRule],
  dual: ["Dual-control presets in Chromium", dual],
  "synapse-loss": ["The synapse-loss network at J = 1.4 mV", synapseLoss],
  sweep: ["A stability map on one core", sweep],
  recovery: ["Whole experiments in Chromium", recovery],
  equations: ["Typed models beside XPPAUT, and their redraw", equations],
  analysis: ["A typed model's diagram, map and fit", analysis],
  networks: ["Typed spiking networks beside Brian2", networks],
  parallel: ["A second core", parallel],
  scaling: ["Ten times the work", scaling],
  "main-thread": ["The longest task on the page's main thread", mainThread],
  download: ["Downloads, gzipped", download],
  python: ["A call from Python", python],
};

const { values, positionals } = parseArgs({ options: { short: { type: "boolean" } }, allowPositionals: true });
const report = new Report();
const rig = await Rig.start(Boolean(values.short));
const machine = `${cpus()[0].model}, ${availableParallelism()} cores, Chromium ${rig.browser.version()}.`;
const caveat = values.short ? " Short runs: these figures only show that the benchmarks work." : "";

for (const name of positionals) {
  const [title, benchmark] = BENCHMARKS[name];
  report.begin(name, title);
  await benchmark(rig, report).catch((error) => {
    console.error(`  ${error.message}`);
    report.failed.push(`${name}: ${error.message.split("\n")[0]}`);
  });
}
await rig.close();
report.summarise(machine + caveat);
process.exitCode = report.failed.length > 0 ? 1 : 0;
