//! The eigenvalues of a matrix of up to three rows, from its polynomial. A map of verdicts needs thousands.

use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{cube_root_from_above, greater, sqrt};
use num_complex::Complex64;

/// `None` if the matrix is larger, or if the polynomial would lose digits to cancellation or to close roots.
pub fn small_eigenvalues(columns: &[f64]) -> Option<Vec<Complex64>> {
    let roots = match *columns {
        [a] => vec![a.into()],
        [a, c, b, d] => quadratic(-(a + d), sum_without_loss(&[a * d, -b * c])?).to_vec(),
        [a, d, g, b, e, h, c, f, i] => {
            let minors = sum_without_loss(&[a * e, -b * d, a * i, -c * g, e * i, -f * h])?;
            let products = [a * e * i, b * f * g, c * d * h, -c * e * g, -b * d * i, -a * f * h];
            cubic(-(a + e + i), minors, -sum_without_loss(&products)?).to_vec()
        }
        _ => return None,
    };
    let apart = |a: &Complex64, b: &Complex64| (a - b).norm_sqr() > 1e-4 * a.norm_sqr();
    let all_apart = roots.iter().enumerate().all(|(k, a)| roots[..k].iter().all(|b| apart(a, b)));
    all_apart.then_some(roots)
}

fn sum_without_loss(terms: &[f64]) -> Option<f64> {
    let (sum, size) = terms.iter().fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    (sum.abs() > 1e-5 * size).then_some(sum)
}

/// The roots of `s² + b s + c`.
fn quadratic(b: f64, c: f64) -> [Complex64; 2] {
    let mean = -0.5 * b;
    let discriminant = mean * mean - c;
    let spread = sqrt(discriminant.abs());
    if discriminant < 0.0 {
        return [Complex64::new(mean, spread), Complex64::new(mean, -spread)];
    }
    let larger = mean + spread.copysign(mean);
    [larger.into(), (c / larger).into()]
}

/// The roots of `s³ + b s² + c s + d`, by Kahan's method: Newton's steps approach an outer real root from
/// beyond it, and it is divided out from whichever end of the polynomial keeps the digits.
fn cubic(b: f64, c: f64, d: f64) -> [Complex64; 3] {
    /// The real root of `x³ = x + 1`, rounded up. It bounds how far a root lies from the inflection.
    const REACH: f64 = 1.324_718;
    let value = |s: f64| ((s + b) * s + c) * s + d;
    let slope = |s: f64| (3.0 * s + 2.0 * b) * s + c;
    let inflection = -b / 3.0;
    let side = value(inflection).signum();
    let reach =
        greater(cube_root_from_above(value(inflection).abs()), sqrt(greater(-slope(inflection), 0.0)));
    let mut root = inflection - side * REACH * reach;
    for _ in 0..60 {
        let step = value(root) / slope(root);
        root -= step;
        if step.abs() <= 1e-9 * root.abs() {
            break;
        }
    }
    let product = -d / root;
    let linear = if root * root > product.abs() { (product - c) / root } else { root + b };
    let [second, third] = quadratic(linear, product);
    [root.into(), second, third]
}
