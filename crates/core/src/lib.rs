//! Models and numerics of neuronal homeostasis. Times are in s and rates in Hz.
//!
//! The documented items are stable. The hidden modules serve `homeolab-labs` and change with it.
#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

#[doc(hidden)]
pub mod algebra;
#[doc(hidden)]
pub mod dual_control;
#[doc(hidden)]
pub mod dynamics;
#[doc(hidden)]
pub mod exponential;
#[doc(hidden)]
pub mod feedback;
#[doc(hidden)]
pub mod ode;
#[doc(hidden)]
pub mod ou;
#[doc(hidden)]
pub mod polynomial;
#[doc(hidden)]
pub mod random;
#[doc(hidden)]
pub mod samples;
#[doc(hidden)]
pub mod siegert;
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

/// ```
/// use homeolab_core::Mode;
///
/// // A network whose recurrence stretches 10 ms to 1 s needs homeostasis slower than 4.76 s.
/// let mode = Mode { tau1: 0.01, tau2: 0.05, alpha: 1.0, w: 0.99.into() };
/// let bound = mode.tau3_stable().expect("w is below 1");
/// assert!((bound - 4.762).abs() < 1e-3);
/// assert!(mode.roots(2.0 * bound).iter().all(|root| root.re < 0.0));
/// ```
#[doc(inline)]
pub use feedback::Mode;
#[doc(no_inline)]
pub use num_complex::Complex64;
