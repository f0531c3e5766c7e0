//! Whole circuits under homeostasis, after Harnack et al. (2015), doi:10.1371/journal.pcbi.1004357: any weight
//! matrix, unequal neurons, and any f-I curve.
//!
//! Internal to homeolab. It knows no link, no file and no figure.

mod arnoldi;
mod block;
mod bound_search;
mod crossing;
mod curve;
mod deprivation;
mod gmres;
mod heterogeneous;
mod matrix;
mod measured;
mod modes;
mod nonlinear;
mod outer;
mod pattern;
mod response;
mod rule;
mod settling;
mod signs;
mod spectrum;
#[cfg(test)]
mod tests;
mod unequal;
mod vectors;

pub use block::Block;
pub use bound_search::{BoundSearch, Probe, growth_share};
pub use crossing::{Crossing, Loss};
pub use curve::{Curve, SetPoint};
pub use deprivation::{Deprivation, DeprivedNetwork, Record};
pub use heterogeneous::{Draws, critical_recurrence, ringing_recurrence};
pub use homeolab_core::algebra::NoConvergence;
pub use matrix::DenseMatrix;
pub use measured::Measured;
pub use modes::{Gain, Modes};
pub use nonlinear::NonlinearLoop;
pub use outer::{Disc, Goal, OuterSpectrum, Progress, Scaling};
pub use pattern::Pattern;
pub use response::StepResponse;
pub use rule::{Plasticity, Rule};
pub use settling::{Empirical, Late, SettlingRun};
pub use signs::{excitation, inhibitory_neurons};
pub use spectrum::{Decomposition, Shares, Spectrum};
pub use unequal::{Circuit, Neuron};
