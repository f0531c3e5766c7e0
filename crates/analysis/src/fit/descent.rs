//! One descent to a least sum of squares, by Levenberg and Marquardt's method, with the errors of the estimates.

use alloc::{vec, vec::Vec};
use core::cell::{Cell, RefCell};
use homeolab_core::algebra::{largest_size, sqrt};
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// Given values of the unknowns and a relative tolerance, writes the model minus the data. `false` if the model
/// cannot be run.
pub type Misfit<'a, 'f> = &'a mut (dyn FnMut(&[f64], f64, &mut [f64]) -> bool + 'f);

/// The minimiser cannot pause, so it is stopped after this many Jacobians and started again where it was.
const JACOBIANS_PER_ROUND: usize = 8;
const MOST_ROUNDS: usize = 60;
/// The misfit of each point when the model cannot be run.
const FAILED: f64 = 1e120;
/// A column nearer than this share of its length to the span of the others cannot be told from them.
const SEPARABLE: f64 = 1e-4;

/// Most of the way is gone with cheap runs, and only the last steps with exact ones.
#[derive(Clone, Copy, PartialEq)]
pub struct Stage {
    /// Of the integrator.
    pub tolerance: f64,
    /// The share of a value over which central differences are taken. They magnify the integrator's error by its
    /// inverse, and themselves err by its square.
    nudge: f64,
    /// The stage ends when a step gains less than this share of the sum of squares.
    least_gain: f64,
}

pub const ROUGH: Stage = Stage { tolerance: 1e-6, nudge: 3e-3, least_gain: 1e-8 };
pub const EXACT: Stage = Stage { tolerance: 1e-9, nudge: 1e-4, least_gain: 1e-9 };

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// `None` if the data cannot separate this unknown from the others.
    pub standard_error: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Fitted {
    pub estimates: Vec<Estimate>,
    pub sum_of_squares: f64,
}

pub struct Descent {
    values: Vec<f64>,
    /// The first values' sizes, by which a value that passes through 0 is still nudged.
    sizes: Vec<f64>,
    stage: Stage,
    pub rounds: usize,
    /// At the present values.
    pub sum_of_squares: f64,
    /// Once it has converged.
    pub fitted: Option<Fitted>,
}

impl Descent {
    pub fn new(start: &[f64]) -> Self {
        let sizes = start.iter().map(|&value| if value == 0.0 { 1.0 } else { value.abs() }).collect();
        Self {
            values: start.to_vec(),
            sizes,
            stage: ROUGH,
            rounds: 0,
            sum_of_squares: f64::INFINITY,
            fitted: None,
        }
    }

    pub fn is_near_its_end(&self) -> bool {
        self.stage == EXACT
    }

    /// Runs one round. `ranges` holds, for each point, the range of the quantity that it measures.
    pub fn advance(&mut self, misfit: Misfit, ranges: &[f64]) -> bool {
        let Self { stage, ref sizes, .. } = *self;
        let (misfit, values) = (RefCell::new(misfit), self.values.clone());
        let problem =
            Problem { misfit, values, sizes, ranges, stage, jacobians: Cell::new(0), last: Cell::new(None) };
        let minimiser = LevenbergMarquardt::new().with_ftol(stage.least_gain).with_xtol(1e-8).with_gtol(1e-8);
        let (problem, report) = minimiser.minimize(problem);
        self.values.clone_from(&problem.values);
        self.rounds += 1;
        self.sum_of_squares = 2.0 * report.objective_function;

        let is_unfinished = problem.jacobians.get() > JACOBIANS_PER_ROUND;
        if stage == ROUGH {
            if !is_unfinished || 2 * self.rounds >= MOST_ROUNDS {
                self.stage = EXACT;
            }
            return true;
        }
        if report.termination.was_successful()
            || matches!(report.termination, TerminationReason::NoImprovementPossible(_))
        {
            self.fitted = problem.estimates(self.sum_of_squares);
        }
        is_unfinished && self.rounds < MOST_ROUNDS
    }
}

