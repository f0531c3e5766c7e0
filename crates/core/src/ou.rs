//! The exact step of an Ornstein-Uhlenbeck process.

use crate::algebra::sqrt;
use libm::{exp, expm1};

/// One step of length `dt` for correlation time `tau`: `x ← m + (x − m) c + sd √(1 − c²) z`, `c = e^(−dt/τ)`.
#[derive(Clone, Copy, Debug)]
pub struct OuStep {
    decay: f64,
    spread: f64,
}

impl OuStep {
    pub fn new(dt: f64, tau: f64) -> Self {
        Self { decay: exp(-dt / tau), spread: sqrt(-expm1(-2.0 * dt / tau)) }
    }

    /// `mean` and `sd` are the stationary ones, and `z` is a standard normal draw.
    #[inline]
    pub fn next(&self, x: f64, mean: f64, sd: f64, z: f64) -> f64 {
        mean + (x - mean) * self.decay + sd * (self.spread * z)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::Gaussian, stats::Moments};

    #[test]
    fn a_coarse_step_keeps_the_stationary_moments() {
        let (step, mut noise, mut x) = (OuStep::new(1.0, 1.0), Gaussian::new(1, 0), 3.0);
        let moments: Moments = (0..400_000)
            .map(|_| {
                x = step.next(x, 3.0, 2.0, noise.draw());
                x
            })
            .collect();
        assert!((moments.mean() - 3.0).abs() < 0.02 && (moments.sd() - 2.0).abs() < 0.02);
    }
}
