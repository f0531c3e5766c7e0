//! The readers together with that of workbooks, which a worker downloads when a workbook arrives.

use wasm_bindgen::prelude::*;

/// `input` is a request and then the file.
#[wasm_bindgen]
pub fn call(input: &[u8]) -> Vec<u8> {
    let (request, file) = postcard::take_from_bytes(input).expect("the worker comes from this build");
    let reply = homeolab_tables::read(&request, file, Some(homeolab_workbooks::sheets));
    postcard::to_allocvec(&reply).expect("replies encode")
}

fn main() {}
