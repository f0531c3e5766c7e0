//! A long product of complex factors that neither overflows nor forgets its whole turns.

use core::f64::consts::{FRAC_PI_2, LN_2};

use libm::{atan, log};
use num_complex::Complex64;

/// 2⁶⁴.
const BLOCK: f64 = 18_446_744_073_709_551_616.0;

/// `value · 2^(64 blocks) · e^(iπ half_turns)`, with `value` in the upper half plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    value: Complex64,
    blocks: i32,
    half_turns: i32,
}

impl Product {
    /// Of the factors `re + i im`, none with `im` below 0.
    #[inline]
    pub fn of(factors: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (mut value, mut blocks, mut half_turns) = (Complex64::from(1.0), 0, 0);
        for (re, im) in factors {
            value *= Complex64::new(re, im);
            if value.im < 0.0 {
                (value, half_turns) = (-value, half_turns + 1);
            }
            while (BLOCK..f64::INFINITY).contains(&value.l1_norm()) {
                (value, blocks) = (value / BLOCK, blocks + 1);
            }
            while (f64::MIN_POSITIVE..1.0 / BLOCK).contains(&value.l1_norm()) {
                (value, blocks) = (value * BLOCK, blocks - 1);
            }
        }
        Self { value, blocks, half_turns }
    }

    /// Of the low-pass denominators `1 + iωτ`.
    pub fn of_filters(taus: &[f64], omega: f64) -> Self {
        Self::of(taus.iter().map(|tau| (1.0, omega * tau)))
    }

    pub fn log_modulus(&self) -> f64 {
        0.5 * log(self.value.norm_sqr()) + f64::from(64 * self.blocks) * LN_2
    }

    /// The sum of the factors' arguments, less so many right angles. A small result keeps all its digits.
    pub fn phase_past(&self, right_angles: i32) -> f64 {
        let Complex64 { re, im } = self.value;
        let (nearest, rest) =
            if im >= re.abs() { (1, -atan(re / im)) } else { (2 * i32::from(re < 0.0), atan(im / re)) };
        f64::from(2 * self.half_turns + nearest - right_angles) * FRAC_PI_2 + rest
    }
}
