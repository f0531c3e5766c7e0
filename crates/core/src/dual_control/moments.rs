//! The averaged theory of Cannon and Miller (2017): two controllers that see only a mean μ and a variance ν.

use super::kernel::power;
use super::{Point, Verdict};
use crate::algebra::sqrt;
use crate::polynomial::quadratic_roots;
use crate::solve::{bisect, linspace};
use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};
use libm::sin;

/// The mean μ and the variance ν of a rate, in Hz and Hz².
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateMoments {
    pub mean: f64,
    pub variance: f64,
}

/// Integrates the error `f(target) − f(r)`, with `f(r) = r^power`.
#[derive(Clone, Copy, Debug)]
pub struct Controller {
    /// 1, 2 or 3.
    pub power: u32,
    /// In Hz.
    pub target: f64,
    /// In s. Infinite for a controller that is switched off.
    pub tau: f64,
}

impl Controller {
    /// `f(target) − f(rate)`.
    #[inline(always)]
    pub fn error(&self, rate: f64) -> f64 {
        power(self.target, self.power) - power(rate, self.power)
    }

    /// `f(target) − ⟨f⟩` for a Gaussian rate: `⟨f⟩` is μ, μ² + ν or μ³ + 3μν.
    pub fn mean_error(&self, rate: RateMoments) -> f64 {
        self.error(rate.mean) - self.slopes(rate).1 * rate.variance
    }

    /// ∂⟨f⟩/∂μ and ∂⟨f⟩/∂ν.
    fn slopes(&self, RateMoments { mean, variance }: RateMoments) -> (f64, f64) {
        match self.power {
            1 => (1.0, 0.0),
            2 => (2.0 * mean, 1.0),
            _ => (3.0 * (mean * mean + variance), 3.0 * mean),
        }
    }

    /// K = f″/f′ at the target.
    fn curvature(&self) -> f64 {
        f64::from(self.power - 1) / self.target
    }

    /// The largest mean at which it rests, given the variance.
    pub fn resting_mean(&self, variance: f64) -> Option<f64> {
        let room = self.target * self.target - variance;
        match self.power {
            1 => Some(self.target),
            2 => (room >= 0.0).then(|| sqrt(room)),
            _ => {
                Some(bisect(0.0, self.target, |mean| self.mean_error(RateMoments { mean, variance }) <= 0.0))
            }
        }
    }
}

/// The controllers of excitability and of synaptic gain.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub x: Controller,
    pub g: Controller,
}

impl Pair {
    /// The controller with the lower power, then the one with the higher. `None` if the powers are equal.
    fn by_power(&self) -> Option<(Controller, Controller)> {
        let ordered = if self.x.power < self.g.power { (self.x, self.g) } else { (self.g, self.x) };
        (self.x.power != self.g.power).then_some(ordered)
    }

    /// How fast the quicker controller undoes an error of the rate near the targets, in 1/s. A unit of x moves the
    /// rate by `scale`, and the gain is taken to carry all of it.
    pub fn speed(&self, scale: f64) -> f64 {
        let rate = RateMoments { mean: self.x.target.max(self.g.target), variance: 0.0 };
        (scale * self.x.slopes(rate).0 / self.x.tau).max(rate.mean * self.g.slopes(rate).0 / self.g.tau)
    }

    /// The characteristic mean and variance of Theorem 1, exact unless a function is cubic.
    /// The variance may be negative.
    pub fn characteristic(&self) -> Option<RateMoments> {
        let (_, high) = self.by_power()?;
        let (k_x, k_g, gap) = (self.x.curvature(), self.g.curvature(), self.g.target - self.x.target);
        let mean = 0.5 * (self.x.target + self.g.target + gap * (k_x + k_g) / (k_x - k_g - k_x * k_g * gap));
        let offset = mean - high.target;
        Some(RateMoments { mean, variance: 0.0 - offset * (offset + 2.0 / high.curvature()) })
    }

