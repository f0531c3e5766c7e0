//! The labs behind `postMessage`. `www/worker.js` calls [`receive`] for each message, and [`work`] in between.

mod scheduler;
mod sweep;

use homeolab_schema::message::{Event, JobId};
use js_sys::{Array, Uint8Array};
use scheduler::Scheduler;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(message: &Uint8Array, transfer: &Array);
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

thread_local! {
    static SCHEDULER: RefCell<Scheduler> = RefCell::default();
}

fn reply(id: JobId, event: &Event) {
    let bytes = Uint8Array::from(&postcard::to_allocvec(&(id, event)).expect("events encode")[..]);
    post_message(&bytes, &Array::of1(&bytes.buffer()));
}

/// `files` holds `[name, Uint8Array]` pairs.
#[wasm_bindgen]
pub fn receive(request: &[u8], files: &Array) {
    let files = files.iter().map(JsCast::unchecked_into::<Array>).map(|pair| {
        (pair.get(0).as_string().unwrap_or_default(), pair.get(1).unchecked_into::<Uint8Array>().to_vec())
    });
    let request = postcard::from_bytes(request).expect("the page and the worker come from one build");
    SCHEDULER.with_borrow_mut(|scheduler| scheduler.receive(request, files.collect()));
}

/// Does one slice of work. True while there is more.
#[wasm_bindgen]
pub fn work() -> bool {
    SCHEDULER.with_borrow_mut(Scheduler::work)
}

fn main() {}
