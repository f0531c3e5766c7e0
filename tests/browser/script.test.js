// `run()` of homeolab.js.
import assert from "node:assert/strict";
import { test } from "node:test";
import { course, runInPage, shell } from "./support/index.js";

test("it gives the shell's result, with files as text or bytes", async (t) => {
  const page = await course(t, "");
  assert.deepEqual(await runInPage(page, "lab=loop&w=0.8"), await shell("lab=loop&w=0.8"));
  const matrix = "0.5,0.25\n0.25,0.5\n";
  const expected = await shell("lab=network", { matrix });
  assert.deepEqual(await runInPage(page, "lab=network", { matrix }), expected);
  const link = await page.evaluate(async (matrix) => {
    const { run } = await import("./homeolab.js");
    return (await run("lab=network", { files: { matrix: new TextEncoder().encode(matrix) } })).link;
  }, matrix);
  assert.equal(link, expected.link);
});

test("it rejects bad input with the shell's message", async (t) => {
  const page = await course(t, "");
  for (const link of ["lab=loop&tau4=1s", "lab=loop&w=NaN", "lab=spiking&n=1,000", "lab=lop", ""]) {
    const message = await page.evaluate(
      async (link) => (await import("./homeolab.js")).run(link).catch((error) => error.message),
      link,
    );
    await assert.rejects(shell(link), (error) => error.message.endsWith(message));
  }
});

test("it reports progress, aborts, and runs on afterwards", async (t) => {
  const page = await course(t, "");
  const { fractions, error } = await page.evaluate(async () => {
    const { run } = await import("./homeolab.js");
    const [stop, fractions] = [new AbortController(), []];
    const onProgress = ({ fraction }) => fractions.push(fraction) === 4 && stop.abort();
    const running = run("lab=spiking&n=16000&duration=200s", { signal: stop.signal, onProgress });
    return { error: await running.catch((error) => error.name), fractions };
  });
  assert.equal(error, "AbortError");
  assert.deepEqual(fractions, fractions.toSorted((a, b) => a - b));
  assert.ok(fractions.at(-1) > 0 && fractions.at(-1) < 1);
  assert.deepEqual(await runInPage(page, "lab=cascade"), await shell("lab=cascade"));
  assert.deepEqual(page.errors, []);
});
