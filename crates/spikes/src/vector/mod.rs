//! Arithmetic on whole tiles of numbers, in the widest vectors that the processor has.
//!
//! Every width does the same IEEE operations on each number, so all give the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod exponential;
mod lanes;
mod memory;
mod routines;

pub use lanes::Lanes;
pub use memory::{Column, Line, Memory, Number, Precision, TILE, numbers, numbers_mut};
pub use routines::{Call, Link, Routine, SCALAR, Work};
