//! Runs the cells of a sweep. The crate `homeolab-sweep` plans them and collects what they give.

mod cells;
mod ledger;
mod presets;
mod share;
mod whole;

pub use cells::Source;
pub use presets::presets;
pub use share::{Share, steady_clock};
pub use whole::whole;
