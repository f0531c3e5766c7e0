//! Weighted sums of variables that the equations leave unchanged, such as the size of a pool.
//!
//! With such a sum one equation follows from the others, and fixed points form a line. The sum then takes that
//! equation's place, which leaves the one point that the model can reach.

use crate::dense::{distance, dot, equilibrate};
use crate::frozen::Frozen;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::largest_size;

/// An equation follows from others if no more than this share of it is left when they are taken away.
const DEPENDENT: f64 = 1e-11;
/// The same at a fixed point that is only known to ten digits or so.
const NEARLY_DEPENDENT: f64 = 1e-8;
/// A smaller weight is rounding, which would let a large variable swamp a small pool.
const LEAST_WEIGHT: f64 = 1e-8;

#[derive(Clone, Debug)]
struct Sum {
    /// The equation that it replaces.
    row: usize,
    weights: Vec<f64>,
    total: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Sums {
    sums: Vec<Sum>,
    /// The variables whose whole turns the equations do not feel.
    pub(crate) angles: Vec<usize>,
}

impl Sums {
    /// Those that hold at all of `states`, with the totals that they have at `anchor`.
    pub(crate) fn conserved(frozen: &mut Frozen, states: &[Vec<f64>], scale: &[f64], anchor: &[f64]) -> Self {
        let size = scale.len();
        let (mut samples, mut least): (Vec<f64>, f64) = (Vec::new(), 0.0);
        for (index, state) in states.iter().enumerate() {
            let mut columns = vec![0.0; size * (size + 1)];
            let (slope, jacobian) = columns.split_at_mut(size);
            frozen.slope(state, slope);
            // A large model has fewer states than variables, and its derivatives make up for them.
            if index < 3 {
                frozen.jacobian(state, jacobian);
                jacobian.iter_mut().enumerate().for_each(|(k, entry)| *entry *= scale[k / size]);
            }
            for column in columns.chunks_exact(size) {
                let shares: Vec<f64> = column.iter().zip(scale).map(|(entry, scale)| entry / scale).collect();
                let most = largest_size(&shares).max(least);
                // Near rest the slopes are mostly rounding, which must not be magnified.
                if samples.is_empty() && most.is_normal() {
                    least = 1e-2 * most;
                }
                samples.extend(shares.iter().filter(|_| most.is_normal()).map(|share| share / most));
            }
            // Most models show at once that they conserve nothing.
            if index == 0 && dependent_rows(samples.clone(), size, DEPENDENT).is_empty() {
                return Self::default();
            }
        }
        Self::of(dependent_rows(samples, size, DEPENDENT), scale, anchor)
    }

    /// Those that hold to first order at a fixed point, which pick it from a line that may be curved.
    pub(crate) fn local(frozen: &mut Frozen, state: &[f64], scale: &[f64]) -> Self {
        let size = scale.len();
        let mut jacobian = vec![0.0; size * size];
        frozen.jacobian(state, &mut jacobian);
        jacobian.iter_mut().enumerate().for_each(|(k, entry)| *entry *= scale[k / size] / scale[k % size]);
        Self::of(dependent_rows(jacobian, size, NEARLY_DEPENDENT), scale, state)
    }

    fn of(rows: Vec<(usize, Vec<f64>)>, scale: &[f64], anchor: &[f64]) -> Self {
        let sum = |(row, mut weights): (usize, Vec<f64>)| {
            weights.iter_mut().zip(scale).for_each(|(weight, scale)| *weight /= scale);
            Sum { row, total: dot(&weights, anchor), weights }
        };
        Self { sums: rows.into_iter().map(sum).collect(), angles: Vec::new() }
    }

    /// Tries a turn of each variable at each of `states`.
    pub(crate) fn find_angles(&mut self, frozen: &mut Frozen, states: &[Vec<f64>]) {
        let mut is_unfelt = |state: &Vec<f64>, variable: usize| {
            let [here, turned, aside] = [0.0, core::f64::consts::TAU, 1.0].map(|turn| {
                let (mut state, mut slope) = (state.clone(), vec![0.0; state.len()]);
                state[variable] += turn;
                frozen.slope(&state, &mut slope);
                slope
            });
            distance(&here, &turned) < 1e-9 * distance(&here, &aside)
        };
        let variables = 0..states.first().map_or(0, Vec::len);
        self.angles =
            variables.filter(|&variable| states.iter().all(|state| is_unfelt(state, variable))).collect();
    }

