//! The picture of a typed model, worked out from which variable reads which.

use super::setup::Setup;
use crate::frame::prelude::*;
use homeolab_core::dynamics::{Dynamics, Instant};
use homeolab_equations::{System, TimeCourse};

pub const FIGURE: FigureSpec = FigureSpec::new(
    "diagram",
    "The system",
    Shape::Diagram,
    "A wire runs from one variable to another that depends on it. It ends in a bar if, at the end of the run, the first lowers the second. A tank is a variable that adds up its input, and a dial is one that follows its input.",
);

const MOST_PARTS: usize = 8;
/// Only so many parameters are tried as time constants.
const MOST_PARAMETERS: usize = 60;
/// The column of the rightmost parts.
const RIGHT: f64 = 3.0;
/// Names that stand for a neuron's activity.
const ACTIVITIES: [&str; 6] = ["r", "re", "ri", "rate", "v", "a"];

/// The slopes at a state that has long been held, without noise.
fn slopes(system: &System, time: f64, state: &[f64]) -> Vec<f64> {
    let delayed: Vec<f64> = system.delayed_variables().iter().map(|&variable| state[variable]).collect();
    let (noise, mut slopes) = (vec![0.0; system.noise_count()], vec![0.0; state.len()]);
    system.slope(&Instant { time, state, delayed: &delayed, noise: &noise }, &mut slopes);
    slopes
}

/// The derivative of every slope by one variable.
fn responses(system: &System, time: f64, state: &[f64], variable: usize) -> Vec<f64> {
    let step = 1e-6 * state[variable].abs().max(1e-3);
    let [below, above] = [-step, step].map(|change| {
        let mut moved = state.to_vec();
        moved[variable] += change;
        slopes(system, time, &moved)
    });
    above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)).collect()
}

/// For each variable, the first parameter that divides its whole slope.
fn time_constants(system: &System, time: f64, state: &[f64]) -> Vec<Option<usize>> {
    // Away from any rest, so that no slope is 0.
    let astray: Vec<f64> =
        state.iter().zip(1..).map(|(value, nth)| value * 1.1 + 0.013 * f64::from(nth)).collect();
    let (usual, mut system, mut found) =
        (slopes(system, time, &astray), system.clone(), vec![None; state.len()]);
    for parameter in (0..system.model().parameters.len().min(MOST_PARAMETERS)).rev() {
        let value = system.parameter(parameter);
        system.set_parameter(parameter, 2.0 * value);
        for ((found, slowed), usual) in found.iter_mut().zip(slopes(&system, time, &astray)).zip(&usual) {
            if (2.0 * slowed / usual - 1.0).abs() < 1e-9 {
                *found = Some(parameter);
            }
        }
        system.set_parameter(parameter, value);
    }
    found
}

/// Places in a ring: along the upper row, and back along the lower.
fn ring(count: usize) -> Vec<(Row, f64)> {
    let upper = if count <= 2 { count } else { count.div_ceil(2) };
    let spread = |count: usize| {
        (0..count).map(move |i| if count == 1 { RIGHT / 2.0 } else { RIGHT * i as f64 / (count - 1) as f64 })
    };
    match count {
        1 => vec![(Row::Upper, 0.0)],
        2 => vec![(Row::Upper, 0.0), (Row::Upper, 2.0)],
        _ => (spread(upper).map(|column| (Row::Upper, column)))
            .chain(spread(count - upper).rev().map(|column| (Row::Lower, column)))
            .collect(),
    }
}

/// Exchanges parts for as long as that shortens the wires.
pub fn untangled(count: usize, wires: &[Wire]) -> Vec<(Row, f64)> {
    let length = |places: &[(Row, f64)]| -> f64 {
        let squared = |wire: &Wire| {
            let (from, to) = (places[wire.from], places[wire.to]);
            let across = from.1 - to.1;
            across * across * if from.0 == to.0 { 1.0 } else { 1.5 } + if from.0 == to.0 { 0.0 } else { 1.0 }
        };
        wires.iter().map(squared).sum()
    };
    let (mut places, mut has_improved) = (ring(count), count > 3);
    while std::mem::take(&mut has_improved) {
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let before = length(&places);
            places.swap(a, b);
            if length(&places) < before - 1e-9 { has_improved = true } else { places.swap(a, b) }
        }
    }
    places
}

