//! The labs of every topic.

use homeolab_labs::host::{Models, marking_job};

static MODELS: Models = Models::ALL;

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn boot(catalogue: Vec<u8>) {
    homeolab_worker::boot(catalogue, &MODELS, Some(marking_job));
}

fn main() {}
