//! Roots, extremes and grids in one dimension.

use libm::{exp, log};

/// A place and a function's value there.
pub type Probe = (f64, f64);

/// The relative width at which a bracket holds a root to the last few bits.
const LAST_BITS: f64 = 4.0 * f64::EPSILON;
const MOST_PROBES: usize = 200;

/// Closes in on a change of sign by Chandrupatla's (1997) method: inverse quadratic interpolation where three
/// probes allow it, else bisection. The caller may make the probes itself, and so pause between them.
#[derive(Clone, Copy, Debug)]
pub struct Bracket {
    latest: Probe,
    /// The end on the other side of the root.
    across: Probe,
    dropped: Option<Probe>,
}

impl Bracket {
    /// One value must be negative and the other not. They may be infinite.
    pub fn new(one: Probe, other: Probe) -> Self {
        Self { latest: one, across: other, dropped: None }
    }

    /// Where to probe next; `None` once the ends are within the relative `tolerance`, or one is a root.
    pub fn next_place(&self, tolerance: f64) -> Option<f64> {
        let ((a, fa), (b, fb)) = (self.latest, self.across);
        let least_share = (0.5 * tolerance * a.abs().max(b.abs()) + 1e-300) / (b - a).abs();
        let interpolated = self.dropped.and_then(|(c, fc)| {
            let (along, up) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
            let is_safe = up * up < along && (1.0 - up) * (1.0 - up) < 1.0 - along;
            is_safe.then(|| {
                fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            })
        });
        let share = interpolated.unwrap_or(0.5).max(least_share).min(1.0 - least_share);
        (least_share < 0.5 && fa != 0.0 && fb != 0.0).then_some(a + share * (b - a))
    }

    pub fn narrow(&mut self, probe: Probe) {
        if (probe.1 < 0.0) != (self.latest.1 < 0.0) {
            core::mem::swap(&mut self.latest, &mut self.across);
        }
        self.dropped = Some(core::mem::replace(&mut self.latest, probe));
    }

    /// Narrowed to the last few bits.
    pub fn closed(mut self, f: &mut dyn FnMut(f64) -> f64) -> Self {
        for _ in 0..MOST_PROBES {
            let Some(place) = self.next_place(LAST_BITS) else { break };
            self.narrow((place, f(place)));
        }
        self
    }

    /// The end whose value is nearer to 0.
    pub fn root(&self) -> f64 {
        if self.latest.1.abs() < self.across.1.abs() { self.latest.0 } else { self.across.0 }
    }

    pub fn not_negative_end(&self) -> f64 {
        if self.latest.1 < 0.0 { self.across.0 } else { self.latest.0 }
    }
}

/// The zero of `f` between two probes of opposite sign.
pub fn zero_between(one: Probe, other: Probe, f: &mut dyn FnMut(f64) -> f64) -> f64 {
    Bracket::new(one, other).closed(f).root()
}

/// The zero of `f` between two places at which it has opposite signs.
pub fn root(one: f64, other: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    zero_between((one, f(one)), (other, f(other)), &mut f)
}

/// Where `is_past` turns true between `before` (false there) and `past` (true there).
/// The ends may be in either order; the returned point is on the `past` side.
pub fn bisect(before: f64, past: f64, mut is_past: impl FnMut(f64) -> bool) -> f64 {
    let bracket = Bracket::new((before, -1.0), (past, 1.0));
    bracket.closed(&mut |place| if is_past(place) { 1.0 } else { -1.0 }).not_negative_end()
}

/// The zero of a rising `f`, looked for in doubling strides from `guess`; the nearer limit if it has none.
pub fn rising_zero(guess: f64, (low, high): (f64, f64), f: &mut dyn FnMut(f64) -> f64) -> f64 {
    let mut here = (guess, f(guess));
    let mut stride = if here.1 < 0.0 { 0.25 } else { -0.25 };
    loop {
        let x = (here.0 + stride).max(low).min(high);
        if x == here.0 {
            return x;
        }
        let next = (x, f(x));
        if (next.1 < 0.0) != (here.1 < 0.0) {
            return zero_between(here, next, f);
        }
        (here, stride) = (next, 2.0 * stride);
    }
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
    fn a_smooth_zero_takes_few_evaluations_and_a_missing_one_gives_the_limit() {
        let mut calls = 0;
        let zero = rising_zero(0.0, (-9.0, 9.0), &mut |x| {
            calls += 1;
            x * x * x - 2.0
        });
        assert!((zero - libm::cbrt(2.0)).abs() < 1e-15 && calls < 14, "{zero} after {calls}");
        assert_eq!(rising_zero(0.0, (-9.0, 9.0), &mut |x| x + 10.0), -9.0);
    }

    #[test]
    fn finds_a_root_and_a_minimum() {
        assert!((bisect(2.0, 0.0, |x| x * x < 2.0) - core::f64::consts::SQRT_2).abs() < 2e-15);
        assert!((golden_minimum(0.0, 9.0, 1e-9, |x| (x - 2.0).abs()) - 2.0).abs() < 1e-9);
    }
}
