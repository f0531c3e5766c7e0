//! What the figures ask of the element round them.

use homeolab_plot::Reading;
use homeolab_schema::Outcome;
use homeolab_schema::figure::{Adjustments, Bind};
use std::rc::Rc;

/// A value for the parameter of `bind`, not yet rounded.
pub struct Setting {
    pub bind: Bind,
    pub value: f64,
    /// For an arrow key, the sign of the change, by which a whole number moves if rounding would hold it. Else 0.
    pub nudge: f64,
}

pub enum Request {
    /// A handle has moved. Moves of one `gesture` are one step in the history, until `Settle`.
    Move {
        gesture: String,
        values: Vec<Setting>,
    },
    Settle,
    /// A click, or Enter, on a figure of this outcome.
    Pick {
        outcome: Rc<Outcome>,
        figure: String,
        reading: Reading,
    },
    /// A zoom, in or out.
    Adjust(Adjustments),
    /// Opens the dialog in which this figure is made ready for a paper.
    Prepare(String),
    /// Leads the reader to the control of this parameter.
    Choose(String),
    /// Has a worker write a picture by this order, and saves it.
    Save {
        name: String,
        media_type: &'static str,
        order: Vec<u8>,
    },
    /// For screen readers.
    Announce(String),
}
