//! A loop with any number of low-pass stages between the rate and the integrator.

use alloc::vec::Vec;
use core::f64::consts::PI;

use libm::{exp, log, sin};
use num_complex::Complex64;

use super::{
    Leading, Response,
    locus::{Locus, least_tau_without_oscillation},
    product::Product,
};
use crate::solve::rising_zero;

/// The logarithms of the angular frequencies between which every search ends.
const LOG_OMEGAS: (f64, f64) = (-150.0, 150.0);

/// The loop whose roots solve `τ_K s (1 − w + τ₁s) Π(1 + τₖs) + α = 0`.
#[derive(Clone, Copy, Debug)]
pub struct Cascade<'a> {
    /// τ₁ to τ_K in s, two at least: the rate, the filters, the integrator.
    pub taus: &'a [f64],
    pub alpha: f64,
    /// Below 1.
    pub w: f64,
}

impl Cascade<'_> {
    fn filters(&self) -> &[f64] {
        &self.taus[1..self.taus.len() - 1]
    }

    fn integrator(&self) -> f64 {
        self.taus[self.taus.len() - 1]
    }

    /// The time constants of all stages but the integrator, the first as recurrence lengthens it.
    fn lags(&self) -> Vec<f64> {
        [self.taus[0] / (1.0 - self.w)].iter().chain(self.filters()).copied().collect()
    }

    /// Minus the poles of the open loop, that of the rate first.
    fn rates(&self) -> Vec<f64> {
        self.lags().iter().map(|tau| 1.0 / tau).chain([0.0]).collect()
    }

    fn locus(&self) -> Locus {
        Locus::new(self.rates(), 0.0, self.taus.iter().fold(log(self.alpha), |sum, &tau| sum - log(tau)))
    }

    /// All K roots in 1/s, rightmost first.
    pub fn roots(&self) -> Vec<Complex64> {
        self.locus().roots().collect()
    }

    pub fn leading(&self) -> Leading {
        let mut is_ringing = false;
        Leading::of(
            self.locus().roots().take_while(|root| !core::mem::replace(&mut is_ringing, root.im != 0.0)),
        )
    }

    /// The τ_K above which the loop is stable: it has unit gain where the other stages lag by a right angle.
    pub fn tau_last_stable(&self) -> f64 {
        let lags = self.lags();
        if lags.len() == 1 {
            return 0.0;
        }
        let at = |log_omega| Product::of_filters(&lags, exp(log_omega));
        let log_omega = rising_zero(-log(lags.iter().sum()), LOG_OMEGAS, &mut |x| at(x).phase_past(1));
        self.alpha / (1.0 - self.w) * exp(-log_omega - at(log_omega).log_modulus())
    }

    /// The τ_K above which the leading root is real.
    pub fn tau_last_no_oscillation(&self) -> f64 {
        least_tau_without_oscillation(&self.lags(), 0.0, 0.0, self.alpha / (1.0 - self.w))
    }

    /// The smallest unstable `w`, capped at 1.
    ///
    /// With the filters' product `L(iω) = |L| e^(iψ)` and `m = α/(ωτ_K|L|)`, a root is on the axis where
    /// `ωτ₁ = m cos ψ` and `1 − w = m sin ψ`.
    pub fn w_max(&self) -> f64 {
        let log_size = |log_omega: f64, filters: &Product| {
            log(self.alpha / self.integrator()) - log_omega - filters.log_modulus()
        };
        let at = |log_omega| Product::of_filters(self.filters(), exp(log_omega));
        let natural = 0.5 * log(self.alpha / (self.taus[0] * self.integrator()));
        let guess = natural.min(-log(self.filters().iter().sum::<f64>().abs()));
        let log_omega = rising_zero(guess, LOG_OMEGAS, &mut |x| {
            let filters = at(x);
            self.taus[0] * exp(x - log_size(x, &filters)) + sin(filters.phase_past(1).min(0.5 * PI))
        });
        let filters = at(log_omega);
        1.0 - exp(log_size(log_omega, &filters)) * sin(filters.phase_past(0))
    }

    /// The rate after a unit step of input, given the [`roots`](Self::roots).
    pub fn response(&self, roots: &[Complex64]) -> Response {
        let rates: Vec<Complex64> = self.rates().into_iter().map(Complex64::from).collect();
        let from = |roots: &[Complex64]| Response::of_chain(roots, &rates, self.alpha / self.taus[0]);
        Response::well_conditioned(|nudge| {
            if nudge == 1.0 {
                from(roots)
            } else {
                from(&Self { alpha: self.alpha * nudge, ..*self }.roots())
            }
        })
    }
}
