//! The parameters of `synapse_loss`, and the model that they describe.

use super::super::rows::{Homeostasis, LIMIT, Synapses, Tissue};
use crate::frame::prelude::*;
use homeolab_core::synapse_loss::NetworkParameters;
use homeolab_core::synapse_loss::mean_field::Scaling;

/// The intact count and the trials of a typical search, in lengths of one trial.
const TYPICAL_SEARCH: f64 = 20.0;
const SEARCHING: &str = "unlimited,limited";

params! {
    pub struct SynapseLoss {
        synapses: Synapses,
        homeostasis: Homeostasis = Homeostasis::row(4),
        limit: f64 = LIMIT,
        manual_j_ee: f64 = Param::number("2.02", 0.0, 100.0).unit("mV").slider(0.0, 5.0).only_if("homeostasis", "manual")
            .about("J_EE", "Weight by hand", "The weight that you give to the surviving EE synapses."),
        tissue: Tissue,
        delay: f64 = Param::time("1ms", 1e-4, 0.01).about("d", "Delay", "How long every spike takes to arrive."),
        duration: f64 = Param::time("10s", 0.1, 100.0).about("T", "Duration", "Length of the measured run."),
        calibration: Option<f64> = Param::time("auto", 0.1, 100.0).or_auto().only_if("homeostasis", SEARCHING)
            .about("", "Trial length", "Length of each trial in the search for the compensating weight; auto is the whole duration."),
        tolerance: f64 = Param::number("0.005", 1e-4, 0.5).log_slider(1e-4, 0.5).only_if("homeostasis", SEARCHING)
            .about("", "Rate tolerance", "The relative error of the rate that ends the search."),
        fano_bin: f64 = Param::time("10ms", 1e-3, 0.05)
            .about("", "Counting bin", "The bin of the population's spike count, for its Fano factor."),
        twin: bool = Param::switch(true).about("", "Twin", "Repeat the run with one input spike a little late."),
        perturb_time: f64 = Param::time("400ms", 0.0, 100.0).log_slider(0.01, 10.0).only_if("twin", "true")
            .about("t*", "Perturbation time", "The twin's first input spike from source 0 after this time is late."),
        perturb_shift: f64 = Param::time("0.5ms", 0.0, 0.01).log_slider(1e-6, 0.01).only_if("twin", "true")
            .about("δt", "Perturbation size", "How much later that spike comes."),
        tau_filter: f64 = Param::time("20ms", 1e-3, 1.0).only_if("twin", "true")
            .about("τ_f", "Comparison filter", "Spike trains are smoothed over this time before the twins are compared."),
        trials: u32 = Param::whole("1", 1.0, 100.0).slider(1.0, 20.0)
            .about("", "Networks", "How many random networks to average; the figures show the first."),
        seed: u32 = Param::seed(),
    }
}

impl SynapseLoss {
    pub fn model(&self) -> NetworkParameters {
        self.tissue.model(&self.synapses)
    }

    pub fn scaling(&self) -> Scaling {
        self.homeostasis.scaling(self.limit, self.manual_j_ee / self.synapses.j)
    }

    pub fn trial_length(&self) -> f64 {
        self.calibration.unwrap_or(self.duration)
    }

    pub fn searches(&self) -> bool {
        matches!(self.scaling(), Scaling::Homeostatic { .. })
    }

    /// About how many seconds of activity one realisation simulates.
    pub fn simulated_seconds(&self) -> f64 {
        let is_damaged = self.model().loses_synapses() || self.homeostasis == Homeostasis::Manual;
        let runs = 1 + u8::from(is_damaged) + u8::from(self.twin);
        f64::from(runs) * self.duration
            + if is_damaged && self.searches() { TYPICAL_SEARCH * self.trial_length() } else { 0.0 }
    }
}
