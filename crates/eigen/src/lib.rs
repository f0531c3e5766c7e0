//! Eigenvalues of dense real matrices, stored column by column.
//!
//! The method is LAPACK's (balancing, Householder reduction, multishift QR), cut down to eigenvalues alone and
//! with kernels shaped for 128-bit vectors. General libraries lean on wide matrix products, which WebAssembly
//! lacks. Sums run in a fixed order, so every platform gives the same bits.
//!
//! The hot loops are never inlined: a browser switches to optimised code only when a function is entered anew.
#![no_std]

extern crate alloc;

mod francis;
mod hessenberg;
mod sweep;
#[cfg(test)]
mod tests;
mod tridiagonal;

use alloc::vec::Vec;

pub use hessenberg::{Hessenberg, balance};
use num_complex::Complex64;

/// The matrix holds a number that is not finite, or the QR iteration stalled on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoConvergence;

/// All eigenvalues of a matrix with `size` rows, in no particular order.
pub fn eigenvalues(size: usize, columns: Vec<f64>) -> Result<Vec<Complex64>, NoConvergence> {
    Hessenberg::new(size, columns)?.eigenvalues()
}

/// Entries below this are noise in a matrix whose largest entry is about 1. Dropping them keeps the iterations
/// of low-rank matrices away from subnormal numbers, which are slow.
const NEGLIGIBLE: f64 = 1e-3 * f64::EPSILON;

/// The processor's square root. `libm`'s gives the same bits, but in WebAssembly it is computed in software.
#[inline(always)]
pub fn sqrt(x: f64) -> f64 {
    wide::f64x2::splat(x).sqrt().to_array()[0]
}
