//! A solution of the averaged system. It is stiff, so x and ln g are integrated implicitly.

use super::kernel::bounded;
use super::moments::Averaged;
use super::run::Reading;
use super::{DIVERGENCE, LEAST_GAIN, Point};
use crate::dynamics::{Dynamics, Instant};
use crate::ode::{Driver, Ending, Method, Observer, Plan, Step, Tolerance};
use crate::samples::Sampler;
use crate::solve::bisect;
use alloc::{vec, vec::Vec};
use libm::{exp, log};

/// A solution that keeps oscillating is stopped after this many steps.
pub const MOST_STEPS: u64 = 20_000_000;
/// Marks at even times, and at most as many again where the solution moves fast.
const MARKS: usize = 960;
/// A move by this share of x or g earns a mark of its own.
const NOTABLE_MOVE: f64 = 0.01;

fn point(state: &[f64]) -> Point {
    Point { x: state[0], g: exp(state[1]) }
}

/// One averaged system after another, each for `length` s.
#[derive(Clone)]
struct Epochs {
    systems: Vec<Averaged>,
    length: f64,
    present: usize,
}

impl Epochs {
    fn end_of(&self, epoch: usize) -> f64 {
        (epoch + 1) as f64 * self.length
    }
}

impl Dynamics for Epochs {
    fn size(&self) -> usize {
        2
    }

    fn name(&self, index: usize) -> &str {
        ["x", "log_g"][index]
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        slope.copy_from_slice(&self.systems[self.present].flow(point(now.state)));
    }

    fn jacobian(&self, now: &Instant, columns: &mut [f64]) -> bool {
        let [of_x, of_g] = self.systems[self.present].flow_slopes(point(now.state));
        columns.copy_from_slice(&[of_x[0], of_g[0], of_x[1], of_g[1]]);
        true
    }

    fn next_break(&self, _after: f64) -> f64 {
        self.end_of(self.present)
    }

    fn pass_break(&mut self, _time: f64, _state: &mut [f64]) {
        self.present += 1;
    }
}

/// A point of the path, for figures.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// In s from the start of the run.
    pub time: f64,
    pub epoch: usize,
    pub at: Point,
}

/// What is kept of a solution.
pub struct Path {
    epochs: Epochs,
    /// Of each kind, in this epoch.
    even_marks: usize,
    fast_marks: usize,
    pub marks: Vec<Mark>,
    epoch_ends: Vec<Point>,
    diverged_at: Option<f64>,
    /// Of [`Trajectory::variables`].
    pub samples: Option<Sampler>,
}

fn point_at(step: &Step, time: f64) -> Point {
    Point { x: step.value(0, time), g: exp(step.value(1, time)).max(LEAST_GAIN) }
}

fn readings(system: &Averaged, at: Point) -> [Reading; 4] {
    let rate = system.response.moments(at);
    let named =
        [("x", "", at.x), ("g", "", at.g), ("mean", "Hz", rate.mean), ("variance", "Hz²", rate.variance)];
    named.map(|(name, unit, value)| (name.into(), unit, value))
}

impl Observer for Path {
    fn observe(&mut self, step: &Step) {
        let has_left = |time| !bounded([step.value(0, time)]) || step.value(1, time) > log(DIVERGENCE);
        self.diverged_at = has_left(step.end).then(|| bisect(step.start, step.end, has_left));
        let (until, epoch) = (self.diverged_at.unwrap_or(step.end), self.epoch_ends.len());
        let system = self.epochs.systems[epoch];
        if let Some(samples) = &mut self.samples {
            samples.take_until(until, |time, values| {
                values.copy_from_slice(&readings(&system, point_at(step, time)).map(|reading| reading.2));
            });
        }

        let mark = |time| Mark { time, epoch, at: point_at(step, time) };
        let quota = MARKS / self.epochs.systems.len();
        while self.even_marks < quota {
            let time = self.epochs.length * (epoch as f64 + self.even_marks as f64 / quota as f64);
            if time >= until {
                break;
            }
            self.marks.extend((time > 0.0).then(|| mark(time)));
            self.even_marks += 1;
        }
        let (first, last) = (self.marks[0].at, self.marks[self.marks.len() - 1].at);
        let Point { x, g } = point_at(step, until);
        let moved =
            (x - last.x).abs() / (x.abs() + system.pair.x.target) + (g - last.g).abs() / (g + first.g);
        if until >= self.epochs.end_of(epoch) && self.diverged_at.is_none() {
            self.marks.push(mark(until));
            self.epoch_ends.push(Point { x, g });
            (self.even_marks, self.fast_marks) = (0, 0);
        } else if moved > NOTABLE_MOVE && self.fast_marks < quota {
            self.marks.push(mark(until));
            self.fast_marks += 1;
        }
    }
}

