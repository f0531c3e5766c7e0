//! The `<homeo-lab>` element and `run()`. It names no lab and holds no model: workers compute, it shows.

mod api;
mod challenge;
mod controls;
mod dom;
mod element;
mod export;
mod figures;
mod host;
mod inbox;
mod live;
mod mathml;
mod pool;
mod result_object;
mod results;
mod run;
mod share;
mod sweep;
mod timer;
mod toolbar;

fn main() {}
