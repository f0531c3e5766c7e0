//! The rate of a population in the diffusion approximation (Fourcaud and Brunel, 2002), as Bachmann et al.
//! use it: `1/G = τ_ref + τ_m·√π·∫ f(y) dy` from `y_r` to `y_θ`.

use super::model::{E, I, NetworkParameters, Neuron};
use crate::algebra::sqrt;
use crate::siegert::{SQRT_PI, integrand_and_primitive};

/// `|ζ(½)|/√2`: synaptic filtering shifts both bounds by this times `√(τ_s/τ_m)`.
const FILTER_SHIFT: f64 = 1.032_626_576_115_6;
/// Above this `y_θ` the rate is below 1e-260 Hz and is taken as 0.
pub const SILENT_ABOVE: f64 = 25.0;

/// What a neuron of one population receives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer {
    neuron: Neuron,
    /// K, by sending population.
    pub in_degrees: [f64; 2],
    /// Ĵ, by sending population: κ times the signed peak, mV.
    pub charges: [f64; 2],
    /// The sources' share of μ/τ_m and of σ²/τ_m.
    external: (f64, f64),
    shift: f64,
}

/// A population's input and answer at given rates of its senders.
#[derive(Clone, Copy, Debug, Default)]
pub struct Response {
    /// Mean of the input, mV.
    pub mu: f64,
    /// Its spread, mV.
    pub sigma: f64,
    pub y_reset: f64,
    pub y_theta: f64,
    /// G, Hz.
    pub rate: f64,
    /// `f(y_θ) − f(y_r)`; 0 if the rate is.
    pub integrand_rise: f64,
    /// The derivatives of ln G by the senders' rates, s.
    pub log_slopes: [f64; 2],
}

impl Transfer {
    /// For the `target` population, with affected synapses multiplied by `scale`.
    pub fn new(model: &NetworkParameters, target: usize, scale: f64) -> Self {
        let kappa = model.neuron.kappa();
        let external_rate =
            (model.sources * model.source_targets) as f64 / model.size() as f64 * model.source_rate;
        let external_charge = kappa * model.j_x;
        Self {
            neuron: model.neuron,
            in_degrees: [E, I].map(|sender| model.in_degree(target, sender)),
            charges: [E, I].map(|sender| kappa * model.peak(target, sender, scale)),
            external: (external_rate * external_charge, external_rate * external_charge * external_charge),
            shift: FILTER_SHIFT * sqrt(model.neuron.tau_s / model.neuron.tau_m),
        }
    }

    /// `K·Ĵ` of the `sender` population, mV.
    pub fn drive(&self, sender: usize) -> f64 {
        self.in_degrees[sender] * self.charges[sender]
    }

    /// `K·Ĵ²` of the `sender` population, mV².
    pub fn square(&self, sender: usize) -> f64 {
        self.drive(sender) * self.charges[sender]
    }

    /// The response to E and I senders that fire at `rates`.
    pub fn at(&self, rates: [f64; 2]) -> Response {
        let Neuron { tau_m, tau_ref, theta, v_reset, .. } = self.neuron;
        let mu = tau_m * (self.drive(E) * rates[E] + self.drive(I) * rates[I] + self.external.0);
        let sigma = sqrt(tau_m * (self.square(E) * rates[E] + self.square(I) * rates[I] + self.external.1));
        let (y_reset, y_theta) = ((v_reset - mu) / sigma + self.shift, (theta - mu) / sigma + self.shift);
        let silent = Response { mu, sigma, y_reset, y_theta, ..Response::default() };
        if y_theta > SILENT_ABOVE {
            return silent;
        }

        let (at_theta, primitive) = integrand_and_primitive(y_theta);
        let width = (theta - v_reset) / sigma;
        let (integral, integrand_rise) = if width * (1.0 + 2.0 * y_theta.abs()) < 1e-4 {
            // Differences would cancel, so take the midpoint rule, with f' = 2y·f + 2/√π.
            let middle = y_theta - 0.5 * width;
            let at_middle = integrand_and_primitive(middle).0;
            (width * at_middle, width * 2.0 * (middle * at_middle + 1.0 / SQRT_PI))
        } else {
            let (at_reset, primitive_at_reset) = integrand_and_primitive(y_reset);
            (primitive - primitive_at_reset, at_theta - at_reset)
        };
        let rate = 1.0 / (tau_ref + tau_m * SQRT_PI * integral);

        // A bound moves by −dμ/σ − (y − shift)·d(σ²)/2σ².
        let gain = rate * tau_m * SQRT_PI * tau_m / sigma;
        let by_mean = gain * integrand_rise;
        let by_variance = (by_mean * (y_reset - self.shift) + gain * at_theta * width) / (2.0 * sigma);
        let log_slopes =
            [E, I].map(|sender| by_mean * self.drive(sender) + by_variance * self.square(sender));
        Response { rate, integrand_rise, log_slopes, ..silent }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use libm::log;

    #[test]
    fn slopes_equal_difference_quotients() {
        let transfer = Transfer::new(&NetworkParameters::default(), E, 1.2);
        for sender in [E, I] {
            let log_rate = |change: f64| {
                let mut rates = [5.0, 7.0];
                rates[sender] += change;
                log(transfer.at(rates).rate)
            };
            let quotient = (log_rate(1e-5) - log_rate(-1e-5)) / 2e-5;
            assert!((transfer.at([5.0, 7.0]).log_slopes[sender] / quotient - 1.0).abs() < 1e-7);
        }
    }

    #[test]
    fn a_reset_just_below_threshold_does_not_cancel() {
        let rise_per_mv = |gap: f64| {
            let mut model = NetworkParameters::default();
            model.neuron.v_reset = 15.0 - gap;
            Transfer::new(&model, E, 1.0).at([5.0, 5.0]).integrand_rise / (15.0 - model.neuron.v_reset)
        };
        assert!((rise_per_mv(1e-13) / rise_per_mv(1e-3) - 1.0).abs() < 1e-3);
    }
}
