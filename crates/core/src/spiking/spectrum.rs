//! The rhythms in a population rate.

use super::BIN;
use crate::algebra::{phasor, sqrt};
use crate::solve::linspace;
use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::{PI, TAU};
use num_complex::Complex64;

/// The spectrum has this many lines for each that the window resolves.
const OVERSAMPLING: usize = 4;
/// Slower lines, with fewer than four cycles in the window, are drift rather than rhythm.
const FIRST_LINE: usize = 16;
/// The squares that a trend must explain, in variances of one bin. Chance gives 3.
const CLEAR_TREND: f64 = 50.0;

/// The amplitude of each rhythm in a window of rates, over the mean rate: 1 for a sine that touches 0.
#[derive(Clone, Debug)]
pub struct Spectrum {
    /// The distance between lines, in Hz.
    spacing: f64,
    amplitudes: Vec<f64>,
}

impl Spectrum {
    /// `None` for a window without a spike, or one too short to have a line.
    pub fn of(rates: &[f64]) -> Option<Self> {
        let total: f64 = rates.iter().sum();
        let (period, lines) = (OVERSAMPLING * rates.len(), OVERSAMPLING * rates.len() / 2 + 1);
        if total <= 0.0 || lines <= FIRST_LINE {
            return None;
        }
        let mean = total / rates.len() as f64;
        let deviations = without_trend(rates.iter().map(|rate| rate - mean).collect());
        let amplitudes = magnitudes(&deviations, period, lines).skip(FIRST_LINE).map(|sum| 2.0 * sum / total);
        Some(Self { spacing: 1.0 / (period as f64 * BIN), amplitudes: amplitudes.collect() })
    }

    /// The lines as (frequency, amplitude).
    pub fn lines(&self) -> impl Iterator<Item = (f64, f64)> {
        self.amplitudes
            .iter()
            .enumerate()
            .map(|(i, &amplitude)| ((FIRST_LINE + i) as f64 * self.spacing, amplitude))
    }

    /// The amplitude of the strongest rhythm.
    pub fn oscillation(&self) -> f64 {
        self.amplitudes.iter().copied().fold(0.0, f64::max)
    }

    /// The lowest peak that comes near the strongest, since sharp bursts have harmonics as strong as their beat.
    pub fn frequency(&self) -> f64 {
        let (a, level) = (&self.amplitudes, 0.8 * self.oscillation());
        let is_peak = |&i: &usize| {
            a[i] >= level && a[i] >= a[i.saturating_sub(1)] && a[i] >= a[(i + 1).min(a.len() - 1)]
        };
        (FIRST_LINE + (0..a.len()).find(is_peak).unwrap_or(0)) as f64 * self.spacing
    }
}

/// Takes the best cubic out of deviations from a mean, if it stands out from what is left. A slow recovery
/// would otherwise leak into the slowest lines, and pass for a rhythm.
fn without_trend(deviations: Vec<f64>) -> Vec<f64> {
    let count = deviations.len() as f64;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let time: Vec<f64> = linspace(-1.0, 1.0, deviations.len()).collect();
    // Polynomials that are orthogonal over the bins, by their three-term recurrence.
    let square = dot(&time, &time) / count;
    let parabola: Vec<f64> = time.iter().map(|t| t * t - square).collect();
    let overlap = dot(&parabola, &parabola) / dot(&time, &time);
    let cubic: Vec<f64> = time.iter().zip(&parabola).map(|(t, p)| t * (p - overlap)).collect();

    let mut rest = deviations.clone();
    for shape in [time, parabola, cubic] {
        let share = dot(&rest, &shape) / dot(&shape, &shape);
        rest.iter_mut().zip(shape).for_each(|(x, shape)| *x -= share * shape);
    }
    let (whole, left) = (dot(&deviations, &deviations), dot(&rest, &rest));
    if whole - left > CLEAR_TREND * left / count { rest } else { deviations }
}

