// The worker's glue. The build puts the bindings of `homeolab-worker` in front of it.

const turns = new MessageChannel();
let turnQueued = false;

// A message to itself, unlike a timer, is not slowed down in a hidden tab.
function queueTurn() {
  if (!turnQueued) turns.port2.postMessage(null);
  turnQueued = true;
}

turns.port1.onmessage = () => {
  turnQueued = false;
  if (wasm_bindgen.work()) queueTurn();
};

// The first message is the WebAssembly, since a worker made from a blob has no address to fetch it from.
self.onmessage = (first) => {
  wasm_bindgen.initSync({ module: first.data });
  self.onmessage = ({ data: [request, files] }) => {
    wasm_bindgen.receive(request, files);
    queueTurn();
  };
  self.postMessage("ready");
};
