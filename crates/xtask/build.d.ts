// What `cargo xtask build` puts in front of www/homeolab.js and www/worker.js.

/** The files of this build. In the single HTML file, the first three are `data:` URLs. */
declare const BUILD: { web: URL; worker: URL; workerScript: URL; site: URL; css: string };

/** Starts the wasm module, and holds what its Rust code exports. */
declare const wasm_bindgen: any;
