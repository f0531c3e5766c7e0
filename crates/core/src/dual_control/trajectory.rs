//! A solution of the averaged system. It is stiff, so x and ln g are integrated implicitly.

use super::kernel::bounded;
use super::moments::Averaged;
use super::run::Halt;
use super::{DIVERGENCE, LEAST_GAIN, Point};
use crate::ode::{Solver, Step, System, Tolerance};
use crate::solve::bisect;
use alloc::vec::Vec;
use libm::{exp, log};

/// A solution that keeps oscillating is stopped after this many steps.
pub const MOST_STEPS: u32 = 20_000_000;
/// Samples at even times, and at most as many again where the solution moves fast.
const SAMPLES: usize = 960;

fn point([x, log_g]: [f64; 2]) -> Point {
    Point { x, g: exp(log_g) }
}

impl System<2> for Averaged {
    fn slope(&self, _time: f64, state: &[f64; 2]) -> [f64; 2] {
        self.flow(point(*state))
    }

    fn jacobian(&self, _time: f64, state: &[f64; 2], _length: f64) -> Option<[[f64; 2]; 2]> {
        Some(self.flow_slopes(point(*state)))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// In s from the start of the run.
    pub time: f64,
    pub epoch: usize,
    pub at: Point,
}

pub struct Trajectory {
    systems: Vec<Averaged>,
    epoch_length: f64,
    /// Its clock restarts with each epoch, so that a late, fast transient is still resolved.
    solver: Solver<2>,
    steps: u32,
    /// Of each kind, in this epoch.
    even_samples: usize,
    fast_samples: usize,
    samples: Vec<Sample>,
    epoch_ends: Vec<Point>,
    halt: Option<(Halt, f64)>,
}

impl Trajectory {
    /// Follows each of `systems` in turn for `epoch_length` s.
    pub fn new(systems: Vec<Averaged>, epoch_length: f64, start: Point) -> Self {
        let tolerance = Tolerance { relative: 1e-9, absolute: [1e-9; 2] };
        let shortest = systems[0].pair.x.tau.min(systems[0].pair.g.tau).min(epoch_length);
        Self {
            systems,
            epoch_length,
            solver: Solver::new([start.x, log(start.g)], tolerance, 1e-18 * shortest),
            steps: 0,
            even_samples: 0,
            fast_samples: 0,
            samples: alloc::vec![Sample { time: 0.0, epoch: 0, at: start }],
            epoch_ends: Vec::new(),
            halt: None,
        }
    }

    /// Takes up to `steps` adaptive steps.
    pub fn advance(&mut self, steps: u32) {
        for _ in 0..steps {
            if self.is_over() {
                return;
            }
            self.steps += 1;
            if let Err((halt, time)) = self.step() {
                self.halt = Some((halt, self.run_time(time)));
            }
        }
    }

    fn step(&mut self) -> Result<(), (Halt, f64)> {
        let system = &self.systems[self.epoch_ends.len()];
        let step = self.solver.step(system, self.epoch_length).map_err(|stop| (Halt::Diverged, stop.time))?;
        let has_left = |state: [f64; 2]| !bounded([state[0]]) || state[1] > log(DIVERGENCE);
        if has_left(self.solver.state()) {
            let time = bisect(step.start, step.end, |time| has_left(step.at(time)));
            self.record(&step, time);
            return Err((Halt::Diverged, time));
        }
        self.record(&step, step.end);
        if step.end == self.epoch_length {
            let state = self.solver.state();
            self.push(step.end, state);
            self.epoch_ends.extend(self.samples.last().map(|sample| sample.at));
            (self.even_samples, self.fast_samples) = (0, 0);
            self.solver.restart(0.0, state);
        }
        if self.steps >= MOST_STEPS && !self.is_over() { Err((Halt::TooMuchWork, step.end)) } else { Ok(()) }
    }

