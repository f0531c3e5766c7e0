//! The similarity `A = unit · D Q H Qᵀ D⁻¹`, with D diagonal, Q orthogonal and H upper Hessenberg.

use alloc::vec;
use alloc::vec::Vec;

use libm::{frexp, scalbn};
use num_complex::Complex64;
use wide::f64x2;

use crate::{NEGLIGIBLE, NoConvergence, francis, sqrt, tridiagonal};

/// A matrix reduced once, in O(n³), so that each shifted system then takes O(n²).
pub struct Hessenberg {
    size: usize,
    /// H, and below its subdiagonal the reflectors of Q without their leading 1.
    columns: Vec<f64>,
    /// Reflector k is `I − strengths[k] v vᵀ`.
    strengths: Vec<f64>,
    balance: Vec<f64>,
    unit: f64,
    symmetric: bool,
}

impl Hessenberg {
    /// Reduces a matrix with `size` rows.
    pub fn new(size: usize, mut columns: Vec<f64>) -> Result<Self, NoConvergence> {
        assert_eq!(columns.len(), size * size);
        if !columns.iter().all(|x| x.is_finite()) {
            return Err(NoConvergence);
        }
        let symmetric = (0..size).all(|j| (0..j).all(|i| columns[j * size + i] == columns[i * size + j]));
        let balance = if symmetric { vec![1.0; size] } else { balance(size, &mut columns) };
        let unit = take_out_unit(&mut columns);
        let strengths = reduce(size, &mut columns);
        Ok(Self { size, columns, strengths, balance, unit, symmetric })
    }

    /// Of a matrix that is 0 below its subdiagonal already. It is not balanced, which would magnify the errors of an
    /// eigenvector where the subdiagonal is tiny.
    pub fn of_reduced(size: usize, mut columns: Vec<f64>) -> Result<Self, NoConvergence> {
        assert_eq!(columns.len(), size * size);
        if !columns.iter().all(|x| x.is_finite()) {
            return Err(NoConvergence);
        }
        let unit = take_out_unit(&mut columns);
        Ok(Self { size, columns, strengths: Vec::new(), balance: vec![1.0; size], unit, symmetric: false })
    }

    /// In no particular order. Complex ones come in exact conjugate pairs; a symmetric matrix has none.
    pub fn eigenvalues(&self) -> Result<Vec<Complex64>, NoConvergence> {
        let n = self.size;
        let mut values = if self.symmetric {
            let band = |offset| self.columns.iter().copied().skip(offset).step_by(n + 1).collect();
            tridiagonal::eigenvalues(band(0), band(1))?.into_iter().map(Complex64::from).collect()
        } else {
            let mut h = self.columns.clone();
            (0..n.saturating_sub(2)).for_each(|j| h[j * n + j + 2..(j + 1) * n].fill(0.0));
            francis::eigenvalues(n, &mut h)?
        };
        values.iter_mut().for_each(|value| *value *= self.unit);
        Ok(values)
    }

    /// Overwrites `x` with `(A − shift)⁻¹ x`. A vanishing pivot is replaced by a tiny one, as inverse iteration
    /// wants.
    pub fn solve(&self, shift: Complex64, x: &mut [Complex64]) {
        x.iter_mut().zip(&self.balance).for_each(|(x, d)| *x /= d * self.unit);
        (0..self.strengths.len()).for_each(|k| self.reflect(k, x));
        self.solve_reduced(shift / self.unit, x);
        (0..self.strengths.len()).rev().for_each(|k| self.reflect(k, x));
        x.iter_mut().zip(&self.balance).for_each(|(x, d)| *x *= d);
    }

    fn reflect(&self, k: usize, x: &mut [Complex64]) {
        let tail = &self.columns[k * self.size + k + 2..(k + 1) * self.size];
        let sum = x[k + 2..].iter().zip(tail).fold(x[k + 1], |sum, (x, v)| sum + x * v) * self.strengths[k];
        x[k + 1] -= sum;
        x[k + 2..].iter_mut().zip(tail).for_each(|(x, v)| *x -= sum * v);
    }

