//! Arnoldi's method with implicit restarts (Sorensen, 1992, doi:10.1137/0613025), one product at a time.
//!
//! It holds `B V = V H + β v eᵀ` for an operator B that its caller applies. The eigenvalues of the small H, the Ritz
//! values, approach the outer ones of B.

use homeolab_core::algebra::{NoConvergence, largest_size, modulus, sqrt};
use homeolab_eigen::Hessenberg;
use num_complex::Complex64;

use crate::vectors::{add, combination, length, normalise, orthonormalise};

/// A product that keeps less than this share of its length lies in the span of the basis.
const EXHAUSTED: f64 = 1e-12;
/// The error of H, as a share of its largest entry.
const ROUNDING: f64 = 1e-15;
/// A restart mixes so many entries of each vector at a time, which fit into the processor's cache.
const BLOCK: usize = 256;

pub struct Krylov {
    /// V, and then v.
    basis: Vec<Vec<f64>>,
    /// The columns of H down to the subdiagonal. The last one ends in β.
    columns: Vec<Vec<f64>>,
    is_exhausted: bool,
}

/// A Ritz value with its vector, in the coordinates of V.
pub struct RitzPair {
    pub value: Complex64,
    pub vector: Vec<Complex64>,
    pub residual: f64,
    /// The residual times the condition of the value in H, which is how far it may be from an eigenvalue.
    pub error: f64,
}

/// H made ready for solving, and likewise its transpose with both orders reversed, whose vectors are H's left ones.
pub struct Projection {
    right: Hessenberg,
    left: Hessenberg,
    size: usize,
    beta: f64,
    rounding: f64,
    /// One of each conjugate pair, from the largest modulus down.
    pub values: Vec<Complex64>,
}

impl Krylov {
    pub fn new(mut start: Vec<f64>) -> Self {
        normalise(&mut start);
        Self { basis: vec![start], columns: Vec::new(), is_exhausted: false }
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    pub fn basis(&self) -> &[Vec<f64>] {
        &self.basis[..self.size()]
    }

    /// Whether B leads out of V no more, so that H has every eigenvalue that stands out from rounding.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// v, whose product is wanted next.
    pub fn next(&self) -> &[f64] {
        &self.basis[self.size()]
    }

    pub fn extend(&mut self, mut product: Vec<f64>) {
        let column = orthonormalise(&self.basis, &mut product);
        self.is_exhausted = column[column.len() - 1] <= EXHAUSTED * length(&column);
        self.columns.push(column);
        self.basis.push(product);
    }

    fn beta(&self) -> f64 {
        self.columns[self.size() - 1][self.size()]
    }

    fn square(&self) -> Square {
        let size = self.size();
        Square::from_fn(size, |i, j| self.columns[j].get(i).copied().unwrap_or(0.0))
    }

    pub fn projection(&self) -> Result<Projection, NoConvergence> {
        let (size, h) = (self.size(), self.square());
        let reversed = Square::from_fn(size, |i, j| h.at(size - 1 - j, size - 1 - i));
        let rounding = ROUNDING * largest_size(&h.entries);
        let (right, left) =
            (Hessenberg::of_reduced(size, h.entries)?, Hessenberg::of_reduced(size, reversed.entries)?);
        let mut values = right.eigenvalues()?;
        values.retain(|value| value.im >= 0.0);
        values.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
        Ok(Projection { right, left, size, beta: self.beta(), rounding, values })
    }

    /// The pair's vector, neuron by neuron.
    pub fn vector(&self, pair: &RitzPair) -> Vec<Complex64> {
        let real = combination(self.basis(), pair.vector.iter().map(|x| x.re));
        let imaginary = combination(self.basis(), pair.vector.iter().map(|x| x.im));
        real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im)).collect()
    }

    /// Makes it that of `B + amount`, which has the same V.
    pub fn shift(&mut self, amount: f64) {
        self.columns.iter_mut().enumerate().for_each(|(k, column)| column[k] += amount);
    }

    /// Restarts with the Ritz values that are largest, in up to `room` dimensions.
    pub fn keep_largest(&mut self, projection: &Projection, mut room: usize) {
        let fits =
            |value: &&Complex64| room.checked_sub(dimensions(**value)).map(|left| room = left).is_some();
        let kept = projection.values.iter().take_while(fits).count();
        self.restart(&projection.values[kept..]);
    }

    /// Shrinks V to the span of the Ritz vectors other than those of `unwanted` and their conjugates.
    fn restart(&mut self, unwanted: &[Complex64]) {
        let (size, beta, mut h) = (self.size(), self.beta(), self.square());
        let mut q = Square::from_fn(size, |i, j| f64::from(i == j));
        unwanted.iter().for_each(|&shift| h.qr_step(shift, &mut q));
        let kept = size - unwanted.iter().map(|&value| dimensions(value)).sum::<usize>();

        let mut mixed = vec![[0.0; BLOCK]; kept + 1];
        for start in (0..self.basis[0].len()).step_by(BLOCK) {
            let span = start..self.basis[0].len().min(start + BLOCK);
            for (j, sum) in mixed.iter_mut().enumerate() {
                sum.fill(0.0);
                for i in (0..size).filter(|&i| q.at(i, j) != 0.0) {
                    add(&mut sum[..span.len()], q.at(i, j), &self.basis[i][span.clone()]);
                }
            }
            for (vector, sum) in self.basis.iter_mut().zip(&mixed) {
                vector[span.clone()].copy_from_slice(&sum[..span.len()]);
            }
        }
        // What now leads out of V has a part along the first vector that goes, and one along the old v.
        let parts = [h.at(kept, kept - 1), beta * q.at(size - 1, kept - 1)];
        let beta = libm::hypot(parts[0], parts[1]);
        let old = [std::mem::take(&mut self.basis[kept]), std::mem::take(&mut self.basis[size])];
        self.basis.truncate(kept);
        self.basis.push(combination(
            &old,
            if beta > 0.0 { parts.map(|part| part / beta) } else { [0.0, 1.0] }.into_iter(),
        ));
        self.columns = (0..kept).map(|j| (0..j + 2).map(|i| h.at(i, j)).collect()).collect();
        self.columns[kept - 1][kept] = beta;
    }
}

