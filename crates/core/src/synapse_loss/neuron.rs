//! One neuron followed exactly from input to input.
//!
//! Between inputs, at time s after the start of a window and with `β = 1 − τ_m/τ_s`,
//! `V(s) = a·e^(−s/τ_m) + b·e^(−s/τ_s)` and `u(s) = β·b·e^(−s/τ_s)`.

use super::model::Neuron;
use libm::{exp, log};
use wide::f64x2;

/// Spike times are solved to this, in s.
const TIME_TOLERANCE: f64 = 1e-16;

/// `1/n!`. Fifteen terms of the exponential series leave less than 3e-17 for arguments up to ½ in size.
const SERIES: [f64; 15] = {
    let (mut series, mut n) = ([1.0; 15], 1);
    while n < series.len() {
        series[n] = series[n - 1] / n as f64;
        n += 1;
    }
    series
};

/// `e^x` in both lanes, for |x| ≤ ½. Each Newton step waits for this, so it has no branch and no division,
/// and sums the terms as a tree (Estrin's scheme). That is a shorter wait than for `exponential`'s table.
#[inline(always)]
fn small_exp(x: f64x2) -> f64x2 {
    let square = x * x;
    let fourth = square * square;
    let two = |n: usize| SERIES[n] + x * SERIES[n + 1];
    let four = |n: usize| two(n) + square * two(n + 2);
    let tail = (four(3) + fourth * four(7)) + fourth * fourth * four(11);
    1.0 + (x + (square * SERIES[2] + square * x * tail))
}

/// A time in a window with its two exponentials, which all neurons share.
#[derive(Clone, Copy)]
pub(super) struct Instant {
    pub offset: f64,
    /// `e^(−offset/τ_m)`
    pub slow: f64,
    /// `e^(−offset/τ_s)`
    pub fast: f64,
}

impl Instant {
    pub const START: Self = Self { offset: 0.0, slow: 1.0, fast: 1.0 };
}

/// A neuron's course from the instant `since` on.
#[derive(Clone, Copy)]
pub(super) struct NeuronState {
    /// Without meaning while the neuron is refractory.
    pub a: f64,
    pub b: f64,
    pub since: Instant,
    /// The offset at which the refractory time ends.
    pub release: Option<f64>,
}

impl NeuronState {
    #[inline]
    fn potential(&self, at: Instant) -> f64 {
        self.a * at.slow + self.b * at.fast
    }
}

/// A neuron's parameters in the form that the solution uses.
#[derive(Clone, Copy)]
pub(super) struct Propagator {
    pub neuron: Neuron,
    slow_rate: f64,
    fast_rate: f64,
    beta: f64,
    /// The exponents are halved this often to suit [`small_exp`], and the results squared as often.
    halvings: u32,
    halved_rates: f64x2,
    /// The end of a window.
    pub end: Instant,
    /// An input of peak w at offset 0 adds this times w to a, and takes as much from b.
    pub a_per_peak: f64,
}

impl Propagator {
    pub fn new(neuron: Neuron, window: f64) -> Self {
        let Neuron { tau_m, tau_s, .. } = neuron;
        let (slow_rate, fast_rate) = (1.0 / tau_m, 1.0 / tau_s);
        let parts = (libm::ceil(2.0 * window * fast_rate) as u32).next_power_of_two();
        let propagator = Self {
            neuron,
            slow_rate,
            fast_rate,
            beta: 1.0 - tau_m / tau_s,
            halvings: parts.ilog2(),
            halved_rates: f64x2::from_array([slow_rate, fast_rate]) / f64::from(parts),
            end: Instant::START,
            a_per_peak: neuron.kappa() * tau_m / (tau_m - tau_s),
        };
        // The error of this one builds up from window to window, so it is not left to the squaring.
        let [slow, fast] = [tau_m, tau_s].map(|tau| exp(-window / tau));
        Self { end: Instant { offset: window, slow, fast }, ..propagator }
    }

    /// `offset` is within the window.
    #[inline(always)]
    pub fn instant(&self, offset: f64) -> Instant {
        let decay = (0..self.halvings).fold(small_exp(self.halved_rates * -offset), |decay, _| decay * decay);
        let [slow, fast] = decay.to_array();
        Instant { offset, slow, fast }
    }

