//! The values under the pointer, or under the cursor that arrow keys move.

use super::overlay::move_to;
use crate::dom::{Node, el};
use homeolab_plot::{Reading, Theme};

pub struct Tip {
    dot: Node,
    rows: Node,
}

impl Tip {
    pub fn new(plot: &Node) -> Self {
        let (dot, rows) = (el("div.cursor"), el("div.tip"));
        for part in [&dot, &rows] {
            part.show(false);
            plot.add(part);
        }
        Self { dot, rows }
    }

    pub fn text(&self) -> String {
        self.rows.inner_text()
    }

    /// Keeps within a plot of this `size`.
    pub fn show(&self, reading: Option<Reading>, size: (f64, f64), theme: Theme) {
        let Self { dot, rows: tip } = self;
        dot.show(reading.is_some());
        tip.show(reading.is_some());
        let Some(reading) = reading else { return };
        let tip = tip.cleared();
        for (label, value, ink) in &reading.rows {
            let name = el("span").prose(label);
            if let Some(ink) = ink {
                name.css("color", &theme.colour(*ink));
            }
            tip.add(&name);
            tip.add(&el("b").text(value));
        }
        let ((x, y), (width, height)) = (reading.at, size);
        move_to(dot, (x, y));
        let (tip_width, tip_height) = (f64::from(tip.offset_width()), f64::from(tip.offset_height()));
        let left = if x + 14.0 + tip_width < width { x + 14.0 } else { (x - 14.0 - tip_width).max(0.0) };
        let top =
            if y > tip_height + 12.0 { y - 12.0 - tip_height } else { (y + 12.0).min(height - tip_height) };
        move_to(&tip, (left.round(), top.round()));
    }
}
