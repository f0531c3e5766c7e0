//! The time course of a [`Loop`] under an input that switches between levels.
//!
//! The state is the deviation from rest, `(r − goal, y − goal, θ − u)`, followed by the imaginary parts for a
//! complex mode. Between input switches and rectifier crossings the system is linear.

use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::array::from_fn;

use super::{Loop, Mode, cubic::modulus};
use crate::{
    ode::{Solver, Step, System, Tolerance},
    trace::Trace,
};

/// A run stops when the rate passes this many Hz.
pub const HIGHEST_RATE: f64 = 1e12;
/// A run stops after this many steps.
pub const MOST_STEPS: u32 = 5_000_000;
/// A run also stops when one delay holds this many steps, since all of them are remembered.
const LONGEST_MEMORY: usize = 1_000_000;
const TRACE_BUCKETS: usize = 600;
const RATE: usize = 0;
const SENSOR: usize = 1;
const THRESHOLD: usize = 2;

/// What is done to the loop.
#[derive(Clone, Debug)]
pub struct Protocol {
    /// The target rate, in Hz.
    pub goal: f64,
    /// Rising times in s, each with the input from then on. Before the first the input is 0.
    pub switches: Vec<(f64, f64)>,
    pub duration: f64,
    /// Keeps the rate from going negative. A complex mode is never rectified.
    pub rectify: bool,
}

/// Why a run is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Diverged,
    TooManySteps,
}

/// The real parts of the rate and the threshold, up to `time`.
#[derive(Clone, Debug)]
pub struct Record {
    pub rate: Trace,
    pub threshold: Trace,
    pub time: f64,
    pub rate_min: f64,
    pub rate_max: f64,
    pub rate_final: f64,
    pub threshold_final: f64,
}

/// A run that advances in slices.
pub struct Course {
    run: Box<dyn Advance>,
    pub record: Record,
}

impl Course {
    pub fn new(model: Loop, protocol: &Protocol) -> Self {
        let Protocol { goal, duration, .. } = *protocol;
        let trace = |start| {
            let mut trace = Trace::new(duration, TRACE_BUCKETS);
            trace.push(0.0, start);
            trace
        };
        let (rate, threshold) = (trace(goal), trace(0.0));
        let record = Record {
            rate,
            threshold,
            time: 0.0,
            rate_min: goal,
            rate_max: goal,
            rate_final: goal,
            threshold_final: 0.0,
        };
        let run: Box<dyn Advance> = match model.mode.w.im == 0.0 {
            true => Box::new(Run::<3>::new(model, protocol.clone())),
            false => Box::new(Run::<6>::new(model, Protocol { rectify: false, ..protocol.clone() })),
        };
        Self { run, record }
    }

    /// Takes at most so many steps; `None` if there is more to do.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        (0..steps).find_map(|_| self.run.step(&mut self.record))
    }
}

trait Advance {
    fn step(&mut self, record: &mut Record) -> Option<Ending>;
}

/// The right-hand side between two events.
struct Dynamics<const N: usize> {
    model: Loop,
    goal: f64,
    input: f64,
    is_silent: bool,
    /// The sensor's real and imaginary part over the last `delay`.
    past: VecDeque<[Step<1>; 2]>,
}

impl<const N: usize> Dynamics<N> {
    #[inline]
    fn slopes(&self, x: &[f64; N], sensed: impl Fn(usize) -> f64) -> [f64; N] {
        let Loop { mode: Mode { tau1, tau2, alpha, w }, tau3, leak, .. } = self.model;
        from_fn(|i| {
            let (part, at) = (i / 3, i / 3 * 3);
            match i % 3 {
                RATE if self.is_silent => -(x[RATE] + self.goal) / tau1,
                RATE => {
                    let turning = [-w.im, w.im][part] * x[(at + 3) % N];
                    (turning - (1.0 - w.re) * x[at] - alpha * x[at + THRESHOLD]) / tau1
                }
                SENSOR => (x[at] - x[i]) / tau2,
                _ => (sensed(part) - leak * (x[i] + [self.input, 0.0][part])) / tau3,
            }
        })
    }

    fn remembered(&self, part: usize, time: f64) -> f64 {
        let place = self.past.partition_point(|steps| steps[0].start <= time);
        let step = place.checked_sub(1).map(|place| &self.past[place][part]);
        step.map_or(0.0, |step| step.value(0, time.min(step.end)))
    }

    /// How far a step from `time` may go without passing over detail that is about to arrive through the delay.
    fn horizon(&mut self, time: f64, mut until: f64) -> f64 {
        let delay = self.model.delay;
        while self.past.get(1).is_some_and(|steps| steps[0].start <= time - delay) {
            self.past.pop_front();
        }
        for [step, _] in &self.past {
            if step.start + delay >= until {
                break;
            }
            let limit = step.end + delay + 3.0 * (step.end - step.start);
            until = if limit > time { until.min(limit) } else { until };
        }
        until
    }
}

