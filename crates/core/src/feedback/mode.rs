//! One neuron, or one mode of a network, under a sensor and an integrator.

use libm::sqrt;
use num_complex::Complex64;

use super::cubic;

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
    #[inline]
    pub(super) fn leaky_roots(&self, tau3: f64, leak: f64) -> [Complex64; 3] {
        let Self { tau1, tau2, alpha, w } = *self;
        let (rate, gain) = ((1.0 - w) / tau1, alpha / (tau1 * tau2 * tau3));
        if w.im == 0.0 {
            cubic::real_roots([rate.re, 1.0 / tau2, leak / tau3], gain)
        } else {
            cubic::complex_roots([rate, (1.0 / tau2).into(), (leak / tau3).into()], gain)
        }
    }

    /// The eigenvalue that would put a root at `s = iω`: `1 + iωτ₁ + α / (iωτ₃ (1 + iωτ₂))`, whatever `w` is.
    /// Over `ω > 0` this curve and its mirror image bound the stable eigenvalues, which lie to its left.
    pub fn stability_edge(&self, tau3: f64, omega: f64) -> Complex64 {
        let s = Complex64::new(0.0, omega);
        1.0 + s * self.tau1 + self.alpha / (s * tau3 * (1.0 + s * self.tau2))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use libm::pow;

    use super::*;
    use crate::{feedback::Leading, random::Random};

    pub fn between(random: &mut Random, low: f64, high: f64) -> f64 {
        low * pow(high / low, random.uniform())
    }

    /// Modes from the whole range, every second one complex.
    pub fn seeded_modes(count: usize) -> impl Iterator<Item = Mode> {
        let mut random = Random::new(1, 0);
        (0..count).map(move |i| {
            let mut draw = |low, high| between(&mut random, low, high);
            let w = Complex64::new(1.0 - draw(1e-6, 11.0), (i % 2) as f64 * draw(1e-6, 10.0));
            Mode { tau1: draw(1e-6, 1e9), tau2: draw(1e-6, 1e9), alpha: draw(1e-3, 1e4), w }
        })
    }

    #[test]
    fn the_roots_change_their_kind_at_the_bounds() {
        for mode in seeded_modes(20_000) {
            let at = |tau3| Leading::of(mode.roots(tau3));
            let stable = mode.tau3_stable().unwrap();
            assert!(at(stable * 1.000_001).is_stable() && !at(stable * 0.999_999).is_stable(), "{mode:?}");
            if let Some(calm) = mode.tau3_no_oscillation() {
                assert!(at(calm * 1.000_001).frequency == 0.0 && at(calm * 0.999_999).frequency > 0.0);
            }
        }
    }

    #[test]
    fn the_roots_have_the_product_of_the_cubic() {
        let mut random = Random::new(2, 0);
        for mode in seeded_modes(20_000) {
            let tau3 = between(&mut random, 1e-6, 1e9);
            let product: Complex64 = mode.roots(tau3).iter().product();
            assert!((product * mode.tau1 * mode.tau2 * tau3 / mode.alpha + 1.0).l1_norm() < 1e-9, "{mode:?}");
        }
    }

    #[test]
    fn an_eigenvalue_on_the_edge_is_just_stable() {
        let mode = Mode { tau1: 0.01, tau2: 0.05, alpha: 2.0, w: 0.0.into() };
        let on_edge = Mode { w: mode.stability_edge(0.3, 4.0), ..mode };
        assert!((on_edge.tau3_stable().unwrap() - 0.3).abs() < 1e-14);
    }
}