/// How many dimensions of V a Ritz value takes, together with its conjugate.
pub fn dimensions(value: Complex64) -> usize {
    if value.im == 0.0 { 1 } else { 2 }
}

impl Projection {
    /// By inverse iteration.
    fn eigenvector(&self, matrix: &Hessenberg, value: Complex64) -> Vec<Complex64> {
        let mut vector: Vec<Complex64> = (0..self.size).map(|k| (1.0 + (k * k % 7) as f64).into()).collect();
        for _ in 0..2 {
            matrix.solve(value, &mut vector);
            let largest = vector.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
            vector.iter_mut().for_each(|x| *x /= largest);
        }
        let length = sqrt(vector.iter().map(Complex64::norm_sqr).sum());
        vector.into_iter().map(|x| x / length).collect()
    }

    pub fn pair(&self, value: Complex64) -> RitzPair {
        let (vector, left) = (self.eigenvector(&self.right, value), self.eigenvector(&self.left, value));
        let overlap = modulus(vector.iter().zip(left.iter().rev()).map(|(x, y)| x * y).sum());
        let residual = self.beta * modulus(vector[self.size - 1]) + self.rounding;
        RitzPair { value, vector, residual, error: residual / overlap }
    }
}

/// A small matrix, column by column.
struct Square {
    size: usize,
    entries: Vec<f64>,
}

impl Square {
    fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, entries: (0..size * size).map(|k| entry(k % size, k / size)).collect() }
    }

    fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[column * self.size + row]
    }

    /// Mixes the entries at `first` and `first + gap`, and `size − 1` more such pairs, `stride` apart.
    fn rotate(&mut self, first: usize, gap: usize, stride: usize, (cos, sin): (f64, f64)) {
        for place in (first..).step_by(stride).take(self.size) {
            let (a, b) = (self.entries[place], self.entries[place + gap]);
            (self.entries[place], self.entries[place + gap]) = (cos * a + sin * b, cos * b - sin * a);
        }
    }

    /// Applies from both sides the rotation of rows `row − 1` and `row` that turns `(a, b)` into `(r, 0)`. Returns r.
    fn eliminate(&mut self, row: usize, (a, b): (f64, f64), q: &mut Self) -> f64 {
        let (size, r) = (self.size, libm::hypot(a, b));
        if r > 0.0 {
            self.rotate(row - 1, 1, size, (a / r, b / r));
            self.rotate((row - 1) * size, size, 1, (a / r, b / r));
            q.rotate((row - 1) * size, size, 1, (a / r, b / r));
        }
        r
    }

    /// One step of the QR iteration on a Hessenberg matrix, with `shift` and its conjugate. `q` gathers the rotations.
    fn qr_step(&mut self, shift: Complex64, q: &mut Self) {
        let mut start = 0;
        for end in 1..=self.size {
            // A shift cannot pass the subdiagonal below values that have converged, so each block takes it anew.
            if end < self.size {
                let neighbours = self.at(end - 1, end - 1).abs() + self.at(end, end).abs();
                if self.at(end, end - 1).abs() > f64::EPSILON * neighbours {
                    continue;
                }
                self.entries[(end - 1) * self.size + end] = 0.0;
            }
            if end - start > dimensions(shift) {
                self.chase(start..end, shift, q);
            }
            start = end;
        }
    }

    /// Francis's bulge, which the first column of `(H − shift)` or of `(H − shift)(H − conjugate)` begins.
    fn chase(&mut self, block: std::ops::Range<usize>, shift: Complex64, q: &mut Self) {
        let (top, depth) = (block.start, dimensions(shift));
        let h = |i: usize, j: usize| self.at(top + i, top + j) - if i == j { shift.re } else { 0.0 };
        let mut first = match depth {
            1 => [h(0, 0), h(1, 0), 0.0],
            _ => [
                h(0, 0) * h(0, 0) + h(0, 1) * h(1, 0) + shift.im * shift.im,
                h(1, 0) * (h(0, 0) + h(1, 1)),
                h(1, 0) * h(2, 1),
            ],
        };
        for k in (1..=depth).rev() {
            first[k - 1] = self.eliminate(top + k, (first[k - 1], first[k]), q);
        }
        for column in top..block.end - 2 {
            for row in (column + 2..block.end.min(column + 2 + depth)).rev() {
                self.eliminate(row, (self.at(row - 1, column), self.at(row, column)), q);
                self.entries[column * self.size + row] = 0.0;
            }
        }
    }
}
