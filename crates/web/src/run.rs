//! Runs a link, be it one run or a sweep.

use crate::crew::Crew;
use crate::pool::{self, Listener, Manner, Run};
use homeolab_schema::Link;
use homeolab_schema::message::Task;

/// `listener` hears `Progress` and `Preview`, then one of `TooLong`, `Done` and `Failed`. It is never called
/// before this returns.
pub fn start(seat: usize, link: &Link, manner: Manner, listener: Listener) -> Run {
    if link.sweep.is_some() {
        return Crew::start(seat, link, manner, listener);
    }
    let task = Task::Run { ask_first: manner.ask_first, previews: manner.previews };
    Box::new(pool::start(seat, &link.to_string(), &task, Vec::new(), listener))
}
