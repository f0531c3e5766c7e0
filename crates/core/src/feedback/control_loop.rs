//! One mode under a controller whose integrator may leak and whose signal may be late.

use alloc::{vec, vec::Vec};
use core::f64::consts::FRAC_PI_2;

use crate::algebra::{modulus, sqrt};
use libm::{asin, exp, log, sin};
use num_complex::Complex64;

use super::{
    Leading, Mode, Verdict,
    crossing::{Point, crossings, grid},
    delayed,
    locus::{Locus, least_tau_without_oscillation},
    product::Product,
};

/// The loop whose roots solve `(1 − w + τ₁s)(1 + τ₂s)(τ₃s + leak) e^(s·delay) + α = 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loop {
    pub mode: Mode,
    /// The time constant of the integrator, in s.
    pub tau3: f64,
    pub leak: f64,
    /// In s.
    pub delay: f64,
}

impl Loop {
    /// Without leak or delay.
    pub fn ideal(mode: Mode, tau3: f64) -> Self {
        Self { mode, tau3, leak: 0.0, delay: 0.0 }
    }

    /// The same rate with a threshold that never moves. Only its time course has a meaning.
    pub fn without_homeostasis(&self) -> Self {
        Self::ideal(self.mode, f64::INFINITY)
    }

    fn is_ideal(&self) -> bool {
        self.leak == 0.0 && !self.is_delayed()
    }

    /// A delay of under 1e-30 s is none: it moves no root by a digit, and its own roots would overflow.
    pub(super) fn is_delayed(&self) -> bool {
        self.delay > 1e-30
    }

    /// The three roots in 1/s or, with a delay, about `count` of the rightmost.
    pub fn roots(&self, count: usize) -> Vec<Complex64> {
        let Mode { tau1, tau2, alpha, w } = self.mode;
        let undelayed = self.mode.leaky_roots(self.tau3, self.leak);
        let (rate, gain) = ((1.0 - w) / tau1, alpha / (tau1 * tau2 * self.tau3));
        let (sensor, integrator) = (1.0 / tau2, self.leak / self.tau3);
        if !self.is_delayed() {
            undelayed.to_vec()
        } else if w.im == 0.0 {
            let locus = Locus::new(vec![rate.re, sensor, integrator], self.delay, log(gain));
            locus.roots().take(count).collect()
        } else {
            let rates = [rate, sensor.into(), integrator.into()];
            delayed::Equation { rates, gain, delay: self.delay }.rightmost_roots(undelayed, count)
        }
    }

    pub fn leading(&self) -> Leading {
        if !self.is_delayed() {
            return Leading::of(self.mode.leaky_roots(self.tau3, self.leak));
        }
        // Of a real mode's roots, four at most are real.
        Leading::of(self.roots(if self.mode.w.im == 0.0 { 6 } else { 2 }))
    }

    /// A complex mode always rotates, so only a real one can be monotone.
    pub fn verdict(&self, leading: &Leading) -> Verdict {
        leading.verdict_if(leading.frequency == 0.0 && self.mode.w.im == 0.0)
    }

    /// The τ₃ above which every value is stable: 0 if all are, `None` if `Re w ≥ 1`.
    pub fn tau3_stable(&self) -> Option<f64> {
        if self.is_ideal() || self.mode.w.re >= 1.0 {
            self.mode.tau3_stable()
        } else {
            Some(self.marginal_taus().into_iter().fold(0.0, f64::max))
        }
    }

    /// The least and the greatest τ₃ that is unstable. The first is 0 unless a leak makes a quick integrator a
    /// plain negative feedback, which can be stable again. `None` if `Re w ≥ 1`.
    pub fn unstable_band(&self) -> Option<(f64, f64)> {
        if self.leak == 0.0 || self.mode.w.re >= 1.0 {
            return Some((0.0, self.tau3_stable()?));
        }
        let taus = self.marginal_taus();
        let least = taus.iter().copied().reduce(f64::min);
        // A lone crossing has instability below it.
        let least =
            least.filter(|least| taus.len() > 1 && Self { tau3: 0.5 * least, ..*self }.leading().is_stable());
        Some((least.unwrap_or(0.0), taus.into_iter().fold(0.0, f64::max)))
    }

