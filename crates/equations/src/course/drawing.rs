//! Records a run for its figure, and passes over the steps that would not show.
//!
//! While every variable keeps rising or keeps falling, a few points to each pixel draw its curve and all its peaks.

use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::{Observer, Recorder, Step};

/// The variables are recorded at least this often in a run.
const POINTS: f64 = 4000.0;

pub struct Drawing {
    pub recorder: Recorder,
    /// 1 for each variable that was rising at the last recorded step, else −1.
    directions: Vec<f64>,
    spacing: f64,
    end: f64,
    /// A step that reaches this time is recorded.
    due: f64,
    has_skipped: bool,
    /// Room for the variables and the outputs.
    values: Vec<f64>,
}

impl Drawing {
    pub fn new(model: &dyn Dynamics, start: f64, end: f64, sample: Option<f64>) -> Self {
        Self {
            recorder: Recorder::new(model, start, end, sample),
            directions: vec![1.0; model.size()],
            spacing: (end - start) / POINTS,
            end,
            due: start,
            has_skipped: false,
            values: vec![0.0; model.size() + model.output_count()],
        }
    }

    #[inline]
    pub fn observe(&mut self, step: &Step) {
        if step.end >= self.due || step.follows_jump || step.fired.is_some() || self.may_turn(step) {
            return self.record(step);
        }
        self.has_skipped = true;
        // An output can peak at any time.
        let size = self.directions.len();
        if self.values.len() > size {
            step.read(step.end, &mut self.values);
            let outputs = self.recorder.traces.iter_mut().zip(&self.values).skip(size);
            outputs
                .filter(|(_, value)| value.is_finite())
                .for_each(|(trace, &value)| trace.push(step.end, value));
        }
        if let Some(samples) = &mut self.recorder.samples {
            samples.take_until(step.end, |time, values| step.read(time, values));
        }
    }

    #[inline]
    fn may_turn(&self, step: &Step) -> bool {
        self.directions.iter().enumerate().any(|(variable, direction)| {
            let [_, c1, c2, c3] = step.cubic(variable);
            c1 * direction < 2.0 * c2.abs() + 3.0 * c3.abs()
        })
    }

    #[inline(never)]
    fn record(&mut self, step: &Step) {
        self.catch_up(step.start, (0..self.directions.len()).map(|variable| step.cubic(variable)[0]));
        self.recorder.observe(step);
        for (variable, direction) in self.directions.iter_mut().enumerate() {
            let [_, c1, c2, c3] = step.cubic(variable);
            *direction = if c1 + 2.0 * c2 + 3.0 * c3 < 0.0 { -1.0 } else { 1.0 };
        }
        let zoomed = self
            .recorder
            .traces
            .first()
            .and_then(|trace| trace.zoomed_spacing(step.end, step.end + self.spacing));
        self.due = self.end.min(step.end + zoomed.unwrap_or(self.spacing));
    }

    /// Records the state at which the skipped steps have arrived, if there were any.
    pub fn catch_up(&mut self, time: f64, state: impl Iterator<Item = f64>) {
        if std::mem::take(&mut self.has_skipped) {
            self.recorder.traces.iter_mut().zip(state).for_each(|(trace, value)| trace.push(time, value));
        }
    }
}
