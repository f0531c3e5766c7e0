//! Matrices whose rows and columns have units of their own, so that their entries differ by many decades.

use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{greater, sqrt};
use nalgebra::DMatrix;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    sqrt(a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum())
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

/// The `count` directions that an equilibrated square matrix shrinks most, as columns: left, then right.
pub fn null_spaces(size: usize, columns: Vec<f64>, count: usize) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    let svd = DMatrix::from_vec(size, size, columns).try_svd(true, true, f64::EPSILON, 200 * size)?;
    let (left, right) = (svd.u?, svd.v_t?.transpose());
    Some((left.columns(size - count, count).into_owned(), right.columns(size - count, count).into_owned()))
}
