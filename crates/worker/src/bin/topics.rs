//! The labs of every topic, with the readers of all files but workbooks.

use homeolab_labs::host::{Models, marking_job, site_catalogue};

static MODELS: Models = Models::ALL;

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn boot(catalogue: Vec<u8>) {
    homeolab_worker::boot(catalogue, &MODELS, homeolab_worker::files::read, Some(marking_job));
}

/// A quick build of the site asks here, so that it need not compile the shell.
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn catalogue() -> Vec<u8> {
    postcard::to_allocvec(&site_catalogue()).expect("the catalogue encodes")
}

fn main() {}
