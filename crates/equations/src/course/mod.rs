//! Runs a system, and keeps what a reader asks of its time course.

mod checkpoints;
mod drawing;
mod period;
mod rerun;
mod summary;

use crate::{Indeterminate, System};
use checkpoints::Checkpoints;
pub use checkpoints::Disagreement;
use drawing::Drawing;
use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::{Driver, Ending, Observer, Plan, Recorder, Step};
use homeolab_core::trace::Trace;
use period::Periods;
pub use rerun::Rerun;
use summary::Summaries;
pub use summary::Summary;

const STEPS_BETWEEN_CHECKS: u64 = 1_000_000;

/// A run lands exactly on a 0/0 only where a value is set or held. So it is looked for after the first so many jumps,
/// and at as many even times.
const LOOKS_FOR_ZEROS: u32 = 12;

pub struct TimeCourse {
    system: System,
    driver: Driver,
    watchers: Watchers,
    ending: Option<Ending>,
    most_steps: u64,
    /// The steps and the time at the last check of progress.
    checkpoint: (u64, f64),
}

struct Watchers {
    drawing: Drawing,
    summaries: Summaries,
    periods: Periods,
    checkpoints: Checkpoints,
    zeros: ZeroWatch,
    end: f64,
    /// The variables and the outputs at the end.
    last: Vec<f64>,
}

struct ZeroWatch {
    /// With the parameters as the run began.
    system: System,
    met: Indeterminate,
    jumps: u32,
    spacing: f64,
    due: f64,
}

impl ZeroWatch {
    #[inline]
    fn observe(&mut self, step: &Step) {
        if step.start >= self.due || (step.follows_jump && self.jumps < LOOKS_FOR_ZEROS) {
            self.met = self.met.or(step.at_start(|now| self.system.indeterminate_at(now)));
            (self.jumps, self.due) = (self.jumps + u32::from(step.follows_jump), step.start + self.spacing);
        }
    }
}

impl Observer for Watchers {
    fn observe(&mut self, step: &Step) {
        self.drawing.observe(step);
        self.summaries.observe(step);
        self.checkpoints.observe(step);
        self.zeros.observe(step);
        self.periods.observe(step, &self.drawing.recorder.traces);
        if step.end >= self.end {
            step.read(step.end, &mut self.last);
        }
    }
}

impl TimeCourse {
    /// `sample` is the time between samples, if any are wanted.
    pub fn new(mut system: System, plan: Plan, sample: Option<f64>) -> Self {
        let Plan { start, end, most_steps, .. } = plan;
        system.set_span(start, end);
        let state = system.start();
        let watchers = Watchers {
            drawing: Drawing::new(&system, start, end, sample),
            summaries: Summaries::new(
                system.size(),
                system.output_count(),
                start,
                end,
                system.noise_count() > 0,
            ),
            periods: Periods::new(start, end),
            checkpoints: Checkpoints::new(system.size() + system.output_count(), start, end),
            zeros: ZeroWatch {
                system: system.clone(),
                met: Indeterminate::default(),
                jumps: 0,
                spacing: (end - start) / f64::from(LOOKS_FOR_ZEROS),
                due: start,
            },
            end,
            last: vec![0.0; system.size() + system.output_count()],
        };
        Self {
            driver: Driver::new(&system, &state, plan),
            system,
            watchers,
            ending: None,
            most_steps,
            checkpoint: (0, start),
        }
    }

    /// Keeps more of a stretch of time for drawing.
    pub fn zoom(&mut self, stretch: Option<(f64, f64)>) {
        self.watchers.drawing.recorder.traces.iter_mut().for_each(|trace| trace.zoom(stretch));
    }

    /// Takes up to so many steps, shows them to `observer` too, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32, observer: &mut dyn Observer) -> Option<Ending> {
        self.ending = self.driver.advance(&mut self.system, steps, &mut (&mut self.watchers, observer));
        if self.ending.is_none() && self.is_hopeless() {
            self.ending = Some(Ending::TooManySteps);
        }
        if self.ending.is_some() {
            self.watchers.drawing.catch_up(self.driver.time(), self.driver.state().iter().copied());
        }
        self.ending
    }

    /// Whether the run could not arrive at its recent speed, as when a switch flips back and forth in every step.
    fn is_hopeless(&mut self) -> bool {
        let ((steps_then, time_then), steps, time) =
            (self.checkpoint, self.driver.steps(), self.driver.time());
        if steps - steps_then < STEPS_BETWEEN_CHECKS {
            return false;
        }
        self.checkpoint = (steps, time);
        let needed = (steps - steps_then) as f64 * (self.watchers.end - time) / (time - time_then);
        needed > 2.0 * (self.most_steps - steps) as f64
    }

    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    pub fn driver(&self) -> &Driver {
        &self.driver
    }

    /// With the parameters as events have left them.
    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn recorder(&self) -> &Recorder {
        &self.watchers.drawing.recorder
    }

    pub fn event_count(&self) -> usize {
        self.driver.event_count() as usize + self.system.fired_at_start()
    }

    pub fn indeterminate(&self) -> Indeterminate {
        self.watchers.zeros.met
    }

    /// This run, for a finer one to be compared with.
    pub fn as_rerun(&self) -> Rerun {
        let checkpoints = self.watchers.checkpoints.clone();
        Rerun { system: self.system.clone(), driver: self.driver.clone(), checkpoints, ending: self.ending }
    }

    /// Where a rerun is further from this run than a share of each quantity's range, or ends in another way.
    pub fn compare(&self, rerun: &Rerun, share: f64) -> Option<Disagreement> {
        let range = |trace: &Trace| {
            let points = trace.points();
            let [low, high] = [f64::min, f64::max]
                .map(|pick| points.iter().map(|point| point.1).reduce(pick).unwrap_or(0.0));
            high - low
        };
        let ranges: Vec<f64> = self.recorder().traces.iter().map(range).collect();
        let apart = self.watchers.checkpoints.compare(&rerun.checkpoints, &ranges, self.system.size(), share);
        let has_diverged = [self.ending, rerun.ending].map(|ending| ending == Some(Ending::Diverged));
        if has_diverged[0] == has_diverged[1] {
            return apart;
        }
        let from = apart.map_or(self.driver.time().min(rerun.driver.time()), |apart| apart.from);
        Some(Disagreement { from, at_end: vec![true; ranges.len()] })
    }

    /// A variable or, counting on, an output at the end of a finished run.
    pub fn last(&self, index: usize) -> f64 {
        self.driver.state().get(index).copied().unwrap_or(self.watchers.last[index])
    }

    /// The same over the second half. `None` for an output that was not always a number.
    pub fn summary(&self, index: usize) -> Option<Summary> {
        self.watchers.summaries.of(index)
    }

    /// The least time after which the whole state repeats, if the run ends in a settled oscillation.
    pub fn period(&self) -> Option<f64> {
        let is_regular = self.ending == Some(Ending::Finished);
        let traces = &self.watchers.drawing.recorder.traces[..self.system.size()];
        is_regular.then(|| self.watchers.periods.period(traces)).flatten()
    }
}
