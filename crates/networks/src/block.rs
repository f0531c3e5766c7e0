//! A large recurrent block of neurons with unequal gains, whose full eigenproblem is too costly to repeat.

use homeolab_dense::LargeLu;
use num_complex::Complex64;

use super::DenseMatrix;
use homeolab_core::algebra::{NoConvergence, balance, eigenvalues};
use homeolab_core::feedback::Mode;

pub struct Block {
    /// W, balanced.
    pub(super) weights: DenseMatrix,
    pub(super) gains: Vec<f64>,
    pub(super) tau1: f64,
    pub(super) tau2: f64,
}

impl Block {
    /// `weights` is W among the members of one strongly connected component.
    pub fn new(mut weights: DenseMatrix, gains: Vec<f64>, tau1: f64, tau2: f64) -> Self {
        // This changes no root, and keeps Arnoldi's errors in proportion.
        balance(weights.size(), weights.entries_mut());
        Self { weights, gains, tau1, tau2 }
    }

    /// The modes of slow homeostasis, `None` if one of them grows however slow it is.
    ///
    /// Each eigenvalue μ of G (I − W)⁻¹ is read as a mode `w = 1 − ḡ/μ` of equal neurons with the mean gain ḡ.
    pub fn slow_modes(&self) -> Result<Option<Vec<Mode>>, NoConvergence> {
        let size = self.gains.len();
        let adapting: Vec<usize> = (0..size).filter(|&i| self.gains[i] > 0.0).collect();
        if adapting.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let leak = DenseMatrix::from_fn(size, |i, j| f64::from(i == j) - self.weights.at(i, j));
        let mut responses = vec![0.0; size * adapting.len()];
        adapting.iter().enumerate().for_each(|(column, &i)| responses[column * size + i] = 1.0);
        LargeLu::new(size, leak.entries()).solve(&mut responses);
        let slow = DenseMatrix::from_fn(adapting.len(), |i, j| {
            self.gains[adapting[i]] * responses[j * size + adapting[i]]
        });

        let mean_gain = self.gains.iter().sum::<f64>() / adapting.len() as f64;
        let mode = |mu: Complex64| {
            let w = 1.0 - mean_gain / mu;
            (mu.re > 1e-12 * mu.im.abs()).then_some(Mode {
                tau1: self.tau1,
                tau2: self.tau2,
                alpha: mean_gain,
                w,
            })
        };
        Ok(eigenvalues(adapting.len(), slow.into_columns())?.into_iter().map(mode).collect())
    }
}
