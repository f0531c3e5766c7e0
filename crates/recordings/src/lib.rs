//! Fits and intervals for measured recoveries and f-I curves. `docs/models/recordings.md` gives the methods.
//!
//! Internal to homeolab. The culture or the cell is the unit of replication, and every interval is of 95%.

pub mod fi_change;
pub mod made_up;
pub mod recovery;
mod statistics;

pub use statistics::Estimate;
