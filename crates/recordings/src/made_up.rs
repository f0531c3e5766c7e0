//! Experiments with a known truth: the labs show them until a file arrives, and tests count their misses.

use crate::recovery::Fit;
use homeolab_core::random::Gaussian;
use libm::{exp, round};

pub const HOUR: f64 = 3600.0;
/// τh of the typical culture, in s.
pub const TAU: f64 = 12.0 * HOUR;

/// Six cultures as (hour, rate in Hz). Each drops by 70% at 0 and recovers fully, with τs = `lag` · τh.
pub fn cultures(seed: u32, lag: f64) -> Vec<Vec<(f64, f64)>> {
    let mut normal = Gaussian::new(seed, 0);
    let mut culture = || {
        let plateau = 5.0 * exp(0.25 * normal.draw());
        let truth = Fit { tau: TAU * exp(0.2 * normal.draw()), lag, start: 0.3 * plateau, plateau };
        let mut measure = |hour: f64| {
            let rate = if hour < 0.0 { plateau } else { truth.at(hour * HOUR) };
            (hour, round(1000.0 * rate * (1.0 + 0.1 * normal.draw())) / 1000.0)
        };
        (-8..=32).map(|step| measure(3.0 * f64::from(step))).collect()
    };
    (0..6).map(|_| culture()).collect()
}

/// Eight cells in each of two conditions, as (current in pA, rate in Hz). The second fires 50 pA sooner.
pub fn cells(seed: u32) -> [Vec<Vec<(f64, f64)>>; 2] {
    let mut normal = Gaussian::new(seed, 0);
    [140.0, 90.0].map(|typical_rheobase| {
        let mut cell = || {
            let (rheobase, gain) =
                (typical_rheobase + 18.0 * normal.draw(), 0.12 * exp(0.12 * normal.draw()));
            let mut measure = |current: f64| {
                let rate = gain * (current - rheobase).max(0.0);
                (current, round(rate * (1.0 + 0.05 * normal.draw())))
            };
            (0..=16).map(|step| measure(25.0 * f64::from(step))).collect()
        };
        (0..8).map(|_| cell()).collect()
    })
}
