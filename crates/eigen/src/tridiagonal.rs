//! Eigenvalues of a symmetric tridiagonal matrix, by implicit QR steps with Wilkinson's shift.

use alloc::vec::Vec;

use crate::{NEGLIGIBLE, NoConvergence, sqrt};

/// `beside[i]` joins `diagonal[i]` and `diagonal[i + 1]`.
pub fn eigenvalues(mut diagonal: Vec<f64>, mut beside: Vec<f64>) -> Result<Vec<f64>, NoConvergence> {
    let (d, e) = (&mut diagonal[..], &mut beside[..]);
    for last in (1..d.len()).rev() {
        for attempt in 0.. {
            let splits =
                |i: usize| e[i - 1].abs() <= f64::EPSILON * (d[i - 1].abs() + d[i].abs()) + NEGLIGIBLE;
            let first = (1..=last).rev().find(|&i| splits(i)).unwrap_or(0);
            if first == last {
                break;
            } else if attempt == 100 {
                return Err(NoConvergence);
            }
            step(&mut d[first..=last], &mut e[first..last]);
        }
    }
    Ok(diagonal)
}

#[inline(never)]
fn step(d: &mut [f64], e: &mut [f64]) {
    let last = e.len();
    let (half_gap, square) = (0.5 * (d[last - 1] - d[last]), e[last - 1] * e[last - 1]);
    let shift = d[last] - square / (half_gap + sqrt(half_gap * half_gap + square).copysign(half_gap));
    let (mut x, mut bulge) = (d[0] - shift, e[0]);
    for k in 0..last {
        let norm = sqrt(x * x + bulge * bulge);
        let (cos, sin) = if norm > 1e-150 { (x / norm, bulge / norm) } else { (1.0, 0.0) };
        if k > 0 {
            e[k - 1] = norm;
        }
        let mixed = sin * (d[k + 1] - d[k]) + 2.0 * cos * e[k];
        d[k] += sin * mixed;
        d[k + 1] -= sin * mixed;
        e[k] = cos * mixed - e[k];
        if k + 1 < last {
            (x, bulge) = (e[k], sin * e[k + 1]);
            e[k + 1] *= cos;
        }
    }
}
