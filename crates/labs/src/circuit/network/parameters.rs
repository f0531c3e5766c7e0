//! The table of the lab `network`, and the rules between its rows.

use homeolab_networks::{Decomposition, Deprivation, Pattern, Spectrum};
use homeolab_tables::{MOST_NEURONS, counted};

use super::gains::RuleRows;
use crate::circuit::MATRIX;
use crate::circuit::wiring::{Generated, Reading, Wiring};
use crate::common::rows::{self, Neuron, TAU3};
use crate::frame::prelude::*;
use homeolab_schema::time::DAY;

/// The most neurons with unequal gains whose bound can be found.
pub const MOST_COUPLED: usize = 1000;

/// A file with a larger recurrence holds counts or sizes of synapses, and lacks the neurons' gain.
pub const LARGEST_PLAIN_RECURRENCE: f64 = 2.0 + 1e-9;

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
        tau3: f64 = TAU3.log_slider(1e-3, 100.0 * DAY).about(
            "τ₃",
            "Integrator",
            "How slowly the sensor's error moves the threshold or the weights: 1 over the learning rate.",
        ),
        matrix: Option<InputFile> = MATRIX,
        kind: Kind = Param::choice("symmetric", Kind::WORDS).only_if("matrix", "none").about(
            "",
            "Wiring",
            "Gaussian weights, their symmetric part, equal weights, a one-way ring, one excitatory and one inhibitory \
             neuron (pair), or many of both, sparsely connected (ei).",
        ),
        n: usize = Param::whole("50", 2.0, Decomposition::MOST_NEURONS as f64).log_slider(2.0, 500.0).only_if("matrix", "none").idle_if("kind=pair").about(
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
        scale: f64 = Param::number("1", 0.0, 1e100).log_slider(0.1, 10.0).about("", "Scale", "A further factor on all weights."),
        reading: Reading,
        speed_e: f64 = SPEED.only_if("speeds", "").about("k_E", "Excitatory speed", "How fast excitatory neurons adapt; at 0 they do not."),
        speed_i: f64 = SPEED.only_if("speeds", "").idle_if("matrix=none&kind=uniform,ring&inhibitory=")
            .about("k_I", "Inhibitory speed", "How fast inhibitory neurons adapt; at 0 they do not."),
        speeds: Vec<f64> = SPEED.default("").list(0, Decomposition::MOST_NEURONS).describes("matrix").about(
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

params! {
    pub struct SimulationRows {
        simulate: bool = Param::switch(false)
            .about("", "Simulate a deprivation", "Runs the whole network from rest, after it loses some of its drive."),
        deprivation: f64 = Param::number("0.1", -10.0, 1.0).slider(-1.0, 1.0).only_if("simulate", "true")
            .about("", "Deprivation", "The share of the external drive that is lost for good; below 0 it is gained."),
        duration: f64 = rows::time("10s").log_slider(0.1, 30.0 * DAY).only_if("simulate", "true")
            .about("", "Duration", "The length of the simulation."),
    }
}

impl SimulationRows {
    pub fn check_size(&self, neurons: usize) -> Result<(), Error> {
        if !self.simulate || neurons <= Deprivation::MOST_NEURONS {
            return Ok(());
        }
        let (size, most) = (human::count(neurons), human::count(Deprivation::MOST_NEURONS));
        Err(Error::new(
            "simulate",
            &format!("the network has {size} neurons; allowed: false, or up to {most} neurons"),
        ))
    }

    /// A rough time in a browser, in s.
    pub fn seconds(&self, size: f64, tau1: f64, tau2: f64) -> f64 {
        match Deprivation::is_implicit(self.duration, tau1, tau2) {
            _ if !self.simulate => 0.0,
            true => 300.0 * (1e-5 + 2e-8 * size * size + 3e-10 * size * size * size),
            false => (100.0 + self.duration / tau1.min(tau2)) * (1e-6 + 3e-7 * size + 4e-9 * size * size),
        }
    }
}

pub fn too_many_unequal(what: &str, size: usize) -> String {
    let [size, most, equal, simulated] =
        [size, MOST_COUPLED, MOST_NEURONS, Deprivation::MOST_NEURONS].map(human::count);
    format!(
        "the {what} of {size} neurons differ; allowed: unequal ones in up to {most} neurons, or in up to {simulated} \
         with simulate=true and no bound. Equal ones have a larger limit, of {equal}"
    )
}

pub fn are_equal(speeds: &[f64]) -> bool {
    speeds.iter().all(|&speed| speed == speeds[0])
}

impl Network {
    pub fn generated(&self) -> Generated {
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

    pub fn speeds_of(&self, is_inhibitory: &[bool]) -> Result<Vec<f64>, Error> {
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
        } else if size > MOST_COUPLED && !are_equal(&speeds) && !self.simulation.simulate {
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
    pub fn unit_factor(&self) -> Option<f64> {
        match self.matrix.as_ref().map(|_| self.weight_unit)? {
            WeightUnit::None => None,
            WeightUnit::PerHz => Some(self.neuron.alpha),
            WeightUnit::PerSpike => Some(self.neuron.alpha * self.tau_input),
        }
    }

    /// Whether the weights should be rescaled to the recurrence `w`.
    pub fn wants_rescaling(&self, wiring: &Wiring, spectrum: &Spectrum) -> bool {
        let is_file = self.matrix.is_some();
        match self.normalize {
            _ if !is_file && self.kind == Kind::Pair => false,
            Normalize::Auto if self.unit_factor().is_some() => false,
            Normalize::Auto => {
                !is_file || (wiring.is_whole && spectrum.recurrence > LARGEST_PLAIN_RECURRENCE)
            }
            choice => choice == Normalize::True,
        }
    }

    pub fn is_rescaled(&self, wiring: &Wiring, spectrum: &Spectrum) -> bool {
        self.wants_rescaling(wiring, spectrum) && spectrum.can_rescale
    }

    /// How far the searches over `scale` go.
    pub fn last_scale(&self) -> f64 {
        100.0 * self.scale.max(1.0)
    }
}
