//! Arithmetic for inner loops in which each step waits for the one before.
//!
//! Everything here is made of additions, multiplications and comparisons, so it is the same on every platform.

use super::DIVERGENCE;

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

#[test]
fn powers_keep_their_signs() {
    assert_eq!([1, 2, 3, 4].map(|p| power(-3.0, p)), [-3.0, 9.0, -27.0, 81.0]);
}
