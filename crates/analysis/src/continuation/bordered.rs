//! The linear system of a corrector's step, for a curve with few unknowns.

use super::axis;
use crate::dense::equilibrate;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{Lu, largest_size};

/// A Jacobian with the heading as its last row.
pub struct Bordered {
    factors: Lu,
    residual: Vec<f64>,
    /// What each equation was multiplied by, to give its largest derivative the size 1.
    pub row_factors: Vec<f64>,
}

impl Bordered {
    /// `columns` holds the derivatives of `residual` by each unknown.
    pub fn new(mut columns: Vec<f64>, mut residual: Vec<f64>, heading: &[f64]) -> Self {
        let mut row_factors = equilibrate(&mut columns, &vec![1.0; heading.len()]);
        row_factors.iter_mut().filter(|factor| **factor == 0.0).for_each(|factor| *factor = 1.0);
        residual.iter_mut().zip(&row_factors).for_each(|(entry, factor)| *entry *= factor);
        let mut square = Vec::with_capacity(heading.len() * heading.len());
        for (column, &border) in columns.chunks_exact(residual.len()).zip(heading) {
            square.extend_from_slice(column);
            square.push(border);
        }
        residual.push(0.0);
        Self { factors: Lu::new(heading.len(), square), residual, row_factors }
    }

    pub fn correction(&self) -> Option<Vec<f64>> {
        let mut correction = self.residual.clone();
        (largest_size(&correction) == 0.0 || self.factors.solve(&mut correction)).then_some(correction)
    }

    pub fn tangent(&self) -> Option<Vec<f64>> {
        let mut tangent = axis(self.residual.len(), self.residual.len() - 1);
        self.factors.solve(&mut tangent).then_some(tangent)
    }

    /// It changes its sign where another curve crosses, and at no fold.
    pub fn determinant(&self) -> f64 {
        self.factors.determinant()
    }
}
