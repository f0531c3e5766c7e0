// The Python package beside the Rust code that it wraps.
import { isDeepStrictEqual } from "node:util";
import { shell } from "../tests/browser/support/shell.js";
import { digits } from "./report.js";

export async function python(rig, report) {
  const { whole, inner, link, values } = await rig.peer("wheel", "python_call.py", [rig.short ? 50 : 1000]);
  const note = `${digits(1e3 * whole)} ms in all; reading the keywords and the link counts as added`;
  report.figure("time that a call of `loop` adds to its run", 1e3 * (whole - inner), "ms", { most: 1, note });
  report.agreement("Python and the shell, bit for bit", isDeepStrictEqual(values, (await shell(link)).values));
}