/// `|Σ samples[m] exp(−2πi km/period)|` for `k` below `lines`, as Bluestein's convolution with a chirp.
fn magnitudes(samples: &[f64], period: usize, lines: usize) -> impl Iterator<Item = f64> {
    let size = (samples.len() + lines).next_power_of_two();
    let turns: Vec<_> = (0..size / 2).map(|i| phasor(-TAU * i as f64 / size as f64)).collect();
    let (mut signal, mut filter) = (vec![Complex64::ZERO; size], vec![Complex64::ZERO; size]);
    for m in 0..lines {
        let chirp = phasor(PI * ((m as u64).pow(2) % (2 * period as u64)) as f64 / period as f64);
        filter[m] = chirp;
        if let Some(sample) = samples.get(m) {
            (signal[m], filter[(size - m) % size]) = (chirp.conj() * sample, chirp);
        }
    }
    fourier(&mut signal, &turns);
    fourier(&mut filter, &turns);
    // The forward transform of the conjugate has the magnitudes of the inverse transform.
    signal.iter_mut().zip(filter).for_each(|(s, f)| *s = (*s * f).conj());
    fourier(&mut signal, &turns);
    signal.into_iter().take(lines).map(move |sum| sqrt(sum.norm_sqr()) / size as f64)
}

/// The radix-2 transform in place. `turns` holds the first half of the roots of unity.
fn fourier(values: &mut [Complex64], turns: &[Complex64]) {
    let bits = values.len().ilog2();
    for i in 0..values.len() {
        let mirrored = i.reverse_bits() >> (usize::BITS - bits);
        if i < mirrored {
            values.swap(i, mirrored);
        }
    }
    for half in (0..bits).map(|level| 1 << level) {
        for block in values.chunks_exact_mut(2 * half) {
            let (evens, odds) = block.split_at_mut(half);
            for ((even, odd), turn) in
                evens.iter_mut().zip(odds).zip(turns.iter().step_by(turns.len() / half))
            {
                let turned = *odd * turn;
                (*even, *odd) = (*even + turned, *even - turned);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn lines_equal_their_defining_sums() {
        let mut random = Random::new(1, 0);
        for length in [8, 201, 341, 342] {
            let rates: Vec<f64> = (0..length).map(|_| random.uniform()).collect();
            let mean = rates.iter().sum::<f64>() / length as f64;
            let spectrum = Spectrum::of(&rates).unwrap();
            assert_eq!(spectrum.lines().count(), 2 * length - 15);
            for (frequency, amplitude) in spectrum.lines() {
                let term =
                    |(m, rate): (usize, &f64)| phasor(-TAU * frequency * BIN * m as f64) * (rate - mean);
                let sum: Complex64 = rates.iter().enumerate().map(term).sum();
                assert!((amplitude - 2.0 * sqrt(sum.norm_sqr()) / (length as f64 * mean)).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_slow_recovery_is_no_rhythm_and_hides_none() {
        let oscillation = |amplitude: f64| {
            let rate = |m: f64| 4.0 - 3.0 * libm::exp(-m / 300.0) + amplitude * phasor(TAU * m / 25.0).re;
            Spectrum::of(&(0..1000).map(f64::from).map(rate).collect::<Vec<_>>()).unwrap().oscillation()
        };
        assert!(oscillation(0.0) < 0.005 && (oscillation(0.313) - 0.1).abs() < 0.002);
    }

    #[test]
    fn a_train_of_bursts_has_its_beat_as_frequency() {
        let rates: Vec<f64> = (0..1000).map(|m| f64::from(m % 25 == 0)).collect();
        let spectrum = Spectrum::of(&rates).unwrap();
        assert!((spectrum.frequency() - 4.0).abs() < 1e-12 && (spectrum.oscillation() - 2.0).abs() < 1e-9);
        assert!(Spectrum::of(&[0.0; 200]).is_none());
    }
}
