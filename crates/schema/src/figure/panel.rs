//! A figure, and the panels that it is made of.

use super::axis::Axis;
use super::diagram::Diagram;
use super::layer::Layer;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// The whole width: a time course.
    Wide,
    /// Nearly square, two to a row where there is room: a map or a plane.
    Half,
    /// The whole width, and low: values on one scale.
    Strip,
    /// The whole width: a picture of the system.
    Diagram,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Arrangement {
    /// Above one another, on the last panel's x axis.
    Stacked,
    /// Side by side, each with its own axes. They wrap on a narrow screen.
    Row,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub title: String,
    pub caption: String,
    pub shape: Shape,
    pub arrangement: Arrangement,
    pub panels: Vec<Panel>,
    /// It stands in place of panels.
    pub diagram: Option<Diagram>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Its share of the figure's height (or width, in a row), against the others' weights.
    pub weight: f64,
    /// Whether a unit is as long on x as on y, so that circles are round.
    pub equal_scales: bool,
    /// From back to front.
    pub layers: Vec<Layer>,
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { title: String::new(), x, y, weight: 1.0, equal_scales: false, layers: Vec::new() }
    }

    pub fn title(self, title: &str) -> Self {
        Self { title: title.to_owned(), ..self }
    }

    pub fn weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    pub fn equal_scales(self) -> Self {
        Self { equal_scales: true, ..self }
    }

    pub fn with(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Takes an `Option` too.
    pub fn with_all(mut self, layers: impl IntoIterator<Item = Layer>) -> Self {
        self.layers.extend(layers);
        self
    }
}
