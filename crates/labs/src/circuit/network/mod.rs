//! Is this weight matrix stable under homeostasis, and which mode limits it?

mod equal;
mod figures;
mod findings;
mod gains;
mod large;
mod simulation;
mod simulation_figures;
mod unequal;

use homeolab_core::circuit::{Gain, Pattern, Rule};

use super::wiring::{Generated, MATRIX, Reading, Wiring};
use crate::feedback::rows::{self, Neuron, TAU3};
use crate::frame::prelude::*;
use gains::{Gains, RuleRows};
use homeolab_tables::{MOST_NEURONS, counted};
use simulation::{Simulated, SimulationRows};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Random,
    Symmetric,
    Uniform,
    Ring,
    Pair,
    Ei,
}

/// What the numbers in a file stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum WeightUnit {
    None,
    PerHz,
    PerSpike,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Normalize {
    Auto,
    True,
    False,
}

choices!(Kind { Random = "random", Symmetric = "symmetric", Uniform = "uniform", Ring = "ring", Pair = "pair", Ei = "ei" });
choices!(WeightUnit { None = "none", PerHz = "per_hz", PerSpike = "per_spike" });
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
            "Gaussian weights, their symmetric part, equal weights, a one-way ring, one excitatory and one inhibitory \
             neuron (pair), or many of both, sparsely connected (ei).",
        ),
        n: usize = Param::whole("50", 2.0, MOST_NEURONS as f64).log_slider(2.0, 500.0).only_if("matrix", "none").idle_if("kind=pair").about(
            "N",
            "Neurons",
            "The size of a generated matrix.",
        ),
        seed: u32 = Param::seed().only_if("kind", "random,symmetric,ei"),
        weights: Vec<f64> = Param::number("2,-2,2,-1", -1e6, 1e6).list(4, 4).slider(-5.0, 5.0).only_if("kind", "pair").about(
            "",
            "Weights of the pair",
            "Onto E from E, onto E from I, onto I from E, and onto I from I.",
        ),
        w: f64 = Param::number("0.8", 0.0, 2.0).slider(0.0, 1.2)
            .idle_if("normalize=false|matrix=none&kind=pair|matrix=given&normalize=auto&weight_unit=per_hz,per_spike").about(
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
        rule: RuleRows,
        weight_unit: WeightUnit = Param::choice("none", WeightUnit::WORDS).only_if("matrix", "given").about(
            "",
            "What is a weight?",
            "A pure number that includes the f-I slope (none), input per Hz of the source, or a jump of input per spike.",
        ),
        tau_input: f64 = rows::time("20ms").log_slider(1e-3, 1.0).only_if("weight_unit", "per_spike").about(
            "τ_in",
            "Decay of a jump",
            "The membrane's time constant if a spike adds to the potential, and the synapse's if it adds to a current.",
        ),
        simulation: SimulationRows,
        all_roots: bool = Param::switch(false).idle_if("matrix=none&kind=pair").about(
            "",
            "Check every root",
            "With unequal gains in 401 to 1,000 neurons, confirms the bound, in up to half a minute a check.",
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
            results: [findings::results(), simulation::RESULTS.to_vec()].concat(),
            figures: [&[simulation_figures::COURSE, simulation_figures::SCALING], &figures::ALL[..]].concat(),
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + [s W^+ r + W^− r + x + b − α θ]_+",
                rows::SENSOR_EQUATION,
                r"\text{threshold:} \quad τ_3 \frac{dθ}{dt} = k (y − \text{goal})",
                r"\text{scaling:} \quad τ_3 \frac{ds}{dt} = k s (\text{goal} − y)",
            ]),
            inks: inks(&rows::INKS),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        // A file's size is known only once it is read. This is right for a full table, and low for a sparse list.
        let size = match &self.matrix {
            Some(file) => (file.bytes().len() as f64 / 4.0).sqrt().min(MOST_NEURONS as f64),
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
        Ok(1e-3 + 1e-9 * cubed + search + self.simulation.seconds(size, self.neuron.tau1, self.neuron.tau2))
    }

    async fn run(&self, cx: Context) -> Result<(), Error> {
        let check = |is_inhibitory: &[bool]| {
            self.simulation.check_size(is_inhibitory.len())?;
            self.speeds_of(is_inhibitory).map(drop)
        };
        let wiring = self.reading.wiring(&cx, self.matrix.as_ref(), self.generated(), &check)?;
        let speeds = self.speeds_of(&wiring.is_inhibitory)?;
        let rescaled = self.rescaling(&cx, &wiring);
        let mut study = Study::new(self, &wiring, rescaled, speeds);
        study.gains.check(&cx, self.scale)?;
        cx.value("size", wiring.size());
        cx.value("connections", wiring.connections);
        cx.value("inhibitory_count", wiring.inhibitory_count());
        cx.value("raw_recurrence", wiring.spectrum.recurrence);
        cx.value("recurrence", study.recurrence());
        let (is_equal, (least, greatest)) =
            (study.gains.are_equal(self.scale), study.gains.range(self.scale));
        cx.value("gain_min", least);
        cx.value("gain_max", greatest);
        if !is_equal && wiring.size() > large::MOST_NEURONS {
            return Err(Error::new("rule", &too_many_unequal("gains under scaling", wiring.size())));
        }
        study.simulated = simulation::run(&cx, &study).await?;
        match wiring.size() {
            _ if is_equal => equal::run(&cx, &study).await,
            ..=unequal::MOST_SEARCHED_WHOLE => unequal::run(&cx, &study).await,
            _ => large::run(&cx, &study).await,
        }
    }
}

