//! Two homeostatic controllers on one neuron: Cannon and Miller (2017), Miller and Cannon (2018).

pub mod calcium;
pub mod information;
pub mod integrator;
pub mod integrator_theory;
mod kernel;
pub mod moments;
pub mod poisson;
pub mod rate_unit;
pub mod run;
pub mod sigmoid;
pub mod sigmoid_theory;
pub mod trajectory;

/// A run has diverged once a state variable passes this size.
pub const DIVERGENCE: f64 = 1e6;
/// A gain that scales multiplicatively is kept above this, so that it can recover.
pub const LEAST_GAIN: f64 = 1e-12;

/// The statistics of the input during one epoch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    pub mean: f64,
    /// A standard deviation, or the amplitude σ of a white noise.
    pub spread: f64,
}

/// A point of the plane of excitability `x` and synaptic gain `g`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub g: f64,
}

/// What becomes of a pair of controllers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Stable,
    Unstable,
    /// No fixed point, and the gain grows without bound.
    WindUp,
    /// No fixed point, and the gain dies.
    Collapse,
    /// A whole line of fixed points.
    Line,
    /// Equal targets, on the border between wind-up and collapse.
    Marginal,
    /// Only one controller acts.
    Single,
}
