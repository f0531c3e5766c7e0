//! How a run is to be made, and how it can end.

use super::tolerance::Tolerance;

#[derive(Clone, Debug)]
pub enum Method {
    /// Dormand and Prince's explicit method, and Radau's wherever the system is stiff. Noise is left out.
    Auto(Tolerance),
    /// Dormand and Prince's method throughout, which needs no Jacobian. Noise is left out.
    Explicit(Tolerance),
    /// Radau's implicit method throughout. Noise is left out.
    Radau(Tolerance),
    /// A linearly implicit method of low order, for large stiff models with a solver of their own. The slopes must
    /// depend on the state alone.
    Rosenbrock(Tolerance),
    /// With noise this is the Euler-Maruyama method.
    Euler { dt: f64 },
    /// The classical Runge-Kutta method.
    Rk4 { dt: f64 },
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub start: f64,
    pub end: f64,
    pub method: Method,
    pub most_steps: u64,
    /// The run has diverged once a variable passes this size.
    pub bound: f64,
    /// Of the noise.
    pub seed: u32,
    /// The first adaptive step, also after a jump: a small share of the shortest time constant, if that is known.
    pub first_step: Option<f64>,
    /// The longest adaptive step for a model of unknown scales, as a share of the run, so that a smooth input is noticed.
    pub longest_share: f64,
}

impl Plan {
    /// From time 0 to `end`.
    pub fn new(end: f64, method: Method) -> Self {
        Self {
            start: 0.0,
            end,
            method,
            most_steps: 5_000_000,
            bound: 1e12,
            seed: 1,
            first_step: None,
            longest_share: 1.0 / 200.0,
        }
    }
}

/// Why a run is over. A model that runs in slices has an `advance`, which returns `None` until there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    /// A variable passed its bound or is not a number.
    Diverged,
    /// The run needs more work, or more memory of its past, than it is allowed.
    TooManySteps,
}
