//! Whether a [`NonlinearLoop`] settles after its step, and how slow it must be to do so.

use super::curve::SetPoint;
use super::nonlinear::{NonlinearLoop, Stepped};
use homeolab_core::feedback::course::HIGHEST_RATE;
use homeolab_core::ode::{Driver, Ending, Method, Plan, Step, Tolerance};
use homeolab_core::samples::Sampler;
use homeolab_core::trace::Trace;

/// A run settles if its last tenth stays within this share of the goal.
const SETTLED: f64 = 0.01;
const MOST_STEPS: u64 = 5_000_000;
/// For all the runs of one search together.
const MOST_SEARCH_STEPS: u64 = 20_000_000;
/// A search raises τ₃ by this factor until a run settles, at most so many times, and then bisects.
const RUNG: f64 = 1.1;
const MOST_RUNGS: u32 = 60;
const BISECTIONS: u32 = 8;
const RATE: usize = 0;

/// The extremes of the rate in the last tenth of a run, in Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Late {
    pub min: f64,
    pub max: f64,
    pub settles: bool,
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
pub struct SettlingRun<'a> {
    model: NonlinearLoop<'a>,
    stepped: Stepped<'a>,
    driver: Driver,
    /// The longest step near an unstable rest, where the error control alone would damp what should grow.
    near_rest_step: f64,
    late: Swing,
    /// Two stretches, each with as many steps as all before it.
    stretches: [Swing; 2],
    /// The rate in Hz. A run without it serves a search, and ends as soon as it is clear that it does not settle.
    pub trace: Option<Trace>,
    /// Of the rate, the sensor and the threshold.
    pub samples: Option<Sampler>,
}

impl<'a> SettlingRun<'a> {
    pub fn new(model: NonlinearLoop<'a>, trace: Option<Trace>) -> Self {
        let SetPoint { goal, slope, envelope_slope, .. } = model.set_point;
        let error = 1e-6 * (slope * model.step.abs()).max(1e-3 * goal).min(goal);
        let tolerance = Tolerance { relative: 1e-5, absolute: vec![error, error, error / envelope_slope] };
        let shortest = model.tau1.min(model.tau2).min(model.tau3 / envelope_slope);
        let plan = Plan {
            most_steps: MOST_STEPS,
            bound: f64::MAX,
            first_step: Some(1e-3 * shortest),
            ..Plan::new(model.duration, Method::Radau(tolerance))
        };
        let roots = model.mode(model.w, slope).roots(model.tau3);
        let growing = roots.iter().find(|root| root.re > 0.0 && model.step != 0.0);
        let stepped = model.stepped();
        Self {
            model,
            driver: Driver::new(&stepped, &[0.0, 0.0, -model.step], plan),
            stepped,
            near_rest_step: growing.map_or(f64::INFINITY, |root| 0.3 / root.l1_norm()),
            late: Swing::since(0.9 * model.duration),
            stretches: [Swing::since(0.0); 2],
            trace,
            samples: None,
        }
    }

    pub fn progress(&self) -> f64 {
        self.driver.progress()
    }

    /// Of a run that has finished.
    pub fn late(&self) -> Late {
        let (goal, lowest) = (self.model.set_point.goal, self.model.curve.range().0);
        let [min, max] =
            [self.late.lowest, self.late.highest].map(|deviation| (goal + deviation).max(lowest));
        Late { min, max, settles: self.late.largest() <= SETTLED * goal }
    }

