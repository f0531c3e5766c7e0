//! The lab `synapse_loss`: the spiking network of Bachmann et al. (2020), its damage and its repair.

mod figures;
mod realisation;
mod results;
mod spec;
mod verdict;

use super::rows::{Homeostasis, LIMIT, Synapses, Tissue};
use crate::frame::prelude::*;
use crate::recording::report_samples;
use homeolab_core::synapse_loss::mean_field::{Prediction, Scaling};
use homeolab_core::synapse_loss::{E, I, MAX_EVENTS, Model, window};
use realisation::{Realisation, Study};
use results::Averages;

/// No link may ask for more tests of one neuron in one window than this.
const MAX_NEURON_STEPS: f64 = 1e12;
/// The intact count and the trials of a typical search, in lengths of one trial.
const TYPICAL_SEARCH: f64 = 20.0;
const COLUMNS: [(&str, &str); 3] = [("rate", "Hz"), ("rate_e", "Hz"), ("rate_i", "Hz")];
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
        calibration: f64 = Param::time("1s", 0.1, 100.0).only_if("homeostasis", SEARCHING)
            .about("", "Trial length", "Length of each trial in the search for the compensating weight."),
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
    fn model(&self) -> Model {
        self.tissue.model(&self.synapses)
    }

    fn scaling(&self) -> Scaling {
        self.homeostasis.scaling(self.limit, self.manual_j_ee / self.synapses.j)
    }

    fn searches(&self) -> bool {
        matches!(self.scaling(), Scaling::Homeostatic { .. })
    }

    /// About how many seconds of activity one realisation simulates.
    fn simulated_seconds(&self) -> f64 {
        let is_damaged = self.model().loses_synapses() || self.homeostasis == Homeostasis::Manual;
        let runs = 1 + u8::from(is_damaged) + u8::from(self.twin);
        f64::from(runs) * self.duration
            + if is_damaged && self.searches() { TYPICAL_SEARCH * self.calibration } else { 0.0 }
    }
}

impl Lab for SynapseLoss {
    const SKETCH: Option<Sketch> = crate::synapse_loss::diagram::NETWORK;

    fn describe() -> LabSpec {
        spec::describe()
    }

    fn plan(&self) -> Result<f64, Error> {
        self.tissue.check()?;
        if self.twin && self.perturb_time >= self.duration {
            let problem = format!(
                "it is not within the run; allowed: below duration ({}), or any with twin=false",
                human::time(self.duration)
            );
            return Err(Error::new("perturb_time", &problem).with("duration").with("twin"));
        }

        let (model, trials, simulated) = (self.model(), f64::from(self.trials), self.simulated_seconds());
        let size = model.size() as f64;
        let steps_per_second = size / window(self.delay);
        let most_trials = (MAX_NEURON_STEPS / (steps_per_second * simulated)).floor();
        if trials > most_trials {
            let problem = format!(
                "{trials} networks of this size take more than 10¹² neuron steps; allowed: up to {most_trials}, or more \
                 with a shorter duration and calibration or a longer delay"
            );
            return Err(Error::new("trials", &problem).with("duration").with("calibration").with("delay"));
        }

        // Bursts keep a network going at a few Hz even where the theory has it silent.
        let rate = Prediction::new(&model, self.scaling())
            .working_point
            .map_or(0.0, |point| point.rates[E])
            .max(2.0);
        let synapses = size * (model.in_degrees[E] + model.in_degrees[I]) as f64;
        let groups_reached = (model.source_targets as f64).min(libm::exp2(model.sources as f64 - 1.0));
        let events_per_second =
            synapses * rate + model.sources as f64 * model.source_rate * (20.0 + groups_reached);
        let events =
            (events_per_second * simulated).min(MAX_EVENTS as f64 * (simulated / self.duration).max(1.0));
        Ok(trials * (2e-8 * synapses + 6e-10 * steps_per_second * simulated + 5e-9 * events))
    }

    async fn run(&self, cx: Context) -> Result<(), Error> {
        let sample = cx.sample_step(self.duration, COLUMNS.len())?;
        let prediction = results::report_theory(&cx, self);
        let mut study =
            Study { lab: self, cx: &cx, prediction, averages: Averages::default(), first_figures: None };
        for number in 0..self.trials {
            let mut realisation = Realisation::new(&study, number);
            realisation.run(&mut study).await;
            if number == 0 && cx.wants_figures() {
                study.first_figures = Some(figures::draw(&study, &realisation));
                report_samples(&cx, sample.map(|step| realisation.rates(self.duration, step)), &COLUMNS);
            }
            cx.pause(f64::from(number + 1) / f64::from(self.trials)).await;
        }
        study.averages.report(&cx, self);
        cx.draw(|view| {
            verdict::explain(view, &study);
            study.first_figures.iter().flatten().for_each(|figure| view.figure(figure.clone()));
            view.figure(figures::recovery(&study));
        });
        Ok(())
    }
}
