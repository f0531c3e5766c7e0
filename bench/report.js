// Logs measurements as they come, and ends with the table of docs/performance.md.

/** @typedef {{least?: number, most?: number, note?: string}} Target */

/** @param {number[]} numbers */
export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Three significant digits. @param {number} number */
export const digits = (number) => number.toLocaleString("en", { maximumSignificantDigits: 3 });

/** @param {number} number */
export const whole = (number) => number.toLocaleString("en");

/** @param {string} unit */
const withUnit = (number, unit) => (unit === "×" ? `${digits(number)}×` : `${digits(number)} ${unit}`);

/** @param {string[]} cells */
const tableRow = (cells) => `| ${cells.join(" | ")} |`;

export class Report {
  /** @type {string[]} */
  rows = [];
  /** @type {string[]} Disagreements and errors: these make the figures worthless. */
  failed = [];
  missed = 0;
  /** The name of the benchmark, until its first row has shown it. */
  heading = "";

  /** @param {string} name @param {string} title */
  begin(name, title) {
    console.error(`\n${name}: ${title}`);
    this.heading = `\`${name}\``;
  }

  /** A measurement that is only logged. */
  detail(what, value, unit, note = "") {
    console.error(`  ${what.padEnd(60)} ${withUnit(value, unit).padStart(9)}  ${note}`.trimEnd());
  }

  /**
   * A row of the table.
   * @param {string} what
   * @param {number} value
   * @param {string} unit
   * @param {Target} [target]
   */
  figure(what, value, unit, { least, most, note = "" } = {}) {
    const met = value >= (least ?? -Infinity) && value <= (most ?? Infinity);
    const bound = least ?? most;
    const sign = least === undefined ? "≤" : "≥";
    const target = bound === undefined ? "" : `${sign} ${withUnit(bound, unit)}${met ? "" : ", **missed**"}`;
    this.detail(what, value, unit, [target, note].filter(Boolean).join("; "));
    this.rows.push(tableRow([this.heading, what, withUnit(value, unit), target, note]));
    this.heading = "";
    this.missed += Number(!met);
  }

  /**
   * One row for the largest of several measurements.
   * @param {string} what
   * @param {[string, number][]} cases
   * @param {string} unit
   * @param {number} [most]
   */
  worst(what, cases, unit, most) {
    const [name, value] = cases.reduce((a, b) => (b[1] > a[1] ? b : a));
    const typical = withUnit(median(cases.map((entry) => entry[1])), unit);
    this.figure(`${what}, worst of ${cases.length}`, value, unit, { most, note: `\`${name}\`; median ${typical}` });
  }

  /**
   * @param {string} what
   * @param {boolean} agrees
   * @param {string} [evidence]
   */
  agreement(what, agrees, evidence = "") {
    console.error(`  ${what.padEnd(60)} ${(agrees ? "agree" : "DIFFER").padStart(9)}  ${evidence}`.trimEnd());
    if (!agrees) this.failed.push(`${what}: ${evidence || "they differ"}`);
  }

  /** The table alone goes to standard output. @param {string} machine */
  summarise(machine) {
    const head = [tableRow(["Benchmark", "Measure", "Figure", "Target", "Details"]), "|---|---|--:|---|---|"];
    console.error();
    console.log([machine, "", ...head, ...this.rows].join("\n"));
    console.error(`\nTargets missed: ${this.missed}. That took ${Math.round(performance.now() / 1000)} s.`);
    if (this.failed.length > 0) console.error(`\nFailed:\n  ${this.failed.join("\n  ")}`);
  }
}
