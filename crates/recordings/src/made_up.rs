//! Experiments with a known truth, which the labs show until a file arrives.

use crate::recovery::Shape;
use homeolab_core::random::Gaussian;
use libm::{exp, round};

const HOUR: f64 = 3600.0;
/// τh of the typical culture, in s.
const TAU: f64 = 12.0 * HOUR;

/// Six cultures as (hour, rate in Hz). Each drops by 70% at 0 and recovers fully, with τs = `lag` · τh.
pub fn cultures(seed: u32, lag: f64) -> Vec<Vec<(f64, f64)>> {
    let (mut normal, shape) = (Gaussian::new(seed, 0), Shape::of_loop(lag));
    let mut culture = || {
        let plateau = 5.0 * exp(0.25 * normal.draw());
        let half_time = TAU * exp(0.2 * normal.draw()) / shape.tau().expect("a loop has a τh");
        let mut measure = |hour: f64| {
            let rate =
                if hour < 0.0 { plateau } else { plateau * (1.0 - 0.7 * shape.at(hour * HOUR / half_time)) };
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

/// The amplitudes in pA of twelve cells in each of two conditions. Those of the second are 1.4 times as large, and
/// events under 5 pA are missed.
pub fn events(seed: u32) -> [Vec<Vec<f64>>; 2] {
    let mut normal = Gaussian::new(seed, 0);
    [1.0, 1.4].map(|factor| {
        let mut cell = || {
            let typical = 9.0 * factor * exp(0.12 * normal.draw());
            let sizes = (0..200).map(|_| round(100.0 * typical * exp(0.5 * normal.draw())) / 100.0);
            sizes.filter(|&size| size >= 5.0).collect()
        };
        (0..12).map(|_| cell()).collect()
    })
}
