// The site's page: one element, the list of labs, and an address bar that holds the element's link.

/** @typedef {{ name: string, title: string, question: string, summary: string }} Lab */
/**
 * What a history entry knows beyond its address: the link that the reader started from, and whether it is the front page.
 * @typedef {{ start?: string, isWelcome?: boolean }} Entry
 */
/** @typedef {{ question: string, paper: string, doi: string, labs: Lab[] }} Topic */

const WELCOME = { link: "lab=loop&tau3=300ms&w=0.8&input_levels=0.1", controls: "tau3,w", show: "time_course,diagram" };
/** The labs whose defaults do not show what they are about. @type {Record<string, string>} */
const OPENINGS = {
  loop: "lab=loop&tau3=300ms&w=0.8&input_levels=0.1",
  cascade: "lab=cascade&w=0.8",
  parallel: "lab=parallel&w=0.8",
  nonlinear: "lab=nonlinear&preset=hidden_cycle",
  synapse_loss: "lab=synapse_loss&preset=repair",
  mean_field: "lab=mean_field&loss=0.3",
};
/** The topics that are about the reader's work and no paper's, by their first lab. @type {Record<string, string>} */
const OWN_WORK = { model: "Twelve classic models, or yours", recovery: "Fits, with confidence intervals" };
/** Safari allows 100 changes of the history in 30 s. */
const HISTORY_GAP_MS = 350;
/** Writing the address takes longer than a quick run, so that of an opened link waits this long for its picture. */
const OPENING_MS = 60;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
function make(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/**
 * Text in which `_` after a lone letter starts a subscript.
 * @param {string} text
 */
const prose = (text) =>
  text.split(/(^|\P{L})(\p{L})_([\p{L}\d]+)/u).map((part, index) => (index % 4 === 3 ? make("sub", {}, part) : part));

const figure = make("homeo-lab", { page: "" }, ...byId("stage").children);
const [welcomeSummary, labSummary] = figure.querySelectorAll("p[slot]");
const menu = /** @type {HTMLDetailsElement} */ (byId("menu"));
const siteTitle = document.title;
/** @type {Topic[]} */
let topics = [];
let isWelcome = true;
let labName = "";
/** The heading that the element gave last, which an example of a lab may have of its own. */
let heading = { question: "", summary: "" };
let lastGesture = 0;
/** While a link is being opened, the end of a gesture on the last one must not reach the history. */
let isOpening = false;
let query = location.search;
/** The link that Reset goes back to. */
let start = "";
/** The address that waits for its turn. */
const pending = { address: "", timer: 0, lastWritten: -Infinity };

/**
 * @param {"pushState" | "replaceState"} method
 * @param {string} address
 */
function write(method, address) {
  clearTimeout(pending.timer);
  Object.assign(pending, { address: "", timer: 0, lastWritten: performance.now() });
  try {
    history[method]({ start, isWelcome }, "", address);
    query = location.search + location.hash;
  } catch {
    // A sandboxed frame has no history.
  }
}

function flush() {
  if (pending.address) write("replaceState", pending.address);
}

/** @param {string} keys a query or a fragment, with its first character */
const namesLab = (keys) => /(^[?#]|[&#;])lab=/i.test(keys);

/**
 * A course system needs its own query to serve the page again, so there the link stays after `#`.
 * @param {string} link
 */
function addressOf(link) {
  const hasForeignQuery = location.search !== "" && !namesLab(location.search) && namesLab(location.hash);
  return hasForeignQuery ? `${location.search}#${link.replace("#", "&")}` : `?${link}`;
}

/** @param {{ link: string, gesture: number, settled: boolean }} change gesture 0 is the opening of a link */
function record({ link, gesture, settled }) {
  const address = addressOf(link);
  if (gesture !== 0 && gesture !== lastGesture) {
    flush();
    write("pushState", address);
  } else if (gesture !== 0 || !isWelcome) {
    const isWritten = address === location.search + location.hash && history.state?.isWelcome === isWelcome;
    pending.address = isWritten ? "" : address;
    const wait = gesture === 0 ? OPENING_MS : settled ? 0 : pending.lastWritten + HISTORY_GAP_MS - performance.now();
    if (wait <= 0) flush();
    else pending.timer ||= window.setTimeout(() => ((pending.timer = 0), flush()), wait);
  }
  lastGesture = gesture;
}

function showHeading() {
  const lab = topics.flatMap((topic) => topic.labs).find(({ name }) => name === labName);
  for (const part of [byId("welcome"), welcomeSummary]) part.toggleAttribute("hidden", !isWelcome);
  for (const part of [byId("heading"), labSummary]) part.toggleAttribute("hidden", isWelcome);
  document.body.classList.toggle("in-lab", !isWelcome);
  document.title = lab && !isWelcome ? `${lab.title} · homeolab` : siteTitle;
  if (!lab) return;
  byId("lab-title").textContent = lab.title;
  byId("lab-question").replaceChildren(...prose(heading.question));
  labSummary.replaceChildren(...prose(heading.summary));
  for (const link of document.querySelectorAll("a[data-link]")) {
    link.setAttribute("aria-current", String(!isWelcome && link.getAttribute("data-link")?.split("&")[0] === `lab=${lab.name}`));
  }
}

/**
 * @param {string} link
 * @param {Entry | null} [entry] what the history remembers of an earlier visit
 */
function open(link, entry) {
  clearTimeout(pending.timer);
  Object.assign(pending, { address: "", timer: 0 });
  query = link;
  const keys = [...new URLSearchParams(link.split("#")[0]).keys()];
  const isBlank = !namesLab(link) && keys.every((key) => /^(utm_.*|fbclid|gclid|forcedownload)$/i.test(key));
  isWelcome = entry?.isWelcome ?? isBlank;
  const shown = isBlank ? WELCOME.link : link;
  start = entry?.start ?? shown;
  isOpening = true;
  for (const name of /** @type {const} */ (["controls", "show"])) figure.removeAttribute(name);
  figure.toggleAttribute("autoplay", isWelcome);
  figure.setAttribute("start", start);
  figure.setAttribute("link", shown);
  if (isWelcome) for (const name of /** @type {const} */ (["controls", "show"])) figure.setAttribute(name, WELCOME[name]);
  isOpening = false;
  showHeading();
}

/**
 * @param {string} link
 * @param {(Node | string)[]} content
 */
const linkTo = (link, ...content) => make("a", { href: `?${link}`, "data-link": link }, ...content);

/** @param {Topic} topic */
function listTopic({ question, paper, labs }) {
  const lead = labs[0].name;
  /** @param {Lab} lab */
  const entry = (lab) => linkTo(OPENINGS[lab.name] ?? `lab=${lab.name}`, lab.title);
  const card = linkTo(OPENINGS[lead] ?? `lab=${lead}`, make("h3", {}, question), make("p", { class: "paper" }, OWN_WORK[lead] ?? paper));
  // The single file has no pictures beside it.
  if (document.querySelector("[data-site-only]")) card.prepend(make("img", { src: `gallery/card-${lead}.svg`, alt: "", loading: "lazy" }));
  const rows = labs.map((lab) => make("li", { title: lab.question }, entry(lab)));
  byId("topics").append(make("section", { class: "topic" }, card, make("ul", {}, ...rows)));
  byId("menu-list").append(make("div", {}, make("p", {}, question), ...labs.map(entry)));
}

figure.addEventListener("linkchange", (event) => {
  const { detail } = /** @type {CustomEvent} */ (event);
  if (isOpening && detail.gesture !== 0) return;
  record(detail);
  if (detail.lab === labName && detail.summary === heading.summary) return;
  // While the reader types over an example, the heading keeps its height, and the editor its place.
  const isTyped = detail.lab === labName && detail.gesture !== 0 && detail.link.includes("#");
  byId("heading").style.minHeight = isTyped ? getComputedStyle(byId("heading")).height : "";
  heading = detail;
  // A dropped export can bring another lab.
  if (isWelcome && detail.gesture !== 0) queueMicrotask(() => open(`?${detail.link}`));
  labName = detail.lab;
  showHeading();
});

figure.addEventListener("result", () => lastGesture === 0 && setTimeout(flush));

document.addEventListener("click", (event) => {
  const target = /** @type {Element} */ (event.target);
  if (!target.closest("#menu summary")) menu.open = false;
  const link = target.closest("a[data-link]")?.getAttribute("data-link");
  if (typeof link !== "string" || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  flush();
  [start, isWelcome] = [link || WELCOME.link, !link];
  write("pushState", link ? addressOf(link) : location.pathname);
  open(link && `?${link}`);
  scrollTo(0, 0);
  if (link) byId("lab-title").focus({ preventScroll: true });
});
document.addEventListener("keydown", (event) => event.key === "Escape" && (menu.open = false));
addEventListener("popstate", () => query === location.search + location.hash || open(location.search + location.hash, history.state));
addEventListener("pagehide", flush);

open(location.search + location.hash, history.state);
byId("stage").append(figure);
customElements
  .whenDefined("homeo-lab")
  .then((element) => /** @type {{ catalogue(): Promise<Topic[]> }} */ (/** @type {unknown} */ (element)).catalogue())
  .then((found) => {
    topics = found;
    topics.filter((topic) => topic.labs.length > 0).forEach(listTopic);
    showHeading();
  })
  .catch(() => (byId("labs").hidden = menu.hidden = true));