pub struct Trajectory {
    epochs: Epochs,
    driver: Driver,
    ending: Option<Ending>,
    pub path: Path,
}

impl Trajectory {
    /// Follows each of `systems` in turn for `epoch_length` s.
    pub fn new(systems: Vec<Averaged>, epoch_length: f64, start: Point) -> Self {
        let shortest = systems[0].pair.x.tau.min(systems[0].pair.g.tau).min(epoch_length);
        let epochs = Epochs { systems, length: epoch_length, present: 0 };
        let method = Method::Radau(Tolerance { relative: 1e-9, absolute: vec![1e-9; 2] });
        let plan = Plan {
            most_steps: MOST_STEPS,
            bound: f64::MAX,
            // The errors are powers of the rate, so a far start can move very much faster than its τ suggests.
            first_step: Some(1e-18 * shortest),
            ..Plan::new(epochs.end_of(epochs.systems.len() - 1), method)
        };
        let path = Path {
            epochs: epochs.clone(),
            even_marks: 0,
            fast_marks: 0,
            marks: vec![Mark { time: 0.0, epoch: 0, at: start }],
            epoch_ends: Vec::new(),
            diverged_at: None,
            samples: None,
        };
        Self { driver: Driver::new(&epochs, &[start.x, log(start.g)], plan), epochs, ending: None, path }
    }

    /// Takes up to so many steps, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        for _ in 0..steps {
            if self.ending.is_some() {
                break;
            }
            let ending = self.driver.advance(&mut self.epochs, 1, &mut self.path);
            self.ending = self.path.diverged_at.map(|_| Ending::Diverged).or(ending);
        }
        self.ending
    }

    pub fn progress(&self) -> f64 {
        if self.ending.is_some() { 1.0 } else { self.driver.progress() }
    }

    /// In s.
    pub fn duration(&self) -> f64 {
        self.epochs.end_of(self.epochs.systems.len() - 1)
    }

    /// x and g, and the mean and the variance of the rate that they give.
    pub fn variables(&self) -> Vec<Reading> {
        readings(&self.epochs.systems[self.epochs.present], point(self.driver.state())).into()
    }

    /// Why and when, in s, it ended early.
    pub fn halt(&self) -> Option<(Ending, f64)> {
        let ending = self.ending.filter(|&ending| ending != Ending::Finished)?;
        Some((ending, self.path.diverged_at.unwrap_or(self.driver.time())))
    }

    /// Where each epoch ended. `None` unless all have.
    pub fn epoch_ends(&self) -> Option<&[Point]> {
        (self.ending == Some(Ending::Finished)).then_some(&self.path.epoch_ends)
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
            trajectory.path.marks.is_sorted_by_key(|mark| mark.time) && trajectory.path.marks.len() <= 2000
        );
        trajectory
    }

    const OFF: Controller = Controller { power: 1, target: 1.0, tau: f64::INFINITY };

    #[test]
    fn a_gain_alone_grows_logistically() {
        let trajectory =
            solved(OFF, Controller { power: 1, target: 3.0, tau: 2.0 }, Point { x: 0.0, g: 0.1 });
        for Mark { time, at, .. } in &trajectory.path.marks {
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
        assert!(halt == Ending::Diverged && (time + 1e-6 - 0.5 * log(21.0)).abs() < 1e-7);
    }
}
