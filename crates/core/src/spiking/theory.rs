//! The rate theory of the spiking network: its bounds on τ₃, and its answer to a step of input.

use super::neuron::SetPoint;
use super::{Bin, Controller, DT, STEPS_PER_BIN};
use crate::algebra::sqrt;
use crate::feedback::Mode;
use crate::feedback::harnack::{Harnack, State};
use alloc::vec::Vec;
use core::f64::consts::TAU;

/// The f-I table reaches from this many pA below the set point...
const BELOW: usize = 50;
/// ...to this many above.
const ABOVE: usize = 150;
const POINTS_PER_PA: usize = 10;

/// The f-I curve `f(x)` about a set point, in a table.
#[derive(Clone, Debug)]
pub struct FiCurve {
    pub set_point: SetPoint,
    rates: Vec<f64>,
}

fn current_of(index: usize) -> f64 {
    (index as f64 - (BELOW * POINTS_PER_PA) as f64) / POINTS_PER_PA as f64
}

impl FiCurve {
    pub fn new(set_point: SetPoint) -> Self {
        let rates = (0..=(BELOW + ABOVE) * POINTS_PER_PA).map(|i| set_point.rate(current_of(i))).collect();
        Self { set_point, rates }
    }

    /// Interpolates the table, which is constant beyond its ends.
    pub fn rate(&self, extra: f64) -> f64 {
        let last = self.rates.len() - 1;
        let place = ((extra + BELOW as f64) * POINTS_PER_PA as f64).clamp(0.0, last as f64);
        let index = (place as u32 as usize).min(last - 1);
        self.rates[index] + (place - index as f64) * (self.rates[index + 1] - self.rates[index])
    }

    /// The steepest chord from the set point, as (the current at its far end, its slope).
    pub fn envelope(&self) -> (f64, f64) {
        let SetPoint { goal, slope, .. } = self.set_point;
        let chord = |(i, rate): (usize, &f64)| {
            let x = current_of(i);
            (x, if x == 0.0 { slope } else { (rate - goal) / x })
        };
        self.rates.iter().enumerate().map(chord).fold((0.0, slope), |a, b| if b.1 > a.1 { b } else { a })
    }
}

/// The loop linearised about the set point: `τ₃s (τ₁s + 1 − w)(τ₂s + 1) + h · slope = 0`.
#[derive(Clone, Copy, Debug)]
pub struct LinearLoop {
    pub set_point: SetPoint,
    pub tau1: f64,
    pub tau2: f64,
    pub h: f64,
}

impl LinearLoop {
    pub fn gain(&self) -> f64 {
        self.h * self.set_point.slope
    }

    /// The loop as it would be if the f-I curve had this `slope`, which scales gain and recurrence alike.
    pub fn at_slope(&self, slope: f64) -> Mode {
        let w = self.set_point.w * (slope / self.set_point.slope);
        Mode { tau1: self.tau1, tau2: self.tau2, alpha: self.h * slope, w: w.into() }
    }

    pub fn at_set_point(&self) -> Mode {
        self.at_slope(self.set_point.slope)
    }

    /// What Popov's criterion proves for any symmetric network of rate units whose f-I curve is no steeper than `slope`.
    pub fn tau3_proven_network(&self, slope: f64) -> Option<f64> {
        let Mode { alpha, w, .. } = self.at_slope(slope);
        (w.re < 1.0).then(|| alpha * self.tau2 / (1.0 - w.re))
    }

    /// The rhythm at the linear bound, in Hz.
    pub fn frequency(&self) -> f64 {
        sqrt((1.0 - self.set_point.w) / (self.tau1 * self.tau2)) / TAU
    }
}

/// The nonlinear rate model `τ₁ r₁′ = −r₁ + f(stimulus − h r₃ + w (r₁ − goal)/slope)` with its controller.
#[derive(Clone, Debug)]
pub struct RateModel {
    tau1: f64,
    state: State,
}

impl RateModel {
    /// At rest.
    pub fn new(tau1: f64) -> Self {
        Self { tau1, state: State::default() }
    }

    /// Takes one bin of Euler steps.
    pub fn next_bin(&mut self, curve: &FiCurve, controller: &Controller, stimulus: f64) -> Bin {
        let Controller { tau2, goal, h, .. } = *controller;
        // Rest is kept exactly, even where it is unstable and rounding would start an oscillation.
        if stimulus == 0.0 && self.state == State::default() {
            return Bin { rate: goal, r3: 0.0 };
        }
        let (feedback, tau3) = (curve.set_point.w / curve.set_point.slope, 1.0 / controller.speed());
        let equations = Harnack::new(feedback, h, [self.tau1, tau2, tau3], DT);
        let mut sum = 0.0;
        for _ in 0..STEPS_PER_BIN {
            let change = equations
                .slopes(self.state, 0.0, self.state.sensor, |drive| curve.rate(stimulus + drive) - goal);
            self.state = self.state.moved(1.0, change);
            sum += self.state.rate;
        }
        Bin { rate: (goal + sum / STEPS_PER_BIN as f64).max(0.0), r3: self.state.threshold }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Sensor;
    use super::*;

    /// How far the rate model strays from the goal in the last of 30 s after a small step.
    fn late_swing(linear: &LinearLoop, tau3: f64) -> f64 {
        let curve = FiCurve::new(linear.set_point);
        let controller = Controller { sensor: Sensor::Own, tau2: linear.tau2, tau3, goal: 4.0, h: linear.h };
        let mut model = RateModel::new(linear.tau1);
        let swings = (0..3000).map(|_| (model.next_bin(&curve, &controller, 0.01).rate - 4.0).abs());
        swings.collect::<Vec<_>>()[2900..].iter().copied().fold(0.0, f64::max)
    }

    fn linear() -> LinearLoop {
        LinearLoop { set_point: SetPoint::calibrate(4.0, 0.6, 75.0), tau1: 0.0115, tau2: 0.05, h: 2.0 }
    }

    #[test]
    fn the_rate_model_loses_stability_at_the_linear_bound() {
        let bound = linear().at_set_point().tau3_stable().unwrap();
        assert!(late_swing(&linear(), 1.15 * bound) < 1e-6);
        assert!(late_swing(&linear(), 0.9 * bound) > 0.5);
    }
}
