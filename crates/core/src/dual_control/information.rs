//! What a noisy sigmoid tells about a stepped input (Miller and Cannon 2018, Fig 2).

use crate::algebra::sqrt;
use crate::solve::{geomspace, linspace};
use crate::stats::Moments;
use alloc::vec::Vec;
use core::f64::consts::{E, TAU};
use libm::{ceil, exp, log, round};

/// The grid reaches this many noise standard deviations past 0 and 1.
const REACH: usize = 8;
/// The side of the map that the search starts from.
pub const MAP_SIDE: usize = 61;

/// The response is `1/(1 + exp(threshold − gain s))`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    pub gain: f64,
    pub threshold: f64,
}

impl Tuning {
    pub fn response(&self, input: f64) -> f64 {
        1.0 / (1.0 + exp(self.threshold - self.gain * input))
    }
}

/// Grid points for each standard deviation of the noise.
#[derive(Clone, Copy)]
pub enum Accuracy {
    /// Good to about 1e-5 nats, for a picture.
    Map = 2,
    /// Good to rounding.
    Full = 8,
}

/// Equally likely input levels, seen through a sigmoid and Gaussian noise.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub levels: usize,
    pub input_min: f64,
    pub input_max: f64,
    pub noise_sd: f64,
    /// The largest gain of the map.
    pub gain_max: f64,
}

impl Channel {
    pub fn inputs(&self) -> impl Iterator<Item = f64> {
        linspace(self.input_min, self.input_max, self.levels)
    }

    /// The mean and the variance of the response, noise included.
    pub fn response_moments(&self, tuning: Tuning) -> (f64, f64) {
        let moments: Moments = self.inputs().map(|input| tuning.response(input)).collect();
        (moments.mean(), moments.variance() + self.noise_sd * self.noise_sd)
    }

    /// `ln levels`: all that there is to know, in nats.
    pub fn ceiling(&self) -> f64 {
        log(self.levels as f64)
    }

    /// The mutual information in nats: the entropy of the response less that of the noise.
    pub fn information(&self, tuning: Tuning, accuracy: Accuracy) -> f64 {
        // Lengths are in noise standard deviations, so the noise has entropy ½ ln(2πe).
        let (spacing, wing) = (1.0 / f64::from(accuracy as u8), REACH * accuracy as usize);
        let points_per_rate = 1.0 / (spacing * self.noise_sd);
        let mut density = alloc::vec![0.0; ceil(points_per_rate) as usize + 2 * wing + 1];
        // A bell shifted by d is the centred one times e^(d y − d²/2), which is geometric along the grid.
        let (mut bell, narrowing) = ([0.0; REACH * Accuracy::Full as usize + 1], exp(-spacing * spacing));
        let (mut height, mut ratio) = (1.0 / (self.levels as f64 * sqrt(TAU)), sqrt(narrowing));
        for slot in &mut bell[..=wing] {
            *slot = height;
            height *= ratio;
            ratio *= narrowing;
        }
        for input in self.inputs() {
            let position = tuning.response(input) * points_per_rate;
            let (centre, shift) = (round(position) as usize + wing, (position - round(position)) * spacing);
            let (peak, up) = (exp(-0.5 * shift * shift), exp(shift * spacing));
            let (mut right, mut left, down) = (peak, peak, 1.0 / up);
            density[centre] += bell[0] * peak;
            for k in 1..=wing {
                (right, left) = (right * up, left * down);
                density[centre + k] += bell[k] * right;
                density[centre - k] += bell[k] * left;
            }
        }
        let entropy: f64 = density.iter().filter(|&&p| p > 0.0).map(|&p| -p * log(p)).sum();
        (entropy * spacing - 0.5 * log(TAU * E)).clamp(0.0, self.ceiling())
    }

    /// The lowest and the highest threshold of the map.
    pub fn threshold_range(&self) -> (f64, f64) {
        ((self.gain_max * self.input_min).min(0.0) - 5.0, (self.gain_max * self.input_max).max(0.0) + 5.0)
    }

    /// The tunings of a square map, by rows of equal threshold, both rising.
    fn map_tunings(&self, side: usize) -> impl Iterator<Item = Tuning> {
        let ((low, high), gains) = (self.threshold_range(), linspace(0.0, self.gain_max, side));
        linspace(low, high, side)
            .flat_map(move |threshold| gains.clone().map(move |gain| Tuning { gain, threshold }))
    }

    /// The information at each of [`Self::map_tunings`].
    pub fn map(&self, side: usize) -> impl Iterator<Item = f64> {
        self.map_tunings(side).map(|tuning| self.information(tuning, Accuracy::Map))
    }

