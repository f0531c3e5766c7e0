// What `cargo xtask build` puts in front of www/homeolab.js and www/worker.js.

/** The files of this build. In the single HTML file they are `data:` URLs. */
declare const BUILD: {
  web: URL;
  catalogue: URL;
  /** In a quick build, `catalogue` is the module of all labs, and this makes its bindings. */
  catalogueBindings: (() => any) | null;
  workerScript: URL;
  front: URL;
  topics: URL;
  auxiliary: Record<string, URL>;
  site: URL;
  css: string;
};

/** Starts the wasm module, and holds what its Rust code exports. */
declare const wasm_bindgen: any;

/** Makes the same for a worker's module, by its name. */
declare const BINDINGS: Record<string, () => any>;
