//! A large recurrent block of neurons with unequal gains, whose full eigenproblem is too costly to repeat.

use alloc::{vec, vec::Vec};

use homeolab_dense::LargeLu;
use libm::{exp2, log2, round};
use num_complex::Complex64;

use super::Weights;
use crate::algebra::{NoConvergence, eigenvalues};
use crate::feedback::Mode;

pub struct Block {
    /// W, balanced.
    pub(super) weights: Weights,
    pub(super) gains: Vec<f64>,
    pub(super) tau1: f64,
    pub(super) tau2: f64,
}

impl Block {
    /// `weights` is W among the members of one strongly connected component.
    pub fn new(mut weights: Weights, gains: Vec<f64>, tau1: f64, tau2: f64) -> Self {
        balance(&mut weights);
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
        let leak = Weights::from_fn(size, |i, j| f64::from(i == j) - self.weights.at(i, j));
        let mut responses = vec![0.0; size * adapting.len()];
        adapting.iter().enumerate().for_each(|(column, &i)| responses[column * size + i] = 1.0);
        LargeLu::new(size, leak.entries()).solve(&mut responses);
        let slow = Weights::from_fn(adapting.len(), |i, j| {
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

/// Scales each neuron by a power of 2 until its inputs and its outputs are alike in size (Osborne, 1960). That
/// changes no root, and keeps Arnoldi's errors in proportion.
fn balance(weights: &mut Weights) {
    const MOST_ROUNDS: usize = 20;
    let size = weights.size();
    for _ in 0..MOST_ROUNDS {
        let mut is_balanced = true;
        for neuron in 0..size {
            let others = || (0..size).filter(|&other| other != neuron);
            let inputs: f64 = others().map(|source| weights.at(neuron, source).abs()).sum();
            let outputs: f64 = others().map(|target| weights.at(target, neuron).abs()).sum();
            let factor = exp2(round(0.5 * log2(inputs / outputs)));
            if outputs * factor + inputs / factor < 0.95 * (inputs + outputs) {
                is_balanced = false;
                weights.outgoing_mut(neuron).iter_mut().for_each(|weight| *weight *= factor);
                (0..size).for_each(|source| weights.outgoing_mut(source)[neuron] /= factor);
            }
        }
        if is_balanced {
            return;
        }
    }
}
