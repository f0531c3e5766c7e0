//! The linear response to a step of input, as a sum over the roots.

use alloc::vec::Vec;
use core::iter::successors;

use libm::{exp, sincos};
use num_complex::Complex64;

use super::{Leading, Mode};
use crate::solve::{geomspace, linspace};

/// `final_value + Re Σ amplitude · e^(root·t)`, from `t = 0` on.
#[derive(Clone, Debug)]
pub struct Response {
    pub final_value: f64,
    /// Each root with its amplitude.
    pub terms: Vec<(Complex64, Complex64)>,
}

/// Amplitudes grow without bound as two roots meet, and then cancel. A response that does not start at 0
/// shows that, and is taken again at a gain that is this much larger, which parts the roots.
pub(super) const NUDGE: f64 = 1.0 + 1e-6;

impl Response {
    /// The rate after a unit step in a loop of `Π(s + rates[k]) + g = 0`, where `rates[0]` belongs to the rate
    /// and one of the others is 0. `kick` is the first slope, α/τ₁.
    pub(super) fn of_chain(roots: &[Complex64], rates: &[Complex64], kick: f64) -> Self {
        let amplitude = |s: Complex64| {
            let share = |p: &Complex64| if *p == rates[0] { 1.0.into() } else { (s + rates[0]) / (s + p) };
            let amplitude = kick / (s * rates.iter().map(share).sum::<Complex64>());
            // A root that has merged with the pole of a filter is not excited.
            if amplitude.is_finite() { amplitude } else { 0.0.into() }
        };
        Self { final_value: 0.0, terms: roots.iter().map(|&s| (s, amplitude(s))).collect() }
    }

    /// The real part of a mode's rate after a unit step of input.
    pub fn of_mode(mode: Mode, tau3: f64) -> Self {
        let rates = [(1.0 - mode.w) / mode.tau1, (1.0 / mode.tau2).into(), 0.0.into()];
        Self::well_conditioned(|nudge| {
            Self::of_chain(&mode.roots(tau3 / nudge), &rates, mode.alpha / mode.tau1)
        })
    }

    /// The threshold that goes with this response of the rate, by the rate's equation: `θ = 1 − (τ₁ r′ + (1 − w) r)/α`.
    pub fn threshold(&self, tau1: f64, w: Complex64, alpha: f64) -> Self {
        self.operated(1.0, |s| -(tau1 * s + 1.0 - w) / alpha)
    }

    /// What a low-pass filter that starts at 0 makes of this response. Going back from the threshold instead would
    /// differentiate, and a long chain would blow the rounding errors up.
    pub fn filtered(&self, tau: f64) -> Self {
        // A root on the filter's pole has no finite amplitude, so the pole steps aside.
        let is_clear = |rate: &f64| self.terms.iter().all(|term| (term.0 + rate).l1_norm() > 1e-7 * rate);
        let rate = successors(Some(1.0 / tau), |rate| Some(rate * NUDGE))
            .take(100)
            .find(is_clear)
            .unwrap_or(1.0 / tau);
        let mut output = self.operated(self.final_value, |s| rate / (s + rate));
        let amplitudes = || output.terms.iter().map(|term| term.1);
        let start = self.final_value + amplitudes().sum::<Complex64>().re;
        // Within the loop the filter's own decay cancels, unless rounding has merged a root with its pole.
        if start.abs() > 1e-9 * amplitudes().map(|amplitude| amplitude.l1_norm()).sum::<f64>() {
            output.terms.push(((-rate).into(), (-start).into()));
        }
        output
    }

    fn operated(&self, final_value: f64, factor: impl Fn(Complex64) -> Complex64) -> Self {
        Self {
            final_value,
            terms: self.terms.iter().map(|&(s, amplitude)| (s, amplitude * factor(s))).collect(),
        }
    }

    pub(super) fn well_conditioned(with_gain: impl Fn(f64) -> Self) -> Self {
        let response = with_gain(1.0);
        if response.is_well_conditioned() { response } else { with_gain(NUDGE) }
    }

    pub(super) fn is_well_conditioned(&self) -> bool {
        let sizes: f64 = self.terms.iter().map(|term| term.1.l1_norm()).sum();
        let scale = self.terms.iter().map(|term| self.at(1.0 / term.0.l1_norm()).abs()).fold(0.0, f64::max);
        sizes < 1e4 * scale && self.at(0.0).abs() < 1e-6 * scale
    }

    pub fn at(&self, time: f64) -> f64 {
        let alive = self.terms.iter().filter(|(root, _)| root.re * time > -40.0);
        alive.fold(self.final_value, |sum, (root, amplitude)| {
            let (sin, cos) = if root.im == 0.0 { (0.0, 1.0) } else { sincos(root.im * time) };
            sum + exp(root.re * time) * (amplitude.re * cos - amplitude.im * sin)
        })
    }

    /// A time that shows the recovery, or the growth, in at most a dozen periods.
    pub fn natural_duration(&self) -> f64 {
        let leading = Leading::of(self.terms.iter().map(|term| term.0));
        let folds = if leading.is_stable() { 6.0 } else { 3.0 };
        (folds / leading.growth_rate.abs()).min(12.0 / leading.frequency).min(1e30)
    }

    /// Samples as (time, value), closer together at first, where the quick terms live.
    pub fn points(&self, duration: f64) -> Vec<(f64, f64)> {
        let early = geomspace(1e-5 * duration, 0.018 * duration, 40);
        let times = [0.0].into_iter().chain(early).chain(linspace(0.02 * duration, duration, 400));
        // Only the real part is taken, so one term can stand for a conjugate pair.
        let mut paired = self.clone();
        paired.terms.dedup_by(|(root, amplitude), (earlier, sum)| {
            let is_pair = *root == earlier.conj();
            if is_pair {
                *sum += amplitude.conj();
            }
            is_pair
        });
        times.map(|time| (time, paired.at(time))).collect()
    }
}
