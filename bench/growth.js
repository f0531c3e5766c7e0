// How the time grows with the work, and falls with a second core.
import { isDeepStrictEqual } from "node:util";
import { digits } from "./report.js";
import { reportMemory } from "./rivals.js";

/** @param {import("./rig.js").Rig} rig */
const places = (rig) => Object.entries({ Chromium: rig.inChromium.bind(rig), shell: rig.inShell.bind(rig) });

const times = (a, b) => `${digits(a.seconds)} s and ${digits(b.seconds)} s`;

export async function parallel(rig, report) {
  const link = `lab=spiking&duration=8s&sweep_x=tau3:100ms:1s:${rig.short ? 4 : 32}:log&measure=oscillation`;
  for (const [place, time] of places(rig)) {
    const [one, two] = [await time(link, { threads: 1, repeats: 1 }), await time(link, { threads: 2, repeats: 1 })];
    const target = { least: 1.8, note: times(one, two) };
    report.figure(`a spiking sweep on two cores against one, ${place}`, one.seconds / two.seconds, "×", target);
    report.agreement(`their results, ${place}`, isDeepStrictEqual(one.values, two.values));
  }
}

export async function scaling(rig, report) {
  const n = rig.short ? 400 : 2000;
  const pairs = [
    ["spiking, 10 × the neurons", `lab=spiking&n=${n}&duration=5s`, `n=${10 * n}`],
    ["spiking, 10 × the duration", `lab=spiking&n=${n}&duration=5s`, "duration=50s"],
    ["synapse_loss, 10 × the duration", "lab=synapse_loss&twin=false&duration=5s", "duration=50s"],
  ];
  for (const [what, link, tenfold] of pairs) {
    for (const [place, time] of places(rig)) {
      const [small, large] = [await time(link), await time(`${link}&${tenfold}`)];
      report.figure(`${what}, ${place}`, large.seconds / small.seconds, "×", { most: 12, note: times(small, large) });
    }
  }
  await reportMemory(rig, report, `memory of ${50 * n} neurons in the page`, `lab=spiking&n=${50 * n}&duration=4s`, 1000);
}