    /// Clears the subdiagonal by column operations from the right, substituting back as each column is finished.
    fn solve_reduced(&self, shift: Complex64, x: &mut [Complex64]) {
        let n = self.size;
        let column = |j: usize| {
            let entries = &self.columns[j * n..j * n + n.min(j + 2)];
            let mut column: Vec<_> = entries.iter().map(Complex64::from).collect();
            column[j] -= shift;
            column
        };
        let not_zero = |z: Complex64| if z.l1_norm() < f64::EPSILON { f64::EPSILON.into() } else { z };
        let Some(mut pivot) = n.checked_sub(1).map(column) else { return };
        let mut operations = Vec::with_capacity(n);
        for k in (1..n).rev() {
            let mut other = column(k - 1);
            let swapped = other[k].l1_norm() > pivot[k].l1_norm();
            if swapped {
                core::mem::swap(&mut other, &mut pivot);
            }
            let divisor = not_zero(pivot[k]);
            let (multiple, solved) = (other[k] / divisor, x[k] / divisor);
            x[k] = solved;
            for ((x, other), pivot) in x[..k].iter_mut().zip(&mut other).zip(&pivot) {
                *other -= multiple * pivot;
                *x -= solved * pivot;
            }
            operations.push((multiple, swapped));
            pivot = other;
        }
        x[0] /= not_zero(pivot[0]);
        for (k, (multiple, swapped)) in operations.into_iter().rev().enumerate() {
            x[k + 1] -= multiple * x[k];
            if swapped {
                x.swap(k, k + 1);
            }
        }
    }
}

/// Divides the entries by the power of 2 that brings the largest near 1, and returns it.
fn take_out_unit(entries: &mut [f64]) -> f64 {
    let largest = entries.iter().fold(0.0, |largest, x| if x.abs() > largest { x.abs() } else { largest });
    let unit = scalbn(1.0, frexp(largest).1.clamp(-1000, 1000));
    entries.iter_mut().for_each(|x| *x *= 1.0 / unit);
    unit
}

