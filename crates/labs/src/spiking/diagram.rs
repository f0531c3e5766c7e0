//! The picture of the spiking network under homeostasis.

use crate::common::homeostat::{Homeostat, recurrence};
use crate::frame::prelude::*;

pub const SPIKING: Option<Sketch> = Sketch::new(
    |facts| {
        let mut homeostat = Homeostat::new(facts, "rate", recurrence(facts)).of_many(facts.number("n"), 0.0);
        let is_step = facts.word("mode") == "step";
        homeostat.input = if is_step {
            facts.part(Glyph::Signal(Wave::Step), Ink::Input, "Input I", "step")
        } else {
            Part::new(Glyph::Signal(Wave::Noise), Ink::Input, "Input I").detail("a probe").control("mode")
        };
        homeostat.is_closed = is_step && facts.word("homeostasis") == "true";
        homeostat.feedback[0].name = "Sensor r₂".into();
        homeostat.feedback[2] =
            facts.part(Glyph::Integrator, Ink::Threshold, "Integrator r₃", "tau3").level("r3");
        homeostat.diagram()
    },
    "Sensors count spikes, and integrators turn the excess into a current that holds the neurons back.",
);
