//! Which nodes of a model's graph mean what.

use crate::check::Limit;
use crate::graph::{Graph, Id, Input};

#[derive(Default)]
pub struct Formulas {
    pub graph: Graph,
    pub slopes: Vec<Id>,
    pub outputs: Vec<Id>,
    pub starts: Vec<Id>,
    /// `None` where a variable's past is its start.
    pub pasts: Vec<Option<Id>>,
    /// For each delayed term, its variable and its delay.
    pub delayed_variables: Vec<usize>,
    pub delays: Vec<Id>,
    pub noise_count: usize,
    /// Each event fires when its condition rises through 0.
    pub conditions: Vec<Id>,
    /// The assignments of each event, and then those of each `global 0`.
    pub events: Vec<Vec<Assignment>>,
    /// For each `global 0`, what must be 0 at the start for it to fire.
    pub start_conditions: Vec<Id>,
    pub limits: Vec<Limit>,
}

#[derive(Clone, Copy)]
pub struct Assignment {
    /// A variable or a parameter.
    pub target: Input,
    pub value: Id,
}
