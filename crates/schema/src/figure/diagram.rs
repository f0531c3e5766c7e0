//! A picture of a system: parts in two rows, and the wires between them.

use super::layer::Ink;
use serde::{Deserialize, Serialize};

/// The sketch of a signal that no figure plots.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Wave {
    Step,
    /// Flat, and then rising.
    Ramp,
    Noise,
    Spikes,
}

/// What a part is drawn as.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Glyph {
    /// A small screen with the curve of its level, or else with the sketch.
    Signal(Wave),
    /// It glows with its level.
    Neuron,
    /// Pyramidal cells, and this share of round inhibitory ones.
    Population { inhibitory: f64 },
    /// A terminal with more receptors at a higher level.
    Synapse,
    /// A dendrite that has `kept` a share of its synapses, each `size` times as strong as at first.
    Synapses { kept: f64, size: f64 },
    /// A dial.
    Sensor,
    /// Takes a goal away from a signal.
    Comparator,
    /// A tank, which keeps whatever flows in.
    Integrator,
    /// A round vessel: any other variable.
    Pool,
}

/// Captions stand above the upper row and below the lower, so that wires have the room between.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Row {
    Upper,
    Lower,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub glyph: Glyph,
    pub ink: Ink,
    /// One or two words.
    pub name: String,
    /// A line under the name, such as its time constant.
    pub detail: String,
    /// The parameter that choosing it leads to.
    pub control: Option<String>,
    /// The series whose value at the time cursor it shows.
    pub level: Option<String>,
    /// A series that it chases, which is marked on the same scale.
    pub against: Option<String>,
    pub row: Row,
    /// From 0. Five columns fit a phone.
    pub column: f64,
}

impl Part {
    pub fn new(glyph: Glyph, ink: Ink, name: &str) -> Self {
        let (name, detail) = (name.to_owned(), String::new());
        Self {
            glyph,
            ink,
            name,
            detail,
            control: None,
            level: None,
            against: None,
            row: Row::Upper,
            column: 0.0,
        }
    }

    pub fn detail(self, detail: &str) -> Self {
        Self { detail: detail.to_owned(), ..self }
    }

    pub fn control(self, param: &str) -> Self {
        Self { control: Some(param.to_owned()), ..self }
    }

    pub fn level(self, series: &str) -> Self {
        Self { level: Some(series.to_owned()), ..self }
    }

    pub fn against(self, series: &str) -> Self {
        Self { against: Some(series.to_owned()), ..self }
    }
}

/// How a wire ends: in an arrow, a synapse or a bar.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Effect {
    Feeds,
    Excites,
    Inhibits,
}

/// It has the colour of the part that it leaves. One from a part to itself is a loop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wire {
    pub from: usize,
    pub to: usize,
    pub effect: Effect,
    pub label: String,
    /// The parameter that choosing its label leads to.
    pub control: Option<String>,
    /// How far its middle lies to the left of its direction, in radii of a part. A loop turns by as many radians.
    pub bend: f64,
    /// From 0, which is drawn as absent, to 1.
    pub strength: f64,
}

impl Wire {
    pub fn new(from: usize, effect: Effect, to: usize) -> Self {
        Self { from, to, effect, label: String::new(), control: None, bend: 0.0, strength: 0.3 }
    }

    pub fn label(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    pub fn control(self, param: &str) -> Self {
        Self { control: Some(param.to_owned()), ..self }
    }

    pub fn bend(self, bend: f64) -> Self {
        Self { bend, ..self }
    }

    pub fn strength(self, strength: f64) -> Self {
        Self { strength, ..self }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diagram {
    pub parts: Vec<Part>,
    pub wires: Vec<Wire>,
}

impl Diagram {
    /// Returns the number by which wires name the part.
    pub fn add(&mut self, row: Row, column: f64, part: Part) -> usize {
        self.parts.push(Part { row, column, ..part });
        self.parts.len() - 1
    }

    /// Parts from left to right in one row, each wired to the next.
    pub fn chain(parts: impl IntoIterator<Item = Part>) -> Self {
        let mut diagram = Self::default();
        for (part, column) in parts.into_iter().zip(0..) {
            let effect = if part.glyph == Glyph::Neuron { Effect::Excites } else { Effect::Feeds };
            let to = diagram.add(Row::Upper, f64::from(column), part);
            diagram.wires.extend(to.checked_sub(1).map(|from| Wire::new(from, effect, to)));
        }
        diagram
    }

    pub fn wire(&mut self, wire: Wire) {
        self.wires.push(wire);
    }
}