impl<const N: usize> System<N> for Dynamics<N> {
    #[inline]
    fn slope(&self, time: f64, x: &[f64; N]) -> [f64; N] {
        match self.model.is_delayed() {
            true => self.slopes(x, |part| self.remembered(part, time - self.model.delay)),
            false => self.slopes(x, |part| x[3 * part + SENSOR]),
        }
    }

    #[inline]
    fn slope_within(&self, time: f64, x: &[f64; N], trial: &Step<N>) -> [f64; N] {
        let then = time - self.model.delay;
        match self.model.is_delayed() && then > trial.start {
            true => self.slopes(x, |part| trial.value(3 * part + SENSOR, then)),
            false => self.slope(time, x),
        }
    }

    fn jacobian(&self, _: f64, _: &[f64; N], length: f64) -> Option<[[f64; N]; N]> {
        let Loop { mode: Mode { tau1, tau2, alpha, w }, tau3, leak, delay } = self.model;
        // A step much longer than the delay feels its own sensor almost as if there were none.
        let felt = if length > 3.0 * delay { 1.0 / tau3 } else { 0.0 };
        let rate = if self.is_silent { [-1.0, 0.0, 0.0] } else { [w.re - 1.0, 0.0, -alpha] };
        let block = [rate.map(|x| x / tau1), [1.0 / tau2, -1.0 / tau2, 0.0], [0.0, felt, -leak / tau3]];
        Some(from_fn(|i| {
            from_fn(|j| match (i, j) {
                (0, 3) => -w.im / tau1,
                (3, 0) => w.im / tau1,
                _ if i / 3 == j / 3 => block[i % 3][j % 3],
                _ => 0.0,
            })
        }))
    }
}

struct Run<const N: usize> {
    dynamics: Dynamics<N>,
    protocol: Protocol,
    solver: Solver<N>,
    /// When the solver's clock read 0. It is reset at events, so that microseconds still count after years.
    origin: f64,
    switches_done: usize,
    steps: u32,
    first_step: f64,
    /// The longest step that follows a growing mode, however small that still is.
    growing_step: f64,
    /// The largest size so far of the rate, the sensor and the threshold; errors are measured against them.
    peaks: [f64; 3],
}

impl<const N: usize> Run<N> {
    fn new(model: Loop, protocol: Protocol) -> Self {
        let Mode { tau1, tau2, w, .. } = model.mode;
        let (mut quickest, mut growing_step, mut relative) =
            (modulus(1.0 - w).max(1.0) / tau1, f64::INFINITY, 1e-6);
        if model.tau3.is_finite() {
            let roots = model.mode.leaky_roots(model.tau3, model.leak);
            quickest = roots.into_iter().map(modulus).fold(quickest.max(1.0 / tau2), f64::max);
            let leading = model.leading();
            if !leading.is_stable() {
                growing_step = (0.05 / leading.frequency).min(0.5 / leading.growth_rate.abs());
            }
            // Errors of phase add up over the periods for which an oscillation lives.
            if leading.frequency * protocol.duration.min(1.0 / leading.growth_rate.abs()) > 1e4 {
                relative = 2e-7;
            }
        }
        let first_step = 0.02 / quickest;
        let solver = Solver::new([0.0; N], Tolerance { relative, absolute: [1.0; N] }, first_step);
        let dynamics =
            Dynamics { model, goal: protocol.goal, input: 0.0, is_silent: false, past: VecDeque::new() };
        let peaks = [1e-140; 3];
        Self {
            dynamics,
            protocol,
            solver,
            origin: 0.0,
            switches_done: 0,
            steps: 0,
            first_step,
            growing_step,
            peaks,
        }
    }

    fn restart(&mut self, time: f64, state: [f64; N]) {
        let shift = if self.dynamics.model.is_delayed() { 0.0 } else { time };
        self.origin += shift;
        self.solver.restart(time - shift, state);
    }

    fn switch_input(&mut self, level: f64) {
        let (mut state, Mode { tau1, tau2, alpha, w }) = (self.solver.state(), self.dynamics.model.mode);
        let jump = level - self.dynamics.input;
        state[THRESHOLD] -= jump;
        self.dynamics.input = level;
        let drive = self.protocol.goal + w.re * state[RATE] - alpha * state[THRESHOLD];
        self.dynamics.is_silent = self.protocol.rectify && drive < 0.0;
        // What the first step will move, so that the tolerance is not 0 at rest.
        let kick = alpha * jump.abs() * self.first_step / tau1;
        // What arrives through a delay may move the threshold far less than the input did, and must still be followed.
        let shift = jump.abs() * if self.dynamics.model.is_delayed() { 1e-7 } else { 1.0 };
        let sizes = [kick, kick * self.first_step / tau2, shift];
        self.peaks = from_fn(|i| self.peaks[i].max(sizes[i]));
        self.switches_done += 1;
        self.restart(self.solver.time(), state);
    }