    fn record(&mut self, step: &Step<2>, until: f64) {
        let quota = SAMPLES / self.systems.len();
        while self.even_samples < quota {
            let time = self.epoch_length * self.even_samples as f64 / quota as f64;
            if time >= until {
                break;
            }
            if time > 0.0 || !self.epoch_ends.is_empty() {
                self.push(time, step.at(time));
            }
            self.even_samples += 1;
        }
        let (first, last) = (self.samples[0].at, self.samples[self.samples.len() - 1].at);
        let Point { x, g } = point(step.at(until));
        let moved = (x - last.x).abs() / (x.abs() + self.systems[0].pair.x.target)
            + (g - last.g).abs() / (g + first.g);
        if moved > 0.01 && self.fast_samples < quota && until < self.epoch_length {
            self.push(until, step.at(until));
            self.fast_samples += 1;
        }
    }

    fn push(&mut self, time: f64, state: [f64; 2]) {
        let Point { x, g } = point(state);
        let at = Point { x, g: g.max(LEAST_GAIN) };
        self.samples.push(Sample { time: self.run_time(time), epoch: self.epoch_ends.len(), at });
    }

    fn run_time(&self, time_in_epoch: f64) -> f64 {
        self.epoch_ends.len() as f64 * self.epoch_length + time_in_epoch
    }

    pub fn is_over(&self) -> bool {
        self.halt.is_some() || self.epoch_ends.len() == self.systems.len()
    }

    /// From 0 to 1: the share of the time that is done, or of the steps allowed if that is larger.
    pub fn progress(&self) -> f64 {
        let of_time = self.run_time(self.solver.time()) / (self.epoch_length * self.systems.len() as f64);
        if self.is_over() { 1.0 } else { of_time.max(f64::from(self.steps) / f64::from(MOST_STEPS)) }
    }

    /// Why and when, in s, it ended early.
    pub fn halt(&self) -> Option<(Halt, f64)> {
        self.halt
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// Where each epoch ended. `None` unless all have.
    pub fn epoch_ends(&self) -> Option<&[Point]> {
        (self.epoch_ends.len() == self.systems.len()).then_some(&self.epoch_ends)
    }
}

#[cfg(test)]
mod tests {
    use super::super::moments::{Controller, Pair, Response};
    use super::*;

    fn solved(x: Controller, g: Controller, start: Point) -> Trajectory {
        let response = Response { scale: 1.0, phi: 1.0, a: 0.0, floor: 0.0, shot: 0.0 };
        let mut trajectory =
            Trajectory::new(alloc::vec![Averaged { pair: Pair { x, g }, response }; 2], 1.0, start);
        trajectory.advance(100_000);
        assert!(
            trajectory.samples().is_sorted_by_key(|sample| sample.time) && trajectory.samples().len() <= 2000
        );
        trajectory
    }

    const OFF: Controller = Controller { power: 1, target: 1.0, tau: f64::INFINITY };

    #[test]
    fn a_gain_alone_grows_logistically() {
        let trajectory =
            solved(OFF, Controller { power: 1, target: 3.0, tau: 2.0 }, Point { x: 0.0, g: 0.1 });
        for Sample { time, at, .. } in trajectory.samples() {
            assert!((at.g * (1.0 + 29.0 * exp(-1.5 * time)) / 3.0 - 1.0).abs() < 1e-7);
        }
        assert_eq!(trajectory.epoch_ends().unwrap().len(), 2);
    }

    #[test]
    fn a_blow_up_is_timed() {
        // dμ/dt = 1 − μ² from μ = −1.1 reaches −∞ at ½ ln 21.
        let trajectory =
            solved(Controller { power: 2, target: 1.0, tau: 1.0 }, OFF, Point { x: -2.1, g: 1.0 });
        let (halt, time) = trajectory.halt().unwrap();
        assert!(halt == Halt::Diverged && (time + 1e-6 - 0.5 * log(21.0)).abs() < 1e-7);
    }
}
