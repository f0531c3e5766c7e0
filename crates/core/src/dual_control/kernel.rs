//! Arithmetic for inner loops in which each step waits for the one before.
//!
//! Everything here is made of additions, multiplications and comparisons, so it is the same on every platform.

use super::DIVERGENCE;
use core::f64::consts::LN_2;

const TABLE_BITS: u32 = 6;
const TABLE_SIZE: usize = 1 << TABLE_BITS;

/// [`exp_ticks`] measures its argument in ticks of ln 2 / 64. This many make one e-fold.
pub const TICKS: f64 = TABLE_SIZE as f64 / LN_2;

/// e^±150 is as good as 0 and ∞ here, and its fourth power is still a normal number.
const MOST_TICKS: f64 = 150.0 * TICKS;

/// The bits of 2^(i/64), less the part of the tick count that spills into the mantissa.
static TABLE: [u64; TABLE_SIZE] = {
    let mut table = [0; TABLE_SIZE];
    let mut i = 0;
    while i < TABLE_SIZE {
        let (mut series, mut order) = (1.0, 24.0);
        while order > 0.0 {
            series = 1.0 + series * (i as f64 / TICKS) / order;
            order -= 1.0;
        }
        table[i] = f64::to_bits(series) - ((i as u64) << (52 - TABLE_BITS));
        i += 1;
    }
    table
};

/// `e^(ticks / TICKS)` to two units in the last place, with the exponent held within ±150.
///
/// `libm::exp` has a division and a long chain of dependent operations. Here the caller folds `TICKS` into
/// a constant that it multiplies by anyway, the reduction is exact, and the polynomial is a shallow tree.
#[inline(always)]
pub fn exp_ticks(ticks: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    const C1: f64 = 1.0 / TICKS;
    const C2: f64 = C1 * C1 / 2.0;
    const C3: f64 = C2 * C1 / 3.0;
    const C4: f64 = C3 * C1 / 4.0;
    const C5: f64 = C4 * C1 / 5.0;
    let ticks = at_least(if ticks < MOST_TICKS { ticks } else { MOST_TICKS }, -MOST_TICKS);
    let rounded = ticks + ROUNDER;
    let rest = ticks - (rounded - ROUNDER);
    let whole = rounded.to_bits();
    let scale = f64::from_bits(TABLE[whole as usize % TABLE_SIZE].wrapping_add(whole << (52 - TABLE_BITS)));
    let square = rest * rest;
    let excess = rest * C1 + square * (C2 + rest * C3) + (square * square) * (C4 + rest * C5);
    scale + scale * excess
}

/// The larger of the two. `f64::max` also sorts out NaN, which costs a call in wasm.
#[inline(always)]
pub fn at_least(value: f64, floor: f64) -> f64 {
    if value > floor { value } else { floor }
}

/// `base` to a power from 1 to 4.
#[inline(always)]
pub fn power(base: f64, exponent: u32) -> f64 {
    let low = if exponent > 1 { base * base } else { base };
    if exponent > 2 { low * if exponent > 3 { low } else { base } } else { low }
}

/// Whether all are finite and within the limit of divergence.
#[inline(always)]
pub fn bounded<const N: usize>(state: [f64; N]) -> bool {
    state.iter().all(|value| value.abs() <= DIVERGENCE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::linspace;

    #[test]
    fn the_exponential_agrees_with_libm_to_rounding() {
        for ticks in linspace(-MOST_TICKS, MOST_TICKS, 200_001) {
            let exact = libm::exp2(ticks / TABLE_SIZE as f64);
            assert!((exp_ticks(ticks) / exact - 1.0).abs() <= 2.0 * f64::EPSILON, "at {ticks}");
        }
        assert_eq!(exp_ticks(0.0), 1.0);
        assert_eq!(exp_ticks(f64::INFINITY), exp_ticks(MOST_TICKS));
        assert_eq!([1, 2, 3, 4].map(|p| power(-3.0, p)), [-3.0, 9.0, -27.0, 81.0]);
    }
}