    pub(crate) fn count(&self) -> usize {
        self.sums.len()
    }

    /// Takes each total from `start` instead, if it differs by no more than a run's rounding.
    pub(crate) fn prefer(&mut self, start: &[f64], scale: &[f64]) {
        for sum in &mut self.sums {
            let (total, size) = (dot(&sum.weights, start), sum.size(scale));
            if (total - sum.total).abs() < 1e-7 * size {
                sum.total = total;
            }
        }
    }

    /// A variable that has no size of its own takes that of its pool.
    pub(crate) fn size_of(&self, variable: usize) -> Option<f64> {
        let sizes = self.sums.iter().map(|sum| (sum.total / sum.weights[variable]).abs());
        sizes.filter(|size| size.is_normal()).reduce(f64::min)
    }

    /// Each replaced equation, with the weights that stand in its place.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.sums.iter().map(|sum| (sum.row, &sum.weights[..]))
    }

    /// The slopes, with each sum's excess in its equation's place.
    pub(crate) fn residual(&self, frozen: &mut Frozen, state: &[f64], residual: &mut [f64]) {
        frozen.slope(state, residual);
        self.sums.iter().for_each(|sum| residual[sum.row] = dot(&sum.weights, state) - sum.total);
    }

    /// The derivatives of [`Sums::residual`].
    pub(crate) fn jacobian(&self, frozen: &mut Frozen, state: &[f64], columns: &mut [f64]) {
        frozen.jacobian(state, columns);
        for (row, weights) in self.rows() {
            columns
                .chunks_exact_mut(state.len())
                .zip(weights)
                .for_each(|(column, &weight)| column[row] = weight);
        }
    }

    /// Whether the replaced equations are at rest too.
    pub(crate) fn agree(&self, frozen: &mut Frozen, state: &[f64], scale: &[f64]) -> bool {
        if self.sums.is_empty() {
            return true;
        }
        let (mut slope, mut jacobian) = (vec![0.0; state.len()], vec![0.0; state.len() * state.len()]);
        frozen.slope(state, &mut slope);
        frozen.jacobian(state, &mut jacobian);
        let factors = equilibrate(&mut jacobian, scale);
        self.rows().all(|(row, _)| {
            slope[row] == 0.0 || (factors[row] > 0.0 && (slope[row] * factors[row]).abs() < 1e-7)
        })
    }
}

impl Sum {
    fn size(&self, scale: &[f64]) -> f64 {
        self.weights.iter().zip(scale).map(|(weight, scale)| (weight * scale).abs()).sum()
    }
}

/// Each row that follows from the others, with the weights that cancel it, by elimination with complete pivoting.
fn dependent_rows(mut columns: Vec<f64>, size: usize, tolerance: f64) -> Vec<(usize, Vec<f64>)> {
    let width = columns.len() / size;
    let factors = if width > 0 { equilibrate(&mut columns, &vec![1.0; width]) } else { vec![0.0; size] };
    // Each row is followed by the weights that have made it.
    let row = |i: usize| {
        let entries = columns.iter().skip(i).step_by(size).copied();
        (i, entries.chain((0..size).map(|k| f64::from(u8::from(k == i)))).collect::<Vec<f64>>())
    };
    let mut rows: Vec<_> = (0..size).map(row).collect();
    loop {
        let mut best = (tolerance, None);
        for (index, (_, row)) in rows.iter().enumerate() {
            for (column, entry) in row[..width].iter().enumerate() {
                if entry.abs() > best.0 {
                    best = (entry.abs(), Some((index, column)));
                }
            }
        }
        let Some((index, column)) = best.1 else { break };
        let (_, pivot) = rows.remove(index);
        for (_, row) in &mut rows {
            let factor = row[column] / pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
    }
    let weight = |(&weight, &factor): (&f64, &f64)| match weight {
        _ if weight.abs() < LEAST_WEIGHT => 0.0,
        _ if factor > 0.0 => weight * factor,
        _ => weight,
    };
    rows.iter().map(|(i, row)| (*i, row[width..].iter().zip(&factors).map(weight).collect())).collect()
}
