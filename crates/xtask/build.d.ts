// What `cargo xtask build` puts in front of www/homeolab.js and www/worker.js.

/** The files of this build, with a worker module for each topic. In the single HTML file they are `data:` URLs. */
declare const BUILD: { web: URL; catalogue: URL; workerScript: URL; topics: URL[]; site: URL; css: string };

/** Starts the wasm module, and holds what its Rust code exports. */
declare const wasm_bindgen: any;

/** The same for a worker module, of which there can be several. */
declare function newBindings(): any;
