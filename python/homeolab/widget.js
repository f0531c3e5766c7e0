// The notebook's side of `homeolab.widget`. All that it loads comes from the kernel, so it needs no network.

/**
 * @typedef {{
 *   get(name: string): string,
 *   set(name: string, value: string): void,
 *   save_changes(): void,
 *   send(message: object): void,
 *   on(event: string, listener: Function): void,
 *   off(event: string, listener: Function): void,
 * }} Model
 * @typedef {Record<string, DataView<ArrayBuffer>>} Files
 */

/**
 * @param {Model} model
 * @param {"library" | "files"} what
 * @returns {Promise<Files>}
 */
function askKernel(model, what) {
  return new Promise((resolve) => {
    /** @type {(message: {gives: string, names: string[]}, buffers: DataView<ArrayBuffer>[]) => void} */
    const listen = ({ gives, names }, buffers) => {
      if (gives !== what) return;
      model.off("msg:custom", listen);
      resolve(Object.fromEntries(names.map((name, index) => [name, buffers[index]])));
    };
    model.on("msg:custom", listen);
    model.send({ wants: what });
  });
}

/**
 * Imports `homeolab.js`, with a blob in place of each file that it names.
 * @param {Files} files
 */
function importLibrary(files) {
  /** @type {(content: BlobPart, name: string) => string} */
  const address = (content, name) =>
    URL.createObjectURL(new Blob([content], { type: name.endsWith(".js") ? "text/javascript" : "" }));
  const script = new TextDecoder()
    .decode(files["homeolab.js"])
    .replace(/new URL\("\.\/(.+?)", import\.meta\.url\)/g, (_, name) => `new URL("${address(files[name], name)}")`)
    .replace('new URL(".", String(import.meta.url))', '""');
  return import(address(script, "homeolab.js"));
}

/**
 * The library, which all widgets of a page share. Any of their kernels may give it, since one may be gone or busy.
 * @param {Model} model
 */
async function library(model) {
  const shared = /** @type {{homeolabLibrary?: Promise<any>}} */ (globalThis);
  if (!shared.homeolabLibrary) {
    const files = await askKernel(model, "library");
    shared.homeolabLibrary ??= importLibrary(files);
  }
  return shared.homeolabLibrary;
}

/**
 * Gives the library the files that are too large for the link. It keeps them once a run has started.
 * @param {Model} model
 */
async function handOverFiles(model) {
  const [{ run }, files] = await Promise.all([library(model), askKernel(model, "files")]);
  const started = new AbortController();
  const options = { files, signal: started.signal, onProgress: () => started.abort() };
  // The element reports a refusal itself.
  await run(model.get("link"), options).catch(() => {});
}

export default {
  /** @param {{model: Model, el: HTMLElement}} widget */
  render({ model, el }) {
    const lab = /** @type {HTMLElement & {link: string}} */ (document.createElement("homeo-lab"));
    // JupyterLab would take keys that are typed into a field for its shortcuts.
    lab.dataset.lmSuppressShortcuts = "true";
    el.textContent = "Waiting for the notebook's kernel…";
    const show = async () => {
      if (model.get("link") === lab.link) return;
      await (model.get("link").includes("=sha256.") ? handOverFiles(model) : library(model));
      lab.setAttribute("link", model.get("link"));
      if (!lab.parentNode) el.replaceChildren(lab);
    };
    const tellKernel = () => {
      model.set("link", lab.link);
      model.save_changes();
    };
    lab.addEventListener("linkchange", tellKernel);
    lab.addEventListener("result", tellKernel);
    model.on("change:link", show);
    show().catch((fault) => (el.textContent = `homeolab could not start: ${fault.message}`));
    return () => model.off("change:link", show);
  },
};
