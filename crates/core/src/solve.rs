//! Roots, extremes and grids in one dimension.

use libm::{exp, log};

/// Where `is_past` turns true between `before` (false there) and `past` (true there), to the last bit.
/// The ends may be in either order; the returned point is on the `past` side.
pub fn bisect(mut before: f64, mut past: f64, mut is_past: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (before + past);
        if middle == before || middle == past {
            break;
        }
        *(if is_past(middle) { &mut past } else { &mut before }) = middle;
    }
    past
}

/// Where `f` is least between `low` and `high`, to within `tolerance`, if it has one minimum there.
pub fn golden_minimum(mut low: f64, mut high: f64, tolerance: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    const RATIO: f64 = 0.618_033_988_749_894_9;
    let (mut left, mut right) = (high - RATIO * (high - low), low + RATIO * (high - low));
    let (mut at_left, mut at_right) = (f(left), f(right));
    while high - low > tolerance && left < right {
        if at_left < at_right {
            (high, right, at_right) = (right, left, at_left);
            left = high - RATIO * (high - low);
            at_left = f(left);
        } else {
            (low, left, at_left) = (left, right, at_right);
            right = low + RATIO * (high - low);
            at_right = f(right);
        }
    }
    0.5 * (low + high)
}

/// `count` evenly spaced numbers, both ends included.
pub fn linspace(from: f64, to: f64, count: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    let last = count.max(2) - 1;
    (0..count).map(move |i| if i == last { to } else { from + (to - from) * i as f64 / last as f64 })
}

/// `count` geometrically spaced numbers, both ends included.
pub fn geomspace(from: f64, to: f64, count: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    linspace(log(from), log(to), count).map(exp)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_root_and_a_minimum() {
        assert!((bisect(2.0, 0.0, |x| x * x < 2.0) - core::f64::consts::SQRT_2).abs() < 1e-15);
        assert!((golden_minimum(0.0, 9.0, 1e-9, |x| (x - 2.0).abs()) - 2.0).abs() < 1e-9);
    }
}
