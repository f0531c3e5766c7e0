//! What the analysis has found so far.

use super::boundaries::Boundaries;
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
    /// Whether the link has chosen it.
    pub is_picked: bool,
    pub is_at_kink: bool,
    pub diagram: Option<Rc<Diagram>>,
    pub boundaries: Option<Rc<Boundaries>>,
    /// Whether those two have stopped growing.
    pub is_complete: bool,
    pub open_loop: Option<OpenLoop>,
}

impl Findings {
    pub fn points(&self) -> &[FixedPoint] {
        self.found.as_ref().map_or(&[], |found| &found.points)
    }

    pub fn point(&self) -> Option<&FixedPoint> {
        self.points().get(self.chosen?)
    }

    fn has_neutral_roots(&self) -> bool {
        self.found.as_ref().is_some_and(|found| found.conserved_count() > 0)
            || self.point().is_some_and(|point| point.neutral_count > 0)
    }

    /// Whether Hopf points have a direction.
    pub fn has_directions(&self, subject: &Subject) -> bool {
        !subject.model.has_delays() && !subject.model.has_events() && !self.has_neutral_roots()
    }

    /// Why cycles are not followed, if they are not.
    pub fn without_cycles(&self, subject: &Subject) -> Option<String> {
        Some(match &subject.model {
            model if model.has_delays() => "in a model with delays".to_owned(),
            model if model.has_events() => "in a model with events".to_owned(),
            model if model.variables.len() > MOST_FOR_CYCLES => format!("beyond {MOST_FOR_CYCLES} variables"),
            _ if self.has_neutral_roots() => "from a line of fixed points".to_owned(),
            _ => return None,
        })
    }
}
