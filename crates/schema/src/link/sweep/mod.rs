//! What the sweep keys of a link ask for. The crate `homeolab-sweep` plans, collects and draws it.

mod axis;
mod keys;

pub use axis::Span;

use crate::{LabSpec, Text, Value};
use std::sync::Arc;

pub const MOST_POINTS: usize = 1000;
pub const MOST_REPEATS: usize = 1000;
pub const MOST_RUNS: usize = 1_000_000;

/// The sweep keys of a link, checked. Parameters and results are held as rows of the lab's tables.
#[derive(Clone, Debug)]
pub struct Sweep {
    lab: Arc<LabSpec>,
    pub x: Span,
    pub y: Option<Span>,
    pub measures: Vec<usize>,
    pub repeats: usize,
    pub overlay: Option<Overlay>,
    /// The result that takes the place of x in the figures.
    pub against: Option<usize>,
    pub contours: Option<Contours>,
    /// One for each measure.
    pub figures: Vec<String>,
}

/// The whole sweep once for each of a few values of a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Overlay {
    pub row: usize,
    pub values: Vec<Value>,
    /// The values as a link writes them.
    pub words: Vec<String>,
    name: Text,
}

/// Lines on a map where a result, perhaps another lab's, has given values.
#[derive(Clone, Debug)]
pub struct Contours {
    pub lab: Arc<LabSpec>,
    pub result: usize,
    pub levels: Vec<f64>,
}

impl Sweep {
    pub fn figure_names(&self) -> Vec<&str> {
        self.figures.iter().map(String::as_str).collect()
    }

    /// Whether the sweep sets the parameter in this row, so that the link's own value has no effect.
    pub fn varies(&self, row: usize) -> bool {
        self.spans().any(|span| span.row == row)
            || self.overlay.as_ref().is_some_and(|overlay| overlay.row == row)
    }

    /// The number of its runs, without those for another lab's contours.
    pub fn run_count(&self) -> u64 {
        let layers = self.overlay.as_ref().map_or(1, |overlay| overlay.values.len());
        self.spans().map(|span| span.count as u64).product::<u64>() * (self.repeats * layers) as u64
    }

    /// The results that stand in `values`: the measures, then the one that they are drawn against.
    pub fn reported(&self) -> Vec<usize> {
        self.measures.iter().copied().chain(self.against.filter(|row| !self.measures.contains(row))).collect()
    }

    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        std::iter::once(&self.x).chain(&self.y)
    }
}
