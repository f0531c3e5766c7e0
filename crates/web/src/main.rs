//! The `<homeo-lab>` element and `run()`. It names no lab and holds no model: workers compute, it shows.
//!
//! `view` sends an `action`, `element` takes that to the `state`, and `view` shows the new state.

mod action;
mod api;
mod dispatcher;
mod dom;
mod edits;
mod element;
mod exported;
mod fields;
mod figures;
mod host;
mod mailbox;
mod pool;
mod recent;
mod run;
mod state;
mod sweep_edits;
mod timer;
mod track;
mod view;

fn main() {}
