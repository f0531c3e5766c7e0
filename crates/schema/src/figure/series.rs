//! The plotted data of a figure, as named columns with units.

use super::axis::Axis;
use super::layer::{Layer, Mark};
use super::panel::{Figure, Panel};
use std::slice;

pub struct Column<'a> {
    /// `x`, `y`, `z`, `low`, `high`, `u` or `v`.
    pub name: &'static str,
    /// The label of its axis.
    pub quantity: &'a str,
    pub unit: &'a str,
    pub values: &'a [f64],
    /// What the values 0, 1, 2, … stand for, such as neurons. Empty if they are plain numbers.
    pub categories: &'a [String],
}

impl<'a> Column<'a> {
    /// The category that one of its values stands for.
    pub fn category(&self, value: f64) -> Option<&'a str> {
        self.categories
            .get(value as usize)
            .filter(|_| value >= 0.0 && value.fract() == 0.0)
            .map(String::as_str)
    }
}

pub struct Series<'a> {
    pub name: &'a str,
    pub figure: &'a str,
    pub label: &'a str,
    pub spoiler: bool,
    pub thinned: bool,
    /// Of equal length, except on a grid: there `z` has a value for each `x` and `y`, x fastest.
    pub columns: Vec<Column<'a>>,
}

impl Layer {
    /// Its data, with the units of `panel`.
    pub fn columns<'a>(&'a self, panel: &'a Panel) -> Vec<Column<'a>> {
        let on = |axis: &'a Axis, name, values: &'a [f64]| Column {
            name,
            quantity: &axis.label,
            unit: &axis.unit,
            values,
            categories: &axis.categories,
        };
        let (across, up) = (&panel.x, &panel.y);
        match &self.mark {
            Mark::Line { x, y }
            | Mark::Points { x, y, .. }
            | Mark::Region { x, y }
            | Mark::Bars { x, y, .. } => {
                vec![on(across, "x", x), on(up, "y", y)]
            }
            Mark::Band { x, low, high } | Mark::ErrorBars { x, low, high } => {
                vec![on(across, "x", x), on(up, "low", low), on(up, "high", high)]
            }
            Mark::Heat(heat) => {
                vec![on(across, "x", &heat.x), on(up, "y", &heat.y), on(&heat.axis, "z", &heat.z)]
            }
            Mark::Field { x, y, u, v } => {
                let direction =
                    |name, values| Column { name, quantity: "direction", unit: "", values, categories: &[] };
                vec![on(across, "x", x), on(up, "y", y), direction("u", u), direction("v", v)]
            }
            Mark::HorizontalRule(y) => vec![on(up, "y", slice::from_ref(y))],
            Mark::VerticalRule(x) => vec![on(across, "x", slice::from_ref(x))],
            Mark::Note { x, y, .. } | Mark::Handle { x, y, .. } => {
                vec![on(across, "x", slice::from_ref(x)), on(up, "y", slice::from_ref(y))]
            }
            Mark::Span(..) => Vec::new(),
        }
    }
}

impl Figure {
    /// Its named layers.
    pub fn series(&self) -> impl Iterator<Item = Series<'_>> {
        self.panels.iter().flat_map(move |panel| {
            panel.layers.iter().filter(|layer| !layer.name.is_empty()).map(move |layer| Series {
                name: &layer.name,
                figure: &self.name,
                label: if layer.label.is_empty() { &panel.y.label } else { &layer.label },
                spoiler: layer.spoiler,
                thinned: layer.thinned,
                columns: layer.columns(panel),
            })
        })
    }
}
