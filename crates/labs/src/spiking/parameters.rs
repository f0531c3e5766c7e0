//! The parameters of the lab `spiking`.

use crate::frame::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Step,
    Lag,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sensing {
    Own,
    Population,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Aligned,
    Staggered,
}

choices!(Mode { Step = "step", Lag = "lag" });
choices!(Sensing { Own = "own", Population = "population" });
choices!(Start { Aligned = "aligned", Staggered = "staggered" });

params! {
    pub struct Spiking {
        mode: Mode = Param::choice("step", Mode::WORDS)
            .about("", "Experiment", "One step of input, or the network's lag behind a square wave at several recurrences."),
        n: u32 = Param::whole("2000", 200.0, 100_000.0).log_slider(200.0, 100_000.0)
            .about("N", "Neurons", "More neurons give a smoother rate and a longer run. The paper has 16,000."),
        indegree: u32 = Param::whole("320", 100.0, 1000.0)
            .about("K", "Inputs per neuron", "The weight scales with it, so the mean input stays the same."),
        w: f64 = Param::number("0.6", 0.0, 0.95).live()
            .about("w", "Recurrence", "The share of a change of rate that comes back through the synapses."),
        tau1: f64 = Param::time("11.5ms", 1e-3, 0.1)
            .about("τ₁", "Neuron, in theory", "The rate theory's time constant. The spikes do not depend on it."),
        tau2: f64 = Param::time("50ms", 5e-3, 2.0)
            .about("τ₂", "Sensor", "The time over which the sensor averages spikes."),
        tau3: f64 = Param::time("380ms", 0.01, 100.0).log_slider(0.01, 10.0).live().only_if("mode", "step")
            .about("τ₃", "Integrator", "How slowly homeostasis acts. Too fast, and the network oscillates."),
        goal: f64 = Param::number("4", 1.0, 20.0).unit("Hz")
            .about("r_goal", "Target rate", "The rate that each controller steers towards."),
        h: f64 = Param::number("1", 0.05, 20.0).unit("pA/Hz").log_slider(0.05, 20.0)
            .about("h", "Controller strength", "The current that one Hz of r₃ takes away."),
        homeostasis: bool = Param::switch(true).only_if("mode", "step")
            .about("", "Homeostasis", "Without it, r₃ stays at 0 and nothing brings the rate back."),
        sensor: Sensing = Param::choice("own", Sensing::WORDS).only_if("homeostasis", "true")
            .about("", "Sensor reads", "A controller in each neuron, or one for all that reads the mean rate."),
        start: Start = Param::choice("aligned", Start::WORDS).only_if("sensor", "own")
            .about("", "Controllers start", "All at r₃ = 0, or spread out so that they call for spikes in turn."),
        tau_syn: f64 = Param::time("5ms", 1e-3, 0.1)
            .about("τ_syn", "Synapse", "The decay time of the synaptic conductance."),
        sigma: f64 = Param::number("75", 40.0, 300.0).unit("pA")
            .about("σ", "Noise", "The SD of the noise current, drawn anew for each neuron every 0.1 ms."),
        step: f64 = Param::number("2", -20.0, 20.0).unit("pA").slider(-5.0, 5.0).live()
            .about("I", "Input step", "The extra current that every neuron gets, and that homeostasis must cancel."),
        duration: f64 = Param::time("20s", 4.0, 200.0)
            .about("", "Duration", "The length of a run. The step comes after a quarter of it."),
        ws: Vec<f64> = Param::number("0,0.2,0.4,0.6,0.7", 0.0, 0.8).list(1, 10).only_if("mode", "lag")
            .about("", "Recurrences", "The lag is measured in one run for each of these."),
        seed: u32 = Param::seed(),
    }
}
