//! The readers of tables, which a worker downloads when a file arrives.

use wasm_bindgen::prelude::*;

/// `input` is a request and then the file.
#[wasm_bindgen]
pub fn call(input: &[u8]) -> Vec<u8> {
    let (request, file) = postcard::take_from_bytes(input).expect("the worker comes from this build");
    postcard::to_allocvec(&homeolab_tables::read(&request, file, None)).expect("replies encode")
}

fn main() {}
