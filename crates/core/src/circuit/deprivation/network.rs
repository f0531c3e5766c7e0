//! The equations of the deprived network, in distances from rest:
//!
//! ```text
//! τ₁ dr/dt = −r + max(0, s W⁺r + W⁻r + x + b − αθ)      τ₂ dy/dt = r − y      τ₃ dc/dt = k (y − goal)
//! ```
//!
//! The controller c is θ under the threshold rule and −ln s under scaling. The bias b makes rest a fixed point.

use alloc::{boxed::Box, vec, vec::Vec};

use homeolab_dense::LargeLu;
use libm::expm1;

use crate::circuit::{Plasticity, Rule, Weights};
use crate::dynamics::{Dynamics, Instant, LinearSolver};

/// The factor s of a neuron with no excitation left grows without end. It must not make 0 × ∞ of that.
const LARGEST_LOG_FACTOR: f64 = 300.0;

/// A neuron's sources, with their weights.
type Synapses = Vec<(u32, f64)>;

/// Its variables are all the rates, then all the sensors, then all the controllers.
pub struct DeprivedNetwork {
    pub(super) plasticity: Plasticity,
    pub(super) tau1: f64,
    pub(super) tau2: f64,
    /// Each neuron's k/τ₃.
    learning_rates: Vec<f64>,
    excitatory: Vec<Synapses>,
    inhibitory: Vec<Synapses>,
    /// The drive that is lost, in Hz.
    lost: f64,
    /// What a unit of its controller takes from each neuron's input at rest, once the drive is lost.
    leverages: Vec<f64>,
}

/// A neuron's input at one instant.
struct Input {
    /// Its distance from rest, before the rectifier.
    change: f64,
    factor: f64,
    /// −∂/∂c.
    leverage: f64,
}

impl DeprivedNetwork {
    /// `weights` is W, `taus` are τ₁ to τ₃, and `deprivation` is the share of the drive that is lost.
    pub fn new(
        weights: &Weights,
        plasticity: Plasticity,
        taus: [f64; 3],
        speeds: &[f64],
        deprivation: f64,
    ) -> Self {
        let ([tau1, tau2, tau3], size) = (taus, weights.size());
        let (mut excitatory, mut inhibitory) = (vec![Vec::new(); size], vec![Vec::new(); size]);
        for source in 0..size {
            for (target, &weight) in weights.outgoing(source).iter().enumerate().filter(|edge| *edge.1 != 0.0)
            {
                (if weight > 0.0 { &mut excitatory } else { &mut inhibitory })[target]
                    .push((source as u32, weight));
            }
        }
        let lost = deprivation * plasticity.drive;
        let deprived = Plasticity { drive: plasticity.drive - lost, ..plasticity };
        let leverages = weights.excitation().into_iter().map(|sum| deprived.leverage(sum)).collect();
        let learning_rates = speeds.iter().map(|speed| speed / tau3).collect();
        Self { plasticity, tau1, tau2, learning_rates, excitatory, inhibitory, lost, leverages }
    }

    pub(super) fn neurons(&self) -> usize {
        self.learning_rates.len()
    }

    pub(super) fn connections(&self) -> usize {
        self.excitatory.iter().chain(&self.inhibitory).map(Vec::len).sum()
    }

    /// Sizes that the rates, the sensors and the controllers will roughly reach, to measure the first errors by.
    pub(super) fn least_scales(&self, duration: f64) -> [f64; 3] {
        let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let rate = self.lost.abs().min(self.plasticity.goal) * (duration / self.tau1).min(1.0);
        let controller =
            (rate / largest(&self.leverages)).min(rate * largest(&self.learning_rates) * duration);
        [rate, rate, controller].map(|scale| scale.max(1e-100))
    }

    fn input(&self, neuron: usize, state: &[f64]) -> Input {
        let sum = |synapses: &Synapses| -> f64 {
            synapses.iter().map(|&(source, weight)| weight * state[source as usize]).sum()
        };
        let (excitation, controller) = (sum(&self.excitatory[neuron]), state[2 * self.neurons() + neuron]);
        let uncontrolled = excitation + sum(&self.inhibitory[neuron]) - self.lost;
        let leverage = self.leverages[neuron];
        match self.plasticity.rule {
            Rule::Threshold => Input { change: uncontrolled - leverage * controller, factor: 1.0, leverage },
            Rule::Scaling => {
                let (growth, scaled) = (expm1((-controller).min(LARGEST_LOG_FACTOR)), leverage + excitation);
                Input {
                    change: uncontrolled + growth * scaled,
                    factor: 1.0 + growth,
                    leverage: (1.0 + growth) * scaled,
                }
            }
        }
    }
}

impl Dynamics for DeprivedNetwork {
    fn size(&self) -> usize {
        3 * self.neurons()
    }

    fn name(&self, index: usize) -> &str {
        ["rate", "sensor", "controller"][index / self.neurons()]
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        let size = self.neurons();
        for neuron in 0..size {
            let (rate, sensor) = (now.state[neuron], now.state[size + neuron]);
            let driven_rate = self.input(neuron, now.state).change.max(-self.plasticity.goal);
            slope[neuron] = (driven_rate - rate) / self.tau1;
            slope[size + neuron] = (rate - sensor) / self.tau2;
            slope[2 * size + neuron] = self.learning_rates[neuron] * sensor;
        }
    }

    /// Each sensor and controller hangs on one rate alone, so only the rates need an LU.
    fn linear_solver(&self, now: &Instant, gamma: f64) -> Option<LinearSolver<'_>> {
        let size = self.neurons();
        // `sensed` is the share of a change of rate that reaches the sensor within γ.
        let (of_rate, sensed) = (gamma / self.tau1, gamma / (self.tau2 + gamma));
        let (mut matrix, mut leverages) = (vec![0.0; size * size], vec![0.0; size]);
        for neuron in 0..size {
            let Input { change, factor, leverage } = self.input(neuron, now.state);
            if change > -self.plasticity.goal {
                leverages[neuron] = of_rate * leverage;
                for (synapses, factor) in
                    [(&self.excitatory[neuron], factor), (&self.inhibitory[neuron], 1.0)]
                {
                    for &(source, weight) in synapses {
                        matrix[source as usize * size + neuron] = -of_rate * factor * weight;
                    }
                }
            }
            matrix[neuron * (size + 1)] +=
                1.0 + of_rate + leverages[neuron] * gamma * self.learning_rates[neuron] * sensed;
        }
        let factors = LargeLu::new(size, &matrix);
        Some(Box::new(move |b| {
            let (rates, rest) = b.split_at_mut(size);
            let (sensors, controllers) = rest.split_at_mut(size);
            for i in 0..size {
                sensors[i] *= 1.0 - sensed;
                controllers[i] += gamma * self.learning_rates[i] * sensors[i];
                rates[i] -= leverages[i] * controllers[i];
            }
            factors.solve(rates);
            for i in 0..size {
                sensors[i] += sensed * rates[i];
                controllers[i] += gamma * self.learning_rates[i] * sensed * rates[i];
            }
        }))
    }
}
