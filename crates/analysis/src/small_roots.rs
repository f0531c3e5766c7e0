//! The eigenvalues of a matrix of up to three rows, from its polynomial, which keeps a slow root's digits.

use alloc::{vec, vec::Vec};
use homeolab_core::polynomial::{complex_cubic_roots, quadratic_roots};
use num_complex::Complex64;

/// `None` if the matrix is larger, or if the polynomial would lose digits to cancellation or to close roots.
pub fn small_eigenvalues(columns: &[f64]) -> Option<Vec<Complex64>> {
    let roots = match *columns {
        [a] => vec![a.into()],
        [a, c, b, d] => quadratic_roots(-(a + d), sum_without_loss(&[a * d, -b * c])?).to_vec(),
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

/// The roots of `s³ + b s² + c s + d`. A real one is divided out, from whichever end of the polynomial keeps the
/// digits, so that the others are exactly real or exactly conjugate.
fn cubic(b: f64, c: f64, d: f64) -> [Complex64; 3] {
    let [p, q] = quadratic_roots(b, c);
    let tilt = |z: Complex64| z.im.abs() / z.l1_norm();
    let roots = complex_cubic_roots([Complex64::ZERO, -p, -q], d);
    let root = roots.into_iter().fold(roots[0], |best, z| if tilt(z) < tilt(best) { z } else { best }).re;
    let product = -d / root;
    let linear = if root * root > product.abs() { (product - c) / root } else { root + b };
    let [second, third] = quadratic_roots(linear, product);
    [root.into(), second, third]
}
