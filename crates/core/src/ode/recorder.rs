//! Keeps a run for figures and for analysis.

use alloc::{vec, vec::Vec};

use super::step::{Observer, Step};
use crate::dynamics::Dynamics;
use crate::samples::Sampler;
use crate::trace::Trace;

const BUCKETS: usize = 1000;

/// Both members hold the variables, and then the outputs.
#[derive(Clone, Debug)]
pub struct Recorder {
    pub traces: Vec<Trace>,
    pub samples: Option<Sampler>,
    /// A longer step is drawn in pieces.
    spacing: f64,
    size: usize,
    values: Vec<f64>,
}

impl Recorder {
    /// With samples if `sample`, the time between two, is given.
    pub fn new(model: &dyn Dynamics, start: f64, end: f64, sample: Option<f64>) -> Self {
        let width = model.size() + model.output_count();
        Self {
            traces: vec![Trace::new(end - start, BUCKETS); width],
            samples: sample.map(|interval| Sampler::new(start, end, interval, width)),
            spacing: (end - start) / BUCKETS as f64,
            size: model.size(),
            values: vec![0.0; width],
        }
    }
}

impl Observer for Recorder {
    fn observe(&mut self, step: &Step) {
        let zoomed = self.traces.first().and_then(|trace| trace.zoomed_spacing(step.start, step.end));
        let pieces = step.pieces(zoomed.map_or(self.spacing, |spacing| spacing.min(self.spacing)));
        let (variables, outputs) = self.traces.split_at_mut(self.size);
        for (variable, trace) in variables.iter_mut().enumerate() {
            step.outline(variable, pieces, |time, value| trace.push(time, value));
        }
        if !outputs.is_empty() {
            for piece in u32::from(!step.follows_jump)..=pieces {
                let share = f64::from(piece) / f64::from(pieces);
                step.read_share(share, None, &mut self.values);
                let time = step.time(share);
                let values = outputs.iter_mut().zip(&self.values[self.size..]);
                values
                    .filter(|(_, value)| value.is_finite())
                    .for_each(|(trace, &value)| trace.push(time, value));
            }
        }
        if let Some(samples) = &mut self.samples {
            samples.take_until(step.end, |time, values| step.read(time, values));
        }
    }
}
