// `run()` and `<homeo-lab>`. The build puts `BUILD` and the bindings of `homeolab-web` in front of this file.

/**
 * Bytes, not a stream, so that a wrong MIME type does no harm.
 * @param {URL} url
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
async function download(url) {
  if (url.protocol === "data:") {
    const text = atob(url.href.slice(url.href.indexOf(",") + 1));
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return bytes;
  }
  const response = await fetch(url).catch(() => null);
  if (response?.ok) {
    const bytes = new Uint8Array(await response.arrayBuffer());
    if (bytes[0] !== "<".charCodeAt(0)) return bytes;
    throw new Error(
      `homeolab asked for ${url.href} and got a web page. Keep its files beside homeolab.js; in Vite 7 or earlier, set optimizeDeps.exclude to ["homeolab"].`,
    );
  }
  if (response?.status === 404) {
    // File names carry a hash, so a cached script misses the files of a newer build. Renew it for the next visit.
    await fetch(import.meta.url, { cache: "reload" }).catch(() => null);
    throw new Error(`homeolab could not find ${url.href}. If the site was just updated, reload the page.`);
  }
  const advice =
    url.protocol === "file:"
      ? "Browsers do not let a page on disk load it: serve the folder, or use the single-file homeolab.html."
      : "Check the connection and reload. From another site or a sandboxed frame, its host must send Access-Control-Allow-Origin.";
  throw new Error(`homeolab could not download ${url.href}. ${advice}`);
}

/** @type {Map<string, Promise<Uint8Array<ArrayBuffer>>>} */
const downloads = new Map();

/**
 * A failure may be tried again.
 * @param {URL} url
 */
function downloadOnce(url) {
  const bytes = downloads.get(url.href) ?? download(url);
  downloads.set(url.href, bytes);
  bytes.catch(() => downloads.delete(url.href));
  return bytes;
}

/**
 * @param {URL | string} url
 * @returns {Promise<Worker>}
 */
function startWorker(url) {
  return new Promise((resolve, reject) => {
    const worker = new Worker(url);
    worker.onmessage = () => resolve(worker);
    worker.onerror = (event) => {
      event.preventDefault();
      worker.terminate();
      reject(new Error(`it could not start (${event.message || "the page's security policy may forbid workers"})`));
    };
  });
}

/** A worker cannot come from another origin's address, but it can from a blob. */
async function startWorkerFromBlob() {
  const url = URL.createObjectURL(new Blob([await downloadOnce(BUILD.workerScript)], { type: "text/javascript" }));
  return startWorker(url).finally(() => URL.revokeObjectURL(url));
}

/**
 * What the Rust side needs of the browser beyond the DOM.
 * @param {Uint8Array} catalogue
 */
