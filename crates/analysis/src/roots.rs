//! The roots of a linearised model: eigenvalues or, with delays, the rightmost zeros of `det Δ(s)`.

use crate::linear::Linear;
use crate::small_roots::small_eigenvalues;
use alloc::{vec, vec::Vec};
use core::f64::consts::{PI, TAU};
use homeolab_core::algebra::{ComplexLu, complex_exp, eigenvalues, largest_size, modulus};
use num_complex::Complex64;

/// A root below this share of the largest counts as zero.
const ZERO_SHARE: f64 = 1e-11;
/// Rounding splits a double real root by about the square root of the precision.
const REAL_SHARE: f64 = 2e-7;
/// A real part below this share of the imaginary part is rounding.
const CENTRE_SHARE: f64 = 1e-14;
/// The most rows that the histories may add to the matrix whose eigenvalues start the search.
const MOST_HISTORY_ROWS: usize = 240;

/// In falling order of the real part. Of a conjugate pair, the upper one comes first.
#[derive(Clone, Debug, Default)]
pub struct Roots(pub Vec<Complex64>);

impl Roots {
    /// `None` if a derivative is infinite, or the iteration fails.
    pub(crate) fn of(linear: &Linear) -> Option<Self> {
        let mut roots = if linear.delayed.is_empty() {
            matrix_roots(linear.size, &linear.present)?
        } else {
            delayed_roots(linear)?
        };
        // Round a centre, rounding alone would decide between growth and decay.
        roots
            .iter_mut()
            .filter(|root| root.re.abs() < CENTRE_SHARE * root.im.abs())
            .for_each(|root| root.re = 0.0);
        roots.sort_unstable_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
        Some(Self(roots))
    }

    pub fn leading(&self) -> Option<Complex64> {
        self.0.first().copied()
    }

    /// How far each lies to the right of the imaginary axis, beyond rounding.
    pub(crate) fn instabilities(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|root| root.re - 1e-11 * root.im.abs())
    }

    pub(crate) fn is_stable(&self) -> bool {
        self.instabilities().all(|excess| excess <= 0.0)
    }

    /// Makes the smallest exactly 0.
    pub(crate) fn clear_smallest(&mut self) {
        self.set_aside(1);
        self.0.insert(self.0.partition_point(|root| root.re > 0.0), Complex64::ZERO);
    }

    pub(crate) fn zero_count(&self) -> usize {
        let most = self.0.iter().fold(0.0, |most, root| root.norm_sqr().max(most));
        self.0.iter().filter(|root| root.norm_sqr() <= ZERO_SHARE * ZERO_SHARE * most).count()
    }

    /// Drops the `count` smallest.
    pub(crate) fn set_aside(&mut self, count: usize) {
        for _ in 0..count {
            let size = |&index: &usize| self.0[index].norm_sqr();
            if let Some(smallest) = (0..self.0.len()).min_by(|a, b| size(a).total_cmp(&size(b))) {
                self.0.remove(smallest);
            }
        }
    }
}

pub fn matrix_roots(size: usize, columns: &[f64]) -> Option<Vec<Complex64>> {
    if !largest_size(columns).is_finite() {
        return None;
    }
    small_eigenvalues(columns)
        .or_else(|| Some(eigenvalues(size, columns.to_vec()).ok()?.into_iter().map(real_if_nearly).collect()))
}

fn real_if_nearly(root: Complex64) -> Complex64 {
    if root.im.abs() <= REAL_SHARE * root.re.abs() { root.re.into() } else { root }
}

/// Each delayed variable's past is held at Chebyshev nodes, which gives a matrix whose eigenvalues approach the
/// rightmost roots. Newton's method then makes them exact.
fn delayed_roots(linear: &Linear) -> Option<Vec<Complex64>> {
    let mut variables: Vec<usize> = linear.delayed.iter().map(|term| term.variable).collect();
    variables.sort_unstable();
    variables.dedup();
    let (lag, most_nodes) = (linear.longest_lag(), (MOST_HISTORY_ROWS / variables.len()).clamp(3, 96));
    let mut nodes = most_nodes.min(12);
    loop {
        let size = linear.size + variables.len() * nodes;
        let mut guesses = matrix_roots(size, &generator(linear, &variables, nodes))?;
        guesses.extend(matrix_roots(linear.size, &linear.without_lags())?);
        guesses.retain(|guess| guess.im >= 0.0);
        guesses.sort_unstable_by(|a, b| b.re.total_cmp(&a.re));
        // Polishing costs a factorisation a step, so a large model gets it for its rightmost roots only.
        guesses.truncate(if linear.size > 20 { 12 } else { 48 });

        let mut roots = Vec::new();
        for guess in guesses {
            add_new(&mut roots, polish(linear, guess));
        }
        climb(linear, &mut roots);
        let fastest = roots.iter().filter(|root| root.re > 0.0).fold(0.0, |most, root| root.im.max(most));
        if fastest * lag < 0.5 * nodes as f64 || nodes == most_nodes {
            let lower: Vec<_> = roots.iter().filter(|root| root.im > 0.0).map(Complex64::conj).collect();
            roots.extend(lower);
            return (!roots.is_empty()).then_some(roots);
        }
        nodes = most_nodes.min(2 * nodes);
    }
}

