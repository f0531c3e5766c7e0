//! One Euler step of every membrane, on the widest vectors that the processor has.
//!
//! A step reads four numbers per neuron and writes one. All paths share one body, `sweep!`, and do the same
//! operations on each neuron with the same noise, so they agree bit for bit.

#[macro_use]
mod body;
mod membranes;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use membranes::{Column, Membranes, NOISE_MEAN, NOISE_VARIANCE, Noise, Path, Step, TILE, Tile};

/// The paths that this processor can run, the fastest first.
pub fn paths() -> impl Iterator<Item = Path> {
    #[cfg(target_arch = "x86_64")]
    let wider = x86::paths();
    #[cfg(not(target_arch = "x86_64"))]
    let wider = None;
    wider.into_iter().chain([BASELINE])
}

pub const BASELINE: Path = portable::step;
