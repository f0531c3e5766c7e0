//! The front page's lab alone, so that a reader's first download is small.

use homeolab_labs::host::Models;

static MODELS: Models = Models::FIRST;

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn boot(catalogue: Vec<u8>) {
    homeolab_worker::boot(catalogue, &MODELS, homeolab_worker::files::read_apart, None);
}

fn main() {}
