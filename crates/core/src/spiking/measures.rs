//! What the binned activity says: the answer to a step, the rhythm, and the lag behind a square wave.

use super::{BIN, Bin, Spectrum};
use crate::algebra::{phasor, sqrt};
use crate::stats::Moments;
use alloc::vec::Vec;
use core::f64::consts::TAU;
use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Stable,
    /// Stable, but r₃ overshoots after the step.
    Damped,
    /// A weak rhythm that stands out from chance.
    Edge,
    Oscillating,
    Silent,
}

/// The strongest rhythm in a window, against what chance would give.
#[derive(Clone, Debug)]
pub struct Rhythm {
    pub spectrum: Spectrum,
    /// An amplitude below this may be chance.
    pub noise_floor: f64,
    /// The longest time for which the rate stays below its mean, in s.
    longest_pause: f64,
}

impl Rhythm {
    /// `None` for a window without a spike.
    pub fn of(window: &[Bin], neurons: usize, w: f64) -> Option<Self> {
        let rates: Vec<f64> = window.iter().map(|bin| bin.rate).collect();
        let spikes = rates.iter().sum::<f64>() * neurons as f64 * BIN;
        let level = mean(window, |bin| bin.rate);
        let longest_pause = rates.split(|&rate| rate >= level).map(<[f64]>::len).max()? as f64 * BIN;
        Some(Self {
            spectrum: Spectrum::of(&rates)?,
            noise_floor: 7.0 / ((1.0 - w) * sqrt(spikes)),
            longest_pause,
        })
    }

    /// `None` for bursts that are too far apart for the spectrum, whose peak is then only a harmonic.
    pub fn frequency(&self) -> Option<f64> {
        let (peak, slowest) = (self.spectrum.frequency(), self.spectrum.lines().next()?.0);
        let is_harmonic = self.longest_pause * peak > 1.2 && self.longest_pause * slowest > 0.9;
        (!is_harmonic || self.verdict() == Verdict::Stable).then_some(peak)
    }

    /// `Oscillating`, `Edge` or `Stable`.
    pub fn verdict(&self) -> Verdict {
        match self.spectrum.oscillation() {
            amplitude if amplitude >= self.noise_floor.max(0.25) => Verdict::Oscillating,
            amplitude if amplitude >= self.noise_floor.max(0.06) => Verdict::Edge,
            _ => Verdict::Stable,
        }
    }
}

pub fn mean(window: &[Bin], of: fn(&Bin) -> f64) -> f64 {
    window.iter().map(of).sum::<f64>() / window.len().max(1) as f64
}

/// The largest mean rate of five successive bins.
pub fn peak_rate(window: &[Bin]) -> f64 {
    window.windows(5).map(|five| mean(five, |bin| bin.rate)).fold(0.0, f64::max)
}

/// The windows of a run with a step of input, as bin numbers.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    pub before: usize,
    pub step: usize,
    pub late: usize,
    pub end: usize,
}

impl Windows {
    pub fn new(bins: usize) -> Self {
        Self { before: bins / 8, step: bins / 4, late: bins / 2, end: bins }
    }
}

/// The measures of a whole run with a step of input.
#[derive(Clone, Debug)]
pub struct StepResponse {
    pub rate: f64,
    pub rate_before: f64,
    pub rate_peak: f64,
    pub r3_shift: f64,
    /// How far r₃ goes past its late mean, as a share of the shift that cancels the step.
    pub overshoot: Option<f64>,
    pub rhythm: Option<Rhythm>,
    pub verdict: Verdict,
}

impl StepResponse {
    /// `full_shift` is `step/h`, or `None` if there is no step or no controller to cancel it.
    pub fn of(bins: &[Bin], neurons: usize, w: f64, full_shift: Option<f64>) -> Self {
        let at = Windows::new(bins.len());
        let (before, response, late) = (&bins[at.before..at.step], &bins[at.step..at.late], &bins[at.late..]);
        let late_r3: Moments = late.iter().map(|bin| bin.r3).collect();
        let swing = |shift: f64| {
            response.iter().map(|bin| (bin.r3 - late_r3.mean()) / shift).fold(f64::MIN, f64::max)
        };
        let overshoot = full_shift.map(swing).filter(|overshoot| overshoot.abs() < f64::MAX);
        let rings = overshoot
            .zip(full_shift)
            .is_some_and(|(y, shift)| y >= 0.1 && y >= 4.0 * late_r3.sd() / shift.abs());
        let rhythm = Rhythm::of(late, neurons, w);
        let verdict = match rhythm.as_ref().map(Rhythm::verdict) {
            None => Verdict::Silent,
            Some(Verdict::Stable) if rings => Verdict::Damped,
            Some(verdict) => verdict,
        };
        Self {
            rate: mean(late, |bin| bin.rate),
            rate_before: mean(before, |bin| bin.rate),
            rate_peak: peak_rate(response),
            r3_shift: late_r3.mean() - mean(before, |bin| bin.r3),
            overshoot,
            rhythm,
            verdict,
        }
    }
}

