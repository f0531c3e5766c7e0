//! The roots of `Π(s + pₖ) e^(s·delay) + g = 0` for real `pₖ` and `g > 0`, one branch at a time.
//!
//! At a root the arguments of the factors add up to jπ with j odd. Branch j holds either two real roots,
//! between the j-th pole from the right and the next, or one complex pair. Along the curve on which the
//! modulus is g the phase rises as the real part falls, so the branches come in order of decay rate.

use alloc::vec::Vec;
use core::f64::consts::PI;

use libm::{exp, log, sinh};
use num_complex::Complex64;

use super::product::Product;
use crate::solve::{rising_zero, zero_between};

/// The logarithm of the least distance from a pole that is told from 0.
const LOG_NEAREST: f64 = -320.0;
/// A pole farther out than this many times `1/delay` is far from all the roots that the delay makes.
const FAR: f64 = 300.0;

pub(super) struct Locus {
    /// The `pₖ`, rising.
    rates: Vec<f64>,
    delay: f64,
    log_gain: f64,
}

impl Locus {
    pub fn new(mut rates: Vec<f64>, delay: f64, log_gain: f64) -> Self {
        rates.sort_unstable_by(f64::total_cmp);
        Self { rates, delay, log_gain }
    }

    /// All the roots, rightmost first; with a delay there is no end to them.
    pub fn roots(&self) -> impl Iterator<Item = Complex64> {
        let branches = (1..).step_by(2).take_while(|&j| self.delay > 0.0 || j <= self.rates.len());
        branches.flat_map(|j| self.branch(j)).flatten()
    }

    fn branch(&self, j: usize) -> [Option<Complex64>; 2] {
        match self.real_roots(j) {
            Some((right, left)) => [Some(right.into()), left.map(Complex64::from)],
            None => {
                let root = self.complex_root(j);
                [Some(root), Some(root.conj())]
            }
        }
    }

    /// `Π(s + pₖ)` at `s = t − origin`.
    #[inline]
    fn factors(&self, origin: f64, t: Complex64) -> Product {
        Product::of(self.rates.iter().map(|p| ((p - origin) + t.re, t.im)))
    }

    /// The logarithm of the modulus over g at `s = t − origin`.
    fn excess(&self, origin: f64, t: Complex64) -> f64 {
        self.factors(origin, t).log_modulus() + (t.re - origin) * self.delay - self.log_gain
    }

    fn real_roots(&self, j: usize) -> Option<(f64, Option<f64>)> {
        // Distances are taken leftwards from the j-th pole, as logarithms.
        let origin = *self.rates.get(j - 1)?;
        let mut excess = |log_distance: f64| self.excess(origin, (-exp(log_distance)).into());
        let root = |log_distance| -origin - exp(log_distance);
        let gap = self.rates.get(j).map_or(f64::INFINITY, |next| next - origin);
        if gap == f64::INFINITY && self.delay == 0.0 {
            return Some((root(rising_zero(0.0, (LOG_NEAREST, -LOG_NEAREST), &mut excess)), None));
        }
        if gap == 0.0 {
            return None;
        }
        // The logarithm of the modulus is concave between poles, and peaks before this bound.
        let count = self.rates.len() as f64;
        let bound = log((gap * count / (count + 1.0)).min(count / self.delay));
        let peak = rising_zero(bound, (LOG_NEAREST, bound), &mut |log_distance| {
            let distance = exp(log_distance);
            distance * (self.rates.iter().map(|p| 1.0 / ((p - origin) - distance)).sum::<f64>() + self.delay)
        });
        let height = excess(peak);
        (height >= 0.0).then(|| {
            let right = rising_zero(peak, (LOG_NEAREST, peak), &mut excess);
            let left = if gap.is_finite() {
                zero_between((peak, height), (log(gap), f64::NEG_INFINITY), &mut excess)
            } else {
                rising_zero(peak, (peak, -LOG_NEAREST), &mut |x| -excess(x))
            };
            (root(right), Some(root(left)))
        })
    }

    fn complex_root(&self, j: usize) -> Complex64 {
        let Some(&origin) = self.rates.iter().take(j).rfind(|p| p.abs() * self.delay < FAR) else {
            if self.rates.iter().any(|p| p.abs() * self.delay < FAR) {
                return self.follow_branch(j, 0.0);
            }
            let passed = self.rates.iter().filter(|&&p| p < 0.0).count();
            return self.polish(j, 0.0, Complex64::new(0.0, (j - passed) as f64 * PI / self.delay));
        };
        self.follow_branch(j, origin)
    }

    /// At a fixed height the phase falls as the real part rises, which gives the branch's point at that
    /// height; along the branch the modulus rises with the height. Taking a nearby pole as the origin keeps
    /// the digits of a root that is very close to it.
    fn follow_branch(&self, j: usize, origin: f64) -> Complex64 {
        let mut slant = 0.0;
        let mut point_at = |log_height: f64| {
            let height = exp(log_height);
            let point = |slant| Complex64::new(height * sinh(slant), height);
            slant = rising_zero(slant, (-120.0, 120.0), &mut |slant| -self.phase(j, origin, point(slant)));
            point(slant)
        };
        let highest = if self.delay > 0.0 {
            log(j as f64 * PI / self.delay)
        } else {
            self.log_gain / self.rates.len() as f64
        } + 1e-9;
        let log_height =
            rising_zero(highest, (LOG_NEAREST, highest), &mut |y| self.excess(origin, point_at(y)));
        self.polish(j, origin, point_at(log_height))
    }

    /// The phase less jπ at `s = t − origin`.
    fn phase(&self, j: usize, origin: f64, t: Complex64) -> f64 {
        self.factors(origin, t).phase_past(2 * j as i32) + t.im * self.delay
    }

    /// Newton's method on the logarithm of the equation, for as long as it helps.
    fn polish(&self, j: usize, origin: f64, mut t: Complex64) -> Complex64 {
        let residual = |t| Complex64::new(self.excess(origin, t), self.phase(j, origin, t));
        let mut error = residual(t);
        for _ in 0..12 {
            let slope: Complex64 = self.rates.iter().map(|p| (t + (p - origin)).inv()).sum();
            let next = t - error / (slope + self.delay);
            let next_error = residual(next);
            if !(next.im > 0.0 && next_error.l1_norm() < error.l1_norm()) {
                break;
            }
            (t, error) = (next, next_error);
        }
        t - origin
    }
}

/// The least τ₃ with which `(τ₃s + leak) e^(s·delay) Π(1 + τₖs) + gain = 0` has a real leading root: the
/// minimum of `(leak + gain e^(x·delay) / Π(1 − τₖx)) / x` between 0 and the first pole.
pub(super) fn least_tau_without_oscillation(taus: &[f64], delay: f64, leak: f64, gain: f64) -> f64 {
    let feedback = |x: f64| gain * exp(x * delay) / taus.iter().map(|tau| 1.0 - tau * x).product::<f64>();
    let longest = taus.iter().fold(0.0, |longest: f64, &tau| longest.max(tau));
    let pole = log((1.0 - 1e-12) / longest);
    let start = -log(2.0 * (taus.iter().sum::<f64>() + delay));
    // The sign of the derivative, which rises with x.
    let x = exp(rising_zero(start, (start - 1.0, pole), &mut |log_x| {
        let x = exp(log_x);
        x * (taus.iter().map(|tau| tau / (1.0 - tau * x)).sum::<f64>() + delay) - 1.0 - leak / feedback(x)
    }));
    (leak + feedback(x)) / x
}
