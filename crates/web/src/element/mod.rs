//! One `<homeo-lab>`: how actions change its state.

mod controller;
mod describer;
mod intake;
mod live;
mod publisher;
mod runner;
mod saver;

pub use controller::Element;
pub use publisher::Published;
