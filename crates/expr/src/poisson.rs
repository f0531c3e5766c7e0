//! A Poisson count as a plain function of its mean and of a uniform number, so that a graph can hold it.

use homeolab_core::random::unit;

/// Below this mean a count is found by inversion, and from it on by rejection.
const LARGE_MEAN: f64 = 30.0;

/// The generator SplitMix64 (Steele, Lea and Flood, 2014), any of whose numbers can be had without those before it.
#[derive(Clone, Copy)]
pub struct SplitMix(pub u64);

impl SplitMix {
    const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

    #[inline(always)]
    pub fn nth(self, number: u64) -> u64 {
        let z = self.0.wrapping_add(number.wrapping_add(1).wrapping_mul(Self::STRIDE));
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    #[inline(always)]
    pub fn bits(&mut self) -> u64 {
        let bits = self.nth(0);
        self.0 = self.0.wrapping_add(Self::STRIDE);
        bits
    }
}

/// The chances of at most 0, 1, 2 … events, until they are 1 but for rounding. Empty for a large mean.
pub fn cumulative(mean: f64) -> impl Iterator<Item = f64> {
    let mean = if mean < 0.0 { 0.0 } else { mean };
    let (mut term, mut sum, mut count) = (if mean < LARGE_MEAN { libm::exp(-mean) } else { 0.0 }, 0.0, 0.0);
    std::iter::from_fn(move || {
        (sum + term > sum).then(|| {
            (sum, count) = (sum + term, count + 1.0);
            term *= mean / count;
            sum
        })
    })
}

/// A negative mean counts as 0.
#[inline(never)]
pub fn count(mean: f64, uniform: f64) -> f64 {
    match mean {
        ..LARGE_MEAN => cumulative(mean).take_while(|&chance| chance <= uniform).count() as f64,
        ..1e12 => by_rejection(mean, SplitMix(uniform.to_bits())),
        _ => mean,
    }
}

/// The transformed rejection of Hörmann (1993, doi:10.1016/0167-6687(93)90997-4), with its names.
fn by_rejection(mean: f64, mut numbers: SplitMix) -> f64 {
    let b = 0.931 + 2.53 * mean.sqrt();
    let (a, inverse_alpha, v_r) =
        (-0.059 + 0.02483 * b, 1.1239 + 1.1328 / (b - 3.4), 0.9277 - 3.6224 / (b - 2.0));
    loop {
        let (u, v) = (unit(numbers.bits()) - 0.5, unit(numbers.bits()));
        let u_s = 0.5 - u.abs();
        let k = ((2.0 * a / u_s + b) * u + mean + 0.43).floor();
        if u_s >= 0.07 && v <= v_r {
            return k;
        }
        let is_possible = k >= 0.0 && (u_s >= 0.013 || v <= u_s);
        let hat = v * inverse_alpha / (a / (u_s * u_s) + b);
        if is_possible && libm::log(hat) <= k * libm::log(mean) - mean - libm::lgamma(k + 1.0) {
            return k;
        }
    }
}

#[test]
fn counts_have_the_poisson_distribution() {
    const DRAWS: u64 = 100_000;
    for mean in [0.0, 0.3, 7.0, 29.9, 30.0, 400.0] {
        let mut found = [0.0; 1000];
        (0..DRAWS).for_each(|number| found[count(mean, unit(SplitMix(3).nth(number))) as usize] += 1.0);
        let mut expected = DRAWS as f64 * libm::exp(-mean);
        for (k, found) in (1..).zip(found) {
            assert!((found - expected).abs() < 4.5 * expected.sqrt() + 2.0, "{found} of {} at {mean}", k - 1);
            expected *= mean / f64::from(k);
        }
    }
}
