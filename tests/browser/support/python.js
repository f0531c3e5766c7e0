// Python environments outside the checkout, and servers that run in them.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "./paths.js";
import { shell } from "./shell.js";

/** Installs a package into a fresh environment, and checks a lab and a sweep there. Gives its `bin` folder. */
export async function checkFreshInstall(t, source) {
  const folder = await mkdtemp(join(tmpdir(), "homeolab-python-"));
  t.after(() => rm(folder, { recursive: true, maxRetries: 5 }));
  const bin = join(folder, process.platform === "win32" ? "Scripts" : "bin");
  const run = (program, ...words) => promisify(execFile)(program, words, { cwd: folder, maxBuffer: 2 ** 28 });
  await run("python", "-m", "venv", "--without-pip", ".");
  await run("python", "-m", "pip", "--python", ".", "install", "--quiet", "--no-compile", source);
  const { stdout } = await run(join(bin, "python"), join(ROOT, "tests/packages/first_run.py"));
  for (const result of JSON.parse(stdout)) {
    assert.deepEqual(result, await shell(result.link));
    assert.deepEqual(JSON.parse((await run(join(bin, "homeolab"), "run", result.link, "--json")).stdout), result);
  }
  return bin;
}

/** Starts a server that ends with the test, and gives the first loopback address that it prints. */
export function startServer(t, program, words, options) {
  const server = spawn(program, words, options);
  const ended = once(server, "exit");
  t.after(() => server.kill() && ended);
  return new Promise((resolve, reject) => {
    let output = "";
    const read = (text) => {
      const address = /(http:\/\/127\.0\.0\.1:[1-9]\S*)\s/.exec((output += text));
      if (address) resolve(address[1]);
    };
    server.stdout.on("data", read);
    server.stderr.on("data", read);
    ended.then(() => reject(new Error(`${program} ended:\n${output}`)), reject);
  });
}
