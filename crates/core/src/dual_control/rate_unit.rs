//! The linear rate unit of Cannon and Miller (2017), `τ_r dr/dt = −r + g I + x + η ξ`, under dual control.

use super::kernel::bounded;
use super::moments::{Pair, Response};
use super::run::{EpochRun, Reading, Schedule, StochasticMap};
use super::{Input, LEAST_GAIN, Point};
use crate::algebra::{greater, sqrt};
use crate::exponential::{TICKS, exp_ticks};
use crate::ode::Ending;
use crate::ou::OuStep;
use crate::random::Gaussian;
use alloc::vec::Vec;

/// Where the controlled quantity, x and g stand in a sample of any model with those three.
pub const RATE: usize = 0;
pub const X: usize = 1;
pub const G: usize = 2;

/// One step of both controllers: Euler for x and for ln g.
#[derive(Clone, Copy, Debug)]
pub(super) struct ControlStep {
    pair: Pair,
    x_per_error: f64,
    ticks_per_error: f64,
}

impl ControlStep {
    pub fn new(pair: Pair, dt: f64) -> Self {
        Self { pair, x_per_error: dt / pair.x.tau, ticks_per_error: TICKS * dt / pair.g.tau }
    }

    #[inline(always)]
    pub fn next(&self, Point { x, g }: Point, sensed: f64) -> Point {
        let factor = exp_ticks(self.ticks_per_error * self.pair.g.error(sensed));
        Point { x: x + self.x_per_error * self.pair.x.error(sensed), g: greater(g * factor, LEAST_GAIN) }
    }
}

#[derive(Clone, Debug)]
pub struct RateUnit {
    /// In s.
    pub tau_r: f64,
    /// The input's correlation time in s; 0 for white noise.
    pub tau_input: f64,
    /// The amplitude of the intrinsic noise.
    pub eta: f64,
    /// φ and σ, by epoch.
    pub inputs: Vec<Input>,
}

impl RateUnit {
    /// `a = σ²/(2(τ_r + τ_I))`, and the floor is `η²/(2τ_r)`.
    pub fn response(&self, input: Input) -> Response {
        Response {
            scale: 1.0,
            phi: input.mean,
            a: input.spread * input.spread / (2.0 * (self.tau_r + self.tau_input)),
            floor: self.eta * self.eta / (2.0 * self.tau_r),
            shot: 0.0,
        }
    }
}

/// The unit with its noise, stepped exactly for the x and g of each step.
pub struct NoisyUnit {
    unit: RateUnit,
    control: ControlStep,
    rate_step: OuStep,
    input_step: OuStep,
    /// The stationary standard deviations that a noise of unit amplitude gives the rate and the input.
    rate_sd: f64,
    input_sd: f64,
    input: Input,
    current: f64,
    rate: f64,
    at: Point,
}

impl NoisyUnit {
    pub fn new(unit: &RateUnit, pair: Pair, start: Point, dt: f64) -> Self {
        let input = unit.inputs[0];
        Self {
            unit: unit.clone(),
            control: ControlStep::new(pair, dt),
            rate_step: OuStep::new(dt, unit.tau_r),
            input_step: OuStep::new(dt, unit.tau_input),
            rate_sd: sqrt(0.5 / unit.tau_r),
            input_sd: sqrt(0.5 / unit.tau_input),
            input,
            current: input.mean,
            rate: start.g * input.mean + start.x,
            at: start,
        }
    }
}

impl StochasticMap<3> for NoisyUnit {
    fn into_run(self, schedule: Schedule, noise: Gaussian) -> EpochRun<Self, 3> {
        EpochRun::new(self, schedule, noise)
    }

    fn enter(&mut self, epoch: usize) {
        self.input = self.unit.inputs[epoch];
    }

    fn variables(&self, _: Option<&[f64; 3]>) -> Vec<Reading> {
        let mut variables = alloc::vec![
            ("rate".into(), "Hz", self.rate),
            ("x".into(), "", self.at.x),
            ("g".into(), "", self.at.g)
        ];
        // White noise has no value at an instant.
        variables.extend((self.unit.tau_input > 0.0).then(|| ("input".into(), "", self.current)));
        variables
    }

    #[inline(always)]
    fn step(&mut self, noise: &mut Gaussian) -> Result<[f64; 3], Ending> {
        let (Point { x, g }, Input { mean, spread }, eta) = (self.at, self.input, self.unit.eta);
        let amplitude = if self.unit.tau_input > 0.0 {
            self.current = self.input_step.next(self.current, mean, spread * self.input_sd, noise.draw());
            eta
        } else {
            self.current = mean;
            let passed = g * spread;
            if eta > 0.0 { sqrt(passed * passed + eta * eta) } else { passed }
        };
        self.rate =
            self.rate_step.next(self.rate, g * self.current + x, amplitude, self.rate_sd * noise.draw());
        self.at = self.control.next(self.at, self.rate);
        let sample = [self.rate, self.at.x, self.at.g];
        if bounded(sample) && bounded([self.current]) { Ok(sample) } else { Err(Ending::Diverged) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::moments::{Averaged, Controller};
    use super::super::run::finished;
    use super::*;

    fn pair(tau_x: f64, tau_g: f64) -> Pair {
        let x = Controller { power: 1, target: 20.0, tau: tau_x };
        Pair { x, g: Controller { power: 2, target: 24.0, tau: tau_g } }
    }

    fn unit(tau_input: f64) -> RateUnit {
        RateUnit { tau_r: 0.1, tau_input, eta: 1.0, inputs: alloc::vec![Input { mean: 0.5, spread: 0.5 }] }
    }

    #[test]
    fn a_frozen_unit_has_the_moments_of_the_theory() {
        let at = Point { x: 3.0, g: 8.0 };
        for (unit, dt) in [(unit(0.0), 0.2), (unit(0.3), 0.02)] {
            let run =
                finished(NoisyUnit::new(&unit, pair(f64::INFINITY, f64::INFINITY), at, dt), 1, 2_000_000, dt);
            let (tail, expected) =
                (run.epoch_tails(2).unwrap()[0], unit.response(unit.inputs[0]).moments(at));
            assert!((tail.of(RATE).mean() - expected.mean).abs() < 0.1);
            assert!((tail.of(RATE).variance() / expected.variance - 1.0).abs() < 0.02);
            assert_eq!((tail.of(X).mean(), tail.of(G).mean()), (at.x, at.g));
        }
    }

    #[test]
    fn control_finds_the_fixed_point() {
        let (unit, pair) = (unit(0.0), pair(200.0, 20_000.0));
        let fixed = Averaged { pair, response: unit.response(unit.inputs[0]) }.fixed_point().unwrap();
        let run = finished(NoisyUnit::new(&unit, pair, Point { x: 0.0, g: 3.0 }, 0.05), 1, 400_000, 0.05);
        assert!((run.epoch_tails(2).unwrap()[0].of(G).mean() / fixed.at.g - 1.0).abs() < 0.02);
    }
}
