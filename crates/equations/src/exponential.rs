//! eˣ by a table and a short polynomial. Neuron models spend half their time in `libm`'s, which divides and branches.
//!
//! It adds and multiplies in a fixed order, so its bits are the same everywhere. It is within two ulp of `libm`'s.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

const TABLE_BITS: u32 = 9;
const ENTRIES: usize = 1 << TABLE_BITS;

/// ln 2 in two parts. The first has 32 bits, so that its multiples are exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() >> 21 << 21);
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// Adding this rounds a number to a whole one, which then stands in the last bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Beyond this the result may not be a normal number.
const REACH: f64 = 700.0;

/// The bits of 2^(k/512).
static POWERS: LazyLock<[u64; ENTRIES]> =
    LazyLock::new(|| std::array::from_fn(|k| libm::exp2(k as f64 / ENTRIES as f64).to_bits()));

/// Replaces each value x by eˣ.
#[inline]
pub fn exponentiate(values: &mut [f64]) {
    let powers = &*POWERS;
    for x in values {
        *x = if x.abs() < REACH { exp(*x, powers) } else { libm::exp(*x) };
    }
}

/// With x = (k/512) ln 2 + r, eˣ = 2^(k/512) eʳ, and |r| < 0.0007 leaves an error of r⁵/120 < 2e-18.
#[inline]
fn exp(x: f64, powers: &[u64; ENTRIES]) -> f64 {
    let shifted = x * (ENTRIES as f64 / LN_2) + ROUNDER;
    let (k, bits) = (shifted - ROUNDER, shifted.to_bits());
    let r = (x - k * (LN_2_HIGH / ENTRIES as f64)) - k * (LN_2_LOW / ENTRIES as f64);
    let power = f64::from_bits(powers[bits as usize % ENTRIES].wrapping_add(bits >> TABLE_BITS << 52));
    let square = r * r;
    power + power * (r + square * (0.5 + r * (1.0 / 6.0) + square * (1.0 / 24.0)))
}

#[test]
fn it_is_within_two_ulp_of_the_library() {
    let mut random = homeolab_core::random::Random::new(1, 0);
    let sizes = [1e-12, 1e-3, 1.0, 30.0, 760.0].into_iter().cycle().take(200_000);
    let edges = [0.0, 1.0, 699.999, -699.999, f64::INFINITY, f64::NEG_INFINITY];
    for x in sizes.map(|size| size * (2.0 * random.uniform() - 1.0)).chain(edges) {
        let mut ours = [x];
        exponentiate(&mut ours);
        assert!(ours[0].to_bits().abs_diff(libm::exp(x).to_bits()) <= 2, "exp({x}) is not {}", ours[0]);
    }
}
