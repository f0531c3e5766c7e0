// The instruments: timed runs in Chromium, in the shell and of a peer, and the memory of a tab.
import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { launch, newPage, pretendCores, settled } from "../tests/browser/support/browser.js";
import { ROOT } from "../tests/browser/support/paths.js";
import { serve } from "../tests/browser/support/server.js";
import { binary } from "../tests/browser/support/shell.js";
import { median } from "./report.js";

/** @typedef {{seconds: number, result: Record<string, any>}} Timed */
/**
 * @typedef {{threads?: number, files?: Record<string, string>, repeats?: number, warmUp?: string, warmFiles?: boolean, hurried?: boolean}} RunOptions
 * Files are paths. A `hurried` run does not wait for the browser to finish opening its tab.
 */

/** A bad link of the same lab, which starts its worker and computes nothing. */
const starter = (link) => `${link}&nonsense=1`;

export class Rig {
  /** @param {boolean} short Whether to make small runs that only show that a benchmark works. */
  static async start(short) {
    const server = await serve({ pages: { "blank.html": "<!doctype html><title>Benchmark</title>" } });
    return Object.assign(new Rig(), { short, server, browser: await launch() });
  }

  async close() {
    await this.browser.close();
    await this.server.close();
  }

  /** Lends a fresh tab, with nothing cached, that believes the machine to have `threads` cores. */
  async withPage(path, task, { threads, browser = this.browser } = {}) {
    const page = await newPage(browser);
    try {
      if (threads) await pretendCores(page, threads);
      await page.goto(this.server.url + path);
      const outcome = await task(page);
      if (page.errors.length > 0) throw new Error(page.errors.join("\n"));
      return outcome;
    } finally {
      await page.close();
    }
  }

  /** Lends the site's page once it has drawn a link. */
  withLab(link, task) {
    return this.withPage(`index.html?${link}`, async (page) => {
      if ((await settled(page)) === "error") throw new Error(`the page refuses ${link}`);
      return task(page);
    });
  }

  /** The median time of several runs. @returns {Promise<Timed>} */
  async repeat(once, repeats = 3) {
    const runs = [];
    while (runs.length < (this.short ? 1 : repeats)) runs.push(await once());
    return { seconds: median(runs.map((run) => run.seconds)), result: runs[0].result };
  }

  /**
   * The wall time from calling `run()` to its result, figures' data included.
   * @param {string} link
   * @param {RunOptions} [options]
   */
  async inChromium(link, { threads = 1, files = {}, repeats, warmUp = starter(link), warmFiles, hurried } = {}) {
    for (const [name, path] of Object.entries(files)) this.server.pages[`input/${name}`] = await readFile(path);
    const prepare = async ({ link, names, warmUp, warmFiles }) => {
      const { run } = await import("./homeolab.js");
      const files = {};
      for (const name of names) files[name] = new Uint8Array(await (await fetch(`input/${name}`)).arrayBuffer());
      await run(warmUp, { files: warmFiles ? files : {} }).catch(() => {});
      return () => run(link, { files });
    };
    const time = async (work) => {
      const start = performance.now();
      const result = await work();
      return JSON.stringify({ seconds: (performance.now() - start) / 1000, result });
    };
    const task = async (page) => {
      const work = await page.evaluateHandle(prepare, { link, names: Object.keys(files), warmUp, warmFiles });
      if (!hurried && !this.short) await this.untilIdle();
      return work.evaluate(time);
    };
    return this.repeat(async () => JSON.parse(await this.withPage("blank.html", task, { threads })), repeats);
  }

  /** Opening a tab keeps the browser's other processes busy for a while, and the peers have an idle machine. */
  async untilIdle() {
    const session = await this.browser.newBrowserCDPSession();
    const busySeconds = async () => {
      const { processInfo } = await session.send("SystemInfo.getProcessInfo");
      return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
    };
    for (let look = 0; look < 20; look++) {
      const before = await busySeconds();
      await sleep(250);
      if (Math.abs((await busySeconds()) - before) < 0.015) break;
    }
    await session.detach();
  }

  /**
   * The wall time of the whole process, its JSON output included. Bash takes it, since Node needs several ms to
   * start any program.
   * @param {string} link
   * @param {RunOptions} [options]
   */
  inShell(link, { threads = 1, files = {}, repeats } = {}) {
    const inputs = Object.entries(files).flatMap(([name, path]) => ["--file", `${name}=${path}`]);
    const words = [binary(), "run", link, "--json", "--threads", String(threads), ...inputs];
    const options = { maxBuffer: 2 ** 30, env: { ...process.env, LC_ALL: "C", TIMEFORMAT: "%3R" } };
    return this.repeat(async () => {
      const { stdout, stderr } = await promisify(execFile)("bash", ["-c", 'time "$@"', "bash", ...words], options);
      return { seconds: Number(stderr.trim().split("\n").at(-1)), result: JSON.parse(stdout) };
    }, repeats);
  }

  /** Runs a script of `bench/` in a peer's environment, and returns the JSON that it prints last. */
  async peer(environment, script, words) {
    const python = process.env[`HOMEOLAB_PYTHON_${environment.toUpperCase()}`];
    if (!python) throw new Error(`${environment} is not installed: start this by \`cargo xtask bench\``);
    const env = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
    // These would hold OpenBLAS to a slower kernel than the processor's own.
    delete env.OPENBLAS_CORETYPE;
    delete env.OPENBLAS_L2_SIZE;
    const path = join(ROOT, "bench", script);
    const options = { env, cwd: dirname(path), maxBuffer: 2 ** 28 };
    const { stdout } = await promisify(execFile)(python, [basename(path), ...words.map(String)], options);
    return JSON.parse(stdout.trim().split("\n").at(-1));
  }

  /**
   * The peak resident memory, in MB, of a tab that shows a link: in `total`, and `added` to an empty tab's.
   * It reads /proc, and so needs Linux.
   * @param {string} link
   * @param {Record<string, string>} [files] Paths, which are chosen in the page.
   */
  async memory(link, files = {}) {
    const browser = await launch();
    const session = await browser.newBrowserCDPSession();
    const peak = async () => {
      const { processInfo } = await session.send("SystemInfo.getProcessInfo");
      const tabs = processInfo.filter(({ type }) => type === "renderer");
      const reports = await Promise.all(tabs.map(({ id }) => readFile(`/proc/${id}/status`, "utf8").catch(() => "")));
      return Math.max(...reports.map((report) => (Number(/VmHWM:\s*(\d+)/.exec(report)?.[1] ?? 0) * 1024) / 1e6));
    };
    const task = async (page) => {
      const empty = await peak();
      if (!(empty > 0)) throw new Error("measuring memory needs Linux");
      await page.goto(`${this.server.url}index.html?${link}`);
      if ((await settled(page, { timeout: 180_000 })) === "error") throw new Error(`the page refuses ${link}`);
      for (const [name, path] of Object.entries(files)) {
        await page.locator(`[name=${name}]`).setInputFiles(path);
        await page.waitForURL(new RegExp(`[#&]${name}=`), { timeout: 180_000 });
        await settled(page, { timeout: 180_000 });
      }
      const total = await peak();
      return { total, added: total - empty };
    };
    return this.withPage("blank.html", task, { browser }).finally(() => browser.close());
  }
}
