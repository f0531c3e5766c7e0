//! Round ends for axes and sliders.

use libm::{exp10, log10};

/// The power of ten at or below `x`. Axes that move in such steps hold still under a slider.
pub fn decade_below(x: f64) -> f64 {
    exp10(log10(x).floor())
}

pub fn decade_above(x: f64) -> f64 {
    exp10(log10(x).ceil())
}

/// The least of 1, 2 and 5 times a power of ten that reaches `x`.
pub fn round_up(x: f64) -> f64 {
    let decade = decade_below(x);
    decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= x).unwrap_or(10.0)
}

/// A logarithmic axis of time over at least `from` to `to`, widened by decades to hold `value`.
pub fn time_range(from: f64, to: f64, value: f64) -> (f64, f64) {
    // The slack keeps a handle that is dragged to an end from pushing the end away.
    (from.min(decade_below(1.001 * value)), to.max(decade_above(0.999 * value)))
}
