//! How far an adaptive step may err.

use alloc::vec::Vec;

use crate::algebra::{greater, lesser, sqrt};

/// This bounds the error within a step. The ends of the steps are far more accurate.
#[derive(Clone, Debug)]
pub struct Tolerance {
    pub relative: f64,
    /// Variable i may err by `absolute[i] + relative·|x[i]|`, where every `absolute` is above 0. If this is
    /// empty, errors are measured against the range that each variable has covered so far.
    pub absolute: Vec<f64>,
}

impl Tolerance {
    /// For a model whose scales are not known.
    pub fn relative(relative: f64) -> Self {
        Self { relative, absolute: Vec::new() }
    }
}

/// What one variable has covered.
#[derive(Clone, Copy, Debug)]
struct Range {
    lowest: f64,
    highest: f64,
    /// The scale of a variable that has not moved yet.
    least: f64,
    /// Below 1 while the variable and its whole regrowing set have decayed beyond [`DEPTH`].
    fading: f64,
}

/// A tolerance, with what it has learnt of a run.
#[derive(Clone, Debug)]
pub(super) struct ErrorScale {
    pub tolerance: Tolerance,
    ranges: Vec<Range>,
    pub regrowing_sets: Vec<Vec<usize>>,
}

/// A variable that has come close to 0 is followed down to this share of its range.
const DEPTH: f64 = 1e-3;
/// A regrowing set is followed this much further, which is about as far as numbers go.
const DEEPEST_FADING: f64 = 1e-270;
/// A range counts as no less than this share of the variable's size, or rounding would pass for error.
const RESOLUTION: f64 = 1e-6;
/// However fine the tolerance, this share of a variable's size is allowed.
const ROUNDING: f64 = 6e-14;
/// The scale of a variable that starts at 0, as a share of 1 or, if that is less, of the largest start.
const SCALE_OF_ZERO: f64 = 1e-9;

impl ErrorScale {
    pub fn new(tolerance: Tolerance, state: &[f64]) -> Self {
        let largest = state.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let of_zero = SCALE_OF_ZERO * if largest > 0.0 { largest.min(1.0) } else { 1.0 };
        let range = |&x: &f64| Range {
            lowest: x,
            highest: x,
            least: if x == 0.0 { of_zero } else { RESOLUTION * x.abs() },
            fading: 1.0,
        };
        let ranges =
            if tolerance.absolute.is_empty() { state.iter().map(range).collect() } else { Vec::new() };
        Self { tolerance, ranges, regrowing_sets: Vec::new() }
    }

    pub fn learn(&mut self, state: &[f64]) {
        for (range, &x) in self.ranges.iter_mut().zip(state) {
            (range.lowest, range.highest) = (lesser(range.lowest, x), greater(range.highest, x));
            range.fading = 1.0;
        }
        for set in &self.regrowing_sets {
            let share = |&i: &usize| state[i].abs() / (self.ranges[i].highest - self.ranges[i].lowest);
            let left = set.iter().map(share).fold(0.0, f64::max);
            // A set that is exactly 0 has nothing to grow from.
            let fading = if left > 0.0 { greater(left / DEPTH, DEEPEST_FADING) } else { 1.0 };
            set.iter().for_each(|&i| self.ranges[i].fading = lesser(self.ranges[i].fading, fading));
        }
    }

    /// How far to move a variable to take a derivative by differences.
    pub fn increment(&self, variable: usize, value: f64) -> f64 {
        sqrt(f64::EPSILON) * value.abs() + self.allowed(variable, value, value)
    }

    /// The error allowed in a variable that goes from `from` to `to`.
    #[inline]
    pub fn allowed(&self, variable: usize, from: f64, to: f64) -> f64 {
        let size = greater(from.abs(), to.abs());
        let Some(range) = self.ranges.get(variable) else {
            return self.tolerance.absolute[variable] + self.tolerance.relative * size;
        };
        let covered = greater(range.highest, to) - lesser(range.lowest, to);
        let (floor, least) = (range.fading * DEPTH * covered, range.fading * range.least);
        greater(
            self.tolerance.relative * (lesser(covered, size + floor) + RESOLUTION * size + least),
            ROUNDING * size,
        )
    }
}
