//! What lies over a figure for the time cursor, and for choosing the parts of a diagram.

use super::input::{Input, Line};
use super::overlay::{Overlay, move_to};
use crate::dom::{Node, el};
use homeolab_plot::{Spot, Theme, TimeCursor};

/// A line through each panel, with a dot on each curve.
pub struct TimeMarks {
    lines: Overlay,
    dots: Overlay,
}

impl TimeMarks {
    pub fn new(plot: &Node) -> Self {
        Self { lines: Overlay::new(plot), dots: Overlay::new(plot) }
    }

    pub fn place(&mut self, cursors: &[TimeCursor], theme: Theme) {
        for (line, cursor) in self.lines.resize(cursors.len(), |_| el("div.now")).iter().zip(cursors) {
            line.css("height", &format!("{}px", cursor.bottom - cursor.top));
            move_to(line, (cursor.x, cursor.top));
        }
        let dots = cursors.iter().flat_map(|cursor| cursor.dots.iter().map(|&(y, ink)| ((cursor.x, y), ink)));
        for (dot, (at, ink)) in self.dots.resize(dots.clone().count(), |_| el("div.now-dot")).iter().zip(dots)
        {
            dot.css("color", &theme.colour(ink));
            move_to(dot, at);
        }
    }
}

/// A button on each part that leads to a control.
pub struct PartButtons {
    buttons: Overlay,
    pub spots: Vec<Spot>,
}

impl PartButtons {
    pub fn new(plot: &Node) -> Self {
        Self { buttons: Overlay::new(plot), spots: Vec::new() }
    }

    pub fn place(&mut self, spots: Vec<Spot>, line: &Line) {
        if spots == self.spots {
            return;
        }
        let make = |index| line.button("", move || Input::Choose(index)).attr("class", "part");
        for (button, spot) in self.buttons.resize(spots.len(), make).iter().zip(&spots) {
            button.set("aria-label", &format!("{}: go to its control", spot.label));
            button.set("data-param", &spot.control);
            button.css("width", &format!("{}px", spot.size.0));
            button.css("height", &format!("{}px", spot.size.1));
            move_to(button, spot.corner);
        }
        self.spots = spots;
    }
}
