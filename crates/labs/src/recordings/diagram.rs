//! Pictures of the models that are fitted to recordings, with what the fits have found.

use crate::common::homeostat::sensor;
use crate::frame::prelude::*;
use Effect::{Feeds, Inhibits};
use Row::{Lower, Upper};

/// A result after its `prefix`, or the words that say that the data do not give it.
fn fitted(facts: &Facts, prefix: &str, name: &str, unit: &str) -> String {
    facts
        .result(name)
        .map_or("not measured".into(), |value| format!("{prefix}{}", human::quantity(value, unit)))
}

fn origin(facts: &Facts) -> &'static str {
    if facts.word("data") == "none" { "made-up data" } else { "your data" }
}

pub const RECOVERY: Option<Sketch> = Sketch::last(
    |facts| {
        let mut diagram = Diagram::default();
        let step = Part::new(Glyph::Signal(Wave::Step), Ink::Input, "Perturbation").detail("from the onset");
        let culture =
            Part::new(Glyph::Population { inhibitory: 0.0 }, Ink::Rate, "Culture").detail(origin(facts));
        let course = Part::new(Glyph::Signal(Wave::Noise), Ink::Rate, "Recording").detail("the first fit");
        let integrator = Part::new(Glyph::Integrator, Ink::Threshold, "Homeostasis");
        let chain = [
            (Upper, 0.0, step.control("onset")),
            (Upper, 1.5, culture.level("fit_1").control("data")),
            (Upper, 3.0, course.level("fit_1").control("skip")),
            (Lower, 3.0, sensor("Sensor").detail(&fitted(facts, "τ_s = ", "tau_sensor", "s"))),
            (Lower, 1.5, Part::new(Glyph::Comparator, Ink::Input, "Plateau")),
            (Lower, 0.0, integrator.detail(&fitted(facts, "τ_h = ", "tau", "s"))),
        ];
        for (row, column, part) in chain {
            let to = diagram.add(row, column, part);
            diagram.wires.extend(to.checked_sub(1).map(|from| Wire::new(from, Feeds, to)));
        }
        diagram.wire(Wire::new(5, Inhibits, 1));
        diagram
    },
    "The loop that is fitted to each culture. Its sensor shows in the data only if the recovery starts slowly or overshoots.",
);

pub const FI_CHANGE: Option<Sketch> = Sketch::last(
    |facts| {
        Diagram::chain([
            Part::new(Glyph::Signal(Wave::Step), Ink::Input, "Current I")
                .detail("in steps")
                .control("window"),
            Part::new(Glyph::Comparator, Ink::Threshold, "Rheobase")
                .detail(&fitted(facts, "shift ", "shift", "")),
            Part::new(Glyph::Signal(Wave::Ramp), Ink::Gain, "Gain").detail(&fitted(
                facts,
                "× ",
                "gain_ratio",
                "",
            )),
            Part::new(Glyph::Neuron, Ink::Rate, "Cell").detail(origin(facts)).control("data"),
            Part::new(Glyph::Signal(Wave::Spikes), Ink::Rate, "Rate").detail("the output"),
        ])
    },
    "The rheobase is taken from the current, and the gain scales what is left. The numbers compare the last condition with the first.",
);