function makeHost(catalogue) {
  const isSite = /\/homeolab\.js$/.test(new URL(import.meta.url).pathname) && !import.meta.url.includes("/node_modules/");
  const isSingleFile = BUILD.web.protocol === "data:";
  return {
    // Where the page lives. A bundled copy of this script has none.
    site: isSite || isSingleFile ? String(BUILD.site).replace(/[?#].*/, "") : "",
    /**
     * @param {(message: Uint8Array | number) => void} onMessage gets a module's number once it runs
     * @param {(problem: string) => void} onCrash
     */
    spawn(onMessage, onCrash) {
      const tried = isSingleFile ? startWorkerFromBlob() : startWorker(BUILD.workerScript).catch(startWorkerFromBlob);
      const started = tried.then((worker) => {
        worker.onmessage = (event) => onMessage(event.data);
        worker.onerror = (event) => {
          event.preventDefault();
          onCrash(`it stopped (${event.message}), perhaps for lack of memory; the next run starts a new one`);
        };
        return worker;
      });
      /** @type {Promise<Worker>[]} */
      const equipped = [];
      /** @param {number} module */
      const equip = async (module) => {
        const name = module === 0 ? "front" : "topics";
        const [worker, wasm] = await Promise.all([started, downloadOnce(BUILD[name])]);
        const auxiliary = Object.fromEntries(Object.entries(BUILD.auxiliary).map(([key, url]) => [key, url.href]));
        worker.postMessage({ module, name, wasm, catalogue, auxiliary });
        return worker;
      };
      return {
        /** @type {(module: number, request: Uint8Array, files: [string, Uint8Array][]) => void} */
        post: (module, request, files) =>
          void (equipped[module] ??= equip(module)).then(
            (worker) => {
              // The page keeps its files. A copy that is handed over takes half the memory of one that is cloned.
              const copies = files.map(([name, bytes]) => /** @type {const} */ ([name, bytes.slice()]));
              worker.postMessage({ module, request, files: copies }, copies.map(([, bytes]) => bytes.buffer));
            },
            (fault) => onCrash(fault.message),
          ),
        stop: () => void started.then((worker) => worker.terminate()).catch(() => {}),
      };
    },
    /**
     * @param {string} text
     * @param {(copied: boolean) => void} done
     */
    async copy(text, done) {
      try {
        await navigator.clipboard.writeText(text);
        done(true);
      } catch {
        done(false);
      }
    },
    /**
     * @param {string} name
     * @param {string} type
     * @param {Uint8Array<ArrayBuffer>} bytes
     */
    save(name, type, bytes) {
      const href = URL.createObjectURL(new Blob([bytes], { type }));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    },
    /**
     * @param {HTMLTextAreaElement} area
     * @param {string} text takes the place of all that it holds
     */
    rewrite(area, text) {
      area.focus();
      area.select();
      // Nothing newer leaves the undo history whole.
      document.execCommand("insertText", false, text);
    },
    /** @returns {string[]} */
    recallTexts() {
      try {
        return JSON.parse(localStorage.getItem("homeolab texts") ?? "[]").map(String);
      } catch {
        return [];
      }
    },
    /** @param {string[]} texts */
    storeTexts(texts) {
      try {
        localStorage.setItem("homeolab texts", JSON.stringify(texts));
      } catch {
        // A sandboxed frame has no storage, and any storage may be full.
      }
    },
  };
}

/** @returns {Promise<Uint8Array>} the labs' descriptions */
async function loadCatalogue() {
  const bytes = await downloadOnce(BUILD.catalogue);
  const allLabs = BUILD.catalogueBindings?.();
  if (!allLabs) return bytes;
  await allLabs({ module_or_path: bytes });
  return allLabs.catalogue();
}

/** @type {Promise<void> | undefined} */
let loading;

/** Downloads and starts homeolab, once for all figures. A failure may be tried again. */
function load() {
  loading ??= (async () => {
    if (typeof WebAssembly !== "object") {
      throw new Error("homeolab needs WebAssembly, which is missing or turned off in this browser.");
    }
    const [web, catalogue] = await Promise.all([download(BUILD.web), loadCatalogue()]);
    await wasm_bindgen({ module_or_path: web }).catch((/** @type {Error} */ fault) => {
      throw new Error(
        `homeolab could not start its WebAssembly. It needs a browser from 2023 or later, and a page whose security policy allows 'wasm-unsafe-eval'. (${fault.message})`,
      );
    });
    wasm_bindgen.boot(makeHost(catalogue), catalogue);
  })().catch((fault) => {
    loading = undefined;
    throw fault;
  });
  return loading;
}

/**
 * @param {string | Blob | ArrayBuffer | ArrayBufferView} file
 * @param {string} name
 * @returns {Promise<Uint8Array>}
 */
async function toBytes(file, name) {
  if (typeof file === "string") return new TextEncoder().encode(file);
  if (file instanceof Blob) return new Uint8Array(await file.arrayBuffer());
  if (ArrayBuffer.isView(file)) return new Uint8Array(file.buffer, file.byteOffset, file.byteLength).slice();
  if (file instanceof ArrayBuffer) return new Uint8Array(file.slice(0));
  throw new TypeError(`${name}: not a file; allowed: a string, a Blob, an ArrayBuffer or a typed array`);
}

/**
 * @typedef {{
 *   files?: Record<string, string | Blob | ArrayBuffer | ArrayBufferView>,
 *   signal?: AbortSignal,
 *   onProgress?: (progress: { fraction: number }) => void,
 * }} RunOptions
 */

/**
 * Computes a link in a worker. Rejects with the shell's message for bad input.
 * @param {string} link
 * @param {RunOptions} [options]
 * @returns {Promise<object>}
 */
export function run(link, options) {
  return perform("run_link", link, options);
}

/**
 * @param {"run_link" | "mark"} task
 * @param {string} link
 * @param {RunOptions} [options]
 * @returns {Promise<{ values: object }>}
 */
async function perform(task, link, { files, signal, onProgress } = {}) {
  signal?.throwIfAborted();
  const pairs = Object.entries(files ?? {}).map(async ([name, file]) => [name, await toBytes(file, name)]);
  const [named] = await Promise.all([Promise.all(pairs), load()]);
  signal?.throwIfAborted();
  /** @param {number} fraction */
  const report = (fraction) => queueMicrotask(() => onProgress?.({ fraction }));
  const over = new AbortController();
  return new Promise((resolve, reject) => {
    const running = wasm_bindgen[task](String(link), named, report, resolve, reject);
    over.signal.onabort = () => running.free();
    signal?.addEventListener("abort", () => reject(signal.reason), { signal: over.signal });
  }).finally(() => over.abort());
}

/**
 * A reader who goes back to a page, or reloads it, finds their settings in its figures. A fresh visit starts afresh.
 * @param {HTMLElement} figure
 * @param {string} [link] what to remember; without it, the function recalls
 */
function visitMemory(figure, link) {
  const place = [...document.querySelectorAll("homeo-lab:not([page])")].indexOf(figure);
  const key = `homeolab ${location.pathname} ${place} ${figure.getAttribute("link")}`;
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  try {
    if (place >= 0 && link) sessionStorage.setItem(key, link);
    else if (place >= 0 && visit?.type !== "navigate") return sessionStorage.getItem(key) ?? undefined;
  } catch {
    // A sandboxed frame has no storage.
  }
}

/** @type {CSSStyleSheet | undefined} */
let sheet;

class HomeoLab extends HTMLElement {
  static observedAttributes = ["link", "controls", "show", "theme"];

  /** The labs by topic, for the site's own pages. */
  static async catalogue() {
    await load();
    return wasm_bindgen.topics();
  }

  /**
   * Marks the file `answers` against a teacher's link, for the site's own page.
   * @param {string} link
   * @param {RunOptions} options
   */
  static async mark(link, options) {
    return (await perform("mark", link, options)).values;
  }

  #root = this.attachShadow({ mode: "open" });
  /** @type {AbortController | undefined} */
  #life;
  /** @type {ReturnType<typeof wasm_bindgen.mount> | undefined} */
  #view;
  /** What a removed element keeps. @type {{ link?: string, result?: object }} */
  #kept = {};

  constructor() {
    super();
    if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(BUILD.css);
    this.#root.adoptedStyleSheets = [sheet];
    // A script may have set `link` before the element was defined.
    const early = Object.getOwnPropertyDescriptor(this, "link");
    if (early && Reflect.deleteProperty(this, "link")) this.link = early.value;
  }

  /** The canonical link of what is shown. Setting it runs it. */
  get link() {
    return this.#view?.link() ?? this.#kept.link ?? this.getAttribute("link") ?? "";
  }

  set link(link) {
    this.setAttribute("link", link);
  }

  /** The last result, or null. */
  get result() {
    return this.#view?.result() ?? this.#kept.result ?? null;
  }

  get state() {
    return this.getAttribute("state");
  }

  /** @param {string} name */
  attributeChangedCallback(name) {
    if (name === "link") this.#kept.link = undefined;
    this.#view?.attribute_changed(name);
  }

  connectedCallback() {
    if (this.#life) return;
    const { signal } = (this.#life = new AbortController());
    const standIn = Object.assign(document.createElement("div"), { className: "stand-in" });
    standIn.append(Object.assign(document.createElement("slot"), { textContent: "Loading the figure…" }));
    this.#root.replaceChildren(standIn);
    this.setAttribute("state", "idle");
    load().then(
      () => signal.aborted || this.#mount(signal),
      (fault) => {
        const alert = Object.assign(document.createElement("p"), { className: "failure", textContent: fault.message });
        alert.setAttribute("role", "alert");
        standIn.firstElementChild?.replaceChildren();
        this.#root.append(alert);
        this.setAttribute("state", "error");
      },
    );
  }

  disconnectedCallback() {
    // An element that is only being moved is back by then, and keeps running.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#life?.abort();
      this.#life = undefined;
    });
  }

  /** @param {AbortSignal} signal ends the observers and the run */
  #mount(signal) {
    const view = (this.#view = wasm_bindgen.mount(this, this.#root, this.#kept.link ?? visitMemory(this)));
    addEventListener("pagehide", () => visitMemory(this, view.link()), { signal });
    let [intersects, isSeen] = [false, false];
    const refresh = () => {
      // A slide show keeps the next slide in place, and transparent.
      const isShown = intersects && this.checkVisibility?.({ opacityProperty: true, visibilityProperty: true }) !== false;
      if (isShown === isSeen) view.refresh(false);
      else view.set_visible((isSeen = isShown));
    };
    // A figure out of view follows its size too, or its handles would jut out of a narrowed page.
    const resize = () => signal.aborted || (isSeen ? refresh() : view.refresh(true));
    const sizes = new ResizeObserver(() => requestAnimationFrame(resize));
    const sight = new IntersectionObserver((entries) => {
      intersects = entries[entries.length - 1].isIntersecting;
      refresh();
    });
    sizes.observe(this);
    sight.observe(this);
    // No event tells of a changed transform or opacity, or of a host page's own theme switch.
    const watch = setInterval(refresh, 250);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => view.refresh(true), { signal });
    matchMedia("print").addEventListener("change", () => view.refresh(true), { signal });
    signal.onabort = () => {
      sizes.disconnect();
      sight.disconnect();
      clearInterval(watch);
      this.#kept = { link: view.link(), result: this.result ?? undefined };
      this.#view = undefined;
      view.free();
      this.setAttribute("state", "idle");
    };
  }
}

if (!customElements.get("homeo-lab")) customElements.define("homeo-lab", HomeoLab);
