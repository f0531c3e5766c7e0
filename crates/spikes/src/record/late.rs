//! The spikes of a stretch of the run, reduced to what rates, intervals and rhythms need.

use crate::network::Network;
use homeolab_core::stats::Moments;
use std::ops::Range;

/// The width of a bin, in s, unless a step is longer.
const BIN: f64 = 1e-3;
/// Of a longer stretch, only the last bins are kept: over four minutes.
const MOST_BINS: u64 = 1 << 18;
/// A neuron with fewer spikes has no CV.
const LEAST_SPIKES: u64 = 5;

#[derive(Clone, Copy, Default)]
struct Train {
    count: u64,
    first: u64,
    last: u64,
    squared_intervals: f64,
}

/// Of one population.
pub struct Rates {
    /// For each neuron, in Hz.
    pub each: Vec<f64>,
    pub moments: Moments,
    /// The length of the stretch, in s.
    pub span: f64,
    /// The mean coefficient of variation of the intervals.
    pub cv: Option<f64>,
}

pub struct Late {
    pub steps: Range<u64>,
    pub watched: usize,
    /// The watched population's spikes in the two halves of the stretch.
    pub halves: [u64; 2],
    dt: f64,
    trains: Vec<Vec<Train>>,
    bin_steps: u64,
    first_binned: u64,
    bins: Vec<f64>,
}

impl Late {
    pub fn new(network: &Network, steps: Range<u64>, watched: usize) -> Self {
        let bin_steps = network.settings().steps_in(BIN).max(1);
        let bin_count = (steps.end - steps.start) / bin_steps;
        let trains = (0..network.model().populations.len())
            .map(|population| vec![Train::default(); network.size(population)]);
        Self {
            first_binned: steps.start + bin_count.saturating_sub(MOST_BINS) * bin_steps,
            bins: vec![0.0; bin_count.min(MOST_BINS) as usize],
            trains: trains.collect(),
            dt: network.settings().dt,
            halves: [0; 2],
            steps,
            watched,
            bin_steps,
        }
    }

    pub(super) fn add(&mut self, population: usize, step: u64, spikes: &[u32]) {
        if !self.steps.contains(&step) {
            return;
        }
        for &neuron in spikes {
            let train = &mut self.trains[population][neuron as usize];
            if train.count == 0 {
                (train.first, train.last) = (step, step);
            }
            let interval = (step - train.last) as f64;
            train.squared_intervals += interval * interval;
            (train.count, train.last) = (train.count + 1, step);
        }
        if population == self.watched {
            self.halves[usize::from(step >= self.steps.start.midpoint(self.steps.end))] +=
                spikes.len() as u64;
            let bin = step.checked_sub(self.first_binned).map(|since| (since / self.bin_steps) as usize);
            if let Some(count) = bin.and_then(|bin| self.bins.get_mut(bin)) {
                *count += spikes.len() as f64;
            }
        }
    }

    /// The watched population's spikes in each bin, and the width of a bin in s.
    pub fn bins(&self) -> (&[f64], f64) {
        (&self.bins, self.bin_steps as f64 * self.dt)
    }

    /// The stretch must have ended.
    pub fn rates(&self, population: usize) -> Rates {
        let (trains, span) = (&self.trains[population], (self.steps.end - self.steps.start) as f64 * self.dt);
        let each: Vec<f64> = trains.iter().map(|train| train.count as f64 / span).collect();
        let cv_of = |train: &Train| {
            let (intervals, sum) = ((train.count - 1) as f64, (train.last - train.first) as f64);
            (intervals * train.squared_intervals - sum * sum).max(0.0).sqrt() / sum
        };
        let cvs: Moments = trains.iter().filter(|train| train.count >= LEAST_SPIKES).map(cv_of).collect();
        Rates {
            moments: each.iter().copied().collect(),
            each,
            span,
            cv: (cvs.count() > 0.0).then(|| cvs.mean()),
        }
    }
}
