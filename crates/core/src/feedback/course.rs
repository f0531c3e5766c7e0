//! The time course of a [`Loop`] under a [`Protocol`]: how closely it is followed, and what is kept of it.

use alloc::vec;

use super::control_loop::Loop;
use super::mode::Mode;
pub use super::switched::Protocol;
use super::switched::{RATE, SENSOR, SwitchedLoop, THRESHOLD};
use crate::algebra::modulus;
use crate::dynamics::Dynamics;
use crate::ode::{Driver, Ending, Method, Plan, Step, Tolerance};
use crate::samples::Sampler;
use crate::trace::Trace;

/// A run stops when the rate passes this many Hz.
pub const HIGHEST_RATE: f64 = 1e12;
/// A run stops after this many steps.
pub const MOST_STEPS: u64 = 5_000_000;
const TRACE_BUCKETS: usize = 600;
/// A trace has a point at least so many times in a run.
const LEAST_POINTS: f64 = 200.0;
/// Errors of phase add up, so an oscillation that lives for over this many periods gets the finer tolerance.
const MANY_PERIODS: f64 = 1e4;
const TOLERANCE: f64 = 1e-6;
const FINE_TOLERANCE: f64 = 2e-7;
/// Stands for the size of a variable that has never moved.
const TINY: f64 = 1e-140;

/// The real parts of the rate, the sensor and the threshold, up to `time`.
#[derive(Clone, Debug)]
pub struct Record {
    pub rate: Trace,
    pub sensor: Trace,
    pub threshold: Trace,
    pub time: f64,
    pub rate_min: f64,
    pub rate_max: f64,
    pub rate_final: f64,
    pub threshold_final: f64,
    /// Of the rate, the sensor and the threshold, and then of their imaginary parts if the mode is complex.
    pub samples: Option<Sampler>,
}

impl Record {
    /// Keeps more of this stretch of time.
    pub fn zoom(&mut self, stretch: Option<(f64, f64)>) {
        [&mut self.rate, &mut self.sensor, &mut self.threshold]
            .into_iter()
            .for_each(|trace| trace.zoom(stretch));
    }

    /// `rest` holds the values from which the rate, the sensor and the threshold are counted.
    fn add(&mut self, step: &Step, rest: [f64; 3], floor: f64, spacing: f64) {
        let pieces = step.pieces(spacing);
        step.outline(RATE, pieces, |_, deviation| {
            self.rate_final = (rest[RATE] + deviation).max(floor);
            self.rate_min = self.rate_min.min(self.rate_final);
            self.rate_max = self.rate_max.max(self.rate_final);
        });
        let pieces = self
            .rate
            .zoomed_spacing(step.start, step.end)
            .map_or(pieces, |fine| step.pieces(fine).max(pieces));
        step.outline(RATE, pieces, |time, deviation| {
            self.rate.push(time, (rest[RATE] + deviation).max(floor))
        });
        step.outline(SENSOR, pieces, |time, deviation| self.sensor.push(time, rest[SENSOR] + deviation));
        step.outline(THRESHOLD, pieces, |time, deviation| {
            self.threshold_final = rest[THRESHOLD] + deviation;
            self.threshold.push(time, self.threshold_final);
        });
        self.time = step.end;
        if let Some(samples) = &mut self.samples {
            samples.take_until(step.end, |time, values| {
                step.read(time, values);
                values.iter_mut().zip(rest).for_each(|(value, rest)| *value += rest);
                values[RATE] = values[RATE].max(floor);
            });
        }
    }
}

/// A run that advances in slices.
pub struct LoopSimulation {
    model: Loop,
    switched: SwitchedLoop,
    driver: Driver,
    relative: f64,
    first_step: f64,
    /// The longest step that follows a growing mode, however small that still is.
    growing_step: f64,
    /// The largest size so far of the rate, the sensor and the threshold; errors are measured against them.
    peaks: [f64; 3],
    /// The input that `peaks` allows for.
    input: f64,
    pub record: Record,
}

