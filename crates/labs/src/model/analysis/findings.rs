//! What the analysis has found so far.

use super::subject::Subject;
use homeolab_analysis::{Diagram, FixedPoint, Found, OpenLoop};
use std::rc::Rc;

/// In variables.
pub const MOST_FOR_POINTS: usize = 100;
const MOST_FOR_CYCLES: usize = 20;

/// What the analysis needs to know of the time course.
pub struct RunSummary {
    /// At even times, to the end or until it stopped.
    pub states: Vec<Vec<f64>>,
    /// In the phase plane.
    pub path: Vec<(f64, f64)>,
    pub period: Option<f64>,
    /// Why it ended early, if it did.
    pub stop: Option<String>,
    pub event_count: u64,
}

#[derive(Default)]
pub struct Findings {
    /// `None` if the model has no variables, or too many.
    pub found: Option<Found>,
    pub chosen: Option<usize>,
    pub is_at_kink: bool,
    pub diagram: Option<Rc<Diagram>>,
    pub open_loop: Option<OpenLoop>,
}

impl Findings {
    pub fn points(&self) -> &[FixedPoint] {
        self.found.as_ref().map_or(&[], |found| &found.points)
    }

    pub fn point(&self) -> Option<&FixedPoint> {
        self.points().get(self.chosen?)
    }

    /// Why cycles are not followed, if they are not.
    pub fn without_cycles(&self, subject: &Subject) -> Option<String> {
        Some(match &subject.model {
            model if model.has_delays() => "in a model with delays".to_owned(),
            model if model.has_events() => "in a model with events".to_owned(),
            model if model.variables.len() > MOST_FOR_CYCLES => format!("beyond {MOST_FOR_CYCLES} variables"),
            _ if self.point()?.neutral_count > 0 => "from a line of fixed points".to_owned(),
            _ => return None,
        })
    }
}
