//! Where dual control leaves a recurrent network (Cannon and Miller 2017, Sections 5 and 6).

use super::Point;
use super::moments::RateMoments;
use crate::algebra::sqrt;
use crate::solve::bisect;
use alloc::vec::Vec;
use core::f64::consts::TAU;
use libm::{cos, exp, expm1, floor, log};

/// The target rates of one unit's two controllers, in Hz.
#[derive(Clone, Copy, Debug)]
pub struct Targets {
    pub x: f64,
    pub g: f64,
}

impl Targets {
    /// `r_g² − r_x²`, the variance that the unit asks for.
    pub fn variance(&self) -> f64 {
        (self.g - self.x) * (self.g + self.x)
    }

    /// `count` units around these targets, from two low-discrepancy sequences: `r_x` is normal with sd
    /// `x_spread`, and `r_g − r_x` is uniform within a share `gap_spread` of its central value.
    pub fn scattered(&self, count: u32, x_spread: f64, gap_spread: f64) -> Vec<Targets> {
        let fraction = |value: f64| value - floor(value);
        let unit = |i: f64| {
            let radius = sqrt(-2.0 * log((i + 0.5) / f64::from(count)));
            let x = self.x + x_spread * radius * cos(TAU * fraction(0.754_877_666_2 * i));
            let stretch = 1.0 + gap_spread * (2.0 * fraction(0.618_033_988_7 * (i + 0.5)) - 1.0);
            Targets { x, g: x + (self.g - self.x) * stretch }
        };
        (0..count).map(f64::from).map(unit).collect()
    }
}

/// `τ_r dr_i/dt = −r_i + g_i (R + φ + σ ξ) + x_i + η ξ_i`, with R the mean of the r_i. Times are in s.
#[derive(Clone, Debug)]
pub struct Network {
    pub targets: Vec<Targets>,
    pub tau_r: f64,
    pub tau_x: f64,
    pub tau_g: f64,
    pub phi: f64,
    pub sigma: f64,
    /// Above 0.
    pub eta: f64,
}

/// The network at rest.
#[derive(Clone, Copy, Debug)]
pub struct Tuned {
    /// The means over the units.
    pub at: Point,
    /// Of the mean rate R, in Hz².
    pub variance: f64,
    /// `τ_r/(1 − G)`, in s.
    pub memory: f64,
}

impl Network {
    fn average(&self, of: impl Fn(&Targets) -> f64) -> f64 {
        self.targets.iter().map(of).sum::<f64>() / self.count()
    }

    fn count(&self) -> f64 {
        self.targets.len() as f64
    }

    /// The mean and the variance that the units ask for, on average.
    pub fn demand(&self) -> RateMoments {
        RateMoments { mean: self.average(|unit| unit.x), variance: self.average(Targets::variance) }
    }

    /// `η²/(2τ_r)`, a unit's variance at zero gain.
    pub fn variance_floor(&self) -> f64 {
        0.5 * self.eta * self.eta / self.tau_r
    }

    /// `Ω = (G² C + E/N)/(2(1 − G))`, the variance of R, as a function of the leak 1 − G.
    pub fn variance(&self, leak: f64) -> f64 {
        let passed = (1.0 - leak) * self.sigma;
        (0.5 * passed * passed / self.tau_r + self.variance_floor() / self.count()) / leak
    }

    /// A and B of one unit's variance, `A g_i² + B g_i + E/2`.
    fn unit_coefficients(&self, leak: f64) -> (f64, f64) {
        let shared = self.sigma * self.sigma / self.tau_r;
        let a = (self.variance(leak) + (1.0 - leak) * shared) / (1.0 + leak) + 0.5 * shared;
        (a, 2.0 * self.variance_floor() / (self.count() * (1.0 + leak)))
    }

    /// The moments of one unit when all are at the same point, with g below 1.
    pub fn unit_moments(&self, Point { x, g }: Point) -> RateMoments {
        let (a, b) = self.unit_coefficients(1.0 - g);
        RateMoments {
            mean: (g * self.phi + x) / (1.0 - g),
            variance: (a * g + b) * g + self.variance_floor(),
        }
    }

    /// The point at which units of gain `g` have the rate `mean`.
    pub fn point_with_mean(&self, mean: f64, g: f64) -> Point {
        Point { x: mean * (1.0 - g) - g * self.phi, g }
    }

    /// `None` if no unit asks for more than the floor, so that every gain collapses.
    pub fn tuned(&self) -> Option<Tuned> {
        let floor = self.variance_floor();
        if self.targets.iter().all(|unit| unit.variance() <= floor) {
            return None;
        }
        let mean_gain = |leak: f64| {
            let (a, b) = self.unit_coefficients(leak);
            self.average(|unit| {
                let excess = (unit.variance() - floor).max(0.0);
                2.0 * excess / (b + sqrt(b * b + 4.0 * a * excess))
            })
        };
        // Solved for the leak, which keeps its digits as G nears 1.
        let leak = bisect(0.0, 1.0, |leak| mean_gain(leak) >= 1.0 - leak);
        let at = Point { x: self.demand().mean * leak - (1.0 - leak) * self.phi, g: 1.0 - leak };
        Some(Tuned { at, variance: self.variance(leak), memory: self.tau_r / leak })
    }

    /// The share of a pulse's effect that is left after `gap` s at mean gain `g`.
    pub fn retention(&self, g: f64, gap: f64) -> f64 {
        exp(-(1.0 - g) * gap / self.tau_r)
    }

    /// How far R has moved, `time` s after the input rose by 1, without noise and at a frozen mean gain `g`.
    pub fn step_response(&self, g: f64, time: f64) -> f64 {
        let (leak, elapsed) = (1.0 - g, time.max(0.0) / self.tau_r);
        g * if leak == 0.0 { elapsed } else { -expm1(-leak * elapsed) / leak }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn network(targets: Vec<Targets>) -> Network {
        Network { targets, tau_r: 0.5, tau_x: 500.0, tau_g: 1e5, phi: 2.0, sigma: 2.0, eta: 1.5 }
    }

    #[test]
    fn equal_units_rest_at_the_moments_that_they_ask_for() {
        for count in [1, 7] {
            let network = network(Targets { x: 20.0, g: 21.0 }.scattered(count, 0.0, 0.0));
            let tuned = network.tuned().unwrap();
            let RateMoments { mean, variance } = network.unit_moments(tuned.at);
            assert!((mean - 20.0).abs() < 1e-10 && (variance - 41.0).abs() < 1e-10);
            assert_eq!((tuned.variance - 41.0).abs() < 1e-10, count == 1);
        }
        assert!(network(Targets { x: 20.0, g: 20.01 }.scattered(3, 0.0, 0.0)).tuned().is_none());
    }

    #[test]
    fn a_step_is_integrated_at_unit_gain_and_saturates_below() {
        let network = network(Vec::new());
        assert_eq!(network.step_response(1.0, 3.0), 6.0);
        assert!((network.step_response(0.8, 1e3) - 4.0).abs() < 1e-12);
    }
}