fn add_new(roots: &mut Vec<Complex64>, root: Option<Complex64>) {
    let is_new = |root: &Complex64| roots.iter().all(|known| modulus(known - root) > 1e-7 * modulus(*root));
    roots.extend(root.filter(is_new));
}

/// Roots come in chains, about `2π/lag` apart. Follows the leading root's chain for as long as it moves right.
fn climb(linear: &Linear, roots: &mut Vec<Complex64>) {
    let spacing = Complex64::new(0.0, TAU / linear.longest_lag());
    let leading = |roots: &[Complex64]| roots.iter().copied().max_by(|a, b| a.re.total_cmp(&b.re));
    for _ in 0..200 {
        let Some(best) = leading(roots) else { return };
        add_new(roots, polish(linear, best + spacing));
        add_new(roots, polish(linear, best - spacing));
        if leading(roots) == Some(best) {
            return;
        }
    }
}

/// The matrix for the present state followed by each variable's past, at `nodes` ages up to its longest lag.
fn generator(linear: &Linear, variables: &[usize], nodes: usize) -> Vec<f64> {
    let size = linear.size + variables.len() * nodes;
    let mut matrix = vec![0.0; size * size];
    for (column, present) in matrix.chunks_exact_mut(size).zip(linear.present.chunks_exact(linear.size)) {
        column[..linear.size].copy_from_slice(present);
    }
    let weight = |k: usize| [1.0, -1.0][k % 2] * if k == 0 || k == nodes { 0.5 } else { 1.0 };
    for (history, &variable) in variables.iter().enumerate() {
        let terms = || linear.delayed.iter().filter(move |term| term.variable == variable);
        let span = terms().fold(0.0, |most, term| term.lag.max(most));
        let times: Vec<f64> =
            (0..=nodes).map(|k| 0.5 * span * (libm::cos(PI * k as f64 / nodes as f64) - 1.0)).collect();
        let index = |k: usize| if k == 0 { variable } else { linear.size + history * nodes + k - 1 };
        // The past moves along at unit speed: its slope is the derivative of the polynomial through the nodes.
        for row in 1..=nodes {
            for k in (0..=nodes).filter(|&k| k != row) {
                let entry = weight(k) / weight(row) / (times[row] - times[k]);
                matrix[index(k) * size + index(row)] += entry;
                matrix[index(row) * size + index(row)] -= entry;
            }
        }
        for term in terms() {
            for k in 0..=nodes {
                let others = (0..=nodes).filter(|&other| other != k);
                let share: f64 = others.map(|j| (-term.lag - times[j]) / (times[k] - times[j])).product();
                for (entry, effect) in matrix[index(k) * size..].iter_mut().zip(&term.column) {
                    *entry += share * effect;
                }
            }
        }
    }
    matrix
}

/// Newton's method on `det Δ`, whose logarithm has the derivative `trace(Δ⁻¹ Δ′)`. Gives the upper root of a pair.
fn polish(linear: &Linear, mut s: Complex64) -> Option<Complex64> {
    let size = linear.size;
    let floor = 1e-15 / linear.longest_lag();
    for _ in 0..40 {
        let factors = ComplexLu::new(size, linear.characteristic(s));
        let mut trace = Complex64::ZERO;
        for variable in 0..size {
            let mut column = vec![Complex64::ZERO; size];
            column[variable] = Complex64::ONE;
            for term in linear.delayed.iter().filter(|term| term.variable == variable) {
                let shift = term.lag * complex_exp(-s * term.lag);
                column.iter_mut().zip(&term.column).for_each(|(entry, effect)| *entry += shift * effect);
            }
            if !factors.solve(&mut column) {
                return Some(upper(s));
            }
            trace += column[variable];
        }
        let step = trace.inv();
        if !step.is_finite() {
            return None;
        }
        s -= step;
        if modulus(step) <= 1e-9 * modulus(s) + floor {
            return Some(upper(s));
        }
    }
    None
}

fn upper(root: Complex64) -> Complex64 {
    real_if_nearly(Complex64::new(root.re, root.im.abs()))
}
