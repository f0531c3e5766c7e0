//! What can be said of a model beyond its time course: fixed points, roots, bifurcations, margins and fits.
//!
//! Long work is a value with an `advance` method, which does one short piece of it and says whether more is left.
#![no_std]

extern crate alloc;

mod cycle;
mod dense;
mod diagram;
mod fit;
mod fixed_points;
mod frozen;
mod linear;
mod margins;
mod newton;
mod roots;
mod small_roots;
mod span;
#[cfg(test)]
mod tests;
mod watch;

pub use cycle::{Cycle, CycleBranch, CycleEnd};
pub use diagram::{Diagram, Direction, Hopf, Kind, Rest, Special};
pub use fit::{Estimate, Fit, Fitted};
pub use fixed_points::{FixedPoint, Found, Search, sole_point_nearby};
pub use frozen::{Frozen, Parametric};
pub use margins::{Crossing, Margins, OpenLoop, Response};
pub use roots::Roots;
pub use span::Span;
pub use watch::Watch;
