//! The solution over one step, as a cubic in time.

use core::array::from_fn;

use homeolab_eigen::sqrt;
use libm::copysign;

use crate::solve::bisect;

/// The Radau points `(4 ∓ √6)/10` and 1, as shares of a step.
pub(super) const NODES: [f64; 3] = [0.155_051_025_721_682_2, 0.644_948_974_278_317_8, 1.0];

/// Dense output: the state at any time from `start` to `end`.
#[derive(Clone, Copy, Debug)]
pub struct Step<const N: usize> {
    pub start: f64,
    pub end: f64,
    /// For each variable, the coefficients of 1, x, x², x³, where x is the share of the step gone by.
    cubics: [[f64; 4]; N],
}

impl<const N: usize> Step<N> {
    /// The cubic through `state` at the start and `state + stages[k]` at each of the [`NODES`].
    #[inline]
    pub(super) fn through(start: f64, end: f64, state: &[f64; N], stages: &[[f64; N]; 3]) -> Self {
        const A: f64 = NODES[0];
        const B: f64 = NODES[1];
        let cubics = from_fn(|i| {
            // Divided differences of the mean slopes from the start.
            let (to_a, to_b, to_end) = (stages[0][i] * (1.0 / A), stages[1][i] * (1.0 / B), stages[2][i]);
            let bend = (to_b - to_a) * (1.0 / (B - A));
            let twist = ((to_end - to_b) * (1.0 / (1.0 - B)) - bend) * (1.0 / (1.0 - A));
            [state[i], to_a - A * bend + A * B * twist, bend - (A + B) * twist, twist]
        });
        Self { start, end, cubics }
    }

    /// One variable at `time`.
    #[inline]
    pub fn value(&self, variable: usize, time: f64) -> f64 {
        let ([c0, c1, c2, c3], x) = (self.cubics[variable], (time - self.start) / (self.end - self.start));
        c0 + x * (c1 + x * (c2 + x * c3))
    }

    /// The whole state at `time`.
    #[inline]
    pub fn at(&self, time: f64) -> [f64; N] {
        from_fn(|variable| self.value(variable, time))
    }

    /// The course of the one quantity `offset + Σ weights[i]·x[i]`.
    #[inline]
    pub fn combined(&self, offset: f64, weights: &[f64; N]) -> Step<1> {
        let mut cubic = [offset, 0.0, 0.0, 0.0];
        for (weight, part) in weights.iter().zip(&self.cubics) {
            cubic = from_fn(|power| cubic[power] + weight * part[power]);
        }
        Step { start: self.start, end: self.end, cubics: [cubic] }
    }

    /// The times inside the step at which a variable has a peak or a trough, in order.
    #[inline]
    pub fn turning_times(&self, variable: usize) -> impl Iterator<Item = f64> + use<N> {
        let ([_, c1, c2, c3], start, length) = (self.cubics[variable], self.start, self.end - self.start);
        // Without real roots both shares are NaN, which the filter drops.
        let q = -(c2 + copysign(sqrt(c2 * c2 - 3.0 * c3 * c1), c2));
        let (one, other) = (q / (3.0 * c3), c1 / q);
        let shares = if other < one { [other, one] } else { [one, other] };
        shares.into_iter().filter(|&x| x > 0.0 && x < 1.0).map(move |x| start + x * length)
    }

    /// The first time after the start at which a variable falls below zero, if it does within the step.
    #[inline]
    pub fn first_negative(&self, variable: usize) -> Option<f64> {
        let is_negative = |time| self.value(variable, time) < 0.0;
        let mut before = self.start;
        for time in self.turning_times(variable).chain([self.end]) {
            if is_negative(time) {
                return Some(bisect(before, time, is_negative));
            }
            before = time;
        }
        None
    }
}
