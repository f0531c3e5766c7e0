//! The parameters that the simulation and the theory have in common.

use crate::frame::prelude::*;
use homeolab_core::synapse_loss::mean_field::Scaling;
use homeolab_core::synapse_loss::{LossType, NetworkParameters, Neuron};

#[derive(Clone, Copy, PartialEq)]
pub enum Homeostasis {
    None,
    Unlimited,
    Limited,
    Manual,
}

choices!(Homeostasis { None = "none", Unlimited = "unlimited", Limited = "limited", Manual = "manual" });
choices!(LossType { Ee = "ee", All = "all" });

impl Homeostasis {
    /// The row, with the first `words` of the choices.
    pub const fn row(words: usize) -> Param {
        let help = "Whether the surviving synapses grow to bring the rate back, and how far they may.";
        Param::choice("none", Self::WORDS.split_at(words).0).about("", "Homeostasis", help)
    }

    /// `given` is the scale under `manual`.
    pub fn scaling(self, limit: f64, given: f64) -> Scaling {
        match self {
            Self::None => Scaling::Fixed(1.0),
            Self::Unlimited => Scaling::Homeostatic { limit: f64::INFINITY },
            Self::Limited => Scaling::Homeostatic { limit },
            Self::Manual => Scaling::Fixed(given),
        }
    }
}

pub const LIMIT: Param = Param::number("1.2", 1.0, 100.0)
    .slider(1.0, 3.0)
    .only_if("homeostasis", "limited")
    .about("c_max", "Growth limit", "The largest factor by which a surviving synapse may grow.");

params! {
    pub struct Synapses {
        j: f64 = Param::number("1.4", 0.01, 10.0).unit("mV").slider(0.05, 3.0)
            .about("J", "Synaptic weight", "Peak of an excitatory postsynaptic potential before any scaling."),
        g: f64 = Param::number("6", 0.0, 20.0).slider(3.0, 10.0)
            .about("g", "Inhibition", "How many times larger an inhibitory postsynaptic potential is."),
        loss: f64 = Param::number("0", 0.0, 1.0)
            .about("", "Synapse loss", "The fraction of the affected synapses that is gone."),
        loss_type: LossType = Param::choice("ee", LossType::WORDS)
            .about("", "Affected synapses", "Those between excitatory neurons (ee), or all four recurrent kinds."),
    }
}

params! {
    pub struct Tissue {
        n_e: usize = Param::whole("1000", 2.0, 8000.0).log_slider(200.0, 8000.0)
            .about("N_E", "Excitatory neurons", "Size of the excitatory (E) population."),
        n_i: usize = Param::whole("250", 2.0, 2000.0).log_slider(50.0, 2000.0)
            .about("N_I", "Inhibitory neurons", "Size of the inhibitory (I) population."),
        k_e: usize = Param::whole("100", 1.0, 1000.0).slider(1.0, 300.0)
            .about("K_E", "Excitatory inputs", "E senders of every neuron before the loss; fewer than there are E neurons."),
        k_i: usize = Param::whole("25", 1.0, 1000.0).slider(1.0, 100.0)
            .about("K_I", "Inhibitory inputs", "I senders of every neuron before the loss; fewer than there are I neurons."),
        n_sources: usize = Param::whole("5", 1.0, 1000.0).slider(1.0, 20.0)
            .about("", "Sources", "External Poisson trains; all the targets of one hear the same spikes."),
        source_targets: usize = Param::whole("300", 1.0, 10000.0).slider(1.0, 1000.0)
            .about("", "Targets of a source", "How many neurons each external train reaches."),
        source_rate: f64 = Param::number("750", 1.0, 10000.0).unit("Hz").slider(100.0, 2000.0)
            .about("ν_x", "Source rate", "Rate of each external train."),
        j_x: f64 = Param::number("0.2", 0.01, 5.0).unit("mV").slider(0.01, 1.0)
            .about("J_x", "External weight", "Peak of an external postsynaptic potential; never lost or scaled."),
        tau_m: f64 = Param::time("20ms", 5e-3, 0.1)
            .about("τ_m", "Membrane time", "How slowly the potential returns to rest."),
        tau_s: f64 = Param::time("2ms", 1e-4, 4e-3)
            .about("τ_s", "Synaptic time", "How slowly a synaptic current decays."),
        tau_ref: f64 = Param::time("2ms", 1e-4, 0.02)
            .about("τ_ref", "Refractory time", "How long the potential is held at the reset after a spike."),
        theta: f64 = Param::number("15", 1.0, 50.0).unit("mV").slider(5.0, 30.0)
            .about("θ", "Threshold", "The potential above rest at which a neuron fires."),
        v_reset: f64 = Param::number("0", -50.0, 49.0).unit("mV").slider(-15.0, 14.0)
            .about("V_r", "Reset", "The potential after a spike; below the threshold."),
    }
}

impl Tissue {
    /// Checks the rules between the rows.
    pub fn check(&self) -> Result<(), Error> {
        for (name, in_degree, population, size) in
            [("k_e", self.k_e, "n_e", self.n_e), ("k_i", self.k_i, "n_i", self.n_i)]
        {
            if in_degree >= size {
                let most = size - 1;
                let problem = format!(
                    "a neuron cannot find {in_degree} other senders among {population} = {size} neurons; allowed: 1 to {most}"
                );
                return Err(Error::new(name, &problem).with(population));
            }
        }
        let size = self.n_e + self.n_i;
        if self.source_targets > size {
            let problem =
                format!("{} is more than the n_e + n_i neurons; allowed: 1 to {size}", self.source_targets);
            return Err(Error::new("source_targets", &problem).with("n_e").with("n_i"));
        }
        if self.v_reset >= self.theta {
            let problem = format!(
                "it is not below theta; allowed: −50 mV to below {}",
                human::precise(self.theta, "mV", 6)
            );
            return Err(Error::new("v_reset", &problem).with("theta"));
        }
        Ok(())
    }

    pub fn model(&self, synapses: &Synapses) -> NetworkParameters {
        let (&Self { tau_m, tau_s, tau_ref, theta, v_reset, .. }, &Synapses { j, g, loss, loss_type }) =
            (self, synapses);
        NetworkParameters {
            neuron: Neuron { tau_m, tau_s, tau_ref, theta, v_reset },
            j,
            g,
            loss,
            loss_type,
            sizes: [self.n_e, self.n_i],
            in_degrees: [self.k_e, self.k_i],
            sources: self.n_sources,
            source_targets: self.source_targets,
            source_rate: self.source_rate,
            j_x: self.j_x,
        }
    }
}
