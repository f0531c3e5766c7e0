// What a reader downloads, gzipped as servers commonly do it.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DIST } from "../tests/browser/support/paths.js";

/** The modules that come on first use, by the start of their names. */
const LATER = {
  topics: "all other labs and the file readers, when one of those labs first runs",
  workbooks: "the workbook reader, when a workbook arrives",
  pictures: "the writers of SVG and PNG, when a figure is saved",
};

/** @param {string} name */
const kilobytes = async (name) => gzipSync(await readFile(join(DIST, name))).length / 1e3;

/**
 * @param {import("./rig.js").Rig} rig
 * @param {import("./report.js").Report} report
 */
export async function download(rig, report) {
  const before = rig.server.requests.length;
  const asked = await rig.withLab("", async () => new Set(rig.server.requests.slice(before)));
  // The cards' pictures lie below the figure, which does not wait for them.
  const needed = [...asked].filter((path) => !path.startsWith("/gallery/"));
  const total = (await Promise.all(needed.map(kilobytes))).reduce((sum, size) => sum + size);
  report.figure("the front page with its figure", total, "kB", { most: 800 });
  for (const name of await readdir(DIST)) {
    const what = LATER[name.split("-")[0]];
    if (what) report.figure(what, await kilobytes(name), "kB");
  }
}