    /// Corollary 1: the characteristic variance to first order in the gap between the targets.
    pub fn approximate_variance(&self) -> Option<f64> {
        let contrast = self.g.curvature() - self.x.curvature();
        (self.x.power != self.g.power && contrast != 0.0)
            .then(|| 2.0 * (self.g.target - self.x.target) / contrast)
    }

    /// The moments with a positive mean at which both errors vanish, the larger mean first. A variance may be
    /// negative.
    pub fn demands(&self) -> Vec<RateMoments> {
        let Some((low, high)) = self.by_power() else { return Vec::new() };
        let (lo, hi) = (low.target, high.target);
        if low.power == 1 {
            let slope = high.slopes(RateMoments { mean: lo, variance: 0.0 }).1;
            return vec![RateMoments { mean: lo, variance: high.error(lo) / slope }];
        }
        // 2μ³ − 3 lo² μ + hi³ has a positive root on each side of its minimum, at lo/√2, or none.
        let cubic = |mean: f64| mean * (2.0 * mean * mean - 3.0 * lo * lo) + hi * hi * hi;
        let root_towards = |end| bisect(lo * FRAC_1_SQRT_2, end, |mean| cubic(mean) >= 0.0);
        if cubic(lo * FRAC_1_SQRT_2) > 0.0 {
            return Vec::new();
        }
        let means = [if lo == hi { lo } else { root_towards(2.0 * lo) }, root_towards(0.0)];
        means.map(|mean| RateMoments { mean, variance: (lo - mean) * (lo + mean) }).to_vec()
    }
}

/// How the moments depend on x and g: `μ = scale (g φ + x)` and `ν = a g² + floor + shot μ`.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    pub scale: f64,
    /// The input's mean φ.
    pub phi: f64,
    pub a: f64,
    pub floor: f64,
    /// Shot noise, for a sensor of spikes. It goes with a linear x and a quadratic g controller only.
    pub shot: f64,
}

impl Response {
    pub fn moments(&self, Point { x, g }: Point) -> RateMoments {
        let mean = self.scale * (g * self.phi + x);
        RateMoments { mean, variance: self.a * g * g + self.least_variance(mean) }
    }

    /// The variance that is left at zero gain.
    pub fn least_variance(&self, mean: f64) -> f64 {
        self.floor + self.shot * mean
    }

    fn point(&self, mean: f64, g: f64) -> Point {
        Point { x: mean / self.scale - g * self.phi, g }
    }

    /// The curve on which `controller` rests, for gains from 0 to `high`: the branch with the larger mean, then
    /// the other, which only a quadratic function has.
    pub fn nullcline(&self, controller: &Controller, high: f64) -> [Vec<Point>; 2] {
        const POINTS: usize = 120;
        if controller.power != 2 {
            let mean = |g: f64| controller.resting_mean(self.a * g * g + self.floor);
            let curve = linspace(0.0, high, POINTS).filter_map(|g| Some(self.point(mean(g)?, g)));
            return [curve.collect(), Vec::new()];
        }
        // An ellipse, (μ + shot/2)² + a g² = room, sampled most finely where it turns.
        let centre = -0.5 * self.shot;
        let room = controller.target * controller.target + centre * centre - self.floor;
        if room <= 0.0 {
            return Default::default();
        }
        let top = high.min(sqrt(room / self.a));
        let gains = linspace(0.0, FRAC_PI_2, POINTS).map(|angle| top * sin(angle));
        let branch =
            |sign: f64, g: f64| self.point(centre + sign * sqrt((room - self.a * g * g).max(0.0)), g);
        [1.0, -1.0].map(|sign| gains.clone().map(|g| branch(sign, g)).collect())
    }
}