/// Evens out each row against its column by powers of 2, which round nothing (Parlett and Reinsch, 1969).
/// The eigenvalues stay. Returns the factor on each column.
pub fn balance(n: usize, a: &mut [f64]) -> Vec<f64> {
    let mut scales = vec![1.0; n];
    for _ in 0..100 {
        let mut changed = false;
        for i in 0..n {
            let (column, row) = (0..n)
                .filter(|&j| j != i)
                .fold((0.0, 0.0), |(column, row), j| (column + a[i * n + j].abs(), row + a[j * n + i].abs()));
            let factor = scalbn(1.0, ((frexp(row).1 - frexp(column).1) / 2).clamp(-200, 200));
            let in_range = (1e-120..1e120).contains(&(scales[i] * factor));
            if column > 0.0 && row > 0.0 && in_range && column * factor + row / factor < 0.95 * (column + row)
            {
                for j in (0..n).filter(|&j| j != i) {
                    a[i * n + j] *= factor;
                    a[j * n + i] /= factor;
                }
                scales[i] *= factor;
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
    scales
}

/// One two-sided reflection, as the rank-2 update `A −= v leftᵀ + right vᵀ`.
struct Update {
    v: Vec<f64>,
    left: Vec<f64>,
    right: Vec<f64>,
}

/// Householder reduction. Each pass over the matrix both applies one reflection and gathers the products `Av` and
/// `Aᵀv` of the next, so that memory is crossed once a column and not four times.
fn reduce(n: usize, a: &mut [f64]) -> Vec<f64> {
    let blank = || Update { v: vec![0.0; n], left: vec![0.0; n], right: vec![0.0; n] };
    let (mut due, mut next) = (blank(), blank());
    let mut spare = vec![0.0; n];
    let mut strengths = Vec::with_capacity(n);
    for k in 0..n {
        let (column, rest) = a[k * n..].split_at_mut(n);
        for ((x, v), right) in column.iter_mut().zip(&due.v).zip(&due.right) {
            *x -= v * due.left[k] + right * due.v[k];
        }
        if k + 1 == n {
            break;
        }
        let strength = make_reflector(&mut column[k + 1..]);
        strengths.push(strength);
        next.v[..=k].fill(0.0);
        next.v[k + 1] = 1.0;
        next.v[k + 2..].copy_from_slice(&column[k + 2..]);
        next.right.fill(0.0);
        for (pair, j) in rest.chunks_mut(2 * n).zip((k + 1..).step_by(2)) {
            let (first, second) = pair.split_at_mut(n);
            let second = if second.is_empty() { &mut spare } else { second };
            update_and_gather([first, second], j, k, &due, &mut next);
        }
        let overlap = strength * next.v.iter().zip(&next.right).map(|(v, x)| v * x).sum::<f64>();
        next.left.iter_mut().for_each(|x| *x *= strength);
        next.right.iter_mut().zip(&next.v).for_each(|(x, v)| *x = strength * (*x - overlap * v));
        core::mem::swap(&mut due, &mut next);
    }
    strengths
}

/// Turns `x` into its image's first entry, followed by the tail of the reflector. Returns the strength.
fn make_reflector(x: &mut [f64]) -> f64 {
    let tail: f64 = x[1..].iter().map(|x| x * x).sum();
    if tail <= NEGLIGIBLE * NEGLIGIBLE {
        x[1..].fill(0.0);
        return 0.0;
    }
    let norm = sqrt(x[0] * x[0] + tail).copysign(x[0]);
    let head = x[0] + norm;
    x[1..].iter_mut().for_each(|x| *x /= head);
    x[0] = -norm;
    head / norm
}

/// Applies `due` to columns j and j + 1 and adds their part to `next`. Both reflectors are 0 above row `top`.
#[inline(never)]
fn update_and_gather(columns: [&mut [f64]; 2], j: usize, top: usize, due: &Update, next: &mut Update) {
    let pair = |x: &[f64]| [x[j], x.get(j + 1).copied().unwrap_or(0.0)];
    let (left, v, next_v) = (pair(&due.left), pair(&due.v), pair(&next.v));
    let splat = |[a, b]: [f64; 2]| [f64x2::splat(a), f64x2::splat(b)];
    let ([left0, left1], [v0, v1], [next0, next1]) = (splat(left), splat(v), splat(next_v));
    let [(first, first_odd), (second, second_odd)] = columns.map(|column| column.as_chunks_mut::<2>());
    let count = first.len();
    let (second, gathered) = (&mut second[..count], &mut next.right.as_chunks_mut::<2>().0[..count]);
    let [due_v, due_right, new_v] = [&due.v, &due.right, &next.v].map(|x| x.as_chunks::<2>().0);
    let (due_v, due_right, new_v) = (&due_v[..count], &due_right[..count], &new_v[..count]);
    let top = count.min(top / 2);
    for i in 0..top {
        let right = f64x2::from_array(due_right[i]);
        let (a, b) = (f64x2::from_array(first[i]) - right * v0, f64x2::from_array(second[i]) - right * v1);
        (first[i], second[i]) = (a.to_array(), b.to_array());
        gathered[i] = (f64x2::from_array(gathered[i]) + (a * next0 + b * next1)).to_array();
    }
    let (mut dot0, mut dot1) = (f64x2::ZERO, f64x2::ZERO);
    for i in top..count {
        let (old, right) = (f64x2::from_array(due_v[i]), f64x2::from_array(due_right[i]));
        let a = f64x2::from_array(first[i]) - (old * left0 + right * v0);
        let b = f64x2::from_array(second[i]) - (old * left1 + right * v1);
        (first[i], second[i]) = (a.to_array(), b.to_array());
        gathered[i] = (f64x2::from_array(gathered[i]) + (a * next0 + b * next1)).to_array();
        dot0 += a * f64x2::from_array(new_v[i]);
        dot1 += b * f64x2::from_array(new_v[i]);
    }
    for (c, (dot, odd)) in [(dot0, first_odd), (dot1, second_odd)].into_iter().enumerate() {
        let [even_rows, odd_rows] = dot.to_array();
        let mut dot = even_rows + odd_rows;
        if let [x] = odd {
            let i = 2 * count;
            *x -= due.v[i] * left[c] + due.right[i] * v[c];
            next.right[i] += *x * next_v[c];
            dot += *x * next.v[i];
        }
        if let Some(slot) = next.left.get_mut(j + c) {
            *slot = dot;
        }
    }
}
