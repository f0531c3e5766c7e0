//! Statistics of spike trains. Spikes come in order of time, from neurons numbered below `size`.

use super::membranes::Spike;
use crate::algebra::sqrt;
use crate::stats::Moments;
use alloc::{vec, vec::Vec};
use libm::{exp, floor};

/// Filtered trains that span less than this count as equal across neurons.
const FLAT: f64 = 1e-100;

/// The spikes of the first `excitatory` neurons, and of the rest.
pub fn counts_by_population(spikes: &[Spike], excitatory: usize) -> [usize; 2] {
    let count = spikes.iter().filter(|spike| usize::from(spike.neuron) < excitatory).count();
    [count, spikes.len() - count]
}

/// The coefficient of variation of the intervals, over the neurons with at least three spikes.
pub fn interval_cvs(spikes: &[Spike], size: usize) -> Moments {
    let mut neurons = vec![(None, Moments::default()); size];
    for spike in spikes {
        let (last, intervals) = &mut neurons[usize::from(spike.neuron)];
        if let Some(last) = last.replace(spike.time) {
            intervals.add(spike.time - last);
        }
    }
    let intervals = neurons.iter().map(|(_, intervals)| intervals);
    intervals
        .filter(|intervals| intervals.count() >= 2.0)
        .map(|intervals| intervals.sd() / intervals.mean())
        .collect()
}

/// The spikes in each whole bin of `[0, duration)`.
pub fn binned_counts(spikes: &[Spike], bin: f64, duration: f64) -> Vec<f64> {
    let mut counts = vec![0.0; floor(duration / bin + 1e-9) as usize];
    for spike in spikes {
        if let Some(count) = counts.get_mut((spike.time / bin) as usize) {
            *count += 1.0;
        }
    }
    counts
}

/// Variance over mean of the population's count in whole bins; `None` if they hold no spike.
pub fn fano_factor(spikes: &[Spike], bin: f64, duration: f64) -> Option<f64> {
    let counts: Moments = binned_counts(spikes, bin, duration).into_iter().collect();
    (counts.mean() > 0.0).then(|| counts.variance() / counts.mean())
}

/// `S = 1 − |R|` at `time`, with R the correlation across neurons of two runs' exponentially filtered trains.
pub fn sensitivity(runs: [&[Spike]; 2], size: usize, tau_filter: f64, time: f64) -> f64 {
    match runs.map(|spikes| unit_deviations(spikes, size, tau_filter, time)) {
        [None, None] => 0.0,
        [Some(x), Some(y)] => {
            // For unit vectors 1 ∓ R = |x ∓ y|²/2, which does not cancel when the runs are alike.
            let distance =
                |sign: f64| x.iter().zip(&y).map(|(x, y)| (x - sign * y) * (x - sign * y)).sum::<f64>();
            (0.5 * distance(1.0).min(distance(-1.0))).min(1.0)
        }
        _ => 1.0,
    }
}

/// The filtered trains less their mean, scaled to length 1; `None` if they are flat.
fn unit_deviations(spikes: &[Spike], size: usize, tau_filter: f64, time: f64) -> Option<Vec<f64>> {
    let mut filtered = vec![0.0; size];
    // Older spikes add less than the smallest float.
    let recent = &spikes[spikes.partition_point(|spike| spike.time < time - 750.0 * tau_filter)..];
    for spike in recent.iter().take_while(|spike| spike.time <= time) {
        filtered[usize::from(spike.neuron)] += exp((spike.time - time) / tau_filter);
    }
    let (low, high) = filtered.iter().fold((f64::INFINITY, 0.0), |(low, high), &x| (x.min(low), x.max(high)));
    let moments: Moments = filtered.iter().copied().collect();
    let (mean, length) = (moments.mean(), moments.sd() * sqrt(moments.count()));
    (high - low >= FLAT).then(|| filtered.iter().map(|x| (x - mean) / length).collect())
}

