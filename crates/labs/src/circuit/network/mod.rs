//! Is this weight matrix stable under homeostasis, and which mode limits it?

mod equal;
mod figures;
mod findings;
mod gains;
mod large;
mod outer;
mod parameters;
mod simulation;
mod simulation_figures;
mod spectrum_figures;
mod study;
mod unequal;

use homeolab_networks::{Decomposition, Rule};

use crate::common::rows;
use crate::frame::prelude::*;
pub use parameters::Network;
use parameters::{Kind, MOST_COUPLED, are_equal};
use study::Study;

/// To read a large file in a browser, and to find its outer eigenvalues.
const SECONDS_A_BYTE: f64 = 2e-8;

impl Lab for Network {
    const SKETCH: Option<Sketch> = crate::circuit::diagram::NETWORK;

    fn describe() -> LabSpec {
        LabSpec {
            name: "network".into(),
            title: "Your weight matrix".into(),
            question: "Will homeostasis hold this network, and which mode limits it?".into(),
            summary: "A network's activity is a sum of patterns, its modes, and each is a feedback loop of its own. The \
                      worst one decides how slow homeostasis must be, which its time constant τ₃ measures. Shorten τ₃ \
                      until it fails, switch the rule to synaptic scaling, or drop in a matrix of your own.".into(),
            featured: texts(&["matrix", "kind", "rule", "weight_unit", "tau_input", "tau3", "w", "alpha", "speed_i", "simulate", "deprivation"]),
            presets: vec![
                Preset::new(
                    "remme_wadman",
                    "Inhibition adapts too fast",
                    "kind=pair&speed_i=3",
                    "When the inhibitory neuron adapts three times as fast as the excitatory one, no slow τ₃ is stable.",
                ),
                Preset::new(
                    "complex_mode",
                    "A complex mode limits",
                    "kind=pair&tau3=60ms",
                    "The recurrence of this pair calls for 29 ms, but its complex eigenvalues need 89 ms.",
                ),
                Preset::new(
                    "random",
                    "Random weights",
                    "kind=random&n=300&w=0.9",
                    "The eigenvalues fill a disc, which must fit into the stable region.",
                ),
                Preset::new(
                    "deprivation",
                    "Scaling repairs a deprivation",
                    "kind=ei&n=200&w=0.4&rule=scaling&drive_scaled=true&tau3=14d&simulate=true&deprivation=0.3&duration=4d",
                    "A loss of drive halves the rate, and synaptic scaling brings it back in about two days.",
                ),
            ],
            results: [findings::results(), simulation::results()].concat(),
            figures: [&[simulation_figures::COURSE, simulation_figures::SCALING], &figures::ALL[..]].concat(),
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + [s W^+ r + W^− r + x + b − α θ]_+",
                rows::SENSOR_EQUATION,
                r"\text{threshold:} \quad τ_3 \frac{dθ}{dt} = k (y − \text{goal})",
                r"\text{scaling:} \quad τ_3 \frac{ds}{dt} = k s (\text{goal} − y)",
            ]),
            inks: inks(&rows::INKS),
            sampled: true,
            methods: "The rate network was linearised about its resting state, with a low-pass sensor and an integral \
                      controller in each neuron."
                .into(),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        // A file's size is known only once it is read. This is right for a full table, and low for a sparse list.
        let size = match &self.matrix {
            Some(file) => (file.bytes().len() as f64 / 4.0).sqrt().min(Decomposition::MOST_NEURONS as f64),
            None if self.kind == Kind::Pair => 2.0,
            None => self.n as f64,
        };
        let has_equal_inputs = self.matrix.is_none() && matches!(self.kind, Kind::Uniform | Kind::Ring);
        let may_differ = self.speed_e != self.speed_i || self.rule.rule == Rule::Scaling;
        let is_unequal =
            !are_equal(&self.speeds) || self.speeds.is_empty() && may_differ && !has_equal_inputs;
        let cubed = size * size * size;
        let search = match size as usize {
            _ if !is_unequal => 0.0,
            ..=unequal::MOST_SEARCHED_WHOLE => unequal::seconds(size as usize),
            size if size <= large::MOST_CHECKED || self.all_roots => 0.3 + 1e-7 * cubed,
            _ => 1.0 + 1.5e-8 * cubed.min(1e9),
        };
        let reading = self.matrix.as_ref().map_or(0.0, |file| SECONDS_A_BYTE * file.bytes().len() as f64);
        let simulation =
            self.simulation.seconds(size.min(MOST_COUPLED as f64), self.neuron.tau1, self.neuron.tau2);
        Ok(1e-3 + 1e-9 * cubed + reading + search + simulation)
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let wiring = self.reading.wiring(cx, self.matrix.as_ref(), self.generated()).await?;
        self.simulation.check_size(wiring.size())?;
        let speeds = self.speeds_of(&wiring.is_inhibitory)?;
        if wiring.size() > Decomposition::MOST_NEURONS {
            return outer::run(cx, self, &wiring, speeds).await;
        }
        let all = wiring.decomposition(cx)?;
        let mut study =
            Study::new(self, &wiring, &all.spectrum, self.is_rescaled(&wiring, &all.spectrum), speeds);
        study.open(cx).await?;
        match wiring.size() {
            _ if study.gains.are_equal(self.scale) => equal::run(cx, &study, &all).await,
            ..=unequal::MOST_SEARCHED_WHOLE => unequal::run(cx, &study).await,
            size if size <= MOST_COUPLED => large::run(cx, &study).await,
            _ => {
                large::without_bound(cx, &study);
                Ok(())
            }
        }
    }
}
