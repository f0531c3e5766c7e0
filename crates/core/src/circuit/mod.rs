//! Whole circuits under homeostasis, after Harnack et al. (2015), doi:10.1371/journal.pcbi.1004357: any weight
//! matrix, unequal neurons, and any f-I curve.

mod arnoldi;
mod block;
mod bound_search;
mod components;
mod crossing;
mod curve;
mod deprivation;
mod heterogeneous;
mod measured;
mod modes;
mod nonlinear;
mod response;
mod rule;
mod settling;
mod spectrum;
#[cfg(test)]
mod tests;
mod unequal;
mod weights;

pub use crate::algebra::NoConvergence;
pub use block::Block;
pub use bound_search::{BoundSearch, Probe, growth_share};
pub use crossing::{Crossing, Loss};
pub use curve::{Curve, SetPoint};
pub use deprivation::{Deprivation, DeprivedNetwork, MOST_STEPS as MOST_DEPRIVATION_STEPS, Record};
pub use heterogeneous::{Draws, critical_recurrence, ringing_recurrence};
pub use measured::Measured;
pub use modes::{Gain, Modes};
pub use nonlinear::NonlinearLoop;
pub use response::StepResponse;
pub use rule::{Plasticity, Rule};
pub use settling::{Empirical, Late, SettlingRun};
pub use spectrum::Spectrum;
pub use unequal::{Circuit, Neuron};
pub use weights::{Pattern, Weights};
