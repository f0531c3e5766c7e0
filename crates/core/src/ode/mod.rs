//! Follows a [`Dynamics`](crate::dynamics::Dynamics) through time.
//!
//! A [`Driver`] takes steps as a [`Plan`] says, and shows each [`Step`] to an [`Observer`], such as the
//! [`Recorder`]. Neither the observers nor the way the work is sliced change a bit of the run.

mod adaptive;
pub mod cubic;
mod dormand_prince;
mod driver;
mod events;
mod fixed;
mod past;
mod plan;
mod radau;
mod recorder;
mod rosenbrock;
mod step;
mod system;
#[cfg(test)]
mod tests;
mod tolerance;

pub use driver::Driver;
pub use plan::{Ending, Method, Plan};
pub use recorder::Recorder;
pub use step::{Observer, Step};
pub use tolerance::Tolerance;
