//! The direction of a Hopf bifurcation, from the first Lyapunov coefficient.

use crate::frozen::Frozen;
use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;
use homeolab_core::algebra::{ComplexLu, modulus};
use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Supercritical = -1,
    Degenerate = 0,
    Subcritical = 1,
}

#[derive(Clone, Debug)]
pub struct Hopf {
    pub period: f64,
    /// `None` with delays, or on a line of fixed points.
    pub direction: Option<Direction>,
    /// The eigenvector of the root `iω`, if there is a direction.
    pub(crate) mode: Vec<Complex64>,
}

impl Hopf {
    pub(super) fn new(frozen: &mut Frozen, state: &[f64], scale: &[f64], omega: f64, smooth: bool) -> Self {
        let period = TAU / omega;
        let Some(mut form) = smooth.then(|| NormalForm::new(frozen, state, scale, omega)).flatten() else {
            return Self { period, direction: None, mode: Vec::new() };
        };
        let direction = match form.lyapunov_coefficient() {
            Some((value, true)) if value < 0.0 => Direction::Supercritical,
            Some((_, true)) => Direction::Subcritical,
            _ => Direction::Degenerate,
        };
        let mode = form.right.iter().zip(scale).map(|(entry, scale)| entry * scale).collect();
        Self { period, direction: Some(direction), mode }
    }
}

/// A positive multiple of the first Lyapunov coefficient, and whether its sign stands clear of its error.
pub fn lyapunov_coefficient(
    frozen: &mut Frozen,
    state: &[f64],
    scale: &[f64],
    omega: f64,
) -> Option<(f64, bool)> {
    NormalForm::new(frozen, state, scale, omega)?.lyapunov_coefficient()
}

/// Works in units of each variable's scale.
struct NormalForm<'a, 'm> {
    frozen: &'a mut Frozen<'m>,
    state: &'a [f64],
    scale: &'a [f64],
    omega: f64,
    jacobian: Vec<f64>,
    /// `A q = iω q`, with a largest entry of size 1.
    right: Vec<Complex64>,
    /// `pᵀ A = iω pᵀ`, with `pᵀ q = 1`.
    left: Vec<Complex64>,
}

impl<'a, 'm> NormalForm<'a, 'm> {
    fn new(frozen: &'a mut Frozen<'m>, state: &'a [f64], scale: &'a [f64], omega: f64) -> Option<Self> {
        let size = state.len();
        let mut form = Self { frozen, state, scale, omega, jacobian: vec![], right: vec![], left: vec![] };
        form.jacobian = form.jacobian_at(&vec![0.0; size], 0.0);
        let shifted = form.shifted(Complex64::new(1e-9 * omega, omega));
        let transposed = (0..size * size).map(|k| shifted[k % size * size + k / size]).collect();
        (form.right, form.left) = (null_vector(size, shifted)?, null_vector(size, transposed)?);
        let overlap = product(&form.left, &form.right);
        form.left.iter_mut().for_each(|entry| *entry /= overlap);
        Some(form)
    }

    /// There are two errors: truncation, shown by a second step, and rounding. A value within the second is 0.
    fn lyapunov_coefficient(&mut self) -> Option<(f64, bool)> {
        let mut best = (f64::INFINITY, 0.0);
        for step in [1e-3, 1e-4, 1e-5] {
            let ((value, rounding), (coarse, _)) = (self.coefficient(step)?, self.coefficient(2.0 * step)?);
            let error = 5.0 * (value - coarse).abs() + rounding;
            // Richardson's extrapolation removes the error in step².
            let extrapolated = (4.0 * value - coarse) / 3.0;
            if error >= best.0 {
                break;
            }
            best = (error, if extrapolated.abs() > rounding { extrapolated } else { 0.0 });
            if value.abs() > 10.0 * error {
                break;
            }
        }
        Some((best.1, best.1.abs() > best.0))
    }

    fn jacobian_at(&mut self, direction: &[f64], step: f64) -> Vec<f64> {
        let (size, scale) = (self.state.len(), self.scale);
        let state: Vec<f64> = (0..size).map(|i| self.state[i] + step * direction[i] * scale[i]).collect();
        let mut columns = vec![0.0; size * size];
        self.frozen.jacobian(&state, &mut columns);
        columns.iter_mut().enumerate().for_each(|(k, entry)| *entry *= scale[k / size] / scale[k % size]);
        columns
    }

