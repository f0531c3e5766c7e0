//! The equations of the deprived network, in distances from rest:
//!
//! ```text
//! τ₁ dr/dt = −r + max(0, s W⁺r + W⁻r + x + b − αθ)      τ₂ dy/dt = r − y      τ₃ dc/dt = k (y − goal)
//! ```
//!
//! The controller c is θ under the threshold rule and −ln s under scaling. The bias b makes rest a fixed point.

use homeolab_connections::Connections;
use homeolab_dense::LargeLu;
use libm::expm1;

use crate::{Plasticity, Rule, excitation, gmres};
use homeolab_core::dynamics::{Dynamics, Instant, LinearSolver};

/// The factor s of a neuron with no excitation left grows without end. It must not make 0 × ∞ of that.
const LARGEST_LOG_FACTOR: f64 = 300.0;

/// Up to so many neurons an implicit step takes an LU, and beyond them only products.
const MOST_FACTORED: usize = 1000;

/// Its variables are all the rates, then all the sensors, then all the controllers.
pub struct DeprivedNetwork {
    pub(super) plasticity: Plasticity,
    pub(super) tau1: f64,
    pub(super) tau2: f64,
    /// Each neuron's k/τ₃.
    learning_rates: Vec<f64>,
    excitatory: Connections,
    inhibitory: Connections,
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
        weights: &Connections,
        plasticity: Plasticity,
        taus: [f64; 3],
        speeds: &[f64],
        deprivation: f64,
    ) -> Self {
        let [tau1, tau2, tau3] = taus;
        let excitatory = weights.map(|connection| connection.weight.max(0.0));
        let inhibitory = weights.map(|connection| connection.weight.min(0.0));
        let lost = deprivation * plasticity.drive;
        let deprived = Plasticity { drive: plasticity.drive - lost, ..plasticity };
        let leverages = excitation(weights).into_iter().map(|sum| deprived.leverage(sum)).collect();
        let learning_rates = speeds.iter().map(|speed| speed / tau3).collect();
        Self { plasticity, tau1, tau2, learning_rates, excitatory, inhibitory, lost, leverages }
    }

    pub(super) fn neurons(&self) -> usize {
        self.learning_rates.len()
    }

    pub(super) fn connections(&self) -> usize {
        self.excitatory.count() + self.inhibitory.count()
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
        let (excitation, controller) =
            (self.excitatory.input(neuron, state), state[2 * self.neurons() + neuron]);
        let uncontrolled = excitation + self.inhibitory.input(neuron, state) - self.lost;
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

    /// Solves for the rates, with a row `diagonal · r − factors · (W⁺r, W⁻r)` for each neuron.
    fn rate_solver(&self, diagonal: Vec<f64>, factors: Vec<[f64; 2]>) -> LinearSolver<'_> {
        let size = self.neurons();
        if size <= MOST_FACTORED {
            let mut matrix = vec![0.0; size * size];
            for (sign, weights) in [&self.excitatory, &self.inhibitory].into_iter().enumerate() {
                for link in weights.iter() {
                    matrix[link.source * size + link.target] = -factors[link.target][sign] * link.weight;
                }
            }
            matrix.iter_mut().step_by(size + 1).zip(diagonal).for_each(|(entry, own)| *entry += own);
            let lu = LargeLu::new(size, &matrix);
            return Box::new(move |rates| lu.solve(rates));
        }
        Box::new(move |rates| {
            // Each row is divided by its diagonal, so that neurons of very different gains look alike.
            let entry = |i: usize, x: &[f64]| {
                let input =
                    factors[i][0] * self.excitatory.input(i, x) + factors[i][1] * self.inhibitory.input(i, x);
                x[i] - input / diagonal[i]
            };
            rates.iter_mut().zip(&diagonal).for_each(|(rate, own)| *rate /= own);
            match gmres::solve(&|x| (0..size).map(|i| entry(i, x)).collect(), rates) {
                Some(solution) => rates.copy_from_slice(&solution),
                // The step is then tried again, shorter, which brings the matrix nearer to the identity.
                None => rates.fill(f64::NAN),
            }
        })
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

    /// Each sensor and controller hangs on one rate alone, so only the rates are coupled.
    fn linear_solver(&self, now: &Instant, gamma: f64) -> Option<LinearSolver<'_>> {
        let size = self.neurons();
        // `sensed` is the share of a change of rate that reaches the sensor within γ.
        let (of_rate, sensed) = (gamma / self.tau1, gamma / (self.tau2 + gamma));
        let (mut factors, mut leverages) = (vec![[0.0; 2]; size], vec![0.0; size]);
        for neuron in 0..size {
            let Input { change, factor, leverage } = self.input(neuron, now.state);
            if change > -self.plasticity.goal {
                (factors[neuron], leverages[neuron]) = ([of_rate * factor, of_rate], of_rate * leverage);
            }
        }
        let own = |i: usize| 1.0 + of_rate + leverages[i] * gamma * self.learning_rates[i] * sensed;
        let solve_rates = self.rate_solver((0..size).map(own).collect(), factors);
        Some(Box::new(move |b| {
            let (rates, rest) = b.split_at_mut(size);
            let (sensors, controllers) = rest.split_at_mut(size);
            for i in 0..size {
                sensors[i] *= 1.0 - sensed;
                controllers[i] += gamma * self.learning_rates[i] * sensors[i];
                rates[i] -= leverages[i] * controllers[i];
            }
            solve_rates(rates);
            for i in 0..size {
                sensors[i] += sensed * rates[i];
                controllers[i] += gamma * self.learning_rates[i] * sensed * rates[i];
            }
        }))
    }
}
