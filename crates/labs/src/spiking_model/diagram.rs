//! The picture of a typed network: its populations, and a wire for each block between them.

use super::figures::{ink, rate_series};
use super::setup::Setup;
use crate::frame::prelude::*;
use crate::model::{bend, untangled};
use homeolab_expr::graph::Input;
use homeolab_spikes::Network;
use homeolab_spikes::model::{FIRST_PARAMETER, Firing, Projection};

pub const FIGURE: FigureSpec = FigureSpec::new(
    "diagram",
    "The network",
    Shape::Diagram,
    "Each population glows with its rate. A wire ends in a knob if its spikes excite the target as the run begins, and in a bar if they inhibit it.",
);

const MOST_PARTS: usize = 8;

pub fn figure(setup: &Setup, network: &Network) -> Figure {
    let (model, mut diagram) = (network.model(), Diagram::default());
    let count = model.populations.len().min(MOST_PARTS);
    let drawn =
        model.projections.iter().filter(|projection| projection.source < count && projection.target < count);
    for projection in drawn {
        let effect =
            if projection.inhibits(model, network.settings()) { Effect::Inhibits } else { Effect::Excites };
        let wire = labelled(Wire::new(projection.source, effect, projection.target), projection, setup);
        match diagram.wires.iter_mut().find(|other| (other.from, other.to) == (wire.from, wire.to)) {
            Some(other) if other.label.is_empty() && other.effect == effect => *other = wire,
            Some(_) => {}
            None => diagram.wire(wire),
        }
    }
    for ((index, population), (row, column)) in
        model.populations.iter().enumerate().zip(untangled(count, &diagram.wires))
    {
        let mut outgoing = diagram.wires.iter().filter(|wire| wire.from == index).peekable();
        let is_inhibitory = outgoing.peek().is_some() && outgoing.all(|wire| wire.effect == Effect::Inhibits);
        let (glyph, noun) = match (population.firing, network.size(index)) {
            (Firing::Rate { .. }, _) if diagram.wires.iter().all(|wire| wire.to != index) => {
                (Glyph::Signal(Wave::Spikes), "source")
            }
            (_, 1) => (Glyph::Neuron, "neuron"),
            _ => (Glyph::Population { inhibitory: is_inhibitory.into() }, "neuron"),
        };
        let detail = format!(
            "{} {noun}{}",
            human::count(network.size(index)),
            if network.size(index) == 1 { "" } else { "s" }
        );
        let part = Part::new(glyph, ink(setup, index), &population.name)
            .detail(&detail)
            .level(&rate_series(&population.name));
        diagram.add(row, column, part);
    }
    diagram.wires = diagram.wires.iter().map(|wire| wire.clone().bend(bend(wire, &diagram))).collect();
    let mut figure = Figure { diagram: Some(diagram), ..FIGURE.stacked(Vec::new()) };
    if model.populations.len() > MOST_PARTS {
        figure.caption += &format!(" The first {MOST_PARTS} populations are drawn.");
    }
    figure
}

/// A plastic wire says so, and leads to the first parameter of its rule.
fn labelled(wire: Wire, projection: &Projection, setup: &Setup) -> Wire {
    if !(0..projection.variables.len()).any(|variable| projection.is_plastic(variable)) {
        return wire;
    }
    let rule: Vec<_> = projection.assignments().map(|assignment| assignment.value).collect();
    let parameters =
        setup.description().model.graph.inputs_of(&rule).into_iter().filter_map(|input| match input {
            Input::Parameter(index) => index.checked_sub(FIRST_PARAMETER),
            _ => None,
        });
    Wire {
        control: parameters.min().map(|index| setup.typed.keys[index].clone()),
        ..wire.label("plastic").strength(0.6)
    }
}
