//! What can be said of a model beyond its time course: fixed points, roots, bifurcations, margins and fits.
//!
//! Long work is a value with an `advance` method, which does one short piece of it and says whether more is left.
#![no_std]

extern crate alloc;

mod conserved;
mod continuation;
mod cycle;
mod dense;
mod diagram;
mod equilibria;
mod fit;
mod fixed_points;
mod frozen;
mod homotopy;
mod linear;
mod margins;
mod nearest;
mod newton;
mod plane;
mod roots;
mod small_roots;
mod span;
#[cfg(test)]
mod tests;
mod time_scale;
mod watch;

pub use continuation::{Branch, End, Leg};
pub use cycle::{Cycle, Oscillation};
pub use diagram::{Branches, Diagram, Direction, Hopf, Kind, Rest, Seeds, Special};
pub use fit::{Estimate, Fit, Fitted, Measured};
pub use fixed_points::{FixedPoint, Found, Search};
pub use frozen::{Frozen, Parametric};
pub use margins::{Crossing, Margins, OpenLoop, Response};
pub use nearest::sole_point_nearby;
pub use plane::{Boundary, Named, Plane, StableRegion};
pub use roots::Roots;
pub use span::Span;
pub use time_scale::TimeScale;
pub use watch::Watch;