/// Bends a wire round the parts in its way, and away from a wire that comes back.
pub fn bend(wire: &Wire, diagram: &Diagram) -> f64 {
    let (from, to) = (&diagram.parts[wire.from], &diagram.parts[wire.to]);
    let is_between =
        |part: &Part| part.row == from.row && (part.column - from.column) * (part.column - to.column) < 0.0;
    let returns = diagram.wires.iter().any(|other| (other.from, other.to) == (wire.to, wire.from));
    if wire.from == wire.to {
        0.0
    } else if from.row == to.row && diagram.parts.iter().any(is_between) {
        let inwards = if (from.row == Row::Upper) == (to.column > from.column) { -1.0 } else { 1.0 };
        inwards * if returns && wire.from > wire.to { 2.0 } else { 1.5 }
    } else if returns {
        0.45
    } else {
        0.0
    }
}

pub fn figure(setup: &Setup, course: &TimeCourse) -> Figure {
    let (typed, system, time) = (&setup.typed, &setup.system, setup.end_time());
    let state = course.driver().state();
    // The first of a family of numbered variables stands for all.
    let heads: Vec<usize> = (0..state.len()).filter(|&index| typed.curves[index].head == index).collect();
    let drawn = &heads[..heads.len().min(MOST_PARTS)];
    let (reads, time_constants) = (typed.model.reads(), time_constants(system, time, state));
    let part_of = |variable: usize| drawn.iter().position(|&head| head == typed.curves[variable].head);

    let mut diagram = Diagram::default();
    for (to, &variable) in drawn.iter().enumerate() {
        let (curve, inputs) = (&typed.curves[variable], &reads[variable]);
        let response = |to: usize| responses(system, time, state, to)[variable];
        let leak = if inputs.contains(&variable) { -response(variable) } else { 0.0 };
        for &source in inputs {
            let Some(from) = part_of(source) else { continue };
            let is_new = !diagram.wires.iter().any(|wire| (wire.from, wire.to) == (from, to));
            // A leak is usual, and would put a loop on nearly every part.
            if is_new && source != variable {
                diagram.wire(Wire::new(
                    from,
                    if response(source) < 0.0 { Effect::Inhibits } else { Effect::Feeds },
                    to,
                ));
            }
        }
        let followed = inputs.iter().find(|&&source| {
            source != variable
                && inputs.len() == 2
                && leak > 0.0
                && (response(source) / leak - 1.0).abs() < 1e-6
        });
        let glyph = match followed {
            _ if ACTIVITIES.contains(&curve.name.as_str()) && inputs.contains(&variable) => Glyph::Neuron,
            Some(_) => Glyph::Sensor,
            None if inputs.contains(&variable) => Glyph::Pool,
            None => Glyph::Integrator,
        };
        let mut part = Part::new(glyph, curve.ink, &typed.family_label(variable)).level(&curve.name);
        part.against = followed.map(|&source| typed.curves[source].name.clone());
        part = match time_constants[variable] {
            Some(index) => {
                let parameter = &typed.model.parameters[index];
                let value =
                    human::quantity(system.parameter(index), if parameter.is_time { "s" } else { "" });
                let symbol = homeolab_equations::Symbol::of(&parameter.spelling).plain();
                part.detail(&format!("{symbol} = {value}")).control(&typed.parameter_keys[index])
            }
            None => part.control(&typed.start_keys[variable]),
        };
        diagram.parts.push(part);
    }
    for (part, place) in diagram.parts.iter_mut().zip(untangled(drawn.len(), &diagram.wires)) {
        (part.row, part.column) = place;
    }
    diagram.wires = diagram.wires.iter().map(|wire| wire.clone().bend(bend(wire, &diagram))).collect();

    let mut figure = Figure { diagram: Some(diagram), ..FIGURE.stacked(Vec::new()) };
    if heads.len() > MOST_PARTS {
        figure.caption += &format!(" The first {MOST_PARTS} variables are drawn.");
    }
    figure
}
