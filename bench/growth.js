// How the time grows with the work, and falls with a second core.
import { isDeepStrictEqual } from "node:util";
import { digits, whole } from "./report.js";
import { reportMemory } from "./rivals.js";

/** @param {import("./rig.js").Rig} rig */
const places = (rig) => Object.entries({ Chromium: rig.inChromium.bind(rig), shell: rig.inShell.bind(rig) });

const times = (a, b) => `${digits(a.seconds)} s and ${digits(b.seconds)} s`;

export async function parallel(rig, report) {
  // The short sweep shows what starting a second worker costs.
  for (const [runs, least] of rig.short ? [[4]] : [[160, 1.8], [32]]) {
    const link = `lab=spiking&duration=8s&sweep_x=tau3:100ms:1s:${runs}:log&measure=oscillation`;
    for (const [place, time] of places(rig)) {
      const [one, two] = [await time(link, { threads: 1 }), await time(link, { threads: 2 })];
      const what = `two cores against one on ${runs} \`spiking\` runs, ${place}`;
      report.figure(what, one.seconds / two.seconds, "×", { least, note: times(one, two) });
      report.agreement(`their results, ${place}`, isDeepStrictEqual(one.result, two.result));
    }
  }
}

export async function scaling(rig, report) {
  const n = rig.short ? 400 : 2000;
  const pairs = [
    ...[n, 5 * n].map((size) => [
      `\`spiking\`, ${whole(10 * size)} neurons against ${whole(size)}`,
      `lab=spiking&n=${size}&duration=5s`,
      `n=${10 * size}`,
    ]),
    ["`spiking`, 200 s against 20 s", `lab=spiking&n=${n}&duration=20s`, "duration=200s"],
    ["`synapse_loss`, 100 s against 10 s", "lab=synapse_loss&twin=false&duration=10s", "duration=100s"],
  ];
  for (const [what, link, tenfold] of pairs) {
    for (const [place, time] of places(rig)) {
      const [small, large] = [await time(link), await time(`${link}&${tenfold}`)];
      report.figure(`${what}, ${place}`, large.seconds / small.seconds, "×", { most: 12, note: times(small, large) });
    }
  }
  const largest = `lab=spiking&n=${50 * n}&duration=4s`;
  await reportMemory(rig, report, `memory of ${whole(50 * n)} neurons in the page`, largest, 1000);
}