    /// The best tuning within the map, and its information. `map` has the side [`MAP_SIDE`].
    ///
    /// The ridge of the map can be far narrower than its cells. So beside the map's best cell, the climb starts
    /// from the best gain for each of a few midpoints near the middle of the input, where the ridge runs.
    pub fn optimum(&self, map: &[f64]) -> (Tuning, f64) {
        let width = self.input_max - self.input_min;
        let gentlest = (0.5 / width).min(self.gain_max);
        let gains =
            geomspace(gentlest, (40.0 * self.levels as f64 / width).clamp(gentlest, self.gain_max), 24);
        let mut starts: Vec<Tuning> = [0.0, 0.25, 0.5]
            .iter()
            .map(|levels| {
                self.best_of(gains.clone().map(|gain| self.tuning(gain, levels / (self.levels - 1) as f64)))
            })
            .collect();
        let best_cell = self.map_tunings(MAP_SIDE).zip(map).max_by(|a, b| a.1.total_cmp(b.1));
        starts.extend(best_cell.map(|cell| cell.0));
        let peaks = starts.into_iter().map(|start| self.climb(start));
        peaks.fold(
            (self.tuning(0.0, 0.0), -1.0),
            |best, peak| if peak.1 > best.1 + 1e-12 { peak } else { best },
        )
    }

    fn best_of(&self, tunings: impl Iterator<Item = Tuning>) -> Tuning {
        let scored = tunings.map(|tuning| (tuning, self.information(tuning, Accuracy::Map)));
        scored.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(self.tuning(0.0, 0.0), |best| best.0)
    }

    /// The tuning, within the map, whose midpoint lies a share `offset` of the input range above its middle.
    fn tuning(&self, gain: f64, offset: f64) -> Tuning {
        let (gain, (low, high)) = (gain.min(self.gain_max), self.threshold_range());
        let midpoint = self.input_min + (0.5 + offset) * (self.input_max - self.input_min);
        Tuning { gain, threshold: (gain * midpoint).clamp(low, high) }
    }

    /// A compass search in ln gain and midpoint, in which the ridge is nearly straight.
    fn climb(&self, start: Tuning) -> (Tuning, f64) {
        let score = |gain, offset| self.information(self.tuning(gain, offset), Accuracy::Full);
        let offset =
            (start.threshold / start.gain - self.input_min) / (self.input_max - self.input_min) - 0.5;
        let (mut gain, mut offset) =
            (start.gain, if offset.is_finite() { offset.clamp(-0.5, 0.5) } else { 0.0 });
        let (mut best, mut stride) = (score(gain, offset), 0.25);
        for _ in 0..400 {
            let (factor, shift) = (exp(stride), 0.25 * stride);
            let moves = [(factor, 0.0), (1.0 / factor, 0.0), (1.0, shift), (1.0, -shift)];
            let mut tried =
                moves.iter().map(|(factor, shift)| ((gain * factor).min(self.gain_max), offset + shift));
            match tried.find_map(|to| Some((to, score(to.0, to.1))).filter(|found| found.1 > best + 1e-14)) {
                Some(better) => ((gain, offset), best) = better,
                None if stride < 1e-7 => break,
                None => stride *= 0.5,
            }
        }
        // Where the response is as good as binary, more gain helps by less than rounding. It still helps.
        let at_edge = score(self.gain_max, offset);
        if at_edge >= best - 1e-13 {
            (self.tuning(self.gain_max, offset), at_edge)
        } else {
            (self.tuning(gain, offset), best)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHANNEL: Channel =
        Channel { levels: 10, input_min: 0.0, input_max: 1.0, noise_sd: 0.1, gain_max: 30.0 };

    fn optimum(channel: Channel) -> (Tuning, f64) {
        channel.optimum(&channel.map(MAP_SIDE).collect::<Vec<_>>())
    }

    #[test]
    fn information_has_its_known_limits() {
        let binary = Channel { levels: 2, noise_sd: 0.02, ..CHANNEL };
        assert!(
            (binary.information(Tuning { gain: 100.0, threshold: 50.0 }, Accuracy::Full) - log(2.0)).abs()
                < 1e-11
        );
        // A weak signal gives ½ ln(1 + signal variance / noise variance).
        let (weak, tuning) = (Channel { noise_sd: 5.0, ..CHANNEL }, Tuning { gain: 2.0, threshold: 1.0 });
        let expected = 0.5 * log(weak.response_moments(tuning).1 / 25.0);
        assert!((weak.information(tuning, Accuracy::Full) / expected - 1.0).abs() < 1e-6);
    }

    #[test]
    fn no_cell_beats_the_optimum_and_the_quick_map_is_close() {
        for channel in
            [CHANNEL, Channel { levels: 3, noise_sd: 0.5, ..CHANNEL }, Channel { gain_max: 2.0, ..CHANNEL }]
        {
            let best = optimum(channel).1;
            for tuning in channel.map_tunings(47) {
                let full = channel.information(tuning, Accuracy::Full);
                assert!(
                    full <= best + 1e-12 && (channel.information(tuning, Accuracy::Map) - full).abs() < 1e-5
                );
            }
        }
    }

    #[test]
    fn the_optimum_is_found_when_the_map_is_too_coarse_to_show_it() {
        let (near, information) = optimum(CHANNEL);
        let (far, same) =
            optimum(Channel { input_min: -100.0, input_max: 60.0, gain_max: 1000.0, ..CHANNEL });
        assert!((same - information).abs() < 1e-10 && (far.gain * 160.0 - near.gain).abs() < 1e-3);
    }
}
