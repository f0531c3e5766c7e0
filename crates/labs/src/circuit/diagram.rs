//! Pictures of the loop round a network, and round a curved f-I relation.

use crate::common::homeostat::{Homeostat, recurrence};
use crate::frame::prelude::*;

/// The loop round the network that `matrix` or `kind` gives.
fn network(facts: &Facts, count: f64, rate: &str) -> Homeostat {
    let (is_file, kind) = (facts.word("matrix") != "none", facts.word("kind"));
    let weights = Wire::new(0, Effect::Excites, 0).strength(0.7);
    let weights = if is_file {
        weights.label("your weights").control("matrix")
    } else {
        weights.label(&format!("{kind} weights")).control("kind")
    };
    let inhibitory = match kind.as_str() {
        "ei" if !is_file => 0.2,
        "pair" if !is_file => 0.5,
        _ if is_file && !facts.word("inhibitory").is_empty() => 0.25,
        _ => 0.0,
    };
    let mut homeostat = Homeostat::new(facts, rate, weights).of_many(count, inhibitory);
    if count == 0.0 {
        homeostat.cells.name = "Network".into();
    } else if kind == "pair" && !is_file {
        homeostat.cells.name = "E and I".into();
    }
    homeostat
}

pub const NETWORK: Option<Sketch> = Sketch::new(
    |facts| {
        let (size, is_simulated) = (facts.result("size").unwrap_or(0.0), facts.word("simulate") == "true");
        let mut homeostat = network(facts, size, if is_simulated { "rate" } else { "step_response" });
        homeostat.rate.detail = if is_simulated { "the mean" } else { "its change" }.into();
        if is_simulated {
            homeostat.input =
                facts.part(Glyph::Signal(Wave::Step), Ink::Input, "Drive", "drive").control("deprivation");
        }
        if let Some(controller) = homeostat.feedback.last_mut().filter(|_| facts.word("rule") == "scaling") {
            (controller.name, controller.ink) = ("Synaptic scaling s".into(), Ink::Gain);
        }
        homeostat.diagram()
    },
    "Every neuron has a sensor and a controller of its own. The weights tie all their loops together.",
);

pub const HETEROGENEOUS: Option<Sketch> = Sketch::new(
    |facts| {
        let mut homeostat = network(
            facts,
            if facts.word("matrix") == "none" { facts.number("n") } else { 0.0 },
            "step_response",
        );
        homeostat.rate =
            homeostat.rate.detail(&format!("each τ ± {}", human::percent(facts.number("cv")))).control("cv");
        homeostat.diagram()
    },
    "Every neuron has a loop of its own, whose three time constants are drawn at random round the values shown.",
);

pub const NONLINEAR: Option<Sketch> = Sketch::new(
    |facts| {
        let mut homeostat = Homeostat::new(facts, "early_rate", recurrence(facts));
        let param = if facts.word("fi_curve") == "none" { "shape" } else { "fi_curve" };
        let curve = Part::new(Glyph::Signal(Wave::Step), Ink::Input, "Input u");
        homeostat.input = curve.detail("through a curve").level("fi_curve").control(param);
        if let Some(goal) = facts.result("goal_used") {
            homeostat.feedback[1].detail = human::quantity(goal, "Hz");
        }
        homeostat.diagram()
    },
    "The rate follows a curve g of the input minus the threshold, so a large step meets a different slope from a small one.",
);
