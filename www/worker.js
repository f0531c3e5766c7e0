// The worker's glue. The build puts `BINDINGS`, the glue of each module of `homeolab-worker`, in front of it.

/** The running modules of labs, by number. @type {Map<number, any>} */
const modules = new Map();
/** The running auxiliary modules, by name. @type {Map<string, any>} */
const auxiliaries = new Map();
/** Where those can be downloaded. @type {Record<string, string>} */
let addresses = {};
const turns = new MessageChannel();
let turnQueued = false;

// A message to itself, unlike a timer, is not slowed down in a hidden tab.
function queueTurn() {
  if (!turnQueued) turns.port2.postMessage(null);
  turnQueued = true;
}

turns.port1.onmessage = () => {
  turnQueued = false;
  for (const module of modules.values()) if (module.work()) queueTurn();
};

/**
 * @param {string} name
 * @param {BufferSource} wasm
 */
function start(name, wasm) {
  const module = BINDINGS[name]();
  module.initSync({ module: wasm });
  return module;
}

/**
 * A worker may wait for a download, so that the code which reads a file need not be asynchronous.
 * @param {string} address
 * @returns {BufferSource}
 */
function downloadNow(address) {
  if (address.startsWith("data:")) {
    return Uint8Array.from(atob(address.slice(address.indexOf(",") + 1)), (letter) => letter.charCodeAt(0));
  }
  const request = new XMLHttpRequest();
  request.open("GET", address, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch {
    // The status is then 0.
  }
  if (request.status === 200) return request.response;
  throw new Error(`homeolab could not download ${address}. Check the connection, and reload the page.`);
}

/**
 * Called by `crates/worker/src/auxiliary.rs`.
 * @param {string} name
 * @param {Uint8Array} input
 * @returns {Uint8Array}
 */
function callAuxiliary(name, input) {
  const module = auxiliaries.get(name) ?? start(name, downloadNow(addresses[name]));
  // A module that traps is not used again.
  auxiliaries.delete(name);
  const output = module.call(input);
  auxiliaries.set(name, module);
  return output;
}

// The page sends a module's WebAssembly, so that all workers share one download.
self.onmessage = ({ data: { module, name, wasm, catalogue, auxiliary, request, files } }) => {
  if (wasm) {
    addresses = auxiliary;
    modules.set(module, start(name, wasm));
    modules.get(module).boot(catalogue);
    self.postMessage(module);
  } else {
    modules.get(module).receive(request, files);
    // The module has its own copy now. This frees ours at once, which the collector would not.
    for (const [, bytes] of files) if (bytes.length > 0) bytes.buffer.transfer?.(0);
    queueTurn();
  }
};
Object.assign(self, { callAuxiliary });
self.postMessage("started");
