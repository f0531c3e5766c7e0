//! Runs a link, be it one run or a sweep.

use crate::dispatcher::Dispatcher;
use crate::host::catalogue;
use crate::pool::{self, Handle, Listener, RunOptions};
use homeolab_schema::Link;
use homeolab_schema::message::{Event, Task};
use homeolab_sweep::Plan;
use std::cell::Cell;
use std::rc::Rc;

/// `listener` hears `Progress` and `Preview`, then one of `TooLong`, `Done` and `Failed`. It is never called
/// before this returns.
pub fn start(worker_id: usize, link: &str, options: RunOptions, listener: Listener) -> Handle {
    // One worker has the run, until it finds a sweep and a dispatcher takes over.
    let stage = Rc::<Cell<Option<Handle>>>::default();
    let (later, text) = (Rc::downgrade(&stage), link.to_owned());
    let hear = move |event| {
        let (Event::Sweeping(lab), Some(stage)) = (&event, later.upgrade()) else { return listener(event) };
        match Link::parse_as(&text, lab, catalogue()).and_then(|link| Plan::new(&link)) {
            Ok(plan) => stage.set(Some(Dispatcher::start(worker_id, &text, plan, options, listener.clone()))),
            Err(fault) => listener(Event::Failed(fault)),
        }
    };
    let task = Task::Run { ask_first: options.ask_first, previews: options.previews };
    stage.set(Some(Box::new(pool::start(worker_id, link, &task, Vec::new(), Rc::new(hear)))));
    Box::new(stage)
}