/// [`sensitivity`] at rising times. It keeps the sums of the correlation up to date, so that its cost
/// goes with the spikes and not with neurons times samples.
pub struct Divergence {
    tau_filter: f64,
    /// Each neuron's filtered train in both runs, as of its last spike in either.
    trains: Vec<(f64, [f64; 2])>,
    taken: [usize; 2],
    time: f64,
    sums: [f64; 2],
    squares: [f64; 2],
    products: f64,
}

impl Divergence {
    pub fn new(size: usize, tau_filter: f64) -> Self {
        let trains = vec![(0.0, [0.0; 2]); size];
        Self {
            tau_filter,
            trains,
            taken: [0; 2],
            time: 0.0,
            sums: [0.0; 2],
            squares: [0.0; 2],
            products: 0.0,
        }
    }

    /// S at `time`, which is no earlier than in the last call. The runs may have grown since then.
    pub fn at(&mut self, runs: [&[Spike]; 2], time: f64) -> f64 {
        let decay = exp((self.time - time) / self.tau_filter);
        self.time = time;
        self.sums = self.sums.map(|sum| sum * decay);
        self.squares = self.squares.map(|squares| squares * decay * decay);
        self.products *= decay * decay;
        for (run, spikes) in runs.into_iter().enumerate() {
            for spike in spikes[self.taken[run]..].iter().take_while(|spike| spike.time <= time) {
                self.add(run, spike);
            }
        }

        let size = self.trains.len() as f64;
        let spreads = [0, 1].map(|run| {
            let scatter = self.squares[run] - self.sums[run] * self.sums[run] / size;
            (scatter > (1e-12 * self.squares[run]).max(FLAT * FLAT)).then(|| sqrt(scatter))
        });
        match spreads {
            [None, None] => 0.0,
            [Some(x), Some(y)] => {
                (1.0 - (self.products - self.sums[0] * self.sums[1] / size).abs() / (x * y)).max(0.0)
            }
            _ => 1.0,
        }
    }

    fn add(&mut self, run: usize, spike: &Spike) {
        let (since, train) = &mut self.trains[usize::from(spike.neuron)];
        let decay = exp((*since - self.time) / self.tau_filter);
        (*since, *train) = (self.time, train.map(|x| x * decay));
        let step = exp((spike.time - self.time) / self.tau_filter);
        self.sums[run] += step;
        self.squares[run] += step * (2.0 * train[run] + step);
        self.products += step * train[1 - run];
        train[run] += step;
        self.taken[run] += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spikes(list: &[(f64, u16)]) -> Vec<Spike> {
        list.iter().map(|&(time, neuron)| Spike { time, neuron }).collect()
    }

    #[test]
    fn cv_and_fano_of_a_short_train() {
        let spikes = spikes(&[(0.0, 0), (0.5, 1), (1.0, 0), (1.5, 1), (4.0, 0), (6.5, 2)]);
        let cvs = interval_cvs(&spikes, 3);
        assert_eq!((cvs.count(), cvs.mean()), (1.0, 0.5));
        // The whole bins hold 4, 0 and 1 spikes: mean 5/3, variance 26/9.
        assert!((fano_factor(&spikes, 2.0, 7.0).unwrap() - 26.0 / 15.0).abs() < 1e-14);
        assert_eq!(fano_factor(&[], 2.0, 7.0), None);
    }

    #[test]
    fn sensitivity_of_equal_different_and_silent_runs() {
        let (first, second) = (spikes(&[(0.1, 0)]), spikes(&[(0.2, 1)]));
        let check = |runs: [&[Spike]; 2], time: f64, expected: f64| {
            assert!((sensitivity(runs, 5, 0.02, time) - expected).abs() < 1e-14);
            assert!((Divergence::new(5, 0.02).at(runs, time) - expected).abs() < 1e-14);
        };
        check([&first, &first], 0.3, 0.0);
        // Two different neurons out of five correlate by −1/4.
        check([&first, &second], 0.3, 0.75);
        check([&first, &second], 0.15, 1.0);
        check([&first, &second], 9.0, 0.0);
    }
}
