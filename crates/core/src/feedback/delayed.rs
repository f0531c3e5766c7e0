//! The rightmost roots of a complex mode with a delay.
//!
//! All roots lie on the curve where `|Π(s + pₖ)| e^(Re s · delay) = g`, about `2π/delay` apart. That curve
//! reaches farthest right near the real axis or near the mode's resonance, which a long delay puts millions
//! of roots away. So Newton's method starts around both crests, at the poles and at the undelayed roots.

use alloc::vec::Vec;
use core::f64::consts::FRAC_PI_2;

use libm::log;
use num_complex::Complex64;

use crate::algebra::{complex_exp, modulus};
use crate::solve::rising_zero;

/// `Π(s + rates[k]) + gain · e^(−s·delay) = 0`.
pub(super) struct Equation {
    pub rates: [Complex64; 3],
    pub gain: f64,
    pub delay: f64,
}

impl Equation {
    pub fn rightmost_roots(&self, undelayed: [Complex64; 3], count: usize) -> Vec<Complex64> {
        let mut starts: Vec<Complex64> = undelayed.into_iter().chain(self.rates.map(|p| -p)).collect();
        let reach = count as i32 + 2;
        for height in [0.0, -self.rates[0].im] {
            let crest = self.crest(height);
            let heights = (-reach..=reach).map(|k| crest + (f64::from(k) + 0.3) * FRAC_PI_2 / self.delay);
            starts.extend(heights.map(|height| self.on_curve(height)));
        }
        let mut roots: Vec<Complex64> = Vec::new();
        for root in starts.into_iter().filter_map(|start| self.newton(start)) {
            let is_same = |other: &Complex64| {
                let gap = root - other;
                gap.re.abs() <= 1e-9 * root.re.abs() && gap.im.abs() <= 1e-9 * root.l1_norm()
            };
            if !roots.iter().any(is_same) {
                roots.insert(roots.partition_point(|other| other.re > root.re), root);
            }
        }
        if roots.is_empty() {
            return undelayed.to_vec();
        }
        roots.truncate(count);
        roots
    }

    /// A point of the curve at this height.
    fn on_curve(&self, height: f64) -> Complex64 {
        let point = |x: f64| Complex64::new(x / self.delay, height);
        point(rising_zero(0.0, (-1e4, 1e4), &mut |x| {
            log(self.rates.iter().map(|p| modulus(point(x) + p)).product::<f64>() / self.gain) + x
        }))
    }

    /// The nearest height at which the curve is upright: the mean of the poles' heights, weighted by 1/distance².
    fn crest(&self, mut height: f64) -> f64 {
        for _ in 0..4 {
            let x = self.on_curve(height).re;
            for _ in 0..25 {
                let weights = self.rates.map(|p| 1.0 / ((p + Complex64::new(x, height)).norm_sqr() + 1e-200));
                height = -self.rates[0].im * weights[0] / weights.iter().sum::<f64>();
            }
        }
        height
    }

    fn newton(&self, mut s: Complex64) -> Option<Complex64> {
        let mut settled = 0;
        for _ in 0..60 {
            let [a, b, c] = self.rates.map(|p| s + p);
            let feedback = self.gain * complex_exp(-s * self.delay);
            let (product, slope) = (a * b * c, a * b + (a + b) * c);
            let step = (product + feedback) / (slope - self.delay * feedback);
            if !step.is_finite() {
                return None;
            }
            s -= step;
            settled +=
                i32::from(step.l1_norm() <= 1e-11 * s.l1_norm().min(1.0 / self.delay) + 1e-15 * s.l1_norm());
            if settled == 3 {
                // High up, rounding the height spoils the phase, but the modulus still fixes the real part.
                let is_dense =
                    s.im.abs() * self.delay > 1e7 && modulus(slope) < 0.1 * self.delay * modulus(product);
                return Some(if is_dense { self.on_curve(s.im) } else { s });
            }
        }
        None
    }
}
