//! faer's routines for large matrices, which are stored column by column.
//!
//! Its generic code takes long to compile. Here it is instantiated once, in a crate that seldom changes.

#![no_std]

extern crate alloc;

use alloc::vec::Vec;

use faer::linalg::solvers::{Eigen, PartialPivLu, Solve};
use faer::{MatMut, MatRef};
use num_complex::Complex64;

macro_rules! factors {
    ($(#[$doc:meta])* $name:ident of $scalar:ty) => {
        $(#[$doc])*
        pub struct $name(PartialPivLu<$scalar>);

        impl $name {
            pub fn new(size: usize, columns: &[$scalar]) -> Self {
                Self(PartialPivLu::new(MatRef::from_column_major_slice(columns, size, size)))
            }

            /// Replaces each column `b` by the `x` of `A x = b`. A singular matrix leaves numbers that are not finite.
            pub fn solve(&self, columns: &mut [$scalar]) {
                let size = self.0.U().nrows();
                let count = columns.len() / size;
                self.0.solve_in_place(MatMut::from_column_major_slice_mut(columns, size, count));
            }
        }
    };
}

factors! {
    /// The LU factors of a real square matrix, found in blocks that fit the processor's caches.
    LargeLu of f64
}
factors! {
    /// The same for a complex matrix.
    LargeComplexLu of Complex64
}

/// Each eigenvalue of a complex matrix with an eigenvector. `None` if the iteration does not converge.
pub fn eigenpairs(size: usize, columns: &[Complex64]) -> Option<Vec<(Complex64, Vec<Complex64>)>> {
    let eigen = Eigen::new(MatRef::from_column_major_slice(columns, size, size)).ok()?;
    Some((0..size).map(|k| (eigen.S()[k], eigen.U().col(k).iter().copied().collect())).collect())
}
