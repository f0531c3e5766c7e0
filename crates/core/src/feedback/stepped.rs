//! The linear loops with more stages or more controllers, after a unit step of input, as a [`Dynamics`].

use alloc::{format, string::String, vec::Vec};

use super::{cascade::Cascade, parallel::Parallel};
use crate::dynamics::{Dynamics, Instant};

/// A variable that follows another: `τ dx/dt = source − x`, or `τ dx/dt = source` if it is a threshold.
struct Stage {
    name: String,
    tau: f64,
    source: usize,
    is_threshold: bool,
}

/// The variables are changes from rest: the rate, and then the stages.
pub struct Stepped {
    tau1: f64,
    alpha: f64,
    w: f64,
    stages: Vec<Stage>,
}

impl Stepped {
    pub fn of_cascade(&Cascade { taus, alpha, w }: &Cascade) -> Self {
        let stage = |k: usize| {
            let is_threshold = k + 1 == taus.len();
            let name = if is_threshold { "threshold".into() } else { format!("stage_{}", k + 1) };
            Stage { name, tau: taus[k], source: k - 1, is_threshold }
        };
        Self { tau1: taus[0], alpha, w, stages: (1..taus.len()).map(stage).collect() }
    }

    pub fn of_parallel(&Parallel { tau1, alpha, w, controllers }: &Parallel) -> Self {
        let stages = controllers.iter().enumerate().flat_map(|(k, controller)| {
            let [sensor, threshold] = ["sensor", "threshold"].map(|kind| format!("{kind}_{}", k + 1));
            [
                Stage { name: sensor, tau: controller.sensor, source: 0, is_threshold: false },
                Stage { name: threshold, tau: controller.integrator, source: 2 * k + 1, is_threshold: true },
            ]
        });
        Self { tau1, alpha, w, stages: stages.collect() }
    }

    /// Of each variable.
    pub fn units(&self) -> Vec<&'static str> {
        ["Hz"]
            .into_iter()
            .chain(self.stages.iter().map(|stage| if stage.is_threshold { "" } else { "Hz" }))
            .collect()
    }
}

impl Dynamics for Stepped {
    fn size(&self) -> usize {
        1 + self.stages.len()
    }

    fn name(&self, index: usize) -> &str {
        index.checked_sub(1).map_or("rate", |stage| &self.stages[stage].name)
    }

    fn slope(&self, &Instant { state, .. }: &Instant, slope: &mut [f64]) {
        let mut net_input = 1.0;
        for (i, stage) in (1..).zip(&self.stages) {
            let decay = if stage.is_threshold { 0.0 } else { state[i] };
            slope[i] = (state[stage.source] - decay) / stage.tau;
            net_input -= if stage.is_threshold { state[i] } else { 0.0 };
        }
        slope[0] = (self.alpha * net_input - (1.0 - self.w) * state[0]) / self.tau1;
    }
}
