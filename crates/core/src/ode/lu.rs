//! The linear solves of an implicit step, on the stack.

use core::array::from_fn;

use num_complex::Complex64;

/// The LU factors of `shift·I − J`, with row pivoting. A singular matrix gives non-finite solutions.
pub(super) struct ShiftedLu<const N: usize> {
    /// The diagonal holds the reciprocals of the pivots.
    factors: [[Complex64; N]; N],
    rows: [usize; N],
}

impl<const N: usize> ShiftedLu<N> {
    pub fn new(shift: Complex64, jacobian: &[[f64; N]; N]) -> Self {
        let mut factors: [[Complex64; N]; N] =
            from_fn(|i| from_fn(|j| if i == j { shift - jacobian[i][j] } else { (-jacobian[i][j]).into() }));
        let mut rows = from_fn(|i| i);
        for k in 0..N {
            let size = |i: usize| factors[i][k].l1_norm();
            let pivot = (k + 1..N).fold(k, |best, i| if size(i) > size(best) { i } else { best });
            factors.swap(k, pivot);
            rows.swap(k, pivot);
            factors[k][k] = factors[k][k].inv();
            let upper = factors[k];
            for row in &mut factors[k + 1..] {
                let multiple = row[k] * upper[k];
                row[k] = multiple;
                (k + 1..N).for_each(|j| row[j] -= multiple * upper[j]);
            }
        }
        Self { factors, rows }
    }

    #[inline]
    pub fn solve(&self, right: [Complex64; N]) -> [Complex64; N] {
        let mut x = self.rows.map(|i| right[i]);
        for i in 1..N {
            x[i] = (0..i).fold(x[i], |rest, j| rest - self.factors[i][j] * x[j]);
        }
        for i in (0..N).rev() {
            x[i] = (i + 1..N).fold(x[i], |rest, j| rest - self.factors[i][j] * x[j]) * self.factors[i][i];
        }
        x
    }

    /// For a real shift.
    #[inline]
    pub fn solve_real(&self, right: [f64; N]) -> [f64; N] {
        self.solve(right.map(Complex64::from)).map(|x| x.re)
    }
}
