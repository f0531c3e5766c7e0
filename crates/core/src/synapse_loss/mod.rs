//! Synapse loss and its repair in a sparse network of integrate-and-fire neurons, after Bachmann et al.
//! (2020, doi:10.1371/journal.pcbi.1007790): an exact simulation and its mean-field theory.
//!
//! Times are in s, rates in Hz and potentials in mV above rest. Arrays of two are indexed by [`E`] and [`I`].

mod drive;
pub mod mean_field;
pub mod measures;
mod membranes;
mod model;
mod neuron;
pub mod search;
mod simulation;
#[cfg(test)]
mod tests;
pub mod transfer;
mod wiring;

pub use membranes::Spike;
pub use model::{E, I, LossType, MAX_SCALE, NetworkParameters, Neuron};
pub use simulation::{MAX_EVENTS, MAX_SPIKES, Progress, Simulation, window};
pub use wiring::Wiring;
