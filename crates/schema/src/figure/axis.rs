//! Axes and their scales.

use libm::{asinh, exp10, log10, sinh};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Scale {
    Linear,
    Log,
    /// Logarithmic in 1 − x, so that 0, 0.9, 0.99 and 0.999 are evenly spaced.
    NearOne,
    /// Linear within about ± this size and logarithmic beyond, for values of both signs over many decades.
    SymLog(f64),
}

impl Scale {
    /// Maps data to a line on which the axis is evenly spaced. Not finite outside the scale's domain.
    pub fn forward(self, x: f64) -> f64 {
        match self {
            Self::Linear => x,
            Self::Log => log10(x),
            Self::NearOne => -log10(1.0 - x),
            Self::SymLog(linear) => asinh(x / linear),
        }
    }

    pub fn inverse(self, position: f64) -> f64 {
        match self {
            Self::Linear => position,
            Self::Log => exp10(position),
            Self::NearOne => 1.0 - exp10(-position),
            Self::SymLog(linear) => sinh(position) * linear,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub label: String,
    /// `s` marks a time, whose ticks come in human units.
    pub unit: String,
    /// A reader's own, in place of the label and the unit. `_` and `^` lower and raise the next letter or `{group}`.
    pub title: Option<String>,
    pub scale: Scale,
    /// Fixed ends, in either order. Without them the axis fits the data and holds still while it can.
    pub range: Option<(f64, f64)>,
    /// Values that a fitted axis must reach.
    pub include: Vec<f64>,
    /// Names for the positions 0, 1, 2, …, in place of numbers.
    pub categories: Vec<String>,
    /// No line, ticks or label, as in a diagram.
    pub hidden: bool,
}

impl Axis {
    pub fn new(label: &str, unit: &str) -> Self {
        Self {
            label: label.to_owned(),
            unit: unit.to_owned(),
            title: None,
            scale: Scale::Linear,
            range: None,
            include: Vec::new(),
            categories: Vec::new(),
            hidden: false,
        }
    }

    pub fn time(from: f64, to: f64) -> Self {
        Self::new("time", "s").range(from, to)
    }

    pub fn hidden(from: f64, to: f64) -> Self {
        Self { hidden: true, ..Self::new("", "").range(from, to) }
    }

    pub fn categories(label: &str, categories: Vec<String>) -> Self {
        let last = categories.len().max(1) as f64 - 0.5;
        Self { categories, ..Self::new(label, "").range(-0.5, last) }
    }

    /// Whether it is the clock of a whole run, which the time cursor follows, and not the time since some event in it.
    pub fn is_clock(&self) -> bool {
        ["time", "time from the onset"].contains(&self.label.as_str()) && self.scale == Scale::Linear
    }

    pub fn scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    pub fn log(self) -> Self {
        self.scale(Scale::Log)
    }

    pub fn range(self, from: f64, to: f64) -> Self {
        Self { range: Some((from, to)), ..self }
    }

    pub fn include(mut self, value: f64) -> Self {
        self.include.push(value);
        self
    }
}