/// The distance of one column from the span of the others, by Gram-Schmidt.
fn distance_from_others(jacobian: &DMatrix<f64>, index: usize) -> Option<f64> {
    let mut basis: Vec<DVector<f64>> = Vec::new();
    let remainder = |basis: &[DVector<f64>], column: usize| {
        let mut rest = jacobian.column(column).into_owned();
        basis.iter().chain(basis).for_each(|unit| rest.axpy(-unit.dot(&rest), unit, 1.0));
        rest
    };
    for other in (0..jacobian.ncols()).filter(|&other| other != index) {
        let rest = remainder(&basis, other);
        // What is left of a dependent column is the error of the differences, and spans nothing.
        if rest.norm() > 1e-2 * SEPARABLE * jacobian.column(other).norm() {
            basis.push(rest.normalize());
        }
    }
    let distance = remainder(&basis, index).norm();
    (distance > SEPARABLE * jacobian.column(index).norm()).then_some(distance)
}

struct Problem<'a, 'f> {
    misfit: RefCell<Misfit<'a, 'f>>,
    values: Vec<f64>,
    sizes: &'a [f64],
    ranges: &'a [f64],
    stage: Stage,
    jacobians: Cell<usize>,
    /// The latest Jacobian, and the values at which it was taken.
    last: Cell<Option<(Vec<f64>, DMatrix<f64>)>>,
}

impl Problem<'_, '_> {
    fn estimates(&self, sum_of_squares: f64) -> Option<Fitted> {
        let is_near = |then: &[f64]| {
            then.iter().zip(&self.values).all(|(then, now)| (then - now).abs() <= 1e-4 * now.abs())
        };
        let recent = self.last.take().filter(|(values, _)| is_near(values)).map(|(_, jacobian)| jacobian);
        let jacobian = recent.or_else(|| self.derivatives()).filter(|_| sum_of_squares < FAILED)?;
        let noise = sqrt(sum_of_squares / (self.ranges.len() - self.values.len()) as f64);
        let estimate = |(index, &value): (usize, &f64)| Estimate {
            value,
            standard_error: distance_from_others(&jacobian, index).map(|distance| noise / distance),
        };
        Some(Fitted { estimates: self.values.iter().enumerate().map(estimate).collect(), sum_of_squares })
    }

    fn misfit_at(&self, values: &[f64]) -> Option<DVector<f64>> {
        let mut misfit = vec![0.0; self.ranges.len()];
        let ran = (self.misfit.borrow_mut())(values, self.stage.tolerance, &mut misfit);
        (ran && largest_size(&misfit) < sqrt(FAILED)).then(|| DVector::from_vec(misfit))
    }

    fn derivatives(&self) -> Option<DMatrix<f64>> {
        let columns: Option<Vec<_>> = (0..self.values.len()).map(|index| self.derivative(index)).collect();
        Some(DMatrix::from_columns(&columns?))
    }

    /// An unknown with no effect still stirs the integrator's error, which must not pass for a derivative. A weak
    /// effect is measured again with a larger nudge.
    fn derivative(&self, index: usize) -> Option<DVector<f64>> {
        let size = self.values[index].abs().max(1e-3 * self.sizes[index]);
        for (share, least_errors) in [(self.stage.nudge, 100.0), (1e-2, 10.0)] {
            let column = self.difference(index, share * size)?;
            let least_slope = least_errors * self.stage.tolerance / (share * size);
            if column.iter().zip(self.ranges).any(|(slope, range)| slope.abs() > least_slope * range) {
                return Some(column);
            }
        }
        Some(DVector::zeros(self.ranges.len()))
    }

    fn difference(&self, index: usize, nudge: f64) -> Option<DVector<f64>> {
        let at = |change: f64| {
            let mut values = self.values.clone();
            values[index] += change;
            self.misfit_at(&values)
        };
        match (at(nudge), at(-nudge)) {
            (Some(above), Some(below)) => Some((above - below) / (2.0 * nudge)),
            (Some(above), None) => Some((above - at(0.0)?) / nudge),
            (None, below) => Some((at(0.0)? - below?) / nudge),
        }
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_, '_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, values: &DVector<f64>) {
        self.values.copy_from_slice(values.as_slice());
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.values)
    }

    /// A step to where the model cannot be run counts as a very bad one, so that a shorter one is tried.
    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.misfit_at(&self.values).unwrap_or_else(|| DVector::repeat(self.ranges.len(), FAILED)))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        self.jacobians.set(self.jacobians.get() + 1);
        if self.jacobians.get() > JACOBIANS_PER_ROUND {
            return None;
        }
        let jacobian = self.derivatives()?;
        self.last.set(Some((self.values.clone(), jacobian.clone())));
        Some(jacobian)
    }
}
