//! Is this weight matrix stable under homeostasis, and which mode limits it?

mod equal;
mod figures;
mod findings;
mod unequal;

use homeolab_core::circuit::{Gain, Pattern};

use super::wiring::{Generated, MATRIX, Reading, Wiring};
use crate::feedback::rows::{self, Neuron, TAU3};
use crate::feedback::verdict;
use crate::frame::prelude::*;
use homeolab_tables::{MOST_NEURONS, counted};

/// With unequal speeds every test of stability takes the eigenvalues of a matrix three times as large.
const MOST_UNEQUAL: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Random,
    Symmetric,
    Uniform,
    Ring,
    Pair,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Normalize {
    Auto,
    True,
    False,
}

choices!(Kind { Random = "random", Symmetric = "symmetric", Uniform = "uniform", Ring = "ring", Pair = "pair" });
choices!(Normalize { Auto = "auto", True = "true", False = "false" });

const SPEED: Param = Param::number("1", 0.0, 1000.0).slider(0.0, 5.0);

params! {
    pub struct Network {
        neuron: Neuron,
        tau3: f64 = TAU3,
        matrix: Option<InputFile> = MATRIX,
        kind: Kind = Param::choice("symmetric", Kind::WORDS).only_if("matrix", "none").about(
            "",
            "Wiring",
            "Gaussian weights, their symmetric part, equal weights, a one-way ring, or an excitatory-inhibitory pair.",
        ),
        n: usize = Param::whole("50", 2.0, MOST_NEURONS as f64).log_slider(2.0, 500.0).only_if("matrix", "none").idle_if("kind=pair").about(
            "N",
            "Neurons",
            "The size of a generated matrix.",
        ),
        seed: u32 = Param::seed().only_if("kind", "random,symmetric"),
        weights: Vec<f64> = Param::number("2,-2,2,-1", -1e6, 1e6).list(4, 4).slider(-5.0, 5.0).only_if("kind", "pair").about(
            "",
            "Weights of the pair",
            "Onto E from E, onto E from I, onto I from E, and onto I from I.",
        ),
        w: f64 = Param::number("0.8", 0.0, 2.0).slider(0.0, 1.2).idle_if("normalize=false|matrix=none&kind=pair").about(
            "w",
            "Recurrence",
            "The largest real part of an eigenvalue, to which the weights are rescaled.",
        ),
        normalize: Normalize = Param::choice("auto", Normalize::WORDS).idle_if("matrix=none&kind=pair").about(
            "",
            "Rescale to w",
            "With auto, generated weights and counts of synapses are rescaled, and other files are used as they are.",
        ),
        scale: f64 = Param::number("1", 1e-9, 1000.0).log_slider(0.1, 10.0).about("", "Scale", "A further factor on all weights."),
        reading: Reading,
        speed_e: f64 = SPEED.only_if("speeds", "").about("k_E", "Excitatory speed", "How fast excitatory neurons adapt; at 0 they do not."),
        speed_i: f64 = SPEED.only_if("speeds", "").idle_if("matrix=none&kind=uniform,ring&inhibitory=")
            .about("k_I", "Inhibitory speed", "How fast inhibitory neurons adapt; at 0 they do not."),
        speeds: Vec<f64> = SPEED.default("").list(0, MOST_NEURONS).about(
            "k",
            "Each neuron's speed",
            "One speed for every neuron, in place of the two above.",
        ),
    }
}

impl Lab for Network {
    const SKETCH: Option<Sketch> = crate::circuit::diagram::NETWORK;

    fn describe() -> LabSpec {
        LabSpec {
            name: "network".into(),
            title: "Your weight matrix".into(),
            question: "Will homeostasis hold this network, and which mode limits it?".into(),
            summary: "Each eigenvalue of the weights is a feedback loop of its own, and the worst one decides how slow \
                      homeostasis must be. Shorten τ₃ to see the stable region shrink past the eigenvalues, or drop in \
                      a matrix of your own.".into(),
            featured: texts(&["matrix", "kind", "tau3", "w", "speed_i"]),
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
            ],
            results: verdict::results_with(&findings::RESULTS),
            figures: figures::ALL.to_vec(),
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + W r + α (u − θ)",
                rows::SENSOR_EQUATION,
                r"τ_3 \frac{dθ_i}{dt} = k_i y_i",
                r"(1 − w_n + τ_1 s)(1 + τ_2 s) τ_3 s + α k = 0",
            ]),
            inks: inks(&rows::INKS),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        // A file's size is known only once it is read; one of 2,000 neurons takes some seconds.
        let size = if self.kind == Kind::Pair { 2.0 } else { self.n as f64 };
        Ok(self
            .matrix
            .as_ref()
            .map_or(1e-3 + 1e-9 * size * size * size, |file| 0.01 + 8e-8 * file.bytes().len() as f64))
    }

    async fn run(&self, cx: Context) -> Result<(), Error> {
        let check = |is_inhibitory: &[bool]| self.speeds_of(is_inhibitory).map(drop);
        let wiring = self.reading.wiring(&cx, self.matrix.as_ref(), self.generated(), &check)?;
        let speeds = self.speeds_of(&wiring.is_inhibitory)?;
        let rescaled = self.rescaling(&cx, &wiring);
        let study = Study { lab: self, wiring: &wiring, rescaled };
        cx.value("size", wiring.size());
        cx.value("connections", wiring.connections);
        cx.value("inhibitory_count", wiring.inhibitory_count());
        cx.value("raw_recurrence", wiring.spectrum.recurrence);
        cx.value("recurrence", study.recurrence());
        if are_equal(&speeds) {
            equal::run(&cx, &study, speeds[0])
        } else {
            unequal::run(&cx, &study, &speeds).await
        }
    }
}