    /// A neuron that reaches θ in a window would end it above this level, were it spared the reset and
    /// the inhibition that arrives in the window.
    ///
    /// V rises through θ only with u ≥ θ. Leaving out inhibition raises both V and u at that moment, and so
    /// does any later excitation. V therefore stays above the free course from V = u = θ, which falls, and
    /// so is lowest after a whole window. The margin of a millionth covers rounding.
    pub fn alert_level(&self) -> f64 {
        let b = self.neuron.theta / self.beta;
        ((self.neuron.theta - b) * self.end.slow + b * self.end.fast) * (1.0 - 1e-6)
    }

    /// Follows a course without input up to `to`, and calls `fire` with the offset of each spike.
    #[inline(always)]
    pub fn follow(&self, course: &mut NeuronState, to: Instant, mut fire: impl FnMut(f64)) {
        loop {
            if let Some(release) = course.release {
                if release >= to.offset {
                    return;
                }
                let since = self.instant(release);
                let a = (self.neuron.v_reset - course.b * since.fast) / since.slow;
                *course = NeuronState { a, b: course.b, since, release: None };
            }
            let Some(latest) = self.time_above_threshold(course, to) else {
                course.since = to;
                return;
            };
            let offset = self.crossing(course, latest);
            fire(offset);
            course.release = Some(offset + self.neuron.tau_ref);
        }
    }

    /// `dV/ds`, in mV/s.
    #[inline]
    fn slope(&self, course: &NeuronState, at: Instant) -> f64 {
        -(course.a * at.slow * self.slow_rate + course.b * at.fast * self.fast_rate)
    }

    /// An offset up to `to` at which V ≥ θ: the end itself or else a peak on the way.
    #[inline(always)]
    fn time_above_threshold(&self, course: &NeuronState, to: Instant) -> Option<f64> {
        let (from, theta) = (course.since, self.neuron.theta);
        if course.potential(to) >= theta {
            return Some(to.offset);
        }
        // On its way to θ, V is concave and lies below its tangent.
        let rise = self.slope(course, from);
        if course.potential(from) + rise * (to.offset - from.offset) < theta
            || rise <= 0.0
            || self.slope(course, to) >= 0.0
        {
            return None;
        }
        let peak =
            log(-course.b * self.fast_rate / (course.a * self.slow_rate)) / (self.fast_rate - self.slow_rate);
        (course.potential(self.instant(peak)) >= theta).then_some(peak.max(from.offset))
    }

    /// The first offset with V = θ, by Newton's method: V is concave there, so no step overshoots.
    #[inline(never)]
    fn crossing(&self, course: &NeuronState, latest: f64) -> f64 {
        let mut at = course.since;
        // Even at a double root every step halves the distance.
        for _ in 0..64 {
            let (gap, slope) = (self.neuron.theta - course.potential(at), self.slope(course, at));
            if gap <= 0.0 || slope <= 0.0 {
                break;
            }
            let step = gap / slope;
            let offset = at.offset + step;
            // A step leaves an error of step²·|V''|/2V', and |V''| = (u/τ_s + V')/τ_m.
            let bend = (self.beta * course.b * at.fast * self.fast_rate + slope) * self.slow_rate;
            if offset >= latest || step * step * bend.abs() < TIME_TOLERANCE * slope {
                return offset.min(latest);
            }
            at = self.instant(offset);
        }
        at.offset
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::linspace;
    use crate::synapse_loss::NetworkParameters;

    #[test]
    fn the_series_gives_both_exponentials_to_rounding() {
        for (tau_s, tolerance) in [(4e-3, 4e-16), (2e-3, 4e-16), (1e-4, 1e-14)] {
            let propagator = Propagator::new(Neuron { tau_s, ..NetworkParameters::default().neuron }, 1e-3);
            for at in linspace(0.0, 1e-3, 1000).map(|offset| propagator.instant(offset)) {
                for (found, tau) in [(at.slow, 0.02), (at.fast, tau_s)] {
                    assert!(
                        (found / exp(-at.offset / tau) - 1.0).abs() < tolerance,
                        "{tau} at {}",
                        at.offset
                    );
                }
            }
        }
    }
}
