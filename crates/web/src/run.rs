//! Runs a link, be it one run or a sweep.

use crate::dispatcher::Dispatcher;
use crate::host::catalogue;
use crate::pool::{self, Handle, Listener, RunOptions, Ticket};
use homeolab_schema::message::{Event, Task};
use homeolab_schema::{Error, LabSpec, Link};
use homeolab_sweep::Plan;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

/// One worker has the run, until it finds a sweep and a dispatcher takes over.
#[derive(Default)]
struct Stage {
    ticket: Cell<Option<Ticket>>,
    dispatcher: Cell<Option<Handle>>,
}

/// `listener` hears `Progress` and `Preview`, then one of `TooLong`, `Done` and `Failed`. It is never called
/// before this returns.
pub fn start(worker_id: usize, link: &str, options: RunOptions, listener: Listener) -> Handle {
    let stage = Rc::<Stage>::default();
    let (later, text) = (Rc::downgrade(&stage), link.to_owned());
    let hear = move |event| {
        let Event::Sweeping(lab) = event else { return listener(event) };
        // If the plan is refused, the worker is about to say so.
        if let (Ok(plan), Some(stage)) = (plan(&text, lab), later.upgrade())
            && let Some(ticket) = stage.ticket.take()
        {
            stage.dispatcher.set(Some(Dispatcher::start(
                worker_id,
                ticket,
                text.clone(),
                plan,
                options,
                listener.clone(),
            )));
        }
    };
    let task = Task::Run { ask_first: options.ask_first, previews: options.previews };
    stage.ticket.set(Some(pool::start(worker_id, link, &task, Vec::new(), Rc::new(hear))));
    Box::new(stage)
}

fn plan(text: &str, shaped: Option<Arc<LabSpec>>) -> Result<Plan, Error> {
    let lab = shaped.as_ref().map_or_else(|| Link::lab_in(text, catalogue()), Ok)?;
    Plan::new(&Link::parse_as(text, lab, catalogue())?)
}
