// The worker's glue. The build puts `newBindings` of `homeolab-worker` in front of it.

/** The running module of each topic that has been needed so far. @type {Map<number, any>} */
const modules = new Map();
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

// The page sends the WebAssembly, since a worker made from a blob has no address to fetch it from.
self.onmessage = ({ data: { topic, wasm, catalogue, request, files } }) => {
  if (wasm) {
    const module = newBindings();
    module.initSync({ module: wasm });
    module.boot(catalogue);
    modules.set(topic, module);
    self.postMessage(topic);
  } else {
    modules.get(topic).receive(request, files);
    queueTurn();
  }
};
self.postMessage("started");
