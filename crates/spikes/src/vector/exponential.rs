//! eˣ and its relatives on vectors, to a few ulp. With x = n ln 2 + r, eˣ = 2ⁿ eʳ, and eʳ is its Taylor series.

use super::lanes::Lanes;
use std::f64::consts::{LN_2, LOG2_E};

/// 1/k!, from k = 2.
const SERIES: [f64; 12] = {
    let (mut terms, mut k) = ([0.5; 12], 1);
    while k < terms.len() {
        terms[k] = terms[k - 1] / (k + 2) as f64;
        k += 1;
    }
    terms
};

/// 2ⁿ and eʳ − 1. Beyond the range of the numbers, 2ⁿ is 0 or infinite.
#[inline(always)]
fn parts<V: Lanes>(x: V) -> (V, V) {
    // ln 2 comes in two parts, of which the first is so short that its multiples are exact.
    let (bias, fraction_bits, terms, high, low) = if V::IS_SINGLE {
        (127.0, 23, 6, 0.693_359_375, LN_2 - 0.693_359_375)
    } else {
        (1023.0, 52, 12, f64::from_bits(LN_2.to_bits() >> 21 << 21), 1.908_214_929_270_587_7e-10)
    };
    let x = V::splat((bias + 1.0) * LN_2).lesser_of(V::splat(-bias * LN_2).greater_of(x));
    // Adding this rounds to a whole number, and leaves the exponent of 2ⁿ in the last bits of the sum.
    let rounder = V::splat((3_u64 << (fraction_bits - 1)) as f64 + bias);
    let shifted = x.multiply(V::splat(LOG2_E)).add(rounder);
    let n = shifted.subtract(rounder);
    let r = x.subtract(n.multiply(V::splat(high))).subtract(n.multiply(V::splat(low)));
    // Even and odd terms are summed apart, which halves the chain of operations that wait for each other.
    let square = r.multiply(r);
    let (mut even, mut odd) = (V::splat(SERIES[terms - 2]), V::splat(SERIES[terms - 1]));
    let mut k = terms - 2;
    while k > 0 {
        k -= 2;
        even = even.multiply(square).add(V::splat(SERIES[k]));
        odd = odd.multiply(square).add(V::splat(SERIES[k + 1]));
    }
    (shifted.to_exponent(), r.add(square.multiply(even.add(odd.multiply(r)))))
}

#[inline(always)]
pub fn exp<V: Lanes>(x: V) -> V {
    let (power, rest) = parts(x);
    rest.add(V::splat(1.0)).multiply(power)
}

/// eˣ − 1.
#[inline(always)]
pub fn exp_m1<V: Lanes>(x: V) -> V {
    let ((power, rest), one) = (parts(x), V::splat(1.0));
    power.equal(one).choose(rest, rest.add(one).multiply(power).subtract(one))
}

/// (eˣ − 1)/x.
#[inline(always)]
pub fn exprel<V: Lanes>(x: V) -> V {
    x.equal(V::splat(0.0)).choose(V::splat(1.0), exp_m1(x).divide(x))
}

#[test]
fn they_are_within_a_few_ulp_of_the_library() {
    use wide::{f32x4, f64x2};
    for (k, size) in (0..40_000).zip([1e-9, 1e-3, 1.0, 20.0, 85.0].into_iter().cycle()) {
        let x = f64::from((size * (2.0 * crate::random::Stream(1).uniform(k) - 1.0)) as f32);
        let (single, double) = (<f32x4 as Lanes>::splat(x), <f64x2 as Lanes>::splat(8.0 * x));
        let exact = |x: f64| [libm::exp(x), libm::expm1(x), libm::expm1(x) / x];
        for (ours, exact) in [exp(single), exp_m1(single), exprel(single)].into_iter().zip(exact(x)) {
            assert!((f64::from(ours.to_array()[0]) / exact - 1.0).abs() < 6e-7, "{ours} at {x}");
        }
        for (ours, exact) in [exp(double), exp_m1(double), exprel(double)].into_iter().zip(exact(8.0 * x)) {
            assert!((ours.to_array()[0] / exact - 1.0).abs() < 1.2e-15, "{ours} at {x}");
        }
    }
    let edges = f32x4::from_array([f32::NEG_INFINITY, 0.0, 200.0, f32::NAN]);
    assert_eq!(exp(edges).to_array()[..3], [0.0, 1.0, f32::INFINITY]);
    assert_eq!(exprel(edges).to_array()[..3], [0.0, 1.0, f32::INFINITY]);
    assert!(exp(edges).to_array()[3].is_nan());
}
