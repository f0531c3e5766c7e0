//! Pictures of a neuron with two controllers: one sets its gain, the other its excitability or threshold.

use crate::frame::prelude::*;
use Effect::{Feeds, Inhibits};
use Row::{Lower, Upper};

/// One of the two controllers.
struct Controller {
    part: Part,
    /// What it aims at or reads, on the wire that leads to it, and the parameter for that.
    aim: (String, &'static str),
    /// What a higher level does to its target.
    effect: Effect,
    acts: bool,
}

impl Controller {
    fn new(facts: &Facts, (ink, name, series): (Ink, &str, &str), tau: &str, aim: &'static str) -> Self {
        let part = facts.part(Glyph::Integrator, ink, name, tau).level(series);
        Self { part, aim: (facts.equation(aim), aim), effect: Feeds, acts: true }
    }
}

struct TwoControllers {
    input: Part,
    neuron: Part,
    /// From the neuron to what both controllers read.
    relay: Option<Part>,
    sensed: Part,
    gain: Controller,
    offset: Controller,
}

/// The parts that the labs add wires to.
const SYNAPSE: usize = 1;
const NEURON: usize = 2;

impl TwoControllers {
    /// The rate unit of Cannon and Miller, with the parameter that sets its input.
    fn new(facts: &Facts, input: &str) -> Self {
        Self {
            input: facts.part(Glyph::Signal(Wave::Noise), Ink::Input, "Input I", input).level("input"),
            neuron: Part::new(Glyph::Neuron, Ink::Rate, "Neuron").detail("random spikes").level("mean"),
            relay: None,
            sensed: Part::new(Glyph::Signal(Wave::Noise), Ink::Rate, "Mean rate").level("mean"),
            gain: Controller::new(facts, (Ink::Gain, "Gain g", "g"), "tau_g", "r_g"),
            offset: Controller::new(facts, (Ink::Threshold, "Excitability x", "x"), "tau_x", "r_x"),
        }
    }