impl LoopSimulation {
    /// With samples if `sample`, the time between two, is given.
    pub fn new(model: Loop, protocol: &Protocol, sample: Option<f64>) -> Self {
        let (Mode { tau1, tau2, w, .. }, &Protocol { goal, duration, .. }) = (model.mode, protocol);
        let mut quickest = modulus(1.0 - w).max(1.0) / tau1;
        let (mut growing_step, mut relative) = (f64::INFINITY, TOLERANCE);
        if model.tau3.is_finite() {
            let roots = model.mode.leaky_roots(model.tau3, model.leak);
            quickest = roots.into_iter().map(modulus).fold(quickest.max(1.0 / tau2), f64::max);
            let leading = model.leading();
            if !leading.is_stable() {
                // Twenty steps a period, and two for each e-fold.
                growing_step = (0.05 / leading.frequency).min(0.5 / leading.growth_rate.abs());
            }
            if leading.frequency * duration.min(1.0 / leading.growth_rate.abs()) > MANY_PERIODS {
                relative = FINE_TOLERANCE;
            }
        }
        let first_step = 0.02 / quickest;

        let mut switched = SwitchedLoop::new(model, protocol);
        let mut state = vec![0.0; switched.size()];
        switched.pass_break(0.0, &mut state);
        let method = Method::Radau(Tolerance { relative, absolute: vec![1.0; state.len()] });
        let plan = Plan {
            most_steps: MOST_STEPS,
            bound: f64::MAX,
            first_step: Some(first_step),
            ..Plan::new(duration, method)
        };
        let record = Record {
            rate: Trace::new(duration, TRACE_BUCKETS),
            sensor: Trace::new(duration, TRACE_BUCKETS),
            threshold: Trace::new(duration, TRACE_BUCKETS),
            time: 0.0,
            rate_min: goal,
            rate_max: goal,
            rate_final: goal,
            threshold_final: 0.0,
            samples: sample.map(|interval| Sampler::new(0.0, duration, interval, state.len())),
        };
        let driver = Driver::new(&switched, &state, plan);
        Self {
            model,
            switched,
            driver,
            relative,
            first_step,
            growing_step,
            peaks: [TINY; 3],
            input: 0.0,
            record,
        }
    }

    pub fn progress(&self) -> f64 {
        self.driver.progress()
    }

    /// Takes up to so many steps, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        (0..steps).find_map(|_| self.step())
    }

    fn step(&mut self) -> Option<Ending> {
        self.follow_peaks();
        // The second test is for the imaginary part, which the record lacks.
        if self.record.rate_final.abs() > HIGHEST_RATE || self.peaks[RATE] > 2.0 * HIGHEST_RATE {
            return Some(Ending::Diverged);
        }
        self.set_limits();
        let Protocol { goal, duration, rectify, .. } = self.switched.protocol;
        let (rest, floor) = ([goal, goal, self.input], if rectify { 0.0 } else { f64::NEG_INFINITY });
        let mut record = |step: &Step| self.record.add(step, rest, floor, duration / LEAST_POINTS);
        self.driver.advance(&mut self.switched, 1, &mut record)
    }

    fn follow_peaks(&mut self) {
        let (Mode { tau1, tau2, alpha, .. }, is_delayed) = (self.model.mode, self.model.is_delayed());
        let jump = (self.switched.equations.held_input - self.input).abs();
        self.input = self.switched.equations.held_input;
        if jump > 0.0 {
            // What the first step will move, so that the tolerance is not 0 at rest.
            let kick = alpha * jump * self.first_step / tau1;
            // What arrives through a delay may move the threshold far less than the input did.
            let shift = jump * if is_delayed { 1e-7 } else { 1.0 };
            let sizes = [kick, kick * self.first_step / tau2, shift];
            self.peaks = core::array::from_fn(|i| self.peaks[i].max(sizes[i]));
        }
        for (i, x) in self.driver.state().iter().enumerate() {
            let size = (x + if i == THRESHOLD && is_delayed { self.input } else { 0.0 }).abs();
            self.peaks[i % 3] = self.peaks[i % 3].max(size);
        }
    }

    fn set_limits(&mut self) {
        let (Mode { alpha, w, .. }, protocol) = (self.model.mode, &self.switched.protocol);
        // However high the rate has been, the rectifier acts on the scale of the goal.
        let cap = if protocol.rectify { protocol.goal } else { f64::INFINITY };
        let rate = self.peaks[RATE].min(cap);
        // An error of the threshold reaches the rate multiplied by α/(1 − w).
        let threshold = self.peaks[THRESHOLD].min(rate * (1.0 - w).l1_norm().max(1e-6) / alpha);
        let sizes = [rate, self.peaks[SENSOR].min(cap), threshold];
        let can_grow = !self.switched.is_silent && self.driver.state().iter().any(|&x| x != 0.0);
        if let Some((absolute, longest_step)) = self.driver.limits() {
            absolute
                .iter_mut()
                .zip(sizes.iter().cycle())
                .for_each(|(error, size)| *error = 0.1 * self.relative * size);
            *longest_step = if can_grow { self.growing_step } else { f64::INFINITY };
        }
    }
}
