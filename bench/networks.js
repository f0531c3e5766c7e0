// Typed spiking networks: whole runs beside Brian2's compiled loop, the wait after a keystroke, memory and growth.
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { execFile } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../tests/browser/support/paths.js";
import { binary } from "../tests/browser/support/shell.js";
import { digits, median } from "./report.js";
import { inBoth, reportSpeedUp } from "./rivals.js";

/** The two draw different networks, so `tolerance` is as far as the rates of two seeds may lie apart. */
const NETWORKS = [
  { name: "coba", excitatory: 3200, duration: 20, tolerance: 0.3, least: { Chromium: 2, shell: 3 } },
  { name: "vogels", excitatory: 8000, duration: 10, tolerance: 0.05, least: { Chromium: 2, shell: 3 } },
  { name: "stdp", excitatory: 8000, duration: 2, tolerance: 0.05, least: { Chromium: 4, shell: 6 } },
  { name: "hh", excitatory: 3200, duration: 2, tolerance: 0.25, least: { Chromium: 3, shell: 6 } },
];

/** @param {string} name */
const pathOf = (name) => join(ROOT, "bench/peers/networks", `${name}.txt`);

async function besideBrian2(rig, report, { name, excitatory, duration: whole, tolerance, least }) {
  const duration = rig.short ? whole / 20 : whole;
  const peer = await rig.peer("brian2", "peers/brian2_networks.py", [name, "--duration", duration]);
  const files = { equations: pathOf(name) };
  const { seconds, values, identical } = await inBoth(rig, `lab=spiking_model&duration=${duration}s`, { files });
  reportSpeedUp(report, `Brian2 ${peer.brian2} on ${name}`, peer.loop_seconds, seconds, least);
  report.detail(`Brian2's wait for the first step of ${name}`, peer.first_step_seconds, "s");
  report.agreement(`${name} in Chromium and the shell, bit for bit`, identical);
  const rate = values.spikes_e / excitatory / duration;
  const evidence = `${digits(rate)} and ${digits(peer.rate_e)} Hz, within ${100 * tolerance}%`;
  report.agreement(`the rate of ${name} and Brian2's`, Math.abs(rate / peer.rate_e - 1) <= tolerance, evidence);
}

/** Runs in the page: changes a digit again and again, and times each until the raster of the new run is painted. */
async function timeFirstSpikes(count) {
  const element = document.querySelector("homeo-lab");
  const editor = element.shadowRoot.querySelector(".editor textarea");
  const verdict = () => element.shadowRoot.querySelector(".verdict").textContent;
  const frame = () => new Promise(requestAnimationFrame);
  const [text, times] = [editor.value, []];
  for (let stroke = 1; stroke <= count; stroke++) {
    while (element.state !== "ready" || element.result.link !== element.link) await frame();
    const start = performance.now();
    editor.value = text.replace("post.ge += 0.03", `post.ge += 0.030${stroke}`);
    editor.dispatchEvent(new Event("input", { bubbles: true }));
    while (!verdict().includes("is running")) await frame();
    await frame();
    times.push(performance.now() - start);
  }
  return times;
}

/** The peak resident memory of the shell, in bytes. It needs Linux, where a child's peak is in kB. */
async function shellMemory(link, path) {
  const measure = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], stdout=s.DEVNULL, check=True); print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)";
  const words = ["-c", measure, binary(), "run", link, "--json", "--file", `equations=${path}`];
  return 1024 * Number((await promisify(execFile)(process.env.HOMEOLAB_PYTHON_BRIAN2 ?? "python3", words)).stdout);
}

async function memoryAndGrowth(rig, report, folder) {
  const written = async (name, text) => (await writeFile(join(folder, name), text), join(folder, name));
  const rules = {
    "a fixed synapse": ["on pre {post.v += 1}", 4],
    "one with a plastic weight": ["init w = uniform()\non pre {post.v += w}\non post {w *= 0.9}", 16],
  };
  const inputs = rig.short ? 200 : 2000;
  for (const [what, [rule, most]] of Object.entries(rules)) {
    const path = await written("memory.txt", `k = 0\nneurons E[10000]\ninit v = 0\nend\nsynapses E -> E\nconnect inputs k\n${rule}\nend`);
    const [few, many] = [await shellMemory("lab=spiking_model&duration=1ms&k=1", path), await shellMemory(`lab=spiking_model&duration=1ms&k=${inputs}`, path)];
    report.figure(`memory of ${what}`, (many - few) / (10_000 * (inputs - 1)), "bytes", { most });
  }
  const [coba, runs] = [await readFile(pathOf("coba"), "utf8"), []];
  for (const factor of [1, 10]) {
    const text = coba.replace("E[3200], I[800]", `E[${3200 * factor}], I[${800 * factor}]`).replaceAll("probability 0.02", `probability ${0.02 / factor}`);
    const files = { equations: await written("growth.txt", text) };
    runs.push((await inBoth(rig, `lab=spiking_model&duration=${rig.short ? 0.2 : 5}s`, { files })).seconds);
  }
  for (const place of ["Chromium", "shell"]) {
    report.figure(`time of coba with ten times the neurons, ${place}`, runs[1][place] / runs[0][place], "×", { most: 15 });
  }
}

export async function networks(rig, report) {
  for (const network of NETWORKS) await besideBrian2(rig, report, network);
  const link = "lab=spiking_model&example=vogels&duration=3s";
  const times = await rig.withLab(link, (page) => page.evaluate(timeFirstSpikes, rig.short ? 1 : 9));
  report.figure("from a keystroke to the first spikes of vogels", median(times), "ms", { most: 300 });
  const folder = await mkdtemp(join(tmpdir(), "homeolab-"));
  await memoryAndGrowth(rig, report, folder).finally(() => rm(folder, { recursive: true }));
}
