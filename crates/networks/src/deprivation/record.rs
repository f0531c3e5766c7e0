//! What is kept of a deprivation: the mean rate with its measures, and the single neurons at even times.

use libm::exp;

use super::network::DeprivedNetwork;
use crate::Rule;
use homeolab_core::ode::{Step, cubic};
use homeolab_core::samples::Sampler;
use homeolab_core::solve::linspace;
use homeolab_core::trace::Trace;

/// The times at which every neuron's rate is kept for a picture.
const FRAMES: usize = 240;
/// The mean rate is read at least this often in a step, and in the whole run.
const READINGS: (usize, f64) = (12, 2000.0);
/// The rate has settled within this share of its largest departure.
const SETTLED: f64 = 0.1;
/// Its swing is measured from this share of the run on.
const LATE: f64 = 0.9;

/// Turns distances from rest into rates, thresholds and factors.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    neurons: usize,
    goal: f64,
    rule: Rule,
}

impl Meaning {
    pub fn of(self, variable: usize, distance: f64) -> f64 {
        match self.rule {
            _ if variable < 2 * self.neurons => (self.goal + distance).max(0.0),
            Rule::Threshold => distance,
            Rule::Scaling => exp(-distance),
        }
    }
}

pub struct Record {
    pub(super) meaning: Meaning,
    duration: f64,
    /// The latest time, and the mean rate then.
    pub now: (f64, f64),
    pub mean: Trace,
    /// The lowest and the highest mean rate, of the whole run and of its last tenth.
    pub range: (f64, f64),
    pub late_range: (f64, f64),
    /// When the mean rate last came within a tenth of its largest departure; `None` while it is outside.
    pub settled_at: Option<f64>,
    /// The lowest and the highest rate of any neuron, from each frame to the next.
    pub extremes: Vec<(f64, f64)>,
    /// Every neuron's rate.
    pub frames: Sampler,
    /// The mean rate, and then every variable.
    pub samples: Option<Sampler>,
}

fn widen(range: &mut (f64, f64), value: f64) {
    *range = (range.0.min(value), range.1.max(value));
}

impl Record {
    pub(super) fn new(network: &DeprivedNetwork, duration: f64, sample: Option<f64>) -> Self {
        let (neurons, goal) = (network.neurons(), network.plasticity.goal);
        let mut mean = Trace::new(duration, 600);
        mean.push(0.0, goal);
        Self {
            meaning: Meaning { neurons, goal, rule: network.plasticity.rule },
            duration,
            now: (0.0, goal),
            mean,
            range: (goal, goal),
            late_range: (f64::INFINITY, f64::NEG_INFINITY),
            settled_at: Some(0.0),
            extremes: Vec::new(),
            frames: Sampler::new(0.0, duration, duration / FRAMES as f64, neurons),
            samples: sample.map(|interval| Sampler::new(0.0, duration, interval, 1 + 3 * neurons)),
        }
    }

    pub(super) fn add(&mut self, step: &Step) {
        let (start, end) = (step.start, step.end);
        let (meaning, neurons) = (self.meaning, self.meaning.neurons);
        let read = |variable: usize, time: f64| meaning.of(variable, step.value(variable, time));
        let sum = (0..neurons)
            .map(|neuron| step.cubic(neuron))
            .fold([0.0; 4], |sum, one| [0, 1, 2, 3].map(|k| sum[k] + one[k]));
        let mean = |time: f64| meaning.of(0, cubic::value(&sum, step.share(time)) / neurons as f64);

        let readings = READINGS.0.max((READINGS.1 * (end - start) / self.duration) as usize);
        linspace(start, end, readings + 1).skip(1).for_each(|time| self.add_mean(time, mean(time)));
        if (start..=end).contains(&(LATE * self.duration)) {
            widen(&mut self.late_range, mean(LATE * self.duration));
        }

        let mut instants = vec![end];
        self.frames.take_until(end, |time, rates| {
            instants.push(time);
            rates.iter_mut().enumerate().for_each(|(neuron, rate)| *rate = read(neuron, time));
        });
        self.extremes.resize(self.frames.times.len(), (f64::INFINITY, f64::NEG_INFINITY));
        for time in instants {
            let frame = self.frames.times.partition_point(|&taken| taken <= time) - 1;
            (0..neurons).for_each(|neuron| widen(&mut self.extremes[frame], read(neuron, time)));
        }
        if let Some(samples) = &mut self.samples {
            samples.take_until(end, |time, row| {
                row[0] = mean(time);
                row[1..].iter_mut().enumerate().for_each(|(variable, value)| *value = read(variable, time));
            });
        }
    }

    fn add_mean(&mut self, time: f64, rate: f64) {
        let (goal, (then, before)) = (self.meaning.goal, std::mem::replace(&mut self.now, (time, rate)));
        self.mean.push(time, rate);
        widen(&mut self.range, rate);
        if time >= LATE * self.duration {
            widen(&mut self.late_range, rate);
        }
        // The last return comes after the largest departure, so the largest so far will do.
        let band = SETTLED * (goal - self.range.0).max(self.range.1 - goal);
        if (rate - goal).abs() > band {
            self.settled_at = None;
        } else if self.settled_at.is_none() {
            let edge = goal + band.copysign(before - goal);
            self.settled_at = Some(then + (time - then) * (edge - before) / (rate - before));
        }
    }
}
