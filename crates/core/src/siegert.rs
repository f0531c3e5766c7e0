//! Siegert's integral, which gives a noisy neuron's mean time to threshold: `f(y) = e^(y²)·(1 + erf y)` and its
//! primitive, without overflow or cancellation, good to about 1e-13.
//!
//! Both follow from the scaled complementary error function erfcx, its integral and Dawson's function.
//! Those two functions solve `g' = ±(2x·g − c)`, which gives their Taylor series about any point from the
//! value there. The compiler steps along the series to tabulate them; beyond the table they have asymptotic series.

use core::f64::consts::{FRAC_2_SQRT_PI, LN_2};
use libm::{exp, log};

pub const SQRT_PI: f64 = 2.0 / FRAC_2_SQRT_PI;
const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;
const TABLE_END: f64 = 8.0;
const INTERVALS: usize = 128;
const SPACING: f64 = TABLE_END / INTERVALS as f64;
const TAYLOR_TERMS: usize = 11;
const ASYMPTOTIC_TERMS: usize = 14;

/// `g' = growth·x·g + source`
#[derive(Clone, Copy)]
struct Equation {
    growth: f64,
    source: f64,
}

const ERFCX: Equation = Equation { growth: 2.0, source: -FRAC_2_SQRT_PI };
const DAWSON: Equation = Equation { growth: -2.0, source: 1.0 };

impl Equation {
    /// `g(x + step)` and the integral of g over the step, from `g(x)`.
    #[inline]
    const fn step(self, x: f64, g: f64, step: f64) -> (f64, f64) {
        let (mut before, mut term) = (g, (self.growth * x * g + self.source) * step);
        let (mut sum, mut mean) = (before + term, before + 0.5 * term);
        let mut order = 2;
        while order < TAYLOR_TERMS {
            (before, term) = (term, (x * term + step * before) * (self.growth * step * (1.0 / order as f64)));
            order += 1;
            sum += term;
            mean += term * (1.0 / order as f64);
        }
        (sum, mean * step)
    }
}

/// `Σ (2n − 1)!!·zⁿ` from n = 0, and the same from n = 1 with each term divided by 2n.
#[inline]
const fn asymptotic_sums(z: f64) -> (f64, f64) {
    let (mut term, mut sum, mut divided, mut n) = (1.0, 1.0, 0.0, 1);
    while n < ASYMPTOTIC_TERMS {
        term *= (2 * n - 1) as f64 * z;
        sum += term;
        divided += term * (0.5 / n as f64);
        n += 1;
    }
    (sum, divided)
}

/// erfcx and its integral from 0 for large x, given `ln 2x`.
const fn far_erfcx(x: f64, log_2x: f64) -> (f64, f64) {
    let (sum, divided) = asymptotic_sums(-0.5 / (x * x));
    (sum / (SQRT_PI * x), (log_2x + 0.5 * EULER_GAMMA - divided) / SQRT_PI)
}

/// erfcx, its integral from 0, and Dawson's function. Each is stepped in the direction that damps errors.
static TABLE: [[f64; 3]; INTERVALS + 1] = {
    let mut table = [[0.0; 3]; INTERVALS + 1];
    (table[INTERVALS][0], table[INTERVALS][1]) = far_erfcx(TABLE_END, 4.0 * LN_2);
    let mut up = 0;
    while up < INTERVALS {
        let down = INTERVALS - up;
        let (value, area) = ERFCX.step(down as f64 * SPACING, table[down][0], -SPACING);
        (table[down - 1][0], table[down - 1][1]) = (value, table[down][1] + area);
        table[up + 1][2] = DAWSON.step(up as f64 * SPACING, table[up][2], SPACING).0;
        up += 1;
    }
    table
};

/// `f(y)` and `∫₀ʸ f`, for y up to 26.
pub fn integrand_and_primitive(y: f64) -> (f64, f64) {
    let x = y.abs();
    let node = (x < TABLE_END).then(|| {
        let index = (x / SPACING + 0.5) as usize;
        (index as f64 * SPACING, TABLE[index])
    });
    let (erfcx, integral) = match node {
        Some((at, [erfcx, integral, _])) => {
            let (value, area) = ERFCX.step(at, erfcx, x - at);
            (value, integral + area)
        }
        None => far_erfcx(x, log(2.0 * x)),
    };
    if y <= 0.0 {
        return (erfcx, -integral);
    }
    let dawson = match node {
        Some((at, [.., dawson])) => DAWSON.step(at, dawson, x - at).0,
        None => asymptotic_sums(0.5 / (x * x)).0 / (2.0 * x),
    };
    let twice_gauss = 2.0 * exp(x * x);
    (twice_gauss - erfcx, twice_gauss * dawson - integral)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::linspace;

    fn direct(y: f64) -> f64 {
        exp(y * y) * libm::erfc(-y)
    }

    /// √π times the integral of f from a to b in Brunel's form,
    /// `∫ (exp(u(2b − u)) − exp(u(2a − u)))/u du`, by Simpson's rule.
    fn by_simpson(a: f64, b: f64) -> f64 {
        let (intervals, end) = (100_000, b.max(0.0) + 7.0);
        let width = end / f64::from(intervals);
        let term = |i: i32| {
            let u = f64::from(i) * width;
            f64::from(2 + 2 * (i % 2)) * (exp(u * (2.0 * b - u)) - exp(u * (2.0 * a - u))) / u
        };
        (2.0 * (b - a) + (1..intervals).map(term).sum::<f64>()) * width / 3.0
    }

    #[test]
    fn the_integral_agrees_with_another_form_of_it() {
        for (a, b) in [(-70.0, -63.0), (-28.0, -21.0), (-7.0, 0.2), (-2.6, 1.2), (-0.3, 0.7), (12.0, 19.0)] {
            let integral = integrand_and_primitive(b).1 - integrand_and_primitive(a).1;
            assert!((SQRT_PI * integral / by_simpson(a, b) - 1.0).abs() < 1e-8, "from {a} to {b}");
        }
    }

    #[test]
    fn the_integrand_equals_its_definition() {
        for y in linspace(-25.0, 25.0, 1777) {
            assert!((integrand_and_primitive(y).0 / direct(y) - 1.0).abs() < 1e-12, "at {y}");
        }
    }

    #[test]
    fn the_primitive_equals_simpsons_sum_from_0() {
        for step in [-2e-4, 2e-4] {
            let mut sum = 0.0;
            for i in 0..60_000 {
                let y = f64::from(i) * step;
                sum += step / 6.0 * (direct(y) + 4.0 * direct(y + 0.5 * step) + direct(y + step));
                assert!(
                    (integrand_and_primitive(y + step).1 - sum).abs() < 1e-11 * sum.abs() + 1e-14,
                    "at {y}"
                );
            }
        }
    }
}
