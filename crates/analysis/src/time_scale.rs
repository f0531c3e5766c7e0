//! How long Euler's steps may be in a noisy run.

use crate::frozen::Frozen;
use crate::roots::{Roots, matrix_roots};
use alloc::vec::Vec;
use homeolab_core::algebra::modulus;

/// Beyond so many variables, the roots are bounded and not computed.
const MOST_FOR_ROOTS: usize = 40;

/// A step of a share s of this time makes the spread of a linear model too large by about s/4.
#[derive(Clone, Copy)]
pub struct TimeScale {
    /// The least `|Re λ|/|λ|²` of the roots, which for a real one is its time constant.
    pub of_damping: f64,
    /// The least `1/|λ|`, or the shortest delay.
    pub fastest: f64,
}

impl TimeScale {
    /// At any state. Damping that is slower than `duration` counts as that slow.
    pub fn at(frozen: &mut Frozen, state: &[f64], duration: f64) -> Option<Self> {
        let (size, linear) = (state.len(), frozen.linearised(state));
        let summed = linear.without_lags();
        let mut roots = if size > MOST_FOR_ROOTS {
            // Gershgorin's bound, with each pair of entries balanced so that units do not matter.
            let reach = |i: usize| {
                (0..size).map(|j| libm::sqrt((summed[i * size + j] * summed[j * size + i]).abs())).sum()
            };
            (0..size).map(|i| num_complex::Complex64::new(reach(i), 0.0)).collect::<Vec<_>>()
        } else {
            matrix_roots(size, &summed)?
        };
        if !linear.delayed.is_empty() && size <= MOST_FOR_ROOTS {
            roots.extend(Roots::of(&linear)?.leading());
        }
        let lags = linear.delayed.iter().map(|term| term.lag);
        let fastest = roots.iter().map(|&root| 1.0 / modulus(root)).chain(lags).fold(f64::INFINITY, f64::min);
        let of_damping = roots.iter().map(|root| root.re.abs().max(1.0 / duration) / root.norm_sqr());
        Some(Self { of_damping: of_damping.fold(fastest, f64::min), fastest })
    }

    /// Over states of a run. An oscillation has no damping twice in each turn, so there the median counts, and a brief
    /// fast phase only needs steps that keep it stable.
    pub fn over(mut scales: Vec<Self>) -> f64 {
        const BRIEF_PHASE: f64 = 10.0;
        scales.sort_by(|a, b| a.of_damping.total_cmp(&b.of_damping));
        let usual = scales.get(scales.len() / 2).map_or(f64::INFINITY, |scale| scale.of_damping);
        scales.iter().fold(usual, |least, scale| least.min(BRIEF_PHASE * scale.fastest))
    }
}
