//! The picture of the two populations, and of the synapses that they lose.

use crate::frame::prelude::*;
use Effect::{Excites, Feeds, Inhibits};
use Row::{Lower, Upper};

fn network(facts: &Facts) -> Diagram {
    let mut diagram = Diagram::default();
    let (loss, rule, scale) = (facts.number("loss"), facts.word("homeostasis"), facts.result("scale"));
    let population = |ink, inhibitory, name, size: &str| {
        let count = format!("{} neurons", human::count(facts.number(size) as usize));
        Part::new(Glyph::Population { inhibitory }, ink, name).detail(&count).control(size)
    };
    let rate = match rule.as_str() {
        _ if loss == 0.0 && rule != "manual" => "rate_intact",
        "none" => "rate_damaged",
        _ => "rate_scaled",
    };
    let synapses = Glyph::Synapses { kept: 1.0 - loss, size: scale.unwrap_or(1.0) };
    let synapses =
        Part::new(synapses, Ink::Gain, "EE synapses").detail(&format!("{} lost", human::percent(loss)));

    let input =
        diagram.add(Upper, 0.0, facts.part(Glyph::Signal(Wave::Spikes), Ink::Input, "Input", "source_rate"));
    let excitatory = diagram.add(Upper, 1.4, population(Ink::Rate, 0.0, "Excitatory", "n_e").level(rate));
    let synapses = diagram.add(Upper, 3.0, synapses.control("loss"));
    let inhibitory = diagram.add(Lower, 1.0, population(Ink::Contrast, 1.0, "Inhibitory", "n_i"));
    let scaling = diagram.add(
        Lower,
        3.0,
        Part::new(Glyph::Integrator, Ink::Threshold, "Scaling").detail(&rule).control("homeostasis"),
    );

    let (acts, watches) = (rule != "none", rule != "none" && rule != "manual");
    let strength = |on: bool| if on { 0.3 } else { 0.0 };
    let factor =
        scale.filter(|_| acts).map(|scale| format!("× {}", human::number(scale))).unwrap_or_default();
    diagram.wires = vec![
        Wire::new(input, Excites, excitatory),
        Wire::new(input, Excites, inhibitory),
        Wire::new(excitatory, Feeds, synapses).bend(0.55).label(&facts.equation("j")).control("j"),
        Wire::new(synapses, Excites, excitatory)
            .bend(0.45)
            .strength(((1.0 - loss) * scale.unwrap_or(1.0)).min(1.0)),
        Wire::new(excitatory, Excites, inhibitory).bend(0.45),
        Wire::new(inhibitory, Inhibits, excitatory).bend(0.45),
        Wire::new(inhibitory, Inhibits, inhibitory).bend(1.5).label(&facts.equation("g")).control("g"),
        Wire::new(excitatory, Feeds, scaling).strength(strength(watches)),
        Wire::new(scaling, Feeds, synapses).strength(strength(acts)).label(&factor),
    ];
    diagram
}

pub const NETWORK: Option<Sketch> = Sketch::new(
    network,
    "Excitatory neurons lose synapses (hollow). Scaling enlarges those that are left, until the rate is what it was.",
);
