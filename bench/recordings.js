// Benchmarks of the labs that analyse recordings. Each time includes reading the file.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/**
 * @param {number} seed
 * @returns {() => number} standard normal numbers
 */
function normals(seed) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** 96 wells of two genotypes with 100 times each. A third of them are vehicle controls. */
function plate() {
  const [normal, rows] = [normals(1), ["genotype,drug,well,time (h),rate (Hz)"]];
  for (let well = 0; well < 96; well++) {
    const [genotype, drug] = [well < 48 ? "WT" : "KO", well % 3 ? "baclofen" : "vehicle"];
    const tau = (genotype === "WT" ? 10 : 15) * Math.exp(0.2 * normal());
    for (let hour = -10; hour < 90; hour++) {
      const share = hour < 0 || drug === "vehicle" ? 1 : 1 - 0.7 * Math.exp(-hour / tau);
      rows.push(`${genotype},${drug},w${well},${hour},${(5 * share * (1 + 0.1 * normal())).toFixed(4)}`);
    }
  }
  return rows.join("\n");
}

/** 100,000 events of 50 cells, above a threshold of 5 pA. */
function events() {
  const [normal, rows] = [normals(2), ["condition,cell,amplitude (pA)"]];
  for (let cell = 0; cell < 50; cell++) {
    const [condition, typical] = cell < 25 ? ["control", 9] : ["TTX", 9 * 1.4];
    const size = typical * Math.exp(0.15 * normal());
    while (rows.length <= 2000 * (cell + 1)) {
      const amplitude = size * Math.exp(0.5 * normal());
      if (amplitude >= 5) rows.push(`${condition},c${cell},${amplitude.toFixed(2)}`);
    }
  }
  return rows.join("\n");
}

export async function recovery(rig, report) {
  const { seconds, result } = await rig.inChromium("lab=recovery", { repeats: 5 });
  if (result.values.verdict !== "measured") throw new Error(`the made-up data are ${result.values.verdict}`);
  report.figure("`recovery` on its made-up data, first run of a tab", 1000 * seconds, "ms", { most: 200 });

  const folder = await mkdtemp(join(tmpdir(), "homeolab-bench-"));
  try {
    for (const { lab, title, table, name, truth } of [
      { lab: "recovery", title: "96 wells with 100 times each", table: plate(), name: "half_time_ratio", truth: 1.5 },
      { lab: "amplitudes", title: "100,000 events", table: events(), name: "factor", truth: 1.4 },
    ]) {
      const data = join(folder, `${lab}.csv`);
      await writeFile(data, table);
      const { seconds, result } = await rig.inChromium(`lab=${lab}`, { files: { data }, repeats: 3 });
      const found = result.values[name];
      if (!(Math.abs(found / truth - 1) < 0.2)) throw new Error(`${name} is ${found}, and not about ${truth}`);
      report.figure(`\`${lab}\` on ${title}`, 1000 * seconds, "ms", { most: 1000 });
    }
  } finally {
    await rm(folder, { recursive: true });
  }
}
