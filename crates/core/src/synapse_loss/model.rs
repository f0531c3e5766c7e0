//! What the simulation and the theory share: the neuron, the network and its damage.

use libm::{floor, pow};

/// Index of the excitatory population.
pub const E: usize = 0;
/// Index of the inhibitory population.
pub const I: usize = 1;
/// Homeostasis never scales a weight by more than this.
pub const MAX_SCALE: f64 = 100.0;

/// A leaky integrate-and-fire neuron with exponential currents: `τ_m V' = −V + u`, `τ_s u' = −u`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neuron {
    pub tau_m: f64,
    /// Below `tau_m`.
    pub tau_s: f64,
    pub tau_ref: f64,
    /// Above 0.
    pub theta: f64,
    /// Below `theta`.
    pub v_reset: f64,
}

impl Neuron {
    /// κ: a postsynaptic potential of peak J carries the charge that would lift V by κJ if it came at once.
    pub fn kappa(&self) -> f64 {
        pow(self.tau_m / self.tau_s, self.tau_s / (self.tau_m - self.tau_s))
    }
}

/// Which recurrent synapses are lost and scaled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LossType {
    /// Those from excitatory onto excitatory neurons.
    Ee,
    /// All four kinds.
    All,
}

/// A network of at most 16,000 neurons and its damage. The default is the paper's intact network.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NetworkParameters {
    pub neuron: Neuron,
    /// Peak of an excitatory postsynaptic potential, mV.
    pub j: f64,
    /// An inhibitory one peaks at `−g·j`.
    pub g: f64,
    /// The fraction of the affected synapses that is gone.
    pub loss: f64,
    pub loss_type: LossType,
    pub sizes: [usize; 2],
    /// Inputs of every neuron from each population before the loss; below that population's size.
    pub in_degrees: [usize; 2],
    pub sources: usize,
    /// Neurons that each external train reaches; at most all.
    pub source_targets: usize,
    pub source_rate: f64,
    /// Peak of an external postsynaptic potential, mV.
    pub j_x: f64,
}

impl Default for NetworkParameters {
    fn default() -> Self {
        Self {
            neuron: Neuron { tau_m: 0.02, tau_s: 0.002, tau_ref: 0.002, theta: 15.0, v_reset: 0.0 },
            j: 1.4,
            g: 6.0,
            loss: 0.0,
            loss_type: LossType::Ee,
            sizes: [1000, 250],
            in_degrees: [100, 25],
            sources: 5,
            source_targets: 300,
            source_rate: 750.0,
            j_x: 0.2,
        }
    }
}

impl NetworkParameters {
    pub fn size(&self) -> usize {
        self.sizes[E] + self.sizes[I]
    }

    /// The rate of all neurons, from those of the populations.
    pub fn mean_rate(&self, rates: [f64; 2]) -> f64 {
        rates[E] + (rates[I] - rates[E]) * self.sizes[I] as f64 / self.size() as f64
    }

    /// The same network before the loss.
    pub fn intact(&self) -> Self {
        Self { loss: 0.0, ..*self }
    }

    fn is_affected(&self, target: usize, sender: usize) -> bool {
        self.loss_type == LossType::All || (target == E && sender == E)
    }

    /// Inputs of a `target` neuron from the `sender` population after the loss, not rounded.
    pub fn in_degree(&self, target: usize, sender: usize) -> f64 {
        self.in_degrees[sender] as f64 * if self.is_affected(target, sender) { 1.0 - self.loss } else { 1.0 }
    }

    /// [`Self::in_degree`] in whole synapses. Halves round up, also where 1 − loss is inexact in binary.
    pub fn surviving(&self, target: usize, sender: usize) -> usize {
        floor(self.in_degree(target, sender) + 0.5 + 1e-9) as usize
    }

    /// Whether the loss is large enough to remove a whole synapse.
    pub fn loses_synapses(&self) -> bool {
        [E, I].into_iter().any(|sender| self.surviving(E, sender) < self.in_degrees[sender])
    }

    /// The signed peak, in mV, of a postsynaptic potential when affected synapses are multiplied by `scale`.
    pub fn peak(&self, target: usize, sender: usize, scale: f64) -> f64 {
        let peak = if sender == E { self.j } else { -self.g * self.j };
        if self.is_affected(target, sender) { scale * peak } else { peak }
    }
}
