// The wheel that HOMEOLAB_WHEEL names in a fresh environment, and the one in the tests' own in JupyterLab.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { currentResult, drag, linkOf, open, resultOf, shell } from "../browser/support/index.js";
import { checkFreshInstall, startServer } from "../browser/support/python.js";

test("the wheel runs a lab and a sweep, and serves the site", async (t) => {
  const bin = await checkFreshInstall(t, process.env.HOMEOLAB_WHEEL);
  await t.test("homeolab serve", async (t) => {
    const words = ["serve", "lab=loop&w=0.8", "--port", "0", "--no-browser"];
    const page = await open(t, await startServer(t, join(bin, "homeolab"), words, { env: {} }));
    assert.deepEqual(await resultOf(page), await shell("lab=loop&w=0.8"));
    assert.deepEqual(page.errors, []);
  });
});

const CELLS = [
  'import homeolab\nfigure = homeolab.widget("loop", w=0.8, controls="tau3,w", show="time_course")\nfigure',
  'print("link", figure.link, figure.result.values["tau3_stable"])',
  'figure.link = "lab=loop&w=0.5"',
  // Too large for a link, and read by a module that the worker fetches for itself.
  `import numpy
weights = numpy.random.default_rng(1).normal(0, 0.05, (80, 80))
circuit = homeolab.widget("network", matrix=weights, show="eigenvalues")
print("recurrence", circuit.result.values["recurrence"])
circuit`,
];

/** A real JupyterLab that shows a notebook of CELLS, and keeps all its files in a temporary folder. */
async function startJupyterLab(t) {
  const folder = await mkdtemp(join(tmpdir(), "homeolab-jupyter-"));
  const cells = CELLS.map((source, id) => ({ cell_type: "code", id: `c${id}`, source, metadata: {}, outputs: [], execution_count: null }));
  const metadata = { kernelspec: { name: "python3", display_name: "Python 3" } };
  await writeFile(join(folder, "test.ipynb"), JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }));
  const settings = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"];
  const token = randomUUID();
  const env = { ...process.env, ...Object.fromEntries(settings.map((name) => [name, join(folder, name)])), JUPYTER_TOKEN: token };
  const offline = "--LabApp.news_url=None --LabApp.extension_manager=readonly --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate";
  const words = `-m jupyterlab --no-browser --allow-root --ip=127.0.0.1 --port=0 ${offline}`.split(" ");
  const starting = startServer(t, "python", words, { cwd: folder, env });
  t.after(() => rm(folder, { recursive: true, maxRetries: 5 }));
  const address = await starting;
  // Jupyter prints its address before it listens there.
  const answers = () => fetch(new URL("/api", address)).then((response) => response.ok, () => false);
  for (let tries = 0; tries < 300 && !(await answers()); tries++) await setTimeout(100);
  return new URL(`/lab/tree/test.ipynb?token=${token}`, address);
}

test("in JupyterLab, the widget's link follows its slider into Python, with no network", async (t) => {
  const page = await open(t, undefined, { viewport: { width: 1400, height: 1800 } });
  const address = await startJupyterLab(t);
  const foreign = [];
  page.on("request", (request) => new URL(request.url()).origin === address.origin || foreign.push(request.url()));
  page.setDefaultTimeout(90_000);
  await page.goto(address.href);
  await page.getByText("| Idle").waitFor();
  const runCell = async (index) => {
    const cell = page.locator(".jp-Notebook .jp-CodeCell").nth(index);
    await cell.locator(".cm-content").click();
    await page.keyboard.press("Control+Enter");
    return cell.locator(".jp-OutputArea-output").first();
  };
  // An output is there a moment before its text.
  const printedBy = async (index) => (await runCell(index)).filter({ hasText: /\d/ }).textContent();

  await runCell(0);
  assert.deepEqual((await resultOf(page)).values, (await shell("lab=loop&w=0.8")).values);
  const before = await linkOf(page);
  await drag(page, "w", 0.3, 5);
  const { link, values } = await currentResult(page);
  assert.notEqual(link, before);
  const printed = await printedBy(1);
  assert.equal(printed.trim(), `link ${link} ${values.tau3_stable}`);

  await runCell(2);
  await page.waitForFunction(() => document.querySelector("homeo-lab").result?.link.startsWith("lab=loop&w=0.5"));

  const inPython = Number((await printedBy(3)).split(" ")[1]);
  const circuit = await resultOf(page, { selector: "homeo-lab[link*=sha256]" });
  assert.ok(Math.abs(circuit.values.recurrence - inPython) < 1e-9);
  assert.deepEqual(foreign, []);
});
