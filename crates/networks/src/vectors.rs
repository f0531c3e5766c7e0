//! Long real vectors, for the methods that know a matrix only by its products. Sums run in a fixed order.

use homeolab_core::algebra::sqrt;
use wide::f64x2;

/// A new direction that keeps more than this share of its length has lost too little for rounding to matter.
const LITTLE_LOST: f64 = 0.3;

#[inline(never)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_a), (b, last_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [f64x2::ZERO; 4];
    for (a, b) in a.iter().zip(b) {
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum += f64x2::from_array([a[2 * k], a[2 * k + 1]]) * f64x2::from_array([b[2 * k], b[2 * k + 1]]);
        }
    }
    let [even, odd] = ((sums[0] + sums[1]) + (sums[2] + sums[3])).to_array();
    last_a.iter().zip(last_b).fold(even + odd, |sum, (a, b)| sum + a * b)
}

pub fn length(vector: &[f64]) -> f64 {
    sqrt(dot(vector, vector))
}

/// `sum += factor · vector`.
#[inline(never)]
pub fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    let ((sum, last_sums), (vector, last)) = (sum.as_chunks_mut::<2>(), vector.as_chunks::<2>());
    for (sum, &pair) in sum.iter_mut().zip(vector) {
        *sum = (f64x2::from_array(*sum) + f64x2::splat(factor) * f64x2::from_array(pair)).to_array();
    }
    last_sums.iter_mut().zip(last).for_each(|(sum, x)| *sum += factor * x);
}

/// Scales it to a length of 1, unless it is 0, and returns the length that it had.
pub fn normalise(vector: &mut [f64]) -> f64 {
    let length = length(vector);
    if length > 0.0 {
        vector.iter_mut().for_each(|x| *x /= length);
    }
    length
}

/// Makes `vector` the next one of the orthonormal `basis`. Returns its parts along them all, the last being its own.
pub fn orthonormalise(basis: &[Vec<f64>], vector: &mut [f64]) -> Vec<f64> {
    let (mut parts, before) = (vec![0.0; basis.len()], length(vector));
    // A pass leaves rounding of the size of what it took out, and a second one takes that out too.
    for _ in 0..2 {
        for (direction, part) in basis.iter().zip(&mut parts) {
            let overlap = dot(direction, vector);
            add(vector, -overlap, direction);
            *part += overlap;
        }
        if length(vector) > LITTLE_LOST * before {
            break;
        }
    }
    parts.push(normalise(vector));
    parts
}

/// `Σ factors[k] · basis[k]`.
pub fn combination(basis: &[Vec<f64>], factors: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = vec![0.0; basis[0].len()];
    basis.iter().zip(factors).for_each(|(direction, factor)| add(&mut sum, factor, direction));
    sum
}
