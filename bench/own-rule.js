// Benchmarks of `network` under synaptic scaling, where every neuron has a gain of its own.
import { digits } from "./report.js";

const scaling = (neurons) => `lab=network&kind=ei&w=0.6&rule=scaling&n=${neurons}`;

/** Runs in the page: sets the link, and returns the seconds until the verdict gives a bound and until the run ends. */
async function timeBound(link) {
  const element = document.querySelector("homeo-lab");
  const start = performance.now();
  const until = async (holds) => {
    while (!holds()) {
      if (element.getAttribute("state") === "error") throw new Error(`the page refuses ${link}`);
      if (performance.now() - start > 300_000) throw new Error(`${link} takes over 5 min`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    return (performance.now() - start) / 1000;
  };
  let result;
  element.addEventListener("result", () => (result = element.result), { once: true });
  element.setAttribute("link", link);
  const bound = await until(() => /Under synaptic scaling.*is safe/s.test(element.shadowRoot.textContent));
  return { bound, end: await until(() => result), tau3: result.values.tau3_stable };
}

export async function ownRule(rig, report) {
  const sizes = rig.short ? [[150, 3]] : [[400, 3], [1000, 30]];
  for (const [neurons, most] of sizes) {
    const link = scaling(neurons);
    const { bound, end, tau3 } = await rig.withLab("lab=network", (page) => page.evaluate(timeBound, link));
    const note = neurons <= 400 ? `confirmed by two full eigenproblems after ${digits(end)} s` : "";
    report.figure(`the bound of ${digits(neurons)} neurons in Chromium`, bound, "s", { most, note });
    const shell = (await rig.inShell(link, { repeats: 1 })).result.values.tau3_stable;
    report.agreement("the page's bound and the shell's", Math.abs(tau3 / shell - 1) < 1e-4, `${tau3} and ${shell}`);
  }
  const { seconds } = await rig.inChromium("lab=network&preset=deprivation");
  report.figure("four days of deprivation in 200 neurons, with their bound", seconds, "s", { most: 2 });
}
