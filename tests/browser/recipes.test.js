// The recipes of docs/embedding.md, built as they stand there.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { currentResult, host, linkOf, open, resultOf, ROOT, shell, sliderOf } from "./support/index.js";

const manual = await readFile(join(ROOT, "docs/embedding.md"), "utf8");
const { values } = await shell("lab=loop&w=0.8");

/** The code blocks under a heading, pointed at a site on another origin. */
async function recipe(t, heading) {
  const { url } = await host(t, { cors: true, base: "/homeolab/" });
  const [section] = manual.split(`\n## ${heading}\n`)[1].split("\n## ");
  return [...section.matchAll(/```\w+\n([^]*?)```/g)].map(([, code]) => code.replaceAll("https://example.edu/homeolab/", url));
}

async function publish(t, html, root) {
  const { url } = await host(t, { root, pages: { "lesson.html": `<!doctype html><title>Lesson</title>${html}` } });
  return open(t, `${url}lesson.html`);
}

test("plain HTML", async (t) => {
  const page = await publish(t, await recipe(t, "Plain HTML"));
  assert.deepEqual((await resultOf(page)).values, values);
});

test("an iframe follows the height of its content", async (t) => {
  const page = await publish(t, (await recipe(t, "Canvas and Moodle")).join(""));
  const frame = page.frames().at(-1);
  assert.deepEqual((await resultOf(frame)).values, values);
  const fits = () => frame.waitForFunction(() => Math.abs(innerHeight - document.body.offsetHeight) <= 1);
  await fits();
  const before = Number(await page.locator("iframe").getAttribute("height"));
  await frame.getByRole("button", { name: "Data" }).click();
  await fits();
  assert.ok((await page.locator("iframe").getAttribute("height")) > before + 100);
});

test("Sphinx", async (t) => {
  const [configuration, figure] = await recipe(t, "Sphinx and Jupyter Book");
  const folder = await mkdtemp(join(tmpdir(), "homeolab-"));
  t.after(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, "conf.py"), configuration);
  await writeFile(join(folder, "index.rst"), `Lesson\n======\n\n${figure}`);
  await promisify(execFile)("sphinx-build", ["--fail-on-warning", ".", "site"], { cwd: folder });
  const page = await open(t, (await host(t, { root: join(folder, "site") })).url);
  assert.deepEqual((await resultOf(page)).values, values);
  assert.deepEqual(page.errors, []);
});

test("reveal.js: a figure waits for its slide, is sharp there, and keeps its arrow keys", async (t) => {
  const deck = `<link rel="stylesheet" href="reveal.css"><link rel="stylesheet" href="theme/black.css">
    <div class="reveal"><div class="slides"><section>First</section>${await recipe(t, "reveal.js")}<section>Last</section></div></div>
    <script src="reveal.js"></script><script>Reveal.initialize({ transition: "none" })</script>`;
  const page = await publish(t, deck, join(ROOT, "node_modules/reveal.js/dist"));
  const slide = () => page.evaluate(() => window.Reveal.getIndices().h);
  await page.locator(".reveal.ready .lab").waitFor({ state: "attached" });
  await page.waitForTimeout(300);
  assert.equal(await page.locator("homeo-lab").evaluate((lab) => lab.result), null);
  await page.keyboard.press("ArrowRight");
  assert.deepEqual((await resultOf(page)).values, values);
  assert.equal(await page.locator(".lab").getAttribute("data-theme"), "dark");
  const canvas = await page.locator("canvas").elementHandle();
  await page.waitForFunction((node) => Math.abs(node.width - node.getBoundingClientRect().width) <= 1.5, canvas);

  await sliderOf(page, "tau3").press("ArrowRight");
  await currentResult(page);
  assert.match(await linkOf(page), /tau3=/);
  assert.equal(await slide(), 1);
  await page.mouse.click(5, 5);
  await page.keyboard.press("ArrowRight");
  assert.equal(await slide(), 2);
  assert.deepEqual(page.errors, []);
});
