//! From a point in a figure to its cell, and back.

use super::figures::{path_cells, shown_cells};
use super::{Cell, Collection};
use crate::figure::{Axis, Figure};

impl Collection {
    /// The cell nearest to `point`, in the data units of a panel of one of this sweep's figures.
    pub fn cell_at(&self, figure: &Figure, panel: usize, point: (f64, f64)) -> Option<Cell> {
        let (sweep, axes) = (&self.plan().sweep, figure.panels.get(panel)?);
        let field = self.field(self.row_of(figure)?);
        let layers = if sweep.y.is_some() && sweep.against.is_none() {
            panel..panel + 1
        } else {
            0..field.grid.layers()
        };
        let cells = layers.flat_map(|layer| {
            if sweep.against.is_some() {
                path_cells(field, layer).concat()
            } else {
                shown_cells(field, layer)
            }
        });
        let offset = |axis: &Axis, a: f64, b: f64| axis.scale.forward(a) - axis.scale.forward(b);
        let offsets: Vec<_> = cells
            .filter_map(|cell| {
                self.point_of(figure, cell)
                    .map(|(_, (x, y))| (cell, offset(&axes.x, x, point.0), offset(&axes.y, y, point.1)))
            })
            .filter(|(_, x, _)| x.is_finite())
            .collect();
        // Distances count in shares of the data's extent, as the eye takes them.
        let extent = |of: fn(&(Cell, f64, f64)) -> f64| {
            (offsets.iter().map(of).fold(f64::MIN, f64::max)
                - offsets.iter().map(of).fold(f64::MAX, f64::min))
            .max(1e-300)
        };
        let (width, height) = (extent(|offset| offset.1), extent(|offset| offset.2));
        let distance = |&(_, x, y): &(Cell, f64, f64)| {
            let (x, y) = ((x / width).abs(), if y.is_finite() { (y / height).abs() } else { f64::MAX });
            if sweep.against.is_some() { (libm::hypot(x, y), 0.0) } else { (x, y) }
        };
        let nearest = offsets
            .iter()
            .min_by(|a, b| distance(a).partial_cmp(&distance(b)).unwrap_or(std::cmp::Ordering::Equal));
        nearest.map(|offset| offset.0)
    }

    /// The panel of `figure` that shows `cell`, and the point there. A null measure gives a NaN coordinate.
    pub fn point_of(&self, figure: &Figure, cell: Cell) -> Option<(usize, (f64, f64))> {
        let (sweep, field) = (&self.plan().sweep, self.field(self.row_of(figure)?));
        let x = field.grid.xs()[cell.x];
        Some(match sweep.against {
            Some(row) => (0, (self.field(row).value(cell), field.value(cell))),
            None if sweep.y.is_some() => (cell.layer, (x, field.grid.ys()[cell.y])),
            None if field.is_categorical() => (0, (x, cell.layer as f64)),
            None => (0, (x, field.value(cell))),
        })
    }

    /// The settings of `cell` and its measures, for people to read.
    pub fn read_out(&self, cell: Cell) -> String {
        let fields = self
            .plan()
            .sweep
            .reported()
            .into_iter()
            .map(|row| self.field(row))
            .filter(|field| field.has(cell));
        let values = fields.map(|field| {
            format!(
                "; {}: {}",
                super::axis::in_sentence(field.result.label),
                field.datum(cell).human(field.result.unit, 3)
            )
        });
        self.plan().describe(cell) + &values.collect::<String>()
    }

    fn row_of(&self, figure: &Figure) -> Option<usize> {
        let sweep = &self.plan().sweep;
        sweep.figures.iter().position(|name| *name == figure.name).map(|index| sweep.measures[index])
    }
}
