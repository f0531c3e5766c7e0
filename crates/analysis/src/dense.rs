//! Matrices whose rows and columns have units of their own, so that their entries differ by many decades.

use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{greater, sqrt};
use nalgebra::DMatrix;
use num_complex::Complex64;

/// The largest size among `values`; infinite if one is not a number.
pub fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { greater(x.abs(), most) })
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    sqrt(a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum())
}

pub fn modulus(z: Complex64) -> f64 {
    libm::hypot(z.re, z.im)
}

pub fn exp(z: Complex64) -> Complex64 {
    let (sin, cos) = libm::sincos(z.im);
    libm::exp(z.re) * Complex64::new(cos, sin)
}

/// Multiplies each column by its variable's scale, then each row by what makes its largest entry 1.
/// Gives the rows' factors, with 0 for a row of zeros.
pub fn equilibrate(columns: &mut [f64], scale: &[f64]) -> Vec<f64> {
    let size = columns.len() / scale.len();
    let mut factors = vec![0.0; size];
    for (column, scale) in columns.chunks_exact_mut(size).zip(scale) {
        for (entry, most) in column.iter_mut().zip(&mut factors) {
            *entry *= scale;
            *most = greater(entry.abs(), *most);
        }
    }
    for factor in &mut factors {
        *factor = if *factor > f64::MIN_POSITIVE { 1.0 / *factor } else { 0.0 };
    }
    for column in columns.chunks_exact_mut(size) {
        column.iter_mut().zip(&factors).for_each(|(entry, factor)| *entry *= factor);
    }
    factors
}

/// Rescales the variables by powers of two until each row weighs as much as its column (Osborne's method).
/// The eigenvalues stay, and rounding no longer depends on the variables' units.
pub fn balance(size: usize, columns: &mut [f64]) {
    for _ in 0..20 {
        let mut changed = false;
        for i in 0..size {
            let others = || (0..size).filter(move |&j| j != i);
            let column: f64 = others().map(|j| columns[i * size + j].abs()).sum();
            let row: f64 = others().map(|j| columns[j * size + i].abs()).sum();
            let ratio = row / column;
            if ratio.is_normal() && !(0.25..4.0).contains(&ratio) {
                let factor = libm::scalbn(1.0, libm::ilogb(ratio) / 2);
                for j in others() {
                    columns[i * size + j] *= factor;
                    columns[j * size + i] /= factor;
                }
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
}

/// The `count` directions that an equilibrated square matrix shrinks most, as columns: left, then right.
pub fn null_spaces(size: usize, columns: Vec<f64>, count: usize) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    let svd = DMatrix::from_vec(size, size, columns).try_svd(true, true, f64::EPSILON, 200 * size)?;
    let (left, right) = (svd.u?, svd.v_t?.transpose());
    Some((left.columns(size - count, count).into_owned(), right.columns(size - count, count).into_owned()))
}
