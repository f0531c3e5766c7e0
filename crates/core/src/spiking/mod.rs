//! Homeostasis in a network of noisy integrate-and-fire neurons (Harnack et al. 2015, Fig 4).
//!
//! Times are in s, rates in Hz, voltages in mV, currents in pA, conductances in nS and the resistance in
//! GΩ, a set of units that needs no conversion factors.

mod kernel;
pub mod measures;
mod network;
pub mod neuron;
mod spectrum;
pub mod theory;
mod wiring;

pub use network::{Bin, Network, Spike, WATCHED};
pub use spectrum::Spectrum;
pub use wiring::Wiring;

/// The Euler step.
pub const DT: f64 = 1e-4;
/// Rates are counted in bins of this length.
pub const BIN: f64 = 0.01;
const STEPS_PER_BIN: usize = 100;

const TAU_MEMBRANE: f64 = 0.02;
const RESISTANCE: f64 = 0.5;
/// The resting potential, and the reset. The synapses reverse at 0 mV.
const REST: f64 = -60.0;
const THRESHOLD: f64 = -50.0;
const REFRACTORY_STEPS: usize = 50;

/// Whose spikes a controller counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensor {
    /// No homeostasis: r₃ stays at 0.
    None,
    /// Each neuron has a controller, and all start at r₃ = 0.
    Own,
    /// Each neuron has a controller, and r₃ starts spread over the jump that one spike causes.
    OwnStaggered,
    /// One controller reads the mean rate and acts on all neurons.
    Population,
}

/// The homeostatic loop: `τ₂ r₂′ = r − r₂` and `τ₃ r₃′ = r₂ − goal`, which injects the current `−h r₃`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controller {
    pub sensor: Sensor,
    pub tau2: f64,
    pub tau3: f64,
    pub goal: f64,
    /// In pA/Hz.
    pub h: f64,
}

impl Controller {
    /// `1/τ₃`, or 0 without homeostasis.
    fn speed(&self) -> f64 {
        if self.sensor == Sensor::None { 0.0 } else { 1.0 / self.tau3 }
    }
}
