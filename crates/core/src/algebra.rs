//! Dense matrices, stored column by column. The libraries' generic code is instantiated here and nowhere else.

use alloc::vec::Vec;

pub use homeolab_eigen::{NoConvergence, eigenvalues, sqrt};
use nalgebra::{DMatrix, DVectorViewMut, Dyn, LU};
use num_complex::Complex64;

/// `f64::min` also sorts out NaN, which costs a call in wasm.
#[inline]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The same for `f64::max`.
#[inline]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A third of the exponent gives the cube root to 6%. The exact one is slow in a browser.
#[inline]
pub fn cube_root_from_above(x: f64) -> f64 {
    f64::from_bits(x.to_bits() / 3 + 1.0f64.to_bits() / 3 * 2)
}

macro_rules! factors {
    ($(#[$doc:meta])* $name:ident of $scalar:ty) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub struct $name(LU<$scalar, Dyn, Dyn>);

        impl $name {
            pub fn new(size: usize, columns: Vec<$scalar>) -> Self {
                Self(DMatrix::from_vec(size, size, columns).lu())
            }

            /// Replaces `b` by the `x` of `A x = b`. Returns `false` if the matrix is singular.
            #[must_use]
            pub fn solve(&self, b: &mut [$scalar]) -> bool {
                let size = b.len();
                self.0.solve_mut(&mut DVectorViewMut::from_slice(b, size))
            }

            /// `None` if the matrix is singular.
            pub fn inverse(&self) -> Option<Vec<$scalar>> {
                self.0.try_inverse().map(|inverse| inverse.data.into())
            }

            pub fn determinant(&self) -> $scalar {
                self.0.determinant()
            }
        }
    };
}

factors! {
    /// The LU factors of a real square matrix, with row pivoting.
    Lu of f64
}
factors! {
    /// The LU factors of a complex square matrix, with row pivoting.
    ComplexLu of Complex64
}