fn too_many_unequal(what: &str, size: usize) -> String {
    let (size, most) = (human::count(size), human::count(large::MOST_NEURONS));
    format!("the {what} of {size} neurons differ; allowed: equal ones, or up to {most} neurons")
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
            Kind::Ei => Pattern::Ei,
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
        } else if size > large::MOST_NEURONS && !are_equal(&speeds) {
            too_many_unequal("speeds", size)
        } else {
            return Ok(speeds);
        };
        Err(match self.speeds.is_empty() {
            true if self.speed_e == 1.0 => Error::new("speed_i", &problem).with("speed_e"),
            true => Error::new("speed_e", &problem).with("speed_i"),
            false => Error::new("speeds", &problem),
        })
    }

    /// From the numbers in a file to pure numbers, if they have a unit.
    fn unit_factor(&self) -> Option<f64> {
        match self.matrix.as_ref().map(|_| self.weight_unit)? {
            WeightUnit::None => None,
            WeightUnit::PerHz => Some(self.neuron.alpha),
            WeightUnit::PerSpike => Some(self.neuron.alpha * self.tau_input),
        }
    }

    /// Whether the weights are rescaled to the recurrence `w`.
    fn rescaling(&self, cx: &Context, wiring: &Wiring) -> bool {
        let (is_file, recurrence) = (self.matrix.is_some(), wiring.spectrum.recurrence);
        let is_wanted = match self.normalize {
            _ if !is_file && self.kind == Kind::Pair => false,
            Normalize::Auto if self.unit_factor().is_some() => false,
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
    gains: Gains,
    simulated: Option<Simulated>,
}

impl<'a> Study<'a> {
    fn new(lab: &'a Network, wiring: &'a Wiring, rescaled: bool, speeds: Vec<f64>) -> Self {
        let (plasticity, excitation) = (lab.rule.plasticity(lab.neuron.alpha), vec![0.0; speeds.len()]);
        let mut study =
            Self { lab, wiring, rescaled, gains: Gains { plasticity, speeds, excitation }, simulated: None };
        if plasticity.rule == Rule::Scaling {
            let (raw, gain) = (wiring.spectrum.weights.excitation(), study.unit_gain());
            study.gains.excitation = raw.into_iter().map(|sum| gain.apply(sum)).collect();
        }
        study
    }

    /// From V to W at a scale of 1.
    fn unit_gain(&self) -> Gain {
        if self.rescaled {
            Gain { from: self.wiring.spectrum.recurrence, to: self.lab.w }
        } else {
            Gain { from: 1.0, to: self.lab.unit_factor().unwrap_or(1.0) }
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
            false if lab.unit_factor().is_some() => format!(
                "The weights are multiplied by the f-I slope α = {}{}{further}. Set α in Hz per unit of your file, \
                 and save that in mV or pA, not in V or A.",
                human::number(lab.neuron.alpha),
                if lab.weight_unit == WeightUnit::PerSpike { " and by the decay of a jump" } else { "" },
            ),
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
