//! Several controllers that share one goal and whose thresholds add.

use alloc::vec::Vec;

use libm::{exp, log};
use num_complex::Complex64;

use super::{Response, response::NUDGE};
use crate::polynomial::quadratic_roots;
use crate::solve::{rising_zero, zero_between};

/// The time constants of one sensor and its integrator, in s.
#[derive(Clone, Copy, Debug)]
pub struct Controller {
    pub sensor: f64,
    pub integrator: f64,
}

/// The loop whose roots solve `h(s) = s (1 − w + τ₁s) + α Σ 1/(Tₖ (1 + σₖs)) = 0`.
#[derive(Clone, Copy, Debug)]
pub struct Parallel<'a> {
    pub tau1: f64,
    pub alpha: f64,
    /// Below 1.
    pub w: f64,
    /// One at least.
    pub controllers: &'a [Controller],
}

/// The term `weight/(s + rate)` of h, for all the controllers with one sensor.
struct Pole {
    rate: f64,
    weight: f64,
}

impl Parallel<'_> {
    /// `1/Σ(1/Tₖ)`: speeds add.
    pub fn tau3_effective(&self) -> f64 {
        1.0 / self.controllers.iter().map(|c| 1.0 / c.integrator).sum::<f64>()
    }

    /// The smallest unstable `w`: `1 − α Σ σₖ/(Tₖ (1 + qσₖ²))` at the `q = ω²` with `α Σ 1/(Tₖ (1 + qσₖ²)) = τ₁q`.
    pub fn w_max(&self) -> f64 {
        let gain = |c: &Controller, q: f64| self.alpha / (c.integrator * (1.0 + q * c.sensor * c.sensor));
        let q = exp(rising_zero(0.0, (-200.0, 200.0), &mut |log_q| {
            let q = exp(log_q);
            log(self.tau1 * q / self.controllers.iter().map(|c| gain(c, q)).sum::<f64>())
        }));
        1.0 - self.controllers.iter().map(|c| c.sensor * gain(c, q)).sum::<f64>()
    }

    /// Slowest first.
    fn poles(&self) -> Vec<Pole> {
        let mut poles: Vec<Pole> = Vec::new();
        for controller in self.controllers {
            let rate = 1.0 / controller.sensor;
            let (weight, place) =
                (self.alpha * rate / controller.integrator, poles.partition_point(|p| p.rate < rate));
            match poles.get_mut(place) {
                Some(pole) if pole.rate == rate => pole.weight += weight,
                _ => poles.insert(place, Pole { rate, weight }),
            }
        }
        poles
    }

    /// h and its derivative at `s = t − origin`.
    fn h(&self, poles: &[Pole], origin: f64, t: Complex64) -> (Complex64, Complex64) {
        let (s, a) = (t - origin, 1.0 - self.w);
        poles.iter().fold((s * (a + self.tau1 * s), a + 2.0 * self.tau1 * s), |(value, slope), pole| {
            let inverse = (t + (pole.rate - origin)).inv();
            (value + pole.weight * inverse, slope - pole.weight * inverse * inverse)
        })
    }

    /// The roots in 1/s, two more than there are different sensors. The zero roots, which say only that the
    /// division of labour is free, are left out.
    pub fn roots(&self) -> Vec<Complex64> {
        // h changes sign between each pole and the next, so a real root lies some way left of each.
        let poles = self.poles();
        let distance = |k: usize| {
            let origin = poles[k].rate;
            let end = poles.get(k + 1).map_or(100.0, |next| log(next.rate - origin));
            let mut h = |x: f64| self.h(&poles, origin, (-exp(x)).into()).0.re;
            exp(zero_between((-200.0, f64::NEG_INFINITY), (end, f64::INFINITY), &mut h))
        };
        let distances: Vec<f64> = (0..poles.len()).map(distance).collect();
        let found = || poles.iter().zip(&distances).map(|(pole, &z)| (pole.rate, z));

        // The other two follow from the sum and product of all roots, or of their reciprocals if that cancels less.
        let (a, speed) = (1.0 - self.w, self.alpha / self.tau3_effective());
        let product = found().fold(speed / self.tau1, |product, (rate, z)| product * rate / (rate + z));
        let direct = (distances.iter().sum::<f64>(), a / self.tau1);
        let lag = poles.iter().map(|pole| pole.weight / (pole.rate * pole.rate)).sum::<f64>();
        let shift = found().map(|(rate, z)| z / (rate * (rate + z))).sum::<f64>();
        let reciprocal = (product * lag / speed, product * (a / speed + shift));
        let (plus, minus) =
            if direct.0 + direct.1 < reciprocal.0 + reciprocal.1 { direct } else { reciprocal };
        let [larger, smaller] = quadratic_roots(minus - plus, product);
        let pair = if larger.im != 0.0 {
            let root = self.polish(&poles, larger);
            [root, root.conj()]
        } else {
            [smaller, larger].map(|root| self.polish(&poles, root).re.into())
        };
        found().map(|(rate, z)| (-rate - z).into()).chain(pair).collect()
    }

    fn polish(&self, poles: &[Pole], mut s: Complex64) -> Complex64 {
        for _ in 0..3 {
            let (value, slope) = self.h(poles, 0.0, s);
            let step = value / slope;
            // The start is good to many digits, so a long step means a double root or a pole.
            if step.l1_norm() < 1e-6 * s.l1_norm() && step.im.abs() <= 0.5 * s.im.abs() {
                s -= step;
            }
        }
        s
    }

    /// Each controller's threshold after a unit step of input.
    pub fn thresholds(&self) -> Vec<Response> {
        let with_gain = |alpha| {
            let model = Self { alpha, ..*self };
            let roots = model.roots();
            self.controllers.iter().map(|controller| model.threshold(controller, &roots)).collect::<Vec<_>>()
        };
        let responses = with_gain(self.alpha);
        if responses.iter().all(Response::is_well_conditioned) {
            responses
        } else {
            with_gain(self.alpha * NUDGE)
        }
    }

    /// The residues of `α / (Ts (1 + σs) h(s))`, with h as a ratio of products so that a root may touch a pole.
    fn threshold(&self, controller: &Controller, roots: &[Complex64]) -> Response {
        let (poles, own) = (self.poles(), 1.0 / controller.sensor);
        let term = |(k, &s): (usize, &Complex64)| {
            let zeros: Complex64 =
                poles.iter().filter(|pole| pole.rate != own).map(|pole| s + pole.rate).product();
            let others = roots.iter().enumerate().filter(|other| other.0 != k);
            let amplitude = others.fold(zeros / s, |ratio, (_, root)| ratio / (s - root));
            (s, amplitude * (self.alpha * own / (self.tau1 * controller.integrator)))
        };
        let terms = roots.iter().enumerate().map(term).filter(|term| term.1.is_finite()).collect();
        Response { final_value: self.tau3_effective() / controller.integrator, terms }
    }
}
