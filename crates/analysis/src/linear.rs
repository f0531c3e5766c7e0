//! A model linearised at a fixed point: `dx/dt = A x + Σ b_k x_k(t − lag_k)`.

use alloc::vec::Vec;
use homeolab_core::algebra::complex_exp;
use num_complex::Complex64;

#[derive(Clone, Debug)]
pub struct DelayedTerm {
    pub variable: usize,
    pub lag: f64,
    /// How each slope depends on the term.
    pub column: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Linear {
    pub size: usize,
    /// `A`, column by column.
    pub present: Vec<f64>,
    pub delayed: Vec<DelayedTerm>,
}

impl Linear {
    /// A term with no lag joins `A`, and one with no effect is dropped.
    pub fn new(size: usize, mut present: Vec<f64>, mut delayed: Vec<DelayedTerm>) -> Self {
        for term in delayed.iter().filter(|term| term.lag <= 0.0) {
            term.add_to(&mut present);
        }
        delayed.retain(|term| term.lag > 0.0 && term.column.iter().any(|&entry| entry != 0.0));
        Self { size, present, delayed }
    }

    pub fn without_lags(&self) -> Vec<f64> {
        let mut sum = self.present.clone();
        self.delayed.iter().for_each(|term| term.add_to(&mut sum));
        sum
    }

    pub fn longest_lag(&self) -> f64 {
        self.delayed.iter().fold(0.0, |most, term| term.lag.max(most))
    }

    /// `Δ(s) = s − A − Σ b_k exp(−s lag_k)`, which is singular at a root.
    pub fn characteristic(&self, s: Complex64) -> Vec<Complex64> {
        let mut matrix: Vec<Complex64> = self.present.iter().map(|entry| (-entry).into()).collect();
        matrix.iter_mut().step_by(self.size + 1).for_each(|entry| *entry += s);
        for term in &self.delayed {
            let shift = complex_exp(-s * term.lag);
            for (entry, weight) in matrix[term.variable * self.size..].iter_mut().zip(&term.column) {
                *entry -= shift * weight;
            }
        }
        matrix
    }

    /// The system in which only its own equation reads `variable`.
    pub fn opened_at(&self, variable: usize) -> Self {
        let clear = |column: &mut [f64]| {
            column.iter_mut().enumerate().filter(|(row, _)| *row != variable).for_each(|(_, x)| *x = 0.0);
        };
        let Self { size, mut present, mut delayed } = self.clone();
        clear(&mut present[variable * size..][..size]);
        delayed.iter_mut().filter(|term| term.variable == variable).for_each(|term| clear(&mut term.column));
        Self::new(size, present, delayed)
    }
}

impl DelayedTerm {
    fn add_to(&self, columns: &mut [f64]) {
        let column = &mut columns[self.variable * self.column.len()..];
        column.iter_mut().zip(&self.column).for_each(|(entry, weight)| *entry += weight);
    }
}