    /// Values of τ₃ that put a root on the imaginary axis, the largest among them.
    fn marginal_taus(&self) -> Vec<f64> {
        let Mode { tau1, tau2, alpha, w } = self.mode;
        let (a, Self { leak, delay, .. }) = (1.0 - w.re, *self);
        let taus_for = |b: f64| {
            // `leak + iωτ₃ = −α/P(iω)`. The rate's factor is turned by a right angle to keep it above the axis.
            let plant = |omega: f64| Product::of([(b - omega * tau1, a), (1.0, omega * tau2)]);
            let at = |omega: f64| {
                let plant = plant(omega);
                let size = alpha * exp(-plant.log_modulus());
                let phase = plant.phase_past(2) + omega * delay - asin((leak / size).min(1.0));
                Point { merit: (size - leak) * (size + leak) / (omega * omega), phase }
            };
            // P must lag by a right angle at least; past the resonance the first turn of the delay decides.
            let reach = modulus(1.0 - w);
            let low = 0.2 * a / (tau1 + reach * (tau2 + delay));
            let undelayed = 1e3 * (reach / tau1 + 1.0 / tau2);
            let span =
                (alpha / (leak.abs() * tau1)).min(if self.is_delayed() { 10.0 / delay } else { undelayed });
            let omegas = grid(low, 2.0 * (low + b.abs() / tau1 + span), b / tau1, a / tau1);
            crossings(omegas, &at).into_iter().map(|omega| sqrt(at(omega).merit)).collect::<Vec<_>>()
        };
        self.both_signs().flat_map(taus_for).filter(|&tau3| tau3 > 0.0).collect()
    }

    /// The τ₃ above which the leading root is always real. `None` if `w ≥ 1` or `w` is complex.
    pub fn tau3_no_oscillation(&self) -> Option<f64> {
        let Mode { tau1, tau2, alpha, w } = self.mode;
        let (ideal, a) = (self.mode.tau3_no_oscillation()?, 1.0 - w.re);
        Some(if self.is_ideal() {
            ideal
        } else {
            least_tau_without_oscillation(&[tau1 / a, tau2], self.delay, self.leak, alpha / a)
        })
    }

    /// The smallest `Re w` that is unstable at this `Im w`, capped at 1.
    pub fn w_max(&self) -> f64 {
        let (Mode { tau1, tau2, alpha, w }, Self { tau3, leak, delay, .. }) = (self.mode, *self);
        if self.is_ideal() && w.im == 0.0 {
            // The positive root of `a (τ₁ + aτ₂) τ₃ = ατ₁τ₂`.
            let gain = alpha * tau2 / tau3;
            return 1.0 - 2.0 * gain / (1.0 + sqrt(1.0 + 4.0 * gain * tau2 / tau1));
        }
        let margin_for = |b: f64| {
            // `a + i(ωτ₁ − b) = −α/Q(iω)`, with Q the controller: its size, and its lag past a right angle.
            let controller = |omega: f64| {
                let factors = Product::of([(1.0, omega * tau2), (leak, omega * tau3)]);
                (alpha * exp(-factors.log_modulus()), factors.phase_past(1) + omega * delay)
            };
            let at = |omega: f64| {
                let ((size, lag), detuning) = (controller(omega), omega * tau1 - b);
                let phase = lag - FRAC_PI_2 + asin((detuning / size).clamp(-1.0, 1.0));
                Point { merit: (size - detuning) * (size + detuning), phase }
            };
            // The phase gives `a` without cancellation, unless the delay has wound it up too far.
            let margin = |omega: f64| match controller(omega) {
                (size, lag) if lag < 1e4 => size * sin(lag),
                _ => sqrt(at(omega).merit.max(0.0)),
            };
            let natural = sqrt(alpha / (tau1 * tau3));
            let low = 0.1 * natural.min(1.0 / (tau2 + delay)).min(alpha / (b.abs() * tau3));
            let high = 2.0 * (b.abs() / tau1 + natural.min(10.0 / delay.abs()));
            let omegas = grid(low, high, b / tau1, controller(b.abs() / tau1).0 / tau1);
            crossings(omegas, &at).into_iter().map(margin).fold(0.0, f64::max)
        };
        1.0 - self.both_signs().map(margin_for).fold(0.0, f64::max)
    }

    /// A crossing at `−ω` is one at `ω` of the conjugate mode.
    fn both_signs(&self) -> impl Iterator<Item = f64> {
        let b = self.mode.w.im;
        [b, -b].into_iter().take(if b == 0.0 { 1 } else { 2 })
    }
}