fn are_equal(speeds: &[f64]) -> bool {
    speeds.iter().all(|&speed| speed == speeds[0])
}

impl Network {
    fn generated(&self) -> Generated {
        let pattern = match self.kind {
            Kind::Pair => return Generated::Pair(std::array::from_fn(|i| self.weights[i])),
            Kind::Random => Pattern::Random,
            Kind::Symmetric => Pattern::Symmetric,
            Kind::Uniform => Pattern::Uniform,
            Kind::Ring => Pattern::Ring,
        };
        Generated::Pattern { pattern, size: self.n, seed: self.seed }
    }

    fn speeds_of(&self, is_inhibitory: &[bool]) -> Result<Vec<f64>, Error> {
        let size = is_inhibitory.len();
        let by_sign =
            is_inhibitory.iter().map(|&inhibits| if inhibits { self.speed_i } else { self.speed_e });
        let speeds = if self.speeds.is_empty() { by_sign.collect() } else { self.speeds.clone() };
        let problem = if speeds.len() != size {
            format!(
                "it has {} for {}; allowed: one each, or none",
                counted(speeds.len(), "value"),
                counted(size, "neuron")
            )
        } else if speeds.iter().all(|&speed| speed == 0.0) {
            "every neuron has speed 0, so there is no homeostasis; allowed: some speed above 0".into()
        } else if speeds.iter().any(|&speed| speed > 0.0 && speed < 1e-30) {
            "a speed is too small to tell from 0; allowed: 0, or 1e-30 to 1000".into()
        } else if size > MOST_UNEQUAL && !are_equal(&speeds) {
            format!(
                "the speeds of {} differ; allowed: equal speeds, or up to {MOST_UNEQUAL} neurons",
                counted(size, "neuron")
            )
        } else {
            return Ok(speeds);
        };
        Err(match self.speeds.is_empty() {
            true if self.speed_e == 1.0 => Error::new("speed_i", &problem).with("speed_e"),
            true => Error::new("speed_e", &problem).with("speed_i"),
            false => Error::new("speeds", &problem),
        })
    }

    /// Whether the weights are rescaled to the recurrence `w`.
    fn rescaling(&self, cx: &Context, wiring: &Wiring) -> bool {
        let (is_file, recurrence) = (self.matrix.is_some(), wiring.spectrum.recurrence);
        let is_wanted = match self.normalize {
            _ if !is_file && self.kind == Kind::Pair => false,
            Normalize::Auto => !is_file || (wiring.is_whole && recurrence > 2.0 + 1e-9),
            choice => choice == Normalize::True,
        };
        if is_wanted && !wiring.spectrum.can_rescale {
            cx.warn("No eigenvalue has a positive real part, so the weights cannot be rescaled to w and are used as they are.");
        } else if is_wanted && is_file && self.normalize == Normalize::Auto {
            let (from, to) = (human::number(recurrence), human::number(self.w));
            cx.warn(&format!(
                "The weights look like counts of synapses (whole numbers with a recurrence of {from}), so they were \
                 rescaled to w = {to}. Set normalize to false to use them as they are."
            ));
        }
        is_wanted && wiring.spectrum.can_rescale
    }
}

/// The parameters together with their matrix.
struct Study<'a> {
    lab: &'a Network,
    wiring: &'a Wiring,
    rescaled: bool,
}

impl Study<'_> {
    /// From V to W at a scale of 1.
    fn unit_gain(&self) -> Gain {
        if self.rescaled {
            Gain { from: self.wiring.spectrum.recurrence, to: self.lab.w }
        } else {
            Gain { from: 1.0, to: 1.0 }
        }
    }

    fn gain(&self) -> Gain {
        self.unit_gain().times(self.lab.scale)
    }

    fn recurrence_at(&self, gain: Gain) -> f64 {
        gain.eigenvalue(&self.wiring.spectrum, self.wiring.spectrum.recurrence.into()).re
    }

    fn recurrence(&self) -> f64 {
        self.recurrence_at(self.gain())
    }

    /// Says what was read and whether it was rescaled.
    fn tell(&self, view: &mut View) {
        let (lab, spectrum) = (self.lab, &self.wiring.spectrum);
        lab.reading.tell(view, self.wiring);
        let (raw, w) = (human::number(spectrum.recurrence), human::number(lab.w));
        let further = if lab.scale == 1.0 {
            String::new()
        } else {
            format!(", times a scale of {}", human::number(lab.scale))
        };
        view.note(&match self.rescaled {
            true => format!("The weights are rescaled from a recurrence of {raw} to {w}{further}."),
            false => format!(
                "The weights are used as they are, with a recurrence of {raw}{further}; w has no effect."
            ),
        });
        if lab.matrix.is_some() && self.rescaled {
            view.offer("Use the weights as they are", "normalize=false");
        } else if lab.matrix.is_some() && spectrum.can_rescale {
            view.offer(&format!("Rescale to w = {w}"), "normalize=true");
        }
    }
}
