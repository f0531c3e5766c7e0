// The `homeolab` binary, whose results the browser must match.
import { execFile } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "./paths.js";

/** The binary that HOMEOLAB_BIN names, or else the newer of the release and debug builds. */
export function binary() {
  const name = process.platform === "win32" ? "homeolab.exe" : "homeolab";
  const [newest] = ["release", "debug"]
    .map((profile) => join(ROOT, "target", profile, name))
    .filter((path) => existsSync(path))
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  const found = process.env.HOMEOLAB_BIN || newest;
  if (!found) throw new Error("there is no homeolab binary: run `cargo build`, or set HOMEOLAB_BIN");
  return found;
}

/**
 * Runs the binary and returns its output. On failure it rejects with its message and exit `code`.
 * @param {string[]} words
 * @param {string} [input]
 */
export async function homeolab(words, input) {
  try {
    const running = promisify(execFile)(binary(), words, { maxBuffer: 2 ** 30 });
    running.child.stdin?.end(input);
    return (await running).stdout;
  } catch (cause) {
    const { stderr, code } = /** @type {{stderr?: string, code?: number}} */ (cause);
    throw stderr ? Object.assign(new Error(stderr.trim()), { code }) : cause;
  }
}

/**
 * The shell's result for a link.
 * @param {string} link
 * @param {Record<string, string | Uint8Array>} [files] The content of each input file, as for `run()`.
 * @returns {Promise<any>}
 */
export async function shell(link, files = {}) {
  const folder = await mkdtemp(join(tmpdir(), "homeolab-"));
  try {
    const words = ["run", link, "--json"];
    for (const [name, content] of Object.entries(files)) {
      await writeFile(join(folder, name), content);
      words.push("--file", `${name}=${join(folder, name)}`);
    }
    return JSON.parse(await homeolab(words));
  } finally {
    await rm(folder, { recursive: true });
  }
}

/**
 * The description of every lab.
 * @returns {Promise<any[]>}
 */
export async function labs() {
  return JSON.parse(await homeolab(["labs", "--json"])).labs;
}
