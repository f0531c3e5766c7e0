//! Sweeps in the page.

use crate::dom::Node;
use crate::element::{App, Element};
use homeolab_plot::Reading;
use homeolab_schema::Link;

/// Where the reader picks axes and measures.
pub struct SweepPanel {}

impl SweepPanel {
    /// Fills `slot`, which stands above the figures. `link` has the element's `controls` and `show`.
    pub fn new(_app: &App, _slot: &Node, _link: &Link) -> Self {
        Self {}
    }

    pub fn sync(&mut self, _link: &Link) {}
}

impl Element {
    /// The toolbar's Sweep button.
    pub fn toggle_sweep(&mut self) {}

    /// A click on the figure `name`, or Enter at its keyboard cursor.
    pub fn pick(&mut self, _name: &str, _reading: &Reading) {}
}