/// The bins in one cycle of the square wave, which makes it 2 Hz.
pub const CYCLE: usize = 50;

/// The square wave in bin number `bin`: `amplitude` in the first half of each cycle, and minus that after.
pub fn square_wave(amplitude: f64, bin: usize) -> f64 {
    if bin % CYCLE < CYCLE / 2 { amplitude } else { -amplitude }
}

/// The mean rate at each phase of the square wave, over the whole cycles after the first.
pub fn cycle_average(bins: &[Bin]) -> Option<[f64; CYCLE]> {
    let cycles = bins.as_chunks::<CYCLE>().0.get(1..).filter(|cycles| !cycles.is_empty())?;
    Some(core::array::from_fn(|m| {
        cycles.iter().map(|cycle| cycle[m].rate).sum::<f64>() / cycles.len() as f64
    }))
}

/// The first-order filter `τ r′ = −r + slope · I` that answers the square wave's fundamental as the network did.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    pub tau: f64,
    /// In Hz/pA.
    pub slope: f64,
}

impl Lag {
    /// `None` if the rate has no part at the frequency of the wave.
    pub fn of(cycle: &[f64; CYCLE], amplitude: f64) -> Option<Self> {
        let fundamental = |signal: &dyn Fn(usize) -> f64| -> Complex64 {
            (0..CYCLE).map(|m| phasor(-TAU * m as f64 / CYCLE as f64) * signal(m)).sum()
        };
        let ratio = fundamental(&|m| square_wave(1.0, m)) / fundamental(&|m| cycle[m]);
        let (tau, slope) = (ratio.im / ratio.re * CYCLE as f64 * BIN / TAU, 1.0 / (ratio.re * amplitude));
        (tau.is_finite() && slope.is_finite()).then_some(Self { tau, slope })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use libm::{cos, exp};

    #[test]
    fn the_lag_of_a_first_order_filter_is_its_time_constant() {
        let mut rate = 0.0;
        let bin = |m| {
            let target = 3.0 * square_wave(-0.5, m);
            let mean = target + (rate - target) * 0.04 / BIN * (1.0 - exp(-BIN / 0.04));
            rate = target + (rate - target) * exp(-BIN / 0.04);
            Bin { rate: 4.0 + mean, r3: 0.0 }
        };
        let bins: Vec<Bin> = (0..420).map(bin).collect();
        let lag = Lag::of(&cycle_average(&bins).unwrap(), -0.5).unwrap();
        assert!((lag.tau / 0.04 - 1.0).abs() < 0.01 && (lag.slope / 3.0 - 1.0).abs() < 0.01, "{lag:?}");
        assert!(Lag::of(&[0.0; CYCLE], 1.0).is_none());
    }

    #[test]
    fn verdicts_follow_amplitude_chance_and_overshoot() {
        let verdict = |mean: f64, amplitude: f64, bump: f64, neurons| {
            let bin = |m: i32| Bin {
                rate: mean * (1.0 + amplitude * cos(TAU * f64::from(m) / 25.0)),
                r3: if m == 600 { -2.0 * bump } else { 0.0 },
            };
            StepResponse::of(&(0..2000).map(bin).collect::<Vec<_>>(), neurons, 0.6, Some(-2.0)).verdict
        };
        assert_eq!(verdict(4.0, 0.26, 0.0, 16_000), Verdict::Oscillating);
        assert_eq!(verdict(4.0, 0.1, 0.0, 16_000), Verdict::Edge);
        assert_eq!(verdict(4.0, 0.1, 0.09, 200), Verdict::Stable);
        assert_eq!(verdict(4.0, 0.05, 0.11, 16_000), Verdict::Damped);
        assert_eq!(verdict(0.0, 0.0, 0.0, 16_000), Verdict::Silent);
    }
}
