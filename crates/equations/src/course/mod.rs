//! Runs a system, and keeps what a reader asks of its time course.

mod drawing;
mod period;
mod summary;

use crate::System;
use drawing::Drawing;
use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::{Driver, Ending, Observer, Plan, Recorder, Step};
use period::Periods;
use summary::Summaries;
pub use summary::Summary;

const STEPS_BETWEEN_CHECKS: u64 = 1_000_000;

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
    end: f64,
    /// The variables and the outputs at the end.
    last: Vec<f64>,
}

impl Observer for Watchers {
    fn observe(&mut self, step: &Step) {
        self.drawing.observe(step);
        self.summaries.observe(step);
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
            summaries: Summaries::new(system.size(), system.output_count(), start, end),
            periods: Periods::new(start, end),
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
        self.driver.event_count() as usize + self.system.model().starting_event_count()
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
