// Prints measurements beside their targets, and remembers what fell short.

/** @param {number[]} numbers */
export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Three significant digits. @param {number} number */
export const digits = (number) => String(Number(number.toPrecision(3)));

export class Report {
  /** @type {string[]} Targets that were not reached. */
  missed = [];
  /** @type {string[]} Disagreements and errors: these make the figures worthless. */
  failed = [];

  /**
   * @param {string} what
   * @param {number} value
   * @param {string} unit
   * @param {{least?: number, most?: number, note?: string}} [target]
   */
  figure(what, value, unit, { least, most, note = "" } = {}) {
    let judgement = "";
    if (least !== undefined || most !== undefined) {
      const met = value >= (least ?? -Infinity) && value <= (most ?? Infinity);
      const target = `${least === undefined ? `≤ ${most}` : `≥ ${least}`} ${unit}`;
      judgement = `${target.padEnd(10)} ${met ? "met" : "MISSED"}`;
      if (!met) this.missed.push(`${what}: ${digits(value)} ${unit}, target ${target}`);
    }
    const measured = `${digits(value).padStart(7)} ${unit.padEnd(2)}`;
    console.log(`  ${what.padEnd(54)} ${measured}  ${judgement.padEnd(17)}  ${note}`.trimEnd());
  }

  /**
   * @param {string} what
   * @param {boolean} agrees
   * @param {string} [evidence]
   */
  agreement(what, agrees, evidence = "") {
    console.log(`  ${what.padEnd(54)} ${agrees ? "  agree" : " DIFFER"}     ${evidence}`.trimEnd());
    if (!agrees) this.failed.push(`${what}: ${evidence || "they differ"}`);
  }

  summarise() {
    for (const [title, lines] of [["Missed", this.missed], ["Failed", this.failed]]) {
      if (lines.length > 0) console.log(`\n${title}:\n  ${lines.join("\n  ")}`);
    }
    if (this.missed.length + this.failed.length === 0) console.log("\nEvery target was met.");
  }
}
