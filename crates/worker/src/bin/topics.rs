//! The labs of every topic.

use homeolab_labs::host::Models;

static MODELS: Models = Models::of(None);

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn boot(catalogue: Vec<u8>) {
    homeolab_worker::boot(catalogue, &MODELS);
}

fn main() {}
