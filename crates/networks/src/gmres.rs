//! Large linear systems from products alone, by GMRES (Saad and Schultz, 1986, doi:10.1137/0907058).

use crate::vectors::{add, combination, length, normalise, orthonormalise};

/// The residual that may be left, as a share of the right side.
const TOLERANCE: f64 = 1e-6;
/// The directions that are kept before a restart, and the restarts before giving up.
const DIRECTIONS: usize = 50;
const MOST_ROUNDS: usize = 4;

/// The `x` of `A x = b`, where `product` gives `A x`. `None` if it does not converge.
pub fn solve(product: &dyn Fn(&[f64]) -> Vec<f64>, b: &[f64]) -> Option<Vec<f64>> {
    let (allowed, mut x, mut residual) = (TOLERANCE * length(b), vec![0.0; b.len()], b.to_vec());
    if !allowed.is_finite() {
        return None;
    }
    for _ in 0..MOST_ROUNDS {
        let (correction, left) = round(product, residual, allowed);
        add(&mut x, 1.0, &correction);
        if left <= allowed {
            return Some(x);
        }
        residual = b.to_vec();
        add(&mut residual, -1.0, &product(&x));
    }
    None
}

/// The best correction within one set of directions, and the length of the residual that it leaves.
fn round(product: &dyn Fn(&[f64]) -> Vec<f64>, mut residual: Vec<f64>, allowed: f64) -> (Vec<f64>, f64) {
    // Rotations turn the Hessenberg matrix into the triangle `columns`, and the residual into `right`.
    let mut right = vec![normalise(&mut residual)];
    let (mut basis, mut columns, mut rotations) = (vec![residual], Vec::new(), Vec::<(f64, f64)>::new());
    while columns.len() < DIRECTIONS && right[columns.len()].abs() > allowed {
        let last = columns.len();
        let mut next = product(&basis[last]);
        let mut column = orthonormalise(&basis, &mut next);
        basis.push(next);
        for (k, (cos, sin)) in rotations.iter().enumerate() {
            (column[k], column[k + 1]) =
                (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
        }
        let diagonal = libm::hypot(column[last], column[last + 1]);
        let (cos, sin) = (column[last] / diagonal, column[last + 1] / diagonal);
        column[last] = diagonal;
        right.push(-sin * right[last]);
        right[last] *= cos;
        rotations.push((cos, sin));
        columns.push(column);
    }
    let left = right.pop().map_or(0.0, f64::abs);
    for (k, column) in columns.iter().enumerate().rev() {
        right[k] /= column[k];
        (0..k).for_each(|row| right[row] -= right[k] * column[row]);
    }
    (combination(&basis, right.into_iter()), left)
}
