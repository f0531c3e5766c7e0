//! Fits, intervals and tests for whole experiments. `docs/models/recordings.md` gives the methods.
//!
//! Internal to homeolab. Each series gives one number, each unit the mean of its series, and the units are the n.
//! Every interval is of 95%.

pub mod amplitudes;
pub mod fi_change;
pub mod made_up;
pub mod recovery;
mod sample;
mod series;
mod statistics;

pub use sample::{Comparison, Estimate, Sample, correct_by_holm, unit_count};
pub use series::{Point, Series, interpolate, mean_curve};
