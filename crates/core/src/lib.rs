//! Models and numerics of neuronal homeostasis. Times are in s and rates in Hz.
//!
//! The documented items are stable. The hidden modules serve `homeolab-labs` and change with it.
#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

#[doc(hidden)]
pub mod circuit;
#[doc(hidden)]
pub mod dual_control;
#[doc(hidden)]
pub mod feedback;
#[doc(hidden)]
pub mod ode;
#[doc(hidden)]
pub mod ou;
#[doc(hidden)]
pub mod random;
#[doc(hidden)]
pub mod solve;
#[doc(hidden)]
pub mod spiking;
#[doc(hidden)]
pub mod stats;
#[doc(hidden)]
pub mod synapse_loss;
#[doc(hidden)]
pub mod trace;
