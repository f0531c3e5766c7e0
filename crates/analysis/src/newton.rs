//! From a guess to a fixed point. Steps are measured against each variable's scale, so units do not matter.

use crate::conserved::Sums;
use crate::dense::equilibrate;
use crate::frozen::Frozen;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{Lu, greater, largest_size};
use nalgebra::{DMatrix, DVector, DVectorViewMut, Dyn, LU};

/// A step below this share of every variable's size ends the iteration.
const SETTLED: f64 = 1e-11;
/// No step is longer than this many times a variable's size.
const LONGEST_STEP: f64 = 10.0;
/// This many times its usual size, a variable is far off.
const FAR: f64 = 1e4;
/// A degenerate point is approached by a constant ratio, which takes this long.
const MOST_ITERATIONS: usize = 120;

/// Turns slopes into the Newton step that would cancel them, as shares of the variables' sizes.
struct Stepper {
    row_factors: Vec<f64>,
    factors: LU<f64, Dyn, Dyn>,
    /// `Jᵀ`, if `J` is singular. The factors are then of `JᵀJ + ε`, which gives the shortest step.
    transposed: Option<DMatrix<f64>>,
}

impl Stepper {
    fn new(jacobian: &[f64], sizes: &[f64]) -> Self {
        let size = sizes.len();
        let equilibrated = || {
            let mut columns = jacobian.to_vec();
            let row_factors = equilibrate(&mut columns, sizes);
            (DMatrix::from_vec(size, size, columns), row_factors)
        };
        let (matrix, row_factors) = equilibrated();
        let factors = matrix.lu();
        if (0..size).all(|k| factors.lu_internal()[(k, k)].abs() > 1e-13) {
            return Self { row_factors, factors, transposed: None };
        }
        let matrix = equilibrated().0;
        let normal = matrix.tr_mul(&matrix) + DMatrix::identity(size, size) * 1e-13;
        Self { row_factors, factors: normal.lu(), transposed: Some(matrix.transpose()) }
    }

    /// Replaces `slope` by minus the step, and gives its length.
    fn solve(&self, slope: &mut [f64]) -> f64 {
        slope.iter_mut().zip(&self.row_factors).for_each(|(slope, factor)| *slope *= factor);
        if let Some(transposed) = &self.transposed {
            let projected = transposed * DVector::from_column_slice(slope);
            slope.copy_from_slice(projected.as_slice());
        }
        let size = slope.len();
        let solved = self.factors.solve_mut(&mut DVectorViewMut::from_slice(slope, size));
        if solved { largest_size(slope) } else { f64::INFINITY }
    }

    /// With a singular Jacobian, a step can vanish although the slopes do not.
    fn is_at_rest(&self, slope: &[f64]) -> bool {
        let is_small = |(slope, factor): (&f64, &f64)| {
            if *factor > 0.0 { (slope * factor).abs() < 1e-9 } else { *slope == 0.0 }
        };
        slope.iter().zip(&self.row_factors).all(is_small)
    }
}

/// Newton's method, with each step halved until the next would be shorter (Deuflhard's test). It keeps `sums`.
pub fn solve(frozen: &mut Frozen, sums: &Sums, guess: &[f64], scale: &[f64]) -> Option<Vec<f64>> {
    let size = guess.len();
    let mut state = guess.to_vec();
    let mut scratch = vec![0.0; size * (2 * size + 5)];
    let (matrices, rest) = scratch.split_at_mut(2 * size * size);
    let (jacobian, factored) = matrices.split_at_mut(size * size);
    let mut vectors = rest.chunks_exact_mut(size);
    let [slope, step, trial, next, sizes] = core::array::from_fn(|_| vectors.next().unwrap_or_default());
    let (mut forced_steps, mut kept) = (0, None);
    sums.residual(frozen, &state, slope);
    for _ in 0..MOST_ITERATIONS {
        if largest_size(slope) == 0.0 {
            return Some(state);
        }
        sums.jacobian(frozen, &state, jacobian);
        // Linear equations keep their factors.
        let stepper = match kept.take() {
            Some(stepper)
                if jacobian == factored
                    && (0..size)
                        .all(|i| (0.25..4.0).contains(&(greater(state[i].abs(), scale[i]) / sizes[i]))) =>
            {
                stepper
            }
            _ => {
                (0..size).for_each(|i| sizes[i] = greater(state[i].abs(), scale[i]));
                factored.copy_from_slice(jacobian);
                Stepper::new(jacobian, sizes)
            }
        };
        step.copy_from_slice(slope);
        let length = stepper.solve(step);
        if !length.is_finite() || largest_size(&state) > 1e15 {
            return None;
        }
        // Along `x y = 1` the slopes fade as one variable goes to infinity, and the Jacobian turns singular.
        if stepper.transposed.is_some() && (0..size).any(|i| state[i].abs() > FAR * scale[i]) {
            return None;
        }
        if length < SETTLED {
            (0..size).for_each(|i| state[i] -= step[i] * sizes[i]);
            return stepper.is_at_rest(slope).then_some(state);
        }
        let mut share = (LONGEST_STEP / length).min(1.0);
        let improved = (0..8).any(|_| {
            (0..size).for_each(|i| trial[i] = state[i] - share * step[i] * sizes[i]);
            sums.residual(frozen, trial, slope);
            next.copy_from_slice(slope);
            share *= 0.4;
            stepper.solve(next) < length
        });
        if !improved {
            // Rounding in the slopes can be all that is left.
            if length < 1e-8 && stepper.is_at_rest(slope) {
                return Some(state);
            }
            // At a kink no step may look better, and a short one gets past it.
            forced_steps += 1;
            if forced_steps > 2 {
                return None;
            }
        }
        state.copy_from_slice(trial);
        kept = Some(stepper);
    }
    None
}

/// Implicit Euler steps of length `1/rate`. Unlike Newton's, they keep whatever sums the equations conserve, so
/// on a line of fixed points they end where the model would.
pub fn relax(frozen: &mut Frozen, sums: &Sums, from: &[f64], scale: &[f64], rate: f64) -> Option<Vec<f64>> {
    let size = from.len();
    let (mut state, mut step) = (from.to_vec(), vec![0.0; size]);
    for _ in 0..MOST_ITERATIONS {
        let mut matrix = vec![0.0; size * size];
        frozen.jacobian(&state, &mut matrix);
        matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry -= rate);
        frozen.slope(&state, &mut step);
        if !Lu::new(size, matrix).solve(&mut step) {
            return None;
        }
        let shares: Vec<f64> = (0..size).map(|i| step[i] / state[i].abs().max(scale[i])).collect();
        let length = largest_size(&shares);
        if !length.is_finite() {
            return None;
        }
        let share = (0.25 / length).min(1.0);
        state.iter_mut().zip(&step).for_each(|(x, step)| *x -= share * step);
        if length < 1e-9 {
            return solve(frozen, sums, &state, scale);
        }
    }
    None
}
