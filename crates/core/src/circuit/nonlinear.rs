//! The loop with a curved f-I relation g, after a step of input:
//! `τ₁ dr/dt = −r + g(x₀ + step + (w/α)(r − goal) − θ)`, `τ₂ dy/dt = r − y`, `τ₃ dθ/dt = y − goal`.

use super::{Curve, SetPoint};
use crate::feedback::Mode;
use crate::ode::{Solver, System, Tolerance};
use crate::trace::Trace;

/// A run settles if its last tenth stays within this share of the goal.
const SETTLED: f64 = 0.01;
const MOST_STEPS: u32 = 5_000_000;
/// For all the runs of one search together.
const MOST_SEARCH_STEPS: u32 = 20_000_000;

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

impl NonlinearLoop<'_> {
    fn mode(&self, w: f64, alpha: f64) -> Mode {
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
        match v * self.tau2 <= self.tau1 {
            true => self.tau3_envelope(),
            false => Some(self.tau3_proven_network()? - self.set_point.envelope_slope * self.tau1 / v),
        }
    }

    /// `βτ₂/(1 − v)`: the same guarantee for any symmetric network, by the Popov multiplier `1 + τ₁s`.
    pub fn tau3_proven_network(&self) -> Option<f64> {
        let v = self.w_envelope();
        (v < 1.0).then(|| self.set_point.envelope_slope * self.tau2 / (1.0 - v))
    }

    fn drive(&self, &[rate, _, surplus]: &[f64; 3]) -> (f64, f64) {
        self.curve.at(self.set_point.input + surplus + self.w / self.set_point.slope * rate)
    }
}

/// The state is `(r − goal, y − goal, step − θ)`, which is 0 at the final rest however large the step.
impl System<3> for NonlinearLoop<'_> {
    fn slope(&self, _: f64, state: &[f64; 3]) -> [f64; 3] {
        let [rate, sensor, _] = *state;
        let excess = self.drive(state).0 - self.set_point.goal;
        [(excess - rate) / self.tau1, (rate - sensor) / self.tau2, -sensor / self.tau3]
    }

    fn jacobian(&self, _: f64, state: &[f64; 3], _: f64) -> Option<[[f64; 3]; 3]> {
        let slope = self.drive(state).1;
        Some([
            [(slope * self.w / self.set_point.slope - 1.0) / self.tau1, 0.0, slope / self.tau1],
            [1.0 / self.tau2, -1.0 / self.tau2, 0.0],
            [0.0, -1.0 / self.tau3, 0.0],
        ])
    }
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// With the extremes of the rate in the last tenth, in Hz.
    Finished { late_min: f64, late_max: f64, settles: bool },
    /// The rate passed 1e12 Hz.
    Diverged,
    /// After five million steps.
    TooLong,
}

/// The extremes of the rate's deviation over a stretch of a run.
#[derive(Clone, Copy)]
struct Swing {
    since: f64,
    lowest: f64,
    highest: f64,
    turns: u32,
}

impl Swing {
    fn since(since: f64) -> Self {
        Self { since, lowest: f64::INFINITY, highest: f64::NEG_INFINITY, turns: 0 }
    }

    fn add(&mut self, deviation: f64) {
        (self.lowest, self.highest) = (self.lowest.min(deviation), self.highest.max(deviation));
    }

    fn largest(&self) -> f64 {
        self.highest.max(-self.lowest)
    }
}

/// One time course, in slices.
pub struct Run<'a> {
    model: NonlinearLoop<'a>,
    solver: Solver<3>,
    steps: u32,
    /// The longest step near an unstable rest, where the error control alone would damp what should grow.
    near_rest_step: f64,
    late: Swing,
    /// Two stretches, each with as many steps as all before it.
    stretches: [Swing; 2],
    /// The rate in Hz. A run without it serves a search, and ends as soon as it is clear that it does not settle.
    pub trace: Option<Trace>,
}

impl<'a> Run<'a> {
    pub fn new(model: NonlinearLoop<'a>, trace: Option<Trace>) -> Self {
        let SetPoint { goal, slope, envelope_slope, .. } = model.set_point;
        let error = 1e-6 * (slope * model.step.abs()).max(1e-3 * goal).min(goal);
        let tolerance = Tolerance { relative: 1e-5, absolute: [error, error, error / envelope_slope] };
        let shortest = model.tau1.min(model.tau2).min(model.tau3 / envelope_slope);
        let roots = model.mode(model.w, slope).roots(model.tau3);
        let growing = roots.iter().find(|root| root.re > 0.0 && model.step != 0.0);
        let mut run = Self {
            model,
            solver: Solver::new([0.0, 0.0, model.step], tolerance, 1e-3 * shortest),
            steps: 0,
            near_rest_step: growing.map_or(f64::INFINITY, |root| 0.3 / root.l1_norm()),
            late: Swing::since(0.9 * model.duration),
            stretches: [Swing::since(0.0); 2],
            trace,
        };
        run.record(0.0, 0.0);
        run
    }

    /// The share of the duration that is done.
    pub fn fraction(&self) -> f64 {
        self.solver.time() / self.model.duration
    }

