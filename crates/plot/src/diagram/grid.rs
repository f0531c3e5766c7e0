//! Where the parts of a diagram stand, and how large they are.

use crate::geometry::{Point, limited};
use homeolab_schema::figure::{Diagram, Part, Row};

/// The most columns that are told apart.
const MOST_COLUMNS: f64 = 12.0;

#[derive(Clone, Copy)]
pub struct Grid {
    pub width: f64,
    pub height: f64,
    /// From one column to the next.
    pub pitch: f64,
    /// Of a part.
    pub radius: f64,
    /// Of a part's name.
    pub font_size: f64,
    left: f64,
    /// The heights of the middles of both rows.
    rows: (f64, f64),
}

fn column(part: &Part) -> f64 {
    limited(part.column, 0.0, MOST_COLUMNS)
}

impl Grid {
    pub fn new(diagram: &Diagram, width: f64, zoom: f64) -> Self {
        let columns = diagram.parts.iter().map(column).fold(0.0, f64::max) + 1.0;
        let pitch = ((width - 6.0) / columns).min(180.0 * zoom);
        let radius = (0.27 * pitch).min(31.0 * zoom);
        let font_size = limited(0.14 * pitch, 10.5 * zoom, 13.0 * zoom);
        // Two lines of caption, and then a part.
        let margin = 2.7 * font_size + 1.25 * radius;
        let has_lower = diagram.parts.iter().any(|part| part.row == Row::Lower);
        let lower = margin + if has_lower { 2.9 * radius + 24.0 * zoom } else { 0.0 };
        let height = (lower + if has_lower { margin } else { 1.3 * radius + 4.0 }).round();
        let left = (width - (columns - 1.0) * pitch) / 2.0;
        Self { width, height, pitch, radius, font_size, left, rows: (margin, lower) }
    }

    pub fn centre(&self, part: &Part) -> Point {
        (
            self.left + column(part) * self.pitch,
            if part.row == Row::Upper { self.rows.0 } else { self.rows.1 },
        )
    }
}
