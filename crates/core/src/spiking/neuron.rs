//! The stationary rate of one noisy neuron, and the drive and conductance that put a network at its goal.

use super::{DT, REFRACTORY_STEPS, RESISTANCE, REST, TAU_MEMBRANE, THRESHOLD};
use crate::algebra::sqrt;
use crate::siegert::{SQRT_PI, integrand_and_primitive};
use crate::solve::bisect;

/// `−ζ(½)/√(2π)`: a walk in steps misses crossings, as if the threshold were this many step SDs higher.
const MISSED_CROSSINGS: f64 = 0.5826;

/// The SD of one step's voltage noise, in mV, for a noise current of SD `sigma`.
pub(super) fn jitter(sigma: f64) -> f64 {
    DT / TAU_MEMBRANE * RESISTANCE * sigma
}

/// `F(I, G)`: the rate in Hz at a constant `current` and `conductance`, under noise of SD `sigma`.
pub fn stationary_rate(current: f64, conductance: f64, sigma: f64) -> f64 {
    let load = 1.0 + RESISTANCE * conductance;
    let tau = TAU_MEMBRANE / load;
    let mean = (REST + RESISTANCE * current) / load;
    let spread = jitter(sigma) * sqrt(tau / DT);
    let barrier = (THRESHOLD + MISSED_CROSSINGS * jitter(sigma) - mean) / spread;
    if barrier > 20.0 {
        return 0.0;
    }
    let primitive = |y| integrand_and_primitive(y).1;
    let passage = tau * SQRT_PI * (primitive(barrier) - primitive((REST - mean) / spread));
    1.0 / (REFRACTORY_STEPS as f64 * DT + passage)
}

/// The mean input under which a network fires at its goal with a given recurrence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetPoint {
    pub goal: f64,
    /// The factor by which a change of the population rate comes back through the synapses.
    pub w: f64,
    /// The SD of the noise current.
    pub sigma: f64,
    /// The constant current into every neuron.
    pub drive: f64,
    /// The mean synaptic conductance `G`.
    pub conductance: f64,
    /// The slope of the f-I curve, in Hz/pA.
    pub slope: f64,
}

impl SetPoint {
    /// Solves `F(drive, G) = goal` together with `G ∂F/∂G = w · goal`.
    pub fn calibrate(goal: f64, w: f64, sigma: f64) -> Self {
        const NUDGE: f64 = 1e-4;
        let rate = |current, conductance| stationary_rate(current, conductance, sigma);
        let drive_at = |conductance| bisect(-200.0, 200.0, |current| rate(current, conductance) >= goal);
        let (mut conductance, mut drive) = (0.0, drive_at(0.0));
        for _ in 0..50 {
            let change = rate(drive, conductance + 0.02 * NUDGE) - rate(drive, conductance - 0.02 * NUDGE);
            let next = w * goal * 0.04 * NUDGE / change;
            if (next - conductance).abs() <= 1e-8 * next {
                break;
            }
            (conductance, drive) = (next, drive_at(next));
        }
        let slope = (rate(drive + NUDGE, conductance) - rate(drive - NUDGE, conductance)) / (2.0 * NUDGE);
        Self { goal, w, sigma, drive, conductance, slope }
    }

    /// The jump of conductance per spike that makes `inputs` synapses give `G` at the goal rate.
    pub fn weight(&self, inputs: u32, tau_syn: f64) -> f64 {
        self.conductance / (f64::from(inputs) * tau_syn * self.goal)
    }

    /// `f(x)`: the rate of one neuron with `extra` current, while the rest of the network stays at the goal.
    pub fn rate(&self, extra: f64) -> f64 {
        stationary_rate(self.drive + extra, self.conductance, self.sigma)
    }

    /// The extra current at which the connected network fires at `rate`: `r = F(drive + x, G r / goal)`.
    /// Strong recurrence folds that curve, but it has only one `x` for each `r`.
    pub fn current_for_network_rate(&self, rate: f64) -> f64 {
        let conductance = self.conductance * rate / self.goal;
        bisect(-5e3, 5e3, |extra| stationary_rate(self.drive + extra, conductance, self.sigma) >= rate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_corner_calibrates_to_its_goal_and_recurrence() {
        for (goal, sigma) in [(1.0, 40.0), (1.0, 300.0), (4.0, 75.0), (20.0, 40.0), (20.0, 300.0)] {
            for w in [0.0, 1e-9, 0.6, 0.95] {
                let point = SetPoint::calibrate(goal, w, sigma);
                let echo = |rate: f64| stationary_rate(point.drive, point.conductance * rate / goal, sigma);
                let recurrence = (echo(1.0001 * goal) - echo(0.9999 * goal)) / (0.0002 * goal);
                assert!((point.rate(0.0) / goal - 1.0).abs() < 1e-10, "{point:?}");
                assert!((recurrence - w).abs() < 1e-6, "{point:?} has recurrence {recurrence}");
                assert!(point.current_for_network_rate(goal).abs() < 1e-9, "{point:?}");
            }
        }
    }
}
