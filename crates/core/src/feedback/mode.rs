//! One neuron, or one mode of a network, under a sensor and an integrator.

use crate::algebra::sqrt;
use crate::polynomial::{complex_cubic_roots, real_cubic_roots};
use num_complex::Complex64;

/// The loop whose roots solve `(1 − w + τ₁s)(1 + τ₂s) τ₃s + α = 0`, without its choice of τ₃.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    /// The time constant of the rate, in s. Positive.
    pub tau1: f64,
    /// The time constant of the sensor, in s. Positive.
    pub tau2: f64,
    /// The slope of the f-I curve at the set point. Positive.
    pub alpha: f64,
    /// The mode's eigenvalue of the gain-scaled weight matrix; 0 for a lone neuron.
    pub w: Complex64,
}

impl Mode {
    /// The τ₃, in s, above which the loop is stable. `None` when `Re w ≥ 1`: no τ₃ is enough.
    ///
    /// A root crosses the imaginary axis at `ω = 2a / (τ₂b + √(τ₂²b² + 4τ₁τ₂a))`, with `a = 1 − Re w` and
    /// `b = |Im w|`, when `τ₃ = ατ₂ / (a (1 + τ₂²ω²))`. For real `w` that is `ατ₁τ₂ / (a (τ₁ + aτ₂))`.
    pub fn tau3_stable(&self) -> Option<f64> {
        let Self { tau1, tau2, alpha, w } = *self;
        let (a, b) = (1.0 - w.re, w.im.abs());
        (a > 0.0).then(|| {
            let lag = 2.0 * a / (b + sqrt(b * b + 4.0 * a * tau1 / tau2));
            alpha * tau2 / (a * (1.0 + lag * lag))
        })
    }

    /// The τ₃, in s, above which every root is real. `None` when `w ≥ 1` or `w` is complex.
    ///
    /// Two roots meet at `s = −x`, `x = a / (τ₁ + aτ₂ + √(τ₁² − τ₁aτ₂ + a²τ₂²))`, when
    /// `τ₃ = α / (x (a − τ₁x)(1 − τ₂x))`.
    pub fn tau3_no_oscillation(&self) -> Option<f64> {
        let Self { tau1, tau2, alpha, w } = *self;
        let a = 1.0 - w.re;
        (a > 0.0 && w.im == 0.0).then(|| {
            let sensor = a * tau2;
            let x = a / (tau1 + sensor + sqrt(tau1 * tau1 - tau1 * sensor + sensor * sensor));
            alpha / (x * (a - tau1 * x) * (1.0 - tau2 * x))
        })
    }

    /// The three roots, in 1/s, for an integrator of time constant `tau3` (in s, positive).
    /// For real `w`, a real root has an imaginary part of exactly 0.
    pub fn roots(&self, tau3: f64) -> [Complex64; 3] {
        self.leaky_roots(tau3, 0.0)
    }

    /// The roots with `τ₃s + leak` in place of `τ₃s`.
    pub(super) fn leaky_roots(&self, tau3: f64, leak: f64) -> [Complex64; 3] {
        let Self { tau1, tau2, alpha, w } = *self;
        let (rate, gain) = ((1.0 - w) / tau1, alpha / (tau1 * tau2 * tau3));
        if w.im == 0.0 {
            real_cubic_roots([rate.re, 1.0 / tau2, leak / tau3], gain)
        } else {
            complex_cubic_roots([rate, (1.0 / tau2).into(), (leak / tau3).into()], gain)
        }
    }

    /// The eigenvalue that would put a root at `s = iω`: `1 + iωτ₁ + α / (iωτ₃ (1 + iωτ₂))`, whatever `w` is.
    /// Over `ω > 0` this curve and its mirror image bound the stable eigenvalues, which lie to its left.
    pub fn stability_edge(&self, tau3: f64, omega: f64) -> Complex64 {
        let s = Complex64::new(0.0, omega);
        1.0 + s * self.tau1 + self.alpha / (s * tau3 * (1.0 + s * self.tau2))
    }
}