    /// Takes up to `steps` steps, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        let (goal, duration) = (self.model.set_point.goal, self.model.duration);
        for _ in 0..steps {
            let [rate, sensor, _] = self.solver.state();
            let is_near_rest = rate.abs().max(sensor.abs()) < 1e-3 * goal;
            self.solver.max_step = if is_near_rest { self.near_rest_step } else { f64::INFINITY };
            let until = if self.solver.time() < self.late.since { self.late.since } else { duration };
            let Ok(step) = self.solver.step(&self.model, until) else { return Some(Ending::Diverged) };
            if self.trace.is_some() {
                // Enough points for a smooth line, also where one step spans much of the figure.
                let count = (1000.0 * (step.end - step.start) / duration) as u32 + 2;
                let even = (1..count)
                    .map(|k| step.start + (step.end - step.start) * f64::from(k) / f64::from(count));
                let mut turns = step.turning_times(0).peekable();
                for time in even.chain([step.end]) {
                    while let Some(turn) = turns.next_if(|&turn| turn < time) {
                        self.record(turn, step.value(0, turn));
                    }
                    self.record(time, step.value(0, time));
                }
            } else {
                for turn in step.turning_times(0) {
                    self.record(turn, step.value(0, turn));
                    self.stretches[1].turns += 1;
                }
                self.record(step.end, step.value(0, step.end));
            }
            self.steps += 1;
            let finished = |swing: Swing| {
                let (late_min, late_max) = (goal + swing.lowest, goal + swing.highest);
                let lowest = self.model.curve.range().0;
                Ending::Finished {
                    late_min: late_min.max(lowest),
                    late_max: late_max.max(lowest),
                    settles: swing.largest() <= SETTLED * goal,
                }
            };
            if self.solver.state()[0].abs() > 1e12 {
                return Some(Ending::Diverged);
            } else if step.end >= duration || (self.trace.is_none() && self.late.largest() > SETTLED * goal) {
                return Some(finished(self.late));
            } else if self.steps >= MOST_STEPS {
                return Some(Ending::TooLong);
            } else if self.trace.is_none() && self.steps >= 512 && self.steps.is_power_of_two() {
                if self.is_on_a_cycle() {
                    return Some(finished(self.stretches[1]));
                }
                self.stretches = [self.stretches[1], Swing::since(step.end)];
            }
        }
        None
    }

    fn record(&mut self, time: f64, deviation: f64) {
        self.stretches[1].add(deviation);
        if time >= self.late.since {
            self.late.add(deviation);
        }
        if let Some(trace) = &mut self.trace {
            trace.push(time, self.model.set_point.goal + deviation);
        }
    }

    /// Whether the rate swings outside the settled band so steadily that, at its present drift, the swing would
    /// change by under 0.5 % in all the time that is left.
    fn is_on_a_cycle(&self) -> bool {
        let ([before, now], time) = (self.stretches, self.solver.time());
        let drift = ((now.highest - before.highest).abs() + (now.lowest - before.lowest).abs())
            / (now.since - before.since);
        let is_wide = now.largest() > 2.0 * SETTLED * self.model.set_point.goal;
        let swings = before.turns.min(now.turns) >= 4 && now.lowest < 0.0 && now.highest > 0.0;
        is_wide && swings && drift * (self.model.duration - time) < 0.005 * (now.highest - now.lowest)
    }
}

/// The search for the τ₃ at which both the step and its opposite settle: up a ladder of 10 % rungs from the linear
/// bound, then eight bisections.
pub struct Empirical<'a> {
    run: Run<'a>,
    is_opposite: bool,
    rung: u32,
    bisections: u32,
    failing: f64,
    settling: Option<f64>,
    steps: u32,
}

impl<'a> Empirical<'a> {
    pub fn new(model: NonlinearLoop<'a>) -> Self {
        let failing = model.tau3_linear();
        let run = Run::new(NonlinearLoop { tau3: 1.1 * failing, ..model }, None);
        Self { run, is_opposite: false, rung: 1, bisections: 0, failing, settling: None, steps: 0 }
    }

    /// A rough share of the work that is done.
    pub fn fraction(&self) -> f64 {
        if self.settling.is_some() {
            0.6 + 0.05 * f64::from(self.bisections)
        } else {
            0.01 * f64::from(self.rung)
        }
    }

    /// Whether the search ended for want of steps.
    pub fn gave_up(&self) -> bool {
        self.steps > MOST_SEARCH_STEPS
    }

    /// Takes up to `steps` steps. At the end it returns the τ₃ in s, if there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Option<f64>> {
        let settles = matches!(self.run.advance(steps)?, Ending::Finished { settles: true, .. });
        let model = self.run.model;
        self.steps += self.run.steps;
        if self.gave_up() {
            return Some(None);
        } else if settles && !self.is_opposite {
            (self.run, self.is_opposite) =
                (Run::new(NonlinearLoop { step: -model.step, ..model }, None), true);
            return None;
        }
        self.bisections += u32::from(self.settling.is_some());
        if settles {
            self.settling = Some(model.tau3);
        } else {
            (self.failing, self.rung) = (model.tau3, self.rung + u32::from(self.settling.is_none()));
        }
        if self.bisections == 8 || self.rung > 60 {
            return Some(self.settling);
        }
        // The direction that failed last goes first, as the more likely to fail again.
        let tau3 = self.settling.map_or(1.1 * self.failing, |settling| 0.5 * (settling + self.failing));
        (self.run, self.is_opposite) = (Run::new(NonlinearLoop { tau3, ..model }, None), false);
        None
    }
}
