// Benchmarks of the labs that analyse recordings.

export async function recovery(rig, report) {
  const { seconds, result } = await rig.inChromium("lab=recovery", { repeats: 5 });
  if (result.values.verdict !== "measured") throw new Error(`the made-up data are ${result.values.verdict}`);
  report.figure("`recovery` on its made-up data, first run of a tab", 1000 * seconds, "ms", { most: 200 });
}
