//! The worker's line to the page, and its clock.

use homeolab_schema::message::{Event, JobId};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

// All in ms.
/// Messages are heard after each slice of work.
pub const SLICE: f64 = 8.0;
pub const REPORT_GAP: f64 = 90.0;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(message: &Uint8Array, transfer: &Array);
    #[wasm_bindgen(js_namespace = performance)]
    pub fn now() -> f64;
}

pub fn reply(id: JobId, event: &Event) {
    let bytes = Uint8Array::from(&postcard::to_allocvec(&(id, event)).expect("events encode")[..]);
    post_message(&bytes, &Array::of1(&bytes.buffer()));
}
