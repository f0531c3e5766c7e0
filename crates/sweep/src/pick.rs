//! From a point in a figure to its cell.

use crate::figures::{path_rows, shown_axes};
use crate::{Cell, Plan};
use homeolab_schema::figure::{Axis, Figure, Mark};

/// The first of the items that are least far. A NaN is infinitely far.
fn nearest<T>(items: impl Iterator<Item = (T, f64)>) -> Option<T> {
    items
        .filter(|item| !item.1.is_nan())
        .reduce(|best, next| if next.1 < best.1 { next } else { best })
        .map(|item| item.0)
}

fn gap(axis: &Axis, a: f64, b: f64) -> f64 {
    (axis.scale.forward(a) - axis.scale.forward(b)).abs()
}

impl Plan {
    /// The shown cell nearest to `point`, in the data units of a panel of one of this sweep's figures.
    pub fn cell_at(&self, figure: &Figure, index: usize, point: (f64, f64)) -> Option<Cell> {
        let (grid, panel) = (self.grid(), figure.panels.get(index)?);
        let lines = panel
            .layers
            .iter()
            .filter_map(|layer| if let Mark::Line { x, y } = &layer.mark { Some((x, y)) } else { None });
        // A list has a line for each of its entries.
        let lines_a_layer = (lines.clone().count() / grid.layers()).max(1);
        let points = lines.enumerate().flat_map(|(line, (x, y))| {
            x.iter().zip(y).enumerate().map(move |(place, (x, y))| (line / lines_a_layer, place, (*x, *y)))
        });
        if self.sweep.against.is_some() {
            // A pointer snaps to a point before it gets here, so the axes need no common measure.
            let distances = points.map(|(layer, place, (x, y))| {
                ((layer, place), gap(&panel.x, x, point.0) + gap(&panel.y, y, point.1))
            });
            let ((layer, place), length) = (nearest(distances)?, grid.xs().len() + 1);
            return Some(Cell { x: place % length, y: *path_rows(grid).get(place / length)?, layer });
        }
        let (columns, rows) = shown_axes(grid);
        let x = nearest(columns.into_iter().map(|x| (x, gap(&panel.x, grid.xs()[x], point.0))))?;
        if self.sweep.y.is_some() {
            let y = nearest(rows.into_iter().map(|y| (y, gap(&panel.y, grid.ys()[y], point.1))))?;
            return Some(Cell { x, y, layer: index % grid.layers() });
        }
        let heights = points
            .filter(|(.., at)| at.0 == grid.xs()[x])
            .map(|(layer, _, at)| (layer, gap(&panel.y, at.1, point.1)));
        // Without lines this is a strip, with a row for each layer.
        let layer = nearest(heights).unwrap_or((point.1.round() as usize).min(grid.layers() - 1));
        Some(Cell { x, y: 0, layer })
    }
}
