//! The lab `synapse_loss`: the spiking network of Bachmann et al. (2020), its damage and its repair.

mod figures;
mod parameters;
mod realisation;
mod results;
mod spec;
mod verdict;

use crate::frame::prelude::*;
use crate::recording::report_samples;
use crate::spiking_model::drafts::offer_damaged_network;
use homeolab_core::synapse_loss::mean_field::Prediction;
use homeolab_core::synapse_loss::{E, I, MAX_EVENTS, window};
use homeolab_tables::counted;
pub use parameters::SynapseLoss;
use realisation::{Realisation, Study};
use results::Averages;

/// No link may ask for more tests of one neuron in one window than this.
const MAX_NEURON_STEPS: f64 = 1e12;
const COLUMNS: [(&str, &str); 3] = [("rate", "Hz"), ("rate_e", "Hz"), ("rate_i", "Hz")];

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

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        cx.compute(|| results::theory(self));
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let sample = cx.sample_step(self.duration, COLUMNS.len())?;
        let prediction = cx.needs_view().then(|| Prediction::new(&self.model(), self.scaling()));
        cx.methods(|| {
            format!(
                "Results are means over {} of {} each.",
                counted(self.trials as usize, "random network"),
                human::time(self.duration)
            )
        });
        if self.searches() && self.model().loses_synapses() {
            let (length, tolerance) = (human::time(self.trial_length()), human::percent(self.tolerance));
            cx.methods(|| format!("The compensating weight was found by bisection on trials of {length}, aiming at the intact rate within {tolerance}."));
        }
        let mut study = Study {
            lab: self,
            cx,
            prediction,
            averages: Averages::default(),
            first_figures: None,
            preview: figures::preview,
        };
        for number in 0..self.trials {
            let mut realisation = Realisation::new(&study, number);
            realisation.run(&mut study).await;
            if number == 0 && cx.needs_view() {
                study.first_figures = Some(figures::draw(&study, &realisation));
                report_samples(cx, sample.map(|step| realisation.rates(self.duration, step)), &COLUMNS);
            }
            cx.pause(f64::from(number + 1) / f64::from(self.trials)).await;
        }
        study.averages.report(cx, self);
        cx.draw(|view| {
            verdict::explain(view, &study);
            if let Some(repair) = study.averages.repair() {
                offer_damaged_network(
                    view,
                    &self.model(),
                    repair.scale,
                    [self.delay, self.duration],
                    self.seed,
                );
            }
            study.first_figures.iter().flatten().for_each(|figure| view.figure(figure.clone()));
            view.figure(figures::recovery(&study));
        });
        Ok(())
    }
}
