//! The labs behind `postMessage`. `www/worker.js` calls [`receive`] for each message, and [`work`] in between.
//!
//! Each file of `bin/` is one WebAssembly module of the site.

pub mod auxiliary;
pub mod files;
mod port;
mod scheduler;
mod sweep;

use homeolab_labs::host::{Models, Reader, Session};
use js_sys::{Array, Uint8Array};
use scheduler::{Marker, Scheduler};
use std::cell::RefCell;
use wasm_bindgen::prelude::*;

thread_local! {
    static SCHEDULER: RefCell<Option<Scheduler>> = const { RefCell::new(None) };
}

/// A module calls this first, with the models that it holds.
pub fn boot(catalogue: Vec<u8>, models: &'static Models, reader: Reader, marker: Option<Marker>) {
    let catalogue = postcard::from_bytes(&catalogue).expect("the catalogue comes from this build");
    SCHEDULER.set(Some(Scheduler::new(Session::new(catalogue, models, reader), marker)));
}

fn with_scheduler<T>(action: impl FnOnce(&mut Scheduler) -> T) -> T {
    SCHEDULER.with_borrow_mut(|scheduler| action(scheduler.as_mut().expect("boot comes first")))
}

/// `files` holds `[name, Uint8Array]` pairs.
#[wasm_bindgen]
pub fn receive(request: &[u8], files: &Array) {
    let files = files.iter().map(JsCast::unchecked_into::<Array>).map(|pair| {
        (pair.get(0).as_string().unwrap_or_default(), pair.get(1).unchecked_into::<Uint8Array>().to_vec())
    });
    let request = postcard::from_bytes(request).expect("the page and the worker come from one build");
    with_scheduler(|scheduler| scheduler.receive(request, files.collect()));
}

/// Does one slice of work. True while there is more.
#[wasm_bindgen]
pub fn work() -> bool {
    with_scheduler(Scheduler::work)
}
