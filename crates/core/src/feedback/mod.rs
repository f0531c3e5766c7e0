//! Homeostasis as a feedback loop around a firing rate, after Harnack et al. (2015),
//! doi:10.1371/journal.pcbi.1004357.
//!
//! Throughout, `a = 1 − Re w`, `s` is a root in 1/s and `ω` an angular frequency.

mod cubic;
mod leading;
mod mode;

pub use leading::{Leading, Verdict};
pub use mode::Mode;
pub use num_complex::Complex64;
