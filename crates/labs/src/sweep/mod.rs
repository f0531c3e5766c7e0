//! Runs the cells of a sweep. The crate `homeolab-sweep` plans them and collects what they give.

mod presets;
mod queue;
mod share;
mod source;
mod whole;

pub use presets::presets;
pub use share::{Share, steady_clock};
pub use source::Source;
pub use whole::whole;
