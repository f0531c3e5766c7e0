//! Homeostasis as a feedback loop around a firing rate, after Harnack et al. (2015),
//! doi:10.1371/journal.pcbi.1004357.
//!
//! Throughout, `a = 1 − Re w`, `s` is a root in 1/s and `ω` an angular frequency.

mod cascade;
mod control_loop;
pub mod course;
mod crossing;
mod delayed;
pub mod harnack;
mod leading;
mod locus;
mod mode;
mod noise;
mod parallel;
mod population;
mod product;
mod response;
mod stepped;
mod switched;
#[cfg(test)]
mod tests;

pub use cascade::Cascade;
pub use control_loop::Loop;
pub use leading::{Leading, Verdict};
pub use mode::Mode;
pub use noise::{NoiseRun, NoisyLoop};
pub use num_complex::Complex64;
pub use parallel::{Controller, Parallel};
pub use response::Response;
pub use stepped::Stepped;
