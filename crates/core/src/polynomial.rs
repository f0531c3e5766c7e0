//! The roots of quadratics and of cubics, each accurate however far apart they are.

use crate::algebra::{greater, lesser, modulus, phasor, sqrt};
use libm::{atan2, cbrt, copysign};
use num_complex::Complex64;

/// The roots of `s² + b s + c`: the upper one of a pair first, or the one with the larger size.
pub fn quadratic_roots(b: f64, c: f64) -> [Complex64; 2] {
    let mean = -0.5 * b;
    let discriminant = mean * mean - c;
    let spread = sqrt(discriminant.abs());
    if discriminant <= 0.0 {
        return [Complex64::new(mean, spread), Complex64::new(mean, -spread)];
    }
    let larger = mean + spread.copysign(mean);
    [larger.into(), (c / larger).into()]
}

/// The roots of `(s + p)(s + q)(s + r) + g` for real rates p, q and r, the largest of them positive, and `g > 0`.
/// A real root has an imaginary part of exactly 0.
pub fn real_cubic_roots([a, b, c]: [f64; 3], g: f64) -> [Complex64; 3] {
    let (low, high) = (lesser(a, b), greater(a, b));
    let (p, q, r) = (greater(high, c), greater(low, lesser(high, c)), lesser(low, c));
    // One root is −p − z, where z (z + near)(z + far) = g. Nothing cancels in that equation, and each
    // of its terms alone bounds z from above, within a factor of 3.
    let (near, far) = (p - q, p - r);
    let mut z = lesser(g / (near * far), sqrt(g / (near + far)));
    if z > near + far {
        z = cbrt(g);
    }
    for _ in 0..12 {
        let (pair, sum) = ((z + near) * (z + far), 2.0 * z + near + far);
        let (excess, slope) = (z * pair - g, pair + z * sum);
        let halley = excess * slope / (slope * slope - excess * (sum + z));
        z -= halley;
        if halley.abs() < 2e-6 * z {
            break;
        }
    }
    let (mean, offset) = (0.5 * (z - (q + r)), 0.5 * (z - (q - r)));
    let discriminant = offset * offset - z * (z + near);
    let spread = sqrt(discriminant.abs());
    if discriminant < 0.0 {
        return [Complex64::new(mean, spread), Complex64::new(mean, -spread), (-p - z).into()];
    }
    let larger = mean + copysign(spread, mean);
    let smaller = if larger == 0.0 { 0.0 } else { (p * q * r + g) / ((p + z) * larger) };
    [smaller.into(), larger.into(), (-p - z).into()]
}

/// The same for any rates and any `g` but 0: Cardano's formula for one root and a quadratic for the others,
/// then Newton's method.
pub fn complex_cubic_roots(rates: [Complex64; 3], g: f64) -> [Complex64; 3] {
    // With the origin on one of the two closest poles, a close pair of roots keeps its digits.
    let gap = |k: usize| (rates[k] - rates[(k + 1) % 3]).norm_sqr();
    let k = (1..3).fold(0, |best, k| if gap(k) < gap(best) { k } else { best });
    let (origin, near, far) = (rates[k], rates[(k + 1) % 3] - rates[k], rates[(k + 2) % 3] - rates[k]);

    // t³ + 3 third t² + linear t + g = 0.
    let (third, linear) = ((near + far) / 3.0, near * far);
    let p = third * third - linear / 3.0;
    let q = third * (0.5 * linear - third * third) - 0.5 * g;
    let u = cube_root(larger_root(q, p * p * p));
    let (v, turn) = (p / u, Complex64::new(-0.5, 0.5 * sqrt(3.0)));
    let largest = [u * turn + v * turn.conj() - third, u * turn.conj() + v * turn - third]
        .into_iter()
        .fold(u + v - third, |best, t| if t.norm_sqr() > best.norm_sqr() { t } else { best });
    let product = -g / largest;
    let second = larger_root(0.5 * (linear - product) / largest, product);
    [product / second, second, largest].map(|t| polish(t - origin, &rates, g))
}

/// The larger root of `x² − 2 mean x + product`.
fn larger_root(mean: Complex64, product: Complex64) -> Complex64 {
    let square = mean * mean - product;
    let long = sqrt(0.5 * (modulus(square) + square.re.abs()));
    let short = if long == 0.0 { 0.0 } else { 0.5 * square.im / long };
    let spread = if square.re >= 0.0 { Complex64::new(long, short) } else { Complex64::new(short, long) };
    if (spread * mean.conj()).re >= 0.0 { mean + spread } else { mean - spread }
}

fn cube_root(z: Complex64) -> Complex64 {
    cbrt(modulus(z)) * phasor(atan2(z.im, z.re) / 3.0)
}

/// Newton's method on the factors, which also finds a real part that is tiny beside the imaginary one.
fn polish(mut s: Complex64, [p, q, r]: &[Complex64; 3], g: f64) -> Complex64 {
    for _ in 0..5 {
        let (a, b, c) = (s + p, s + q, s + r);
        let slope = a * b + (a + b) * c;
        let step = (a * b * c + g) / slope;
        // At a double root the step is all rounding error.
        if !step.is_finite() || (step * (a + b + c)).l1_norm() > 0.25 * slope.l1_norm() {
            break;
        }
        s -= step;
        if step.l1_norm() <= 1e-9 * s.re.abs().min(s.im.abs()) {
            break;
        }
    }
    s
}