    /// Takes up to so many steps, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        (0..steps).find_map(|_| self.step().or_else(|| self.is_decided_early().then_some(Ending::Finished)))
    }

    fn step(&mut self) -> Option<Ending> {
        let NonlinearLoop { set_point: SetPoint { goal, .. }, step: input, duration, .. } = self.model;
        let is_near_rest = self.driver.state()[..2].iter().all(|x| x.abs() < 1e-3 * goal);
        if let Some((_, longest_step)) = self.driver.limits() {
            *longest_step = if is_near_rest { self.near_rest_step } else { f64::INFINITY };
        }
        let ending = self.driver.advance(&mut self.stepped, 1, &mut |step: &Step| {
            if (step.start..=step.end).contains(&self.late.since) {
                self.late.add(step.value(RATE, self.late.since));
            }
            // Enough points for a smooth line, also where one step spans much of the figure.
            let pieces = if self.trace.is_some() { 1 + step.pieces(1e-3 * duration) } else { 1 };
            step.outline(RATE, pieces, |time, deviation| {
                self.stretches[1].add(deviation);
                self.stretches[1].turns += u32::from(time < step.end);
                if time >= self.late.since {
                    self.late.add(deviation);
                }
                if let Some(trace) = &mut self.trace {
                    trace.push(time, goal + deviation);
                }
            });
            if let Some(samples) = &mut self.samples {
                samples.take_until(step.end, |time, values| {
                    step.read(time, values);
                    values.iter_mut().zip([goal, goal, input]).for_each(|(value, rest)| *value += rest);
                });
            }
        });
        if self.driver.state()[RATE].abs() > HIGHEST_RATE { Some(Ending::Diverged) } else { ending }
    }

    /// Whether a run of a search has shown that it does not settle.
    fn is_decided_early(&mut self) -> bool {
        if self.trace.is_some() {
            return false;
        }
        if self.driver.steps() >= 512 && self.driver.steps().is_power_of_two() {
            if self.is_on_a_cycle() {
                self.late = self.stretches[1];
            }
            self.stretches = [self.stretches[1], Swing::since(self.driver.time())];
        }
        self.late.largest() > SETTLED * self.model.set_point.goal
    }

    /// Whether the rate swings outside the settled band so steadily that, at its present drift, the swing would
    /// change by under 0.5 % in all the time that is left.
    fn is_on_a_cycle(&self) -> bool {
        let ([before, now], time) = (self.stretches, self.driver.time());
        let drift = ((now.highest - before.highest).abs() + (now.lowest - before.lowest).abs())
            / (now.since - before.since);
        let is_wide = now.largest() > 2.0 * SETTLED * self.model.set_point.goal;
        let swings = before.turns.min(now.turns) >= 4 && now.lowest < 0.0 && now.highest > 0.0;
        is_wide && swings && drift * (self.model.duration - time) < 0.005 * (now.highest - now.lowest)
    }
}

/// The search for the τ₃ at which both the step and its opposite settle, upwards from the linear bound.
pub struct Empirical<'a> {
    run: SettlingRun<'a>,
    is_opposite: bool,
    rung: u32,
    bisections: u32,
    failing: f64,
    settling: Option<f64>,
    steps: u64,
}

impl<'a> Empirical<'a> {
    pub fn new(model: NonlinearLoop<'a>) -> Self {
        let failing = model.tau3_linear();
        let run = SettlingRun::new(NonlinearLoop { tau3: RUNG * failing, ..model }, None);
        Self { run, is_opposite: false, rung: 1, bisections: 0, failing, settling: None, steps: 0 }
    }

    /// A rough share of the work that is done.
    pub fn progress(&self) -> f64 {
        if self.settling.is_some() {
            0.6 + 0.05 * f64::from(self.bisections)
        } else {
            0.01 * f64::from(self.rung)
        }
    }

    /// The least τ₃ so far, in s, that settles.
    pub fn tau3(&self) -> Option<f64> {
        self.settling
    }

    /// Takes up to so many steps, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        let settles = self.run.advance(steps)? == Ending::Finished && self.run.late().settles;
        let model = self.run.model;
        self.steps += self.run.driver.steps();
        if self.steps > MOST_SEARCH_STEPS {
            return Some(Ending::TooManySteps);
        } else if settles && !self.is_opposite {
            (self.run, self.is_opposite) =
                (SettlingRun::new(NonlinearLoop { step: -model.step, ..model }, None), true);
            return None;
        }
        self.bisections += u32::from(self.settling.is_some());
        if settles {
            self.settling = Some(model.tau3);
        } else {
            (self.failing, self.rung) = (model.tau3, self.rung + u32::from(self.settling.is_none()));
        }
        if self.bisections == BISECTIONS || self.rung > MOST_RUNGS {
            return Some(Ending::Finished);
        }
        // The direction that failed last goes first, as the more likely to fail again.
        let tau3 = self.settling.map_or(RUNG * self.failing, |settling| 0.5 * (settling + self.failing));
        (self.run, self.is_opposite) = (SettlingRun::new(NonlinearLoop { tau3, ..model }, None), false);
        None
    }
}
