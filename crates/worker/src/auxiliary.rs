//! Modules that a worker downloads only when it needs them. Each exports `call`, from bytes to bytes.

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_name = callAuxiliary)]
    fn call_auxiliary(module: &str, input: &[u8]) -> Result<Vec<u8>, js_sys::Error>;
}

/// Waits for the answer of `bin/MODULE.rs`. The error says why the module could not be fetched, or why it stopped.
pub fn call(module: &str, input: &[u8]) -> Result<Vec<u8>, String> {
    call_auxiliary(module, input).map_err(|fault| fault.message().into())
}
