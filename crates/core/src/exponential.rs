//! eˣ for inner loops, by a table and a short polynomial. `libm`'s divides and branches, and neuron models would spend
//! half their time in it.
//!
//! It adds and multiplies in a fixed order, so its bits are the same everywhere. It is within two ulp of `libm`'s.

use crate::algebra::{greater, lesser};
use core::f64::consts::LN_2;
use wide::bytemuck::cast;
use wide::{f64x2, u64x2};

const TABLE_BITS: u32 = 9;
const ENTRIES: usize = 1 << TABLE_BITS;
/// So many of the table's steps make one e-fold.
const PER_STEP: f64 = ENTRIES as f64 / LN_2;

/// [`exp_ticks`] measures its argument in ticks of ln 2/64. This many make one e-fold.
pub const TICKS: f64 = (1 << TICK_BITS) as f64 / LN_2;
const TICK_BITS: u32 = 6;
/// e^±150 is as good as 0 and ∞ to [`exp_ticks`], and its fourth power is still a normal number.
const MOST_TICKS: f64 = 150.0 * TICKS;

/// ln 2 in two parts. The first has 32 bits, so that its multiples are exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() >> 21 << 21);
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// Adding this rounds a number to a whole one, which then stands in the last bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Beyond this the result may not be a normal number.
const REACH: f64 = 700.0;

struct Table {
    /// The bits of 2^(k/512).
    powers: [u64; ENTRIES],
    per_step: f64x2,
    rounder: f64x2,
    /// ln 2/512, in its two parts.
    step: [f64x2; 2],
    /// Of r², r³ and r⁴.
    series: [f64x2; 3],
}

static TABLE: Table = Table {
    powers: powers_of_two(),
    per_step: f64x2::splat(PER_STEP),
    rounder: f64x2::splat(ROUNDER),
    step: [f64x2::splat(LN_2_HIGH / ENTRIES as f64), f64x2::splat(LN_2_LOW / ENTRIES as f64)],
    series: [f64x2::splat(0.5), f64x2::splat(1.0 / 6.0), f64x2::splat(1.0 / 24.0)],
};

/// By the exponential series, since `libm` cannot run at compile time.
const fn powers_of_two() -> [u64; ENTRIES] {
    let (mut powers, mut k) = ([0; ENTRIES], 0);
    while k < ENTRIES {
        let (mut series, mut order) = (1.0, 24.0);
        while order > 0.0 {
            series = 1.0 + series * (k as f64 / PER_STEP) / order;
            order -= 1.0;
        }
        powers[k] = f64::to_bits(series);
        k += 1;
    }
    powers
}

/// `e^(ticks / TICKS)`, with the exponent held within ±150, for loops in which each step waits for the last.
/// The caller folds [`TICKS`] into a constant that it multiplies by anyway, which shortens the wait.
/// A seeded run of the Poisson neuron, and so its shared links, depend on the last bit of this.
#[inline(always)]
pub fn exp_ticks(ticks: f64) -> f64 {
    const C1: f64 = 1.0 / TICKS;
    const C2: f64 = C1 * C1 / 2.0;
    const C3: f64 = C2 * C1 / 3.0;
    const C4: f64 = C3 * C1 / 4.0;
    const C5: f64 = C4 * C1 / 5.0;
    let ticks = greater(lesser(ticks, MOST_TICKS), -MOST_TICKS);
    let shifted = ticks + ROUNDER;
    let (r, k) = (ticks - (shifted - ROUNDER), shifted.to_bits() << (TABLE_BITS - TICK_BITS));
    let power = f64::from_bits(TABLE.powers[k as usize % ENTRIES].wrapping_add(k >> TABLE_BITS << 52));
    let square = r * r;
    power + power * (r * C1 + square * (C2 + r * C3) + (square * square) * (C4 + r * C5))
}

/// Replaces each value x by eˣ.
#[inline]
pub fn exponentiate(values: &mut [f64]) {
    // Constants that the compiler can see, a browser builds anew for each pair. Reading them is quicker.
    let table = core::hint::black_box(&TABLE);
    // Asking first leaves no call in the loop, around which a browser would save its registers.
    if !values.iter().all(|x| x.abs() < REACH) {
        return exponentiate_far_ones(values, table);
    }
    // Pairs are not neighbours, since one wide load of two numbers that were just stored stalls the processor.
    let (first_half, second_half) = values.split_at_mut(values.len() / 2);
    let (second_half, odd) = second_half.split_at_mut(first_half.len());
    first_half.iter_mut().zip(second_half).for_each(|(a, b)| [*a, *b] = exp_by_table(*a, *b, table));
    odd.iter_mut().for_each(|x| *x = exp_by_table(*x, *x, table)[0]);
}

#[cold]
#[inline(never)]
fn exponentiate_far_ones(values: &mut [f64], table: &Table) {
    for x in values {
        *x = if x.abs() < REACH { exp_by_table(*x, *x, table)[0] } else { libm::exp(*x) };
    }
}

/// With x = (k/512) ln 2 + r, eˣ = 2^(k/512) eʳ, and |r| < 0.0007 leaves an error of r⁵/120 < 2e-18.
#[inline(always)]
fn exp_by_table(a: f64, b: f64, table: &Table) -> [f64; 2] {
    let x = f64x2::from([a, b]);
    let Table { powers, per_step, rounder, step: [high, low], series: [c2, c3, c4] } = table;
    let shifted = x * per_step + rounder;
    let (k, bits): (_, u64x2) = (shifted - rounder, cast(shifted));
    let r = (x - k * high) - k * low;
    let [first, second] = bits.to_array();
    let within_octave = u64x2::from([powers[first as usize % ENTRIES], powers[second as usize % ENTRIES]]);
    let power: f64x2 = cast(within_octave + (bits >> TABLE_BITS << 52_u32));
    let square = r * r;
    (power + power * (r + square * (r * c3 + c2 + square * c4))).to_array()
}

#[test]
fn ticks_agree_with_the_library_to_rounding() {
    for ticks in crate::solve::linspace(-MOST_TICKS, MOST_TICKS, 200_001) {
        let exact = libm::exp2(ticks / 64.0);
        assert!((exp_ticks(ticks) / exact - 1.0).abs() <= 2.0 * f64::EPSILON, "at {ticks}");
    }
    assert_eq!([exp_ticks(0.0), exp_ticks(f64::INFINITY)], [1.0, exp_ticks(MOST_TICKS)]);
}

#[test]
fn it_is_within_two_ulp_of_the_library() {
    let mut random = crate::random::Random::new(1, 0);
    let sizes = [1e-12, 1e-3, 1.0, 30.0, 760.0].into_iter().cycle().take(200_000);
    let edges = [0.0, 1.0, 699.999, -699.999, f64::INFINITY, f64::NEG_INFINITY];
    for x in sizes.map(|size| size * (2.0 * random.uniform() - 1.0)).chain(edges) {
        let mut ours = [x, 1e3, x];
        exponentiate(&mut ours);
        assert!(ours[0].to_bits().abs_diff(libm::exp(x).to_bits()) <= 2, "exp({x}) is not {}", ours[0]);
        assert_eq!(ours[1..], [f64::INFINITY, ours[0]]);
        // Without a far one among them, they go in pairs.
        let mut near = [x, 0.0, x];
        exponentiate(&mut near);
        assert_eq!(near, [ours[0], 1.0, ours[0]]);
    }
}
