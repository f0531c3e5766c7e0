//! Least squares by Levenberg and Marquardt's method, with the errors of the estimates.

use crate::dense::largest;
use alloc::{vec, vec::Vec};
use core::cell::{Cell, RefCell};
use homeolab_core::algebra::sqrt;
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// Writes the model minus the data, for these values of the unknowns. `false` if the model cannot be run.
type Misfit<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> bool;

/// The minimiser cannot pause, so it is stopped after this many Jacobians and started again where it was.
const JACOBIANS_PER_ROUND: usize = 8;
const MOST_ROUNDS: usize = 60;
/// Central differences over this share of a value err by 10⁻⁸, and magnify the integrator's error to 10⁻⁵ at most.
const NUDGE: f64 = 1e-4;
/// A column nearer than this share of its length to the span of the others cannot be told from them.
const SEPARABLE: f64 = 1e-4;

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

pub struct Fit {
    values: Vec<f64>,
    /// The first values' sizes, by which a value that passes through 0 is still nudged.
    sizes: Vec<f64>,
    /// For each point, the range of the quantity that it measures.
    ranges: Vec<f64>,
    rounds: usize,
    converged: bool,
}

impl Fit {
    /// There must be more points than unknowns.
    pub fn new(start: &[f64], ranges: Vec<f64>) -> Self {
        let sizes = start.iter().map(|&value| if value == 0.0 { 1.0 } else { value.abs() }).collect();
        Self { values: start.to_vec(), sizes, ranges, rounds: 0, converged: false }
    }

    /// Runs one round.
    pub fn advance(&mut self, misfit: Misfit) -> bool {
        let minimiser = LevenbergMarquardt::new().with_ftol(1e-11).with_xtol(1e-8).with_gtol(1e-8);
        let problem = self.problem(misfit);
        if problem.misfit_at(&problem.values).is_none() {
            return false;
        }
        let (problem, report) = minimiser.minimize(problem);
        let was_stopped = problem.jacobians.get() > JACOBIANS_PER_ROUND;
        self.values = problem.values;
        self.converged = report.termination.was_successful()
            || matches!(report.termination, TerminationReason::NoImprovementPossible(_));
        self.rounds += 1;
        was_stopped && self.rounds < MOST_ROUNDS
    }

    pub fn progress(&self) -> f64 {
        self.rounds as f64 / (self.rounds + 2) as f64
    }

    /// `None` if it did not converge.
    pub fn finish(&self, misfit: Misfit) -> Option<Fitted> {
        let problem = self.converged.then(|| self.problem(misfit))?;
        let sum_of_squares = problem.misfit_at(&self.values)?.norm_squared();
        let noise = sqrt(sum_of_squares / (self.ranges.len() - self.values.len()) as f64);
        let jacobian = problem.jacobian()?;
        let estimate = |(index, &value): (usize, &f64)| Estimate {
            value,
            standard_error: distance_from_others(&jacobian, index).map(|distance| noise / distance),
        };
        Some(Fitted { estimates: self.values.iter().enumerate().map(estimate).collect(), sum_of_squares })
    }

    fn problem<'a>(&self, misfit: Misfit<'a>) -> Problem<'a> {
        Problem {
            misfit: RefCell::new(misfit),
            values: self.values.clone(),
            sizes: self.sizes.clone(),
            ranges: self.ranges.clone(),
            jacobians: Cell::new(0),
        }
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

struct Problem<'a> {
    misfit: RefCell<Misfit<'a>>,
    values: Vec<f64>,
    sizes: Vec<f64>,
    ranges: Vec<f64>,
    jacobians: Cell<usize>,
}

impl Problem<'_> {
    fn misfit_at(&self, values: &[f64]) -> Option<DVector<f64>> {
        let mut misfit = vec![0.0; self.ranges.len()];
        let ran = (self.misfit.borrow_mut())(values, &mut misfit);
        (ran && largest(&misfit) < 1e100).then(|| DVector::from_vec(misfit))
    }

    /// An unknown with no effect still stirs the integrator's error, which must not pass for a derivative.
    fn derivative(&self, index: usize) -> Option<DVector<f64>> {
        let nudge = NUDGE * self.values[index].abs().max(1e-3 * self.sizes[index]);
        for (nudge, least_effect) in [(nudge, 1e-6), (100.0 * nudge, 1e-8)] {
            let column = self.difference(index, nudge)?;
            if column
                .iter()
                .zip(&self.ranges)
                .any(|(slope, range)| slope.abs() * nudge > least_effect * range)
            {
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

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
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
        Some(self.misfit_at(&self.values).unwrap_or_else(|| DVector::repeat(self.ranges.len(), 1e120)))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        self.jacobians.set(self.jacobians.get() + 1);
        if self.jacobians.get() > JACOBIANS_PER_ROUND {
            return None;
        }
        let columns: Option<Vec<_>> = (0..self.values.len()).map(|index| self.derivative(index)).collect();
        Some(DMatrix::from_columns(&columns?))
    }
}