    /// `s − A`.
    fn shifted(&self, s: Complex64) -> Vec<Complex64> {
        let mut matrix: Vec<Complex64> = self.jacobian.iter().map(|entry| (-entry).into()).collect();
        matrix.iter_mut().step_by(self.state.len() + 1).for_each(|entry| *entry += s);
        matrix
    }

    /// The first and second derivative of the exact Jacobian along `direction`, by central differences.
    fn bends(&mut self, direction: &[f64], step: f64) -> (Vec<f64>, Vec<f64>) {
        let (ahead, behind) = (self.jacobian_at(direction, step), self.jacobian_at(direction, -step));
        let first = |k: usize| (ahead[k] - behind[k]) / (2.0 * step);
        let second = |k: usize| (ahead[k] - 2.0 * self.jacobian[k] + behind[k]) / (step * step);
        (0..ahead.len()).map(|k| (first(k), second(k))).unzip()
    }

    /// `Re pᵀ[C(q, q, q̄) + 2 B(q, (−A)⁻¹ B(q, q̄)) + B(q̄, (2iω − A)⁻¹ B(q, q))]`, and a bound on its rounding.
    fn coefficient(&mut self, step: f64) -> Option<(f64, f64)> {
        let size = self.state.len();
        let (real, imaginary): (Vec<f64>, Vec<f64>) = self.right.iter().map(|q| (q.re, q.im)).unzip();
        let ((along_real, curve_real), (along_imaginary, curve_imaginary)) =
            (self.bends(&real, step), self.bends(&imaginary, step));
        // The matrices B(q, ·), B(q̄, ·) and C(q, q̄, ·).
        let b_q: Vec<_> =
            along_real.iter().zip(&along_imaginary).map(|(&a, &b)| Complex64::new(a, b)).collect();
        let b_conjugate: Vec<_> = b_q.iter().map(Complex64::conj).collect();
        let c: Vec<Complex64> =
            curve_real.iter().zip(&curve_imaginary).map(|(a, b)| (a + b).into()).collect();

        let (mut offset, mut harmonic) = (apply(&b_conjugate, &self.right), apply(&b_q, &self.right));
        let doubled = Complex64::new(0.0, 2.0 * self.omega);
        let solved = ComplexLu::new(size, self.shifted(Complex64::ZERO)).solve(&mut offset)
            && ComplexLu::new(size, self.shifted(doubled)).solve(&mut harmonic);
        let terms = [
            product(&self.left, &apply(&c, &self.right)),
            2.0 * product(&self.left, &apply(&b_q, &offset)),
            product(&self.left, &apply(&b_conjugate, &harmonic)),
        ];
        let weight = |k: usize| modulus(self.left[k % size] * self.jacobian[k] * self.right[k / size]);
        let differencing = 20.0 * f64::EPSILON * (0..size * size).map(weight).sum::<f64>() / (step * step);
        let cancelling = 1e-8 * terms.iter().map(|&term| modulus(term)).sum::<f64>();
        solved.then(|| (terms.iter().map(|term| term.re).sum(), differencing + cancelling))
    }
}

fn product(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn apply(columns: &[Complex64], vector: &[Complex64]) -> Vec<Complex64> {
    let size = vector.len();
    (0..size).map(|row| (0..size).map(|k| columns[k * size + row] * vector[k]).sum()).collect()
}

/// By inverse iteration on a matrix that is nearly singular.
fn null_vector(size: usize, columns: Vec<Complex64>) -> Option<Vec<Complex64>> {
    let factors = ComplexLu::new(size, columns);
    // No symmetry of a model is orthogonal to this start.
    let mut vector: Vec<_> = (0..size).map(|i| Complex64::new(1.0, libm::log(i as f64 + 2.0))).collect();
    for _ in 0..3 {
        factors.solve(&mut vector).then_some(())?;
        let most = vector.iter().fold(0.0, |most, &entry| modulus(entry).max(most));
        vector.iter_mut().for_each(|entry| *entry /= most);
    }
    Some(vector)
}
