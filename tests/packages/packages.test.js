// Each package runs the main job outside the checkout. `cargo xtask package` must have run.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFile, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { host, open, resultOf, ROOT, runInPage, shell } from "../browser/support/index.js";

const LINK = "lab=loop&w=0.8";

/** A folder outside the checkout that holds a copy of the package with this ending. */
async function copyOut(t, ending) {
  const folder = await mkdtemp(join(tmpdir(), "homeolab package "));
  t.after(() => rm(folder, { recursive: true, maxRetries: 5 }));
  const name = (await readdir(join(ROOT, "packages"))).find((name) => name.endsWith(ending));
  assert.ok(name, `packages/ holds no ${ending} file`);
  await copyFile(join(ROOT, "packages", name), join(folder, name));
  const run = (program, ...words) =>
    promisify(execFile)(program, words, { cwd: folder }).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    });
  return { folder, name, run };
}

/** Opens an address, and checks the main job: the shell's result, and a verdict that follows τ₃. */
async function checkMainJob(t, address, options) {
  const page = await open(t, undefined, options);
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(address);
  assert.deepEqual(await resultOf(page), await shell(LINK));
  const field = page.locator("homeo-lab [name=tau3]");
  await field.fill("20ms");
  await field.press("Enter");
  await page.waitForFunction(() => document.querySelector("homeo-lab").result?.values.verdict === "unstable");
  assert.deepEqual(await resultOf(page), await shell(`${LINK}&tau3=20ms`));
  assert.deepEqual(page.errors, []);
  return { page, requests: requests.filter((url) => !/^(blob|data):/.test(url)) };
}

test("the unzipped site runs under a sub-path and asks no other host", async (t) => {
  const { folder, name, run } = await copyOut(t, ".zip");
  await run("python3", "-m", "zipfile", "--extract", name, "site");
  const { url } = await host(t, { root: join(folder, "site"), base: "/course/week-3/" });
  const { page, requests } = await checkMainJob(t, `${url}?${LINK}`);
  assert.deepEqual(await runInPage(page, LINK), await shell(LINK));
  assert.deepEqual(requests.filter((request) => !request.startsWith(url)), []);
});

test("the single file runs from disk, offline, and loads nothing else", async (t) => {
  const { folder, name } = await copyOut(t, ".html");
  const address = `${pathToFileURL(join(folder, name))}?${LINK}`;
  const { page, requests } = await checkMainJob(t, address, { offline: true });
  assert.deepEqual(requests, [address]);

  await page.waitForURL(/tau3=20ms/);
  await page.reload();
  assert.equal((await resultOf(page)).values.verdict, "unstable");
});

test("the single file runs from a course's file area", async (t) => {
  const { folder, name } = await copyOut(t, ".html");
  const server = await host(t, { root: folder, base: "/files/" });
  const { requests } = await checkMainJob(t, `${server.url}${name}?${LINK}`);
  assert.equal(requests.length, 1);
});

const MAIN = `import { run, type Result } from "homeolab";

const element = document.querySelector("homeo-lab")!;
element.addEventListener("result", () => (document.title = String(element.result?.values.verdict)));
const result: Promise<Result> = run("${LINK}", { onProgress: ({ fraction }) => fraction.toFixed(2) });
Object.assign(window, { result });

// @ts-expect-error A link is text.
export const wrong = () => run(0.8);
`;

test("the npm package runs in a fresh Vite project", async (t) => {
  const { folder, name, run } = await copyOut(t, ".tgz");
  const project = {
    "package.json": JSON.stringify({ private: true, type: "module" }),
    "index.html": `<!doctype html><title>Course</title><link rel="icon" href="data:,">
      <homeo-lab link="${LINK}"></homeo-lab><script type="module" src="/main.ts"></script>`,
    "main.ts": MAIN,
  };
  for (const [file, text] of Object.entries(project)) await writeFile(join(folder, file), text);
  await run("npm", "install", "--no-audit", "--no-fund", "--prefer-offline", "vite@8", `./${name}`);
  const vite = await import(pathToFileURL(createRequire(join(folder, "main.ts")).resolve("vite")));

  async function check(t, address) {
    const { page } = await checkMainJob(t, address);
    assert.deepEqual(await page.evaluate(() => window.result), await shell(LINK));
    assert.equal(await page.title(), "unstable");
  }

  await t.test("its types check a program, and name every export", async () => {
    const flags = "--noEmit --strict --target es2022 --module es2022 --moduleResolution bundler";
    await run(process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"), ...flags.split(" "), "main.ts");
    const [script, types] = await Promise.all(
      ["js", "d.ts"].map((ending) => readFile(join(folder, `node_modules/homeolab/homeolab.${ending}`), "utf8")),
    );
    const exported = (text) => text.match(/(?<=^export (?:async )?(?:function|const|class) )\w+/gm).sort();
    assert.deepEqual(exported(types), exported(script));
  });

  await t.test("in development", async (t) => {
    const server = await vite.createServer({ root: folder, logLevel: "warn", server: { host: "127.0.0.1" } });
    t.after(() => server.close());
    await server.listen();
    await check(t, server.resolvedUrls.local[0]);
  });

  await t.test("a server that answers with a page in place of a module is named as the cause", async (t) => {
    const site = join(folder, "node_modules/homeolab");
    const module = (await readdir(site)).find((name) => name.startsWith("web-"));
    const { url } = await host(t, { root: site, pages: { [module]: project["index.html"] } });
    await assert.rejects(resultOf(await open(t, url)), /got a web page.*optimizeDeps/);
  });

  await t.test("built for a sub-path", async (t) => {
    await vite.build({ root: folder, base: "/course/", logLevel: "warn" });
    await check(t, (await host(t, { root: join(folder, "dist"), base: "/course/" })).url);
  });
});
