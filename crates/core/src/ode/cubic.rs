//! A quantity over one step, as a cubic in the share of the step that has gone by.

use libm::copysign;

use crate::algebra::sqrt;

/// The coefficients of 1, s, s² and s³.
pub type Cubic = [f64; 4];

#[inline]
pub fn value(&[c0, c1, c2, c3]: &Cubic, share: f64) -> f64 {
    c0 + share * (c1 + share * (c2 + share * c3))
}

/// The same curve over the first `share` of its step.
pub fn shortened(&[c0, c1, c2, c3]: &Cubic, share: f64) -> Cubic {
    [c0, c1 * share, c2 * share * share, c3 * share * share * share]
}

/// The cubic from `start` that has risen by `rises` at the shares `a`, `b` and 1.
#[inline]
pub fn through(start: f64, [a, b]: [f64; 2], rises: [f64; 3]) -> Cubic {
    // Divided differences of the mean slopes from the start.
    let (to_a, to_b, to_end) = (rises[0] * (1.0 / a), rises[1] * (1.0 / b), rises[2]);
    let bend = (to_b - to_a) * (1.0 / (b - a));
    let twist = ((to_end - to_b) * (1.0 / (1.0 - b)) - bend) * (1.0 / (1.0 - a));
    [start, to_a - a * bend + a * b * twist, bend - (a + b) * twist, twist]
}

/// The shares between 0 and 1 at which there is a peak or a trough, in order.
#[inline]
pub fn turns(&[_, c1, c2, c3]: &Cubic) -> impl Iterator<Item = f64> + use<> {
    let is_monotone = c1.abs() >= 2.0 * c2.abs() + 3.0 * c3.abs();
    let shares = if is_monotone {
        [0.0; 2]
    } else {
        // Without real roots both are NaN, which the filter drops.
        let q = -(c2 + copysign(sqrt(c2 * c2 - 3.0 * c3 * c1), c2));
        let (one, other) = (q / (3.0 * c3), c1 / q);
        if other < one { [other, one] } else { [one, other] }
    };
    shares.into_iter().filter(|&share| share > 0.0 && share < 1.0)
}
