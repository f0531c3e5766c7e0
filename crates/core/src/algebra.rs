//! Small tools for real and complex numbers, and dense matrices, which are stored column by column.
//!
//! `num_complex` has a modulus and an exponential too, but their last bits depend on the platform.

use alloc::vec::Vec;

pub use homeolab_eigen::{NoConvergence, balance, eigenvalues, sqrt};
use nalgebra::{DMatrix, DVectorViewMut, Dyn, LU};
use num_complex::Complex64;

/// `f64::min` also sorts out NaN, which costs a call in wasm.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The same for `f64::max`.
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The largest size among `values`; infinite if one is not a number.
pub fn largest_size(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { greater(x.abs(), most) })
}

/// `|z|`, even where its square is out of range.
#[inline]
pub fn modulus(z: Complex64) -> f64 {
    let square = z.norm_sqr();
    if square.is_normal() { sqrt(square) } else { libm::hypot(z.re, z.im) }
}

/// `e^(i · angle)`.
pub fn phasor(angle: f64) -> Complex64 {
    let (sin, cos) = libm::sincos(angle);
    Complex64::new(cos, sin)
}

pub fn complex_exp(z: Complex64) -> Complex64 {
    libm::exp(z.re) * phasor(z.im)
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
