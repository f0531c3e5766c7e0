//! Sweeps: any parameter as an axis, any scalar result as a curve or a map. It runs no model.
//!
//! A [`Plan`] numbers a link's runs from coarse to fine, so that any thread, worker or machine can take some of them
//! and hand back a batch. A [`Collection`] takes batches in any order.

mod axis;
mod caveats;
mod collection;
pub mod contour;
mod field;
mod figures;
mod grid;
mod pick;
mod plan;
mod results;
mod verdict;

pub use collection::Collection;
pub use grid::{Cell, Grid};
pub use plan::Plan;
