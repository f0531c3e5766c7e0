//! The loop with a curved f-I relation g, after a step of input:
//! `τ₁ dr/dt = −r + g(x₀ + step + (w/α)(r − goal) − θ)`, `τ₂ dy/dt = r − y`, `τ₃ dθ/dt = y − goal`.

use super::{Curve, SetPoint};
use homeolab_core::dynamics::{Dynamics, Instant};
use homeolab_core::feedback::Mode;
use homeolab_core::feedback::harnack::{Harnack, State};

/// Times are in s.
#[derive(Clone, Copy, Debug)]
pub struct NonlinearLoop<'a> {
    pub curve: &'a Curve,
    pub set_point: SetPoint,
    pub tau1: f64,
    pub tau2: f64,
    pub tau3: f64,
    /// The recurrence at the set point, from 0 to below 1.
    pub w: f64,
    pub step: f64,
    pub duration: f64,
}

impl<'a> NonlinearLoop<'a> {
    pub(super) fn mode(&self, w: f64, alpha: f64) -> Mode {
        Mode { tau1: self.tau1, tau2: self.tau2, alpha, w: w.into() }
    }

    /// `v = wβ/α`: the recurrence along the steepest chord.
    pub fn w_envelope(&self) -> f64 {
        self.w * (self.set_point.envelope_slope / self.set_point.slope)
    }

    /// The bound for small perturbations.
    pub fn tau3_linear(&self) -> f64 {
        self.mode(self.w, self.set_point.slope).tau3_stable().unwrap_or(f64::INFINITY)
    }

    /// The linear bound at the steepest chord: the paper's Aizerman criterion. `None` if `v ≥ 1`.
    pub fn tau3_envelope(&self) -> Option<f64> {
        self.mode(self.w_envelope(), self.set_point.envelope_slope).tau3_stable()
    }

    /// What Popov's criterion guarantees for every perturbation: the envelope bound while `v ≤ τ₁/τ₂`, and
    /// `β (τ₂/(1 − v) − τ₁/v)` beyond.
    pub fn tau3_proven(&self) -> Option<f64> {
        let v = self.w_envelope();
        if v * self.tau2 <= self.tau1 {
            self.tau3_envelope()
        } else {
            Some(self.tau3_proven_network()? - self.set_point.envelope_slope * self.tau1 / v)
        }
    }

    /// `βτ₂/(1 − v)`: the same guarantee for any symmetric network, by the Popov multiplier `1 + τ₁s`.
    pub fn tau3_proven_network(&self) -> Option<f64> {
        let v = self.w_envelope();
        (v < 1.0).then(|| self.set_point.envelope_slope * self.tau2 / (1.0 - v))
    }

    /// The loop after the step, in which the threshold is counted from the step and so ends at 0.
    pub(super) fn stepped(&self) -> Stepped<'a> {
        let equations =
            Harnack::new(self.w / self.set_point.slope, 1.0, [self.tau1, self.tau2, self.tau3], 1.0);
        Stepped { curve: self.curve, set_point: self.set_point, equations }
    }
}

pub(super) struct Stepped<'a> {
    curve: &'a Curve,
    set_point: SetPoint,
    equations: Harnack,
}

impl Dynamics for Stepped<'_> {
    fn size(&self) -> usize {
        State::NAMES.len()
    }

    fn name(&self, index: usize) -> &str {
        State::NAMES[index]
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        let (state, SetPoint { input, goal, .. }) = (State::from_slice(now.state), self.set_point);
        let slopes =
            self.equations.slopes(state, 0.0, state.sensor, |drive| self.curve.at(input + drive).0 - goal);
        slope.copy_from_slice(&slopes.to_array());
    }

    fn jacobian(&self, now: &Instant, columns: &mut [f64]) -> bool {
        let drive = self.equations.drive(State::from_slice(now.state), 0.0);
        let steepness = self.curve.at(self.set_point.input + drive).1;
        let [by_rate, by_sensor, by_threshold, by_sensed] = self.equations.derivatives(steepness);
        let derivatives = [by_rate, by_sensor.moved(1.0, by_sensed), by_threshold];
        columns.copy_from_slice(derivatives.map(State::to_array).as_flattened());
        true
    }
}
