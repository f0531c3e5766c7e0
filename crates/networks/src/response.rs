//! The rates of unequal neurons after a unit step of input to all, by the matrix exponential.

use homeolab_connections::Connections;

use super::unequal::state_matrix;
use super::{DenseMatrix, Neuron};

/// Samples at even intervals.
pub struct StepResponse {
    /// `exp(interval · M) − I`, once the halvings are undone. Without the I, slow modes keep their digits.
    change: DenseMatrix,
    halvings: u32,
    /// The last variable is the input, which stays 1.
    state: Vec<f64>,
    size: usize,
}

impl StepResponse {
    /// `interval` is in s.
    pub fn new(connections: &Connections, gain: f64, alpha: f64, neurons: &[Neuron], interval: f64) -> Self {
        let weights = DenseMatrix::from_fn(connections.size(), |i, j| connections.at(i, j));
        let (coupling, times) = state_matrix(&weights, gain, alpha, neurons.iter().copied());
        let (size, input) = (weights.size(), times.len());
        let slope = DenseMatrix::from_fn(input + 1, |i, j| {
            if i < input && j < input {
                coupling.at(i, j) / times[i]
            } else if i < size {
                alpha / times[i]
            } else {
                0.0
            }
        });
        let halvings = libm::frexp(1e4 * interval * slope.largest() * size as f64).1.max(0);
        let short = libm::scalbn(interval, -halvings);
        let first_order = DenseMatrix::from_fn(input + 1, |i, j| short * slope.at(i, j));
        let mut state = vec![0.0; input + 1];
        state[input] = 1.0;
        Self { change: polynomial(&first_order, 1.0, 0.5), halvings: halvings as u32, state, size }
    }

    /// The rates one interval later, or `None` for a call that only prepared. No call takes more than O(n³).
    pub fn next_rates(&mut self) -> Option<&[f64]> {
        if self.halvings > 0 {
            (self.change, self.halvings) = (polynomial(&self.change, 2.0, 1.0), self.halvings - 1);
            return None;
        }
        let before = self.state.clone();
        add_product(&mut self.state, 1.0, &self.change, &before);
        Some(&self.state[..self.size])
    }
}

/// `linear · X + square · X²`.
fn polynomial(x: &DenseMatrix, linear: f64, square: f64) -> DenseMatrix {
    let mut sum = DenseMatrix::from_fn(x.size(), |i, j| linear * x.at(i, j));
    (0..x.size()).for_each(|j| add_product(sum.column_mut(j), square, x, x.column(j)));
    sum
}

fn add_product(sum: &mut [f64], factor: f64, matrix: &DenseMatrix, vector: &[f64]) {
    for (j, x) in vector.iter().enumerate().filter(|(_, x)| x.abs() > 1e-150) {
        sum.iter_mut().zip(matrix.column(j)).for_each(|(sum, entry)| *sum += factor * x * entry);
    }
}
