// The page that marks homework. A worker does what `homeolab check` does, and this shows its table.

/** @typedef {{ rows: string[][], csv: string, summary: string }} Marks */
/** @typedef {{ files: Record<string, Blob>, signal: AbortSignal, onProgress: (progress: { fraction: number }) => void }} Options */
/** @typedef {{ mark(link: string, options: Options): Promise<Marks> }} Marker */

/** A packed file makes a link thousands of characters long. The download holds it whole. */
const LONGEST_CELL = 160;

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const [task, answers, attachment] = ["task", "answers", "attachment"].map(byId);
const download = /** @type {HTMLAnchorElement} */ (document.getElementById("download"));
let marking = new AbortController();

/** @param {string[][]} rows */
function tableOf([header, ...rows]) {
  const table = document.createElement("table");
  const titles = header.map((title, column) => Object.assign(document.createElement("th"), { textContent: title || `column ${column - 1}` }));
  table.createTHead().insertRow().append(...titles);
  const body = table.createTBody();
  for (const [mark, ...cells] of rows) {
    const row = body.insertRow();
    row.dataset.mark = mark;
    for (const text of [mark.replace("_", " "), ...cells]) {
      row.insertCell().textContent = text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text;
    }
  }
  return table;
}

/** @param {Marks} marks */
function show({ rows, csv, summary }) {
  byId("summary").textContent = `${summary}.`;
  byId("marks").replaceChildren(tableOf(rows));
  URL.revokeObjectURL(download.href);
  // Excel takes a file without a byte-order mark for an older encoding.
  download.href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
  download.hidden = byId("marks").hidden = false;
}

/** Marks that belong to another link or table never stay in view. */
async function mark() {
  marking.abort();
  const { signal } = (marking = new AbortController());
  const [link, table, large] = [task.value.trim(), answers.files?.[0], attachment.files?.[0]];
  const largeKey = /[#&](\w+)=sha256\./.exec(link)?.[1];
  byId("large").hidden = !largeKey;
  download.hidden = byId("marks").hidden = true;
  byId("fault").textContent = "";
  byId("summary").textContent = table && !link ? "Now paste your own link above." : "";
  if (!link || !table) return;
  try {
    const marker = /** @type {Marker} */ (/** @type {unknown} */ (await customElements.whenDefined("homeo-lab")));
    /** @type {Options["onProgress"]} */
    const onProgress = ({ fraction }) => {
      if (download.hidden && !signal.aborted) byId("summary").textContent = `Marking… ${Math.round(100 * fraction)}%`;
    };
    show(await marker.mark(link, { files: { answers: table, ...(largeKey && large && { [largeKey]: large }) }, signal, onProgress }));
  } catch (fault) {
    if (signal.aborted) return;
    byId("summary").textContent = "";
    byId("fault").textContent = /** @type {Error} */ (fault).message;
  }
}

task.value = location.search.slice(1) + location.hash;
for (const field of [task, answers, attachment]) field.addEventListener("input", mark);
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length || event.target === attachment) return;
  event.preventDefault();
  answers.files = event.dataTransfer.files;
  void mark();
});
mark();