    fn set_limits(&mut self) {
        let (state, Mode { alpha, w, .. }) = (self.solver.state(), self.dynamics.model.mode);
        let input = if self.dynamics.model.is_delayed() { self.dynamics.input } else { 0.0 };
        let size = |i: usize| (state[i] + if i == THRESHOLD { input } else { 0.0 }).abs();
        (0..N).for_each(|i| self.peaks[i % 3] = self.peaks[i % 3].max(size(i)));
        // However high the rate has been, the rectifier acts on the scale of the goal.
        let cap = if self.protocol.rectify { self.protocol.goal } else { f64::INFINITY };
        let rate = self.peaks[RATE].min(cap);
        let threshold = self.peaks[THRESHOLD].min(rate * (1.0 - w).l1_norm().max(1e-6) / alpha);
        let (sizes, relative) =
            ([rate, self.peaks[SENSOR].min(cap), threshold], self.solver.tolerance.relative);
        self.solver.tolerance.absolute = from_fn(|i| 0.1 * relative * sizes[i % 3]);
        let can_grow = !self.dynamics.is_silent && state != [0.0; N];
        self.solver.max_step = if can_grow { self.growing_step } else { f64::INFINITY };
    }

    /// When the rectifier's argument changes sign within the step.
    fn crossing(&self, step: &Step<N>) -> Option<f64> {
        let (Mode { alpha, w, .. }, goal) = (self.dynamics.model.mode, self.protocol.goal);
        let side = if self.dynamics.is_silent { -1.0 } else { 1.0 };
        let weights = from_fn(|i| side * [w.re, 0.0, -alpha][i % 3]);
        // A margin far below the tolerance keeps rounding errors from switching it straight back.
        let margin = 1e-11 * (goal + (w.re * step.value(RATE, step.start)).abs());
        self.protocol.rectify.then(|| step.combined(side * goal + margin, &weights).first_negative(0))?
    }

    fn write(&self, step: &Step<N>, end: f64, record: &mut Record) {
        let Protocol { goal, duration, rectify, .. } = self.protocol;
        let floor = if rectify { 0.0 } else { f64::NEG_INFINITY };
        let mut sample = |time: f64| {
            let rate = (goal + step.value(RATE, time)).max(floor);
            record.time = (self.origin + time).clamp(record.time, duration);
            (record.rate_min, record.rate_max) = (record.rate_min.min(rate), record.rate_max.max(rate));
            (record.rate_final, record.threshold_final) =
                (rate, self.dynamics.input + step.value(THRESHOLD, time));
            record.rate.push(record.time, rate);
            record.threshold.push(record.time, record.threshold_final);
        };
        let mut turns = step.turning_times(RATE).peekable();
        let pieces = 1 + ((end - step.start) / duration * 200.0) as u32;
        for left in (0..pieces).rev() {
            let time = end - (end - step.start) * f64::from(left) / f64::from(pieces);
            while let Some(turn) = turns.next_if(|&turn| turn < time) {
                sample(turn);
            }
            sample(time);
        }
    }
}

impl<const N: usize> Advance for Run<N> {
    fn step(&mut self, record: &mut Record) -> Option<Ending> {
        let (time, duration) = (self.solver.time(), self.protocol.duration);
        let switch =
            self.protocol.switches.get(self.switches_done).copied().filter(|switch| switch.0 < duration);
        let mut until = switch.map_or(duration, |switch| switch.0) - self.origin;
        if record.rate_final.abs() > HIGHEST_RATE || self.peaks[RATE] > 2.0 * HIGHEST_RATE {
            return Some(Ending::Diverged);
        }
        if time >= until {
            let Some((_, level)) = switch else { return Some(Ending::Finished) };
            self.switch_input(level);
            return None;
        }
        if self.steps >= MOST_STEPS || self.dynamics.past.len() > LONGEST_MEMORY {
            return Some(Ending::TooManySteps);
        }
        self.steps += 1;
        self.set_limits();
        let is_delayed = self.dynamics.model.is_delayed();
        if is_delayed {
            until = self.dynamics.horizon(time, until);
        }
        let Ok(step) = self.solver.step(&self.dynamics, until) else { return Some(Ending::Diverged) };
        let crossing = self.crossing(&step);
        self.write(&step, crossing.unwrap_or(step.end), record);
        if is_delayed && time + self.dynamics.model.delay < duration {
            let part = |part: usize| step.combined(0.0, &from_fn(|i| f64::from(i == 3 * part + SENSOR)));
            self.dynamics.past.push_back([part(0), part(1)]);
        }
        if let Some(time) = crossing {
            self.dynamics.is_silent = !self.dynamics.is_silent;
            self.restart(time, step.at(time));
        }
        None
    }
}