/// Where both controllers rest, and how the averaged system behaves near there.
#[derive(Clone, Copy, Debug)]
pub struct FixedPoint {
    pub at: Point,
    pub rate: RateMoments,
    /// The left side of Eq 10, `2 a g (p_g − p_x)/μ`.
    pub theorem2: f64,
    /// The real parts of the Jacobian's eigenvalues in 1/s, the larger first.
    pub eigen_re: [f64; 2],
    pub eigen_im: f64,
}

impl FixedPoint {
    pub fn is_stable(&self) -> bool {
        self.eigen_re[0] < 0.0
    }
}

/// The averaged system under one input: `τ_x dx/dt = F_x` and `τ_g dg/dt = g F_g`.
#[derive(Clone, Copy, Debug)]
pub struct Averaged {
    pub pair: Pair,
    pub response: Response,
}

impl Averaged {
    /// dx/dt and d(ln g)/dt, in 1/s.
    pub fn flow(&self, at: Point) -> [f64; 2] {
        let rate = self.response.moments(at);
        [self.pair.x, self.pair.g].map(|controller| controller.mean_error(rate) / controller.tau)
    }

    /// The derivatives of [`Self::flow`] by x and ln g, one row a component.
    pub fn flow_slopes(&self, at: Point) -> [[f64; 2]; 2] {
        let (rate, Response { scale, phi, a, shot, .. }) = (self.response.moments(at), self.response);
        [self.pair.x, self.pair.g].map(|controller| {
            let (by_mean, by_variance) = controller.slopes(rate);
            let by_x = scale * (by_mean + shot * by_variance);
            [by_x, at.g * (by_x * phi + 2.0 * a * at.g * by_variance)].map(|slope| -slope / controller.tau)
        })
    }

    /// None, one or two: a stable one first, else the one with the larger mean.
    pub fn fixed_points(&self) -> Vec<FixedPoint> {
        let mut points: Vec<_> =
            self.pair.demands().into_iter().filter_map(|rate| self.resting_at(rate)).collect();
        if points.last().is_some_and(FixedPoint::is_stable) {
            points.reverse();
        }
        points
    }

    /// The one that the results describe.
    pub fn fixed_point(&self) -> Option<FixedPoint> {
        self.fixed_points().first().copied()
    }

    /// What the targets ask for: the moments of the fixed point, else those with the most variance.
    pub fn demand(&self) -> Option<RateMoments> {
        self.fixed_point().map(|fixed| fixed.rate).or_else(|| self.pair.demands().pop())
    }

    fn resting_at(&self, rate: RateMoments) -> Option<FixedPoint> {
        let (Pair { x, g }, a) = (self.pair, self.response.a);
        let from_input = rate.variance - self.response.least_variance(rate.mean);
        if from_input <= 0.0 || a <= 0.0 {
            return None;
        }
        let at = self.response.point(rate.mean, sqrt(from_input) / sqrt(a));
        let ((mean_x, variance_x), (mean_g, variance_g)) = (x.slopes(rate), g.slopes(rate));
        // Written out, since the terms in φ and in the shot noise cancel in the determinant.
        let contrast = mean_x * variance_g - mean_g * variance_x;
        let determinant = 2.0 * from_input * self.response.scale * contrast / (x.tau * g.tau);
        let jacobian = self.flow_slopes(at);
        let [one, other] = quadratic_roots(-(jacobian[0][0] + jacobian[1][1]), determinant);
        let (eigen_re, eigen_im) = ([one.re.max(other.re), one.re.min(other.re)], one.im);
        let theorem2 = 2.0 * a * at.g * (f64::from(g.power) - f64::from(x.power)) / rate.mean;
        Some(FixedPoint { at, rate, theorem2, eigen_re, eigen_im })
    }