    fn diagram(self) -> Diagram {
        let mut diagram = Diagram::default();
        let input = diagram.add(Upper, 0.0, self.input);
        diagram.add(Upper, 1.0, Part::new(Glyph::Synapse, Ink::Gain, "Synapse").detail("× g").level("g"));
        diagram.add(Upper, 2.0, self.neuron);
        diagram.wire(Wire::new(input, Feeds, SYNAPSE));
        diagram.wire(Wire::new(SYNAPSE, Feeds, NEURON));
        let mut last = NEURON;
        let chain = self.relay.map(|part| (Upper, 3.2, part)).into_iter().chain([(Lower, 1.7, self.sensed)]);
        for (row, column, part) in chain {
            let next = diagram.add(row, column, part);
            // The wire from a relay has to cross another, and does so more squarely with a bend.
            diagram.wire(Wire::new(last, Feeds, next).bend(if last == NEURON { 0.0 } else { 0.15 }));
            last = next;
        }
        for (controller, column, target) in [(self.gain, 0.2, SYNAPSE), (self.offset, 3.2, NEURON)] {
            let Controller { part, aim: (label, param), effect, acts } = controller;
            let (part, strength) = (diagram.add(Lower, column, part), if acts { 0.3 } else { 0.0 });
            diagram.wire(Wire::new(last, Feeds, part).label(&label).control(param).strength(strength));
            diagram.wire(Wire::new(part, effect, target).strength(strength));
        }
        diagram
    }
}

fn timed_neuron(facts: &Facts) -> Part {
    facts.part(Glyph::Neuron, Ink::Rate, "Neuron", "tau_r").level("mean")
}

pub const DUAL: Option<Sketch> = Sketch::new(
    |facts| {
        let mut system = TwoControllers { neuron: timed_neuron(facts), ..TwoControllers::new(facts, "phi") };
        (system.gain.acts, system.offset.acts) =
            (facts.word("rule") != "x_only", facts.word("rule") != "g_only");
        system.diagram()
    },
    "Two controllers watch one rate, each with a target of its own. One scales the input, and the other adds to it.",
);

pub const POISSON: Option<Sketch> = Sketch::new(
    |facts| {
        let sensed = facts.part(Glyph::Sensor, Ink::Sensor, "Sensor ρ", "tau_d").level("mean");
        TwoControllers { sensed, ..TwoControllers::new(facts, "input_mean") }.diagram()
    },
    "The controllers see only a sensor that jumps at each spike, as calcium does. Its needle shows the running mean.",
);

pub const INTEGRATOR: Option<Sketch> = Sketch::new(
    |facts| {
        let mut system =
            TwoControllers { neuron: timed_neuron(facts), ..TwoControllers::new(facts, "sigma") };
        system.sensed.name = "Rate r".into();
        if facts.number("n") > 1.0 {
            system.neuron.glyph = Glyph::Population { inhibitory: 0.0 };
            system.neuron.name = format!("{} units", human::count(facts.number("n") as usize));
        }
        let mut diagram = system.diagram();
        diagram.wire(Wire::new(NEURON, Feeds, SYNAPSE).bend(1.35));
        diagram
    },
    "The rate comes back through the synapse that the gain scales. As the gain nears 1, the unit remembers its input.",
);

/// The sigmoid neuron of Miller and Cannon, with these controllers for its gain and its threshold.
fn sigmoid_neuron(facts: &Facts, gain: Controller, threshold: Controller) -> TwoControllers {
    TwoControllers {
        input: Part::new(Glyph::Signal(Wave::Noise), Ink::Input, "Input I")
            .detail("by epoch")
            .level("input")
            .control("input_mean"),
        neuron: facts.part(Glyph::Neuron, Ink::Rate, "Neuron", "r_max").level("mean"),
        relay: None,
        sensed: Part::new(Glyph::Signal(Wave::Noise), Ink::Rate, "Mean rate").level("mean"),
        gain,
        offset: Controller { effect: Inhibits, ..threshold },
    }
}

pub const SIGMOID: Option<Sketch> = Sketch::new(
    |facts| {
        let rule = facts.word("rule");
        let aims = if rule == "bang_bang" { ["step_g", "step_t"] } else { ["r_g", "r_t"] };
        let gain = Controller::new(facts, (Ink::Gain, "Gain g", "g"), "tau_g", aims[0]);
        let threshold =
            Controller::new(facts, (Ink::Threshold, "Threshold T", "threshold"), "tau_t", aims[1]);
        let gain = Controller { acts: rule != "threshold_only", ..gain };
        sigmoid_neuron(facts, gain, Controller { acts: rule != "gain_only", ..threshold }).diagram()
    },
    "Two controllers watch one rate, each with a target of its own. One scales the input, and the other shifts the threshold.",
);

pub const CALCIUM: Option<Sketch> = Some(Sketch {
    is_last: false,
    name: "pathway",
    caption: "A tank integrates, and a round vessel leaks. Either the two messengers integrate, or the kinase does.",
    draw: |facts| {
        let is_dual = facts.word("controller") == "dual";
        let (messenger, kinase, tau_k) = if is_dual {
            (Glyph::Integrator, Glyph::Pool, "tau_k")
        } else {
            (Glyph::Pool, Glyph::Integrator, "tau_k_single")
        };
        let controller = |ink, name, reads: &str, aim| Controller {
            part: facts.part(messenger, ink, name, "tau_messenger"),
            aim: if is_dual {
                (format!("{reads} − {}", human::number(facts.number(aim))), aim)
            } else {
                ("K".into(), "controller")
            },
            effect: Inhibits,
            acts: true,
        };
        let gain = controller(Ink::Gain, "Messenger m_g", "K²", "d_g");
        let mut system = sigmoid_neuron(facts, gain, controller(Ink::Threshold, "Messenger m_T", "K", "d_t"));
        let calcium = ["Calcium C", "Calcium C²", "Calcium C³", "Calcium C⁴"]
            [facts.number("kinase_power") as usize - 1];
        system.relay = Some(facts.part(Glyph::Sensor, Ink::Input, calcium, "tau_c").level("mean"));
        system.sensed = facts.part(kinase, Ink::Sensor, "Kinase K", tau_k).level("kinase");
        system.diagram()
    },
});

pub const INFORMATION: Option<Sketch> = Sketch::new(
    |facts| {
        let levels = format!("{} levels", facts.word("levels"));
        Diagram::chain([
            Part::new(Glyph::Signal(Wave::Step), Ink::Input, "Input s")
                .detail(&levels)
                .control("levels")
                .level("input"),
            facts.part(Glyph::Synapse, Ink::Gain, "Gain", "gain"),
            facts.part(Glyph::Signal(Wave::Step), Ink::Threshold, "Threshold", "threshold").level("response"),
            Part::new(Glyph::Neuron, Ink::Rate, "Neuron").detail("a sigmoid").level("noisy_response"),
            facts
                .part(Glyph::Signal(Wave::Noise), Ink::Rate, "Response y", "noise_sd")
                .level("noisy_response"),
        ])
    },
    "The gain stretches the input and the threshold shifts it along the response curve. Noise then blurs the response.",
);