    /// For a response without shot noise.
    pub fn verdict(&self) -> Verdict {
        if let Some(fixed) = self.fixed_point() {
            return if fixed.is_stable() { Verdict::Stable } else { Verdict::Unstable };
        }
        // With no fixed point, what g does at zero gain, once x has settled, it does everywhere.
        let (Pair { x, g }, variance) = (self.pair, self.response.floor);
        let Some(mean) = x.resting_mean(variance) else { return Verdict::WindUp };
        let error = g.mean_error(RateMoments { mean, variance });
        let balanced = error.abs() <= 1e-9 * g.error(0.0);
        if balanced && (self.response.a == 0.0 || x.power == g.power) {
            Verdict::Line
        } else if if balanced { g.power > x.power } else { error < 0.0 } {
            Verdict::Collapse
        } else {
            Verdict::WindUp
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn system(powers: (u32, u32), targets: (f64, f64), a: f64, floor: f64) -> Averaged {
        let x = Controller { power: powers.0, target: targets.0, tau: 500.0 };
        let g = Controller { power: powers.1, target: targets.1, tau: 5e5 };
        Averaged { pair: Pair { x, g }, response: Response { scale: 1.0, phi: 0.5, a, floor, shot: 0.0 } }
    }

    #[test]
    fn the_flow_stops_at_the_fixed_point_and_has_its_eigenvalues() {
        for powers in [(1, 2), (1, 3), (2, 3), (2, 1), (3, 1), (3, 2)] {
            let ordered = powers.0 < powers.1;
            let system = system(powers, if ordered { (20.0, 21.0) } else { (21.0, 20.0) }, 0.3, 2.0);
            let FixedPoint { at, eigen_re, .. } = system.fixed_point().unwrap();
            assert!(system.flow(at).iter().all(|speed| speed.abs() < 1e-12), "{powers:?}");
            let slopes = |dx: f64, dg: f64| {
                let [up, down] =
                    [1.0, -1.0].map(|s| system.flow(Point { x: at.x + s * dx, g: at.g * (1.0 + s * dg) }));
                [0, 1].map(|i| (up[i] - down[i]) / (2.0 * (dx + dg)))
            };
            let ([xx, gx], [xg, gg]) = (slopes(1e-5, 0.0), slopes(0.0, 1e-5));
            assert!(((eigen_re[0] + eigen_re[1]) / (xx + gg) - 1.0).abs() < 1e-6, "{powers:?}");
            assert!((eigen_re[0] * eigen_re[1] / (xx * gg - xg * gx) - 1.0).abs() < 1e-6, "{powers:?}");
            // A cubic with a quadratic function has a second fixed point, which is stable if the first is not.
            let is_stable = ordered || powers == (3, 2);
            assert_eq!(system.verdict(), if is_stable { Verdict::Stable } else { Verdict::Unstable });
        }
    }

    #[test]
    fn each_controller_rests_on_its_nullcline() {
        for (power, shot) in [(1, 0.0), (2, 0.0), (3, 0.0), (2, 1.5)] {
            let response = Response { scale: 2.0, phi: -0.5, a: 0.3, floor: 2.0, shot };
            let controller = Controller { power, target: 20.0, tau: 1.0 };
            let curve = response.nullcline(&controller, 60.0).concat();
            assert!(curve.len() > 100);
            assert!(curve.iter().all(|&at| controller.mean_error(response.moments(at)).abs() < 1e-9));
        }
    }

    #[test]
    fn without_a_fixed_point_the_verdict_follows_the_gain() {
        assert_eq!(system((1, 2), (20.0, 24.0), 0.0, 0.0).verdict(), Verdict::WindUp);
        assert_eq!(system((1, 2), (20.0, 24.0), 0.3, 500.0).verdict(), Verdict::Collapse);
        assert_eq!(system((2, 2), (20.0, 20.0), 0.3, 5.0).verdict(), Verdict::Line);
        assert_eq!(system((1, 3), (0.7, 0.7), 0.3, 0.0).verdict(), Verdict::Collapse);
        assert_eq!(system((3, 1), (0.7, 0.7), 0.3, 0.0).verdict(), Verdict::WindUp);
        assert_eq!(system((2, 1), (20.0, 19.0), 0.3, 500.0).verdict(), Verdict::WindUp);
    }
}
