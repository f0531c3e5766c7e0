//! The runs of one lab in a sweep, numbered from coarse to fine.

use homeolab_schema::link::sweep::{Contours, Span, Sweep};
use homeolab_schema::{Error, Link, Param, ResultKind, ResultSpec, Text, Value};

/// Contours have a grid of their own, so that a theory's are smooth over a coarse map of simulations.
const CONTOUR_POINTS: usize = 25;

/// A sweep keeps about so many entries of each list, over all its runs.
const MOST_ENTRIES: usize = 4_000_000;

/// A place in a sweep, by its indices along the axes and among the overlaid values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub x: usize,
    pub y: usize,
    pub layer: usize,
}

/// A parameter that differs between cells.
pub struct Varied {
    pub row: usize,
    pub name: Text,
    /// Empty for an overlay.
    pub(crate) points: Vec<f64>,
    /// For each index, its value or the refusal that a link with that value would meet.
    values: Vec<Result<Value, Error>>,
}

pub struct Grid {
    /// The single run that each cell departs from.
    pub base: Link,
    pub measures: Vec<ResultSpec>,
    pub repeats: usize,
    pub(crate) x: Varied,
    pub(crate) y: Option<Varied>,
    pub(crate) overlay: Option<Varied>,
    /// The indices along x and y, coarse to fine.
    order: Vec<(u16, u16)>,
    /// How many values x, y and the overlay take.
    counts: Cell,
}

/// Each pass halves the stride, and visits the points that the passes before it left out.
fn coarse_to_fine(columns: usize, rows: usize) -> Vec<(u16, u16)> {
    let mut order = Vec::with_capacity(columns * rows);
    order.push((0, 0));
    for stride in (0..columns.max(rows).next_power_of_two().ilog2()).rev().map(|level| 1 << level) {
        for y in (0..rows).step_by(stride) {
            // A row that an earlier pass has seen has only every second point left.
            let (first, gap) = if y & stride == 0 { (stride, 2 * stride) } else { (0, stride) };
            order.extend((first..columns).step_by(gap).map(|x| (x as u16, y as u16)));
        }
    }
    order
}

impl Varied {
    fn along(base: &Link, span: &Span) -> Self {
        let (param, points) = (&base.lab.params[span.row], span.points());
        let value = |&x: &f64| {
            if !param.contains(x) {
                param.parse_one(&param.write_one(x))?;
            }
            Ok(if param.length.is_some() { Value::List(vec![x]) } else { Value::Number(x) })
        };
        Self { row: span.row, name: param.name.clone(), values: points.iter().map(value).collect(), points }
    }

    fn overlaid(base: &Link, (row, values): (usize, Vec<Value>)) -> Self {
        let (name, values) = (base.lab.params[row].name.clone(), values.into_iter().map(Ok).collect());
        Self { row, name, points: Vec::new(), values }
    }
}

impl Grid {
    pub(crate) fn new(
        base: Link,
        spans: &[Span],
        overlay: Option<(usize, Vec<Value>)>,
        measures: &[usize],
        repeats: usize,
    ) -> Self {
        let counts = Cell {
            x: spans[0].count,
            y: spans.get(1).map_or(1, |span| span.count),
            layer: overlay.as_ref().map_or(1, |overlay| overlay.1.len()),
        };
        Self {
            measures: measures.iter().map(|&row| base.lab.results[row].clone()).collect(),
            order: coarse_to_fine(counts.x, counts.y),
            counts,
            x: Varied::along(&base, &spans[0]),
            y: spans.get(1).map(|span| Varied::along(&base, span)),
            overlay: overlay.map(|overlay| Varied::overlaid(&base, overlay)),
            base,
            repeats,
        }
    }

    /// The other lab takes every parameter that it shares by name with this link.
    pub(crate) fn of_contours(link: &Link, sweep: &Sweep, contours: &Contours) -> Result<Self, Error> {
        let mut base = Link::defaults(&contours.lab);
        let translate = |param: &Param, value: &Value| {
            let Some(row) = contours.lab.params.iter().position(|other| other.name == param.name) else {
                return Ok(None);
            };
            let same = if matches!(value, Value::File(_)) {
                Ok(value.clone())
            } else {
                contours.lab.params[row].parse(&param.write(value))
            };
            same.map(|value| Some((row, value))).map_err(|fault| {
                Error::new(
                    "contours",
                    &format!("{} cannot follow this link, as it refuses {fault}", contours.lab.name),
                )
            })
        };
        for (_, (param, value)) in link.entries().enumerate().filter(|(row, _)| !sweep.varies(*row)) {
            if let Some((row, value)) = translate(param, value)? {
                base.values[row] = value;
            }
        }
        let mut overlay: Option<(usize, Vec<Value>)> = None;
        for (own, value) in
            sweep.overlay.iter().flat_map(|own| own.values.iter().map(move |value| (own, value)))
        {
            if let Some((row, value)) = translate(&link.lab.params[own.row], value)? {
                overlay.get_or_insert((row, Vec::new())).1.push(value);
            }
        }
        let mut spans = Vec::new();
        for span in sweep.spans() {
            let row = base.index(&span.param.name)?;
            spans.push(Span { row, param: contours.lab.params[row].clone(), count: CONTOUR_POINTS, ..*span });
        }
        Ok(Self::new(base, &spans, overlay, &[contours.result], 1))
    }

    pub fn xs(&self) -> &[f64] {
        &self.x.points
    }

    /// Empty without a second axis.
    pub fn ys(&self) -> &[f64] {
        self.y.as_ref().map_or(&[], |y| &y.points)
    }

    pub fn rows(&self) -> usize {
        self.counts.y
    }

    pub fn layers(&self) -> usize {
        self.counts.layer
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.order.len() * self.counts.layer
    }

    pub fn run_count(&self) -> usize {
        self.cell_count() * self.repeats
    }

    /// How many entries of one run's list are kept.
    pub fn most_entries(&self) -> usize {
        MOST_ENTRIES.div_ceil(self.run_count())
    }

    /// How many of its first so many `measures` are lists.
    pub(crate) fn lists_among(&self, measures: usize) -> usize {
        self.measures.iter().take(measures).filter(|result| result.kind == ResultKind::List).count()
    }

    pub(crate) fn list_count(&self) -> usize {
        self.lists_among(self.measures.len())
    }

    /// Every cell: x fastest, then y, then the overlaid value.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.cell_count()).map(|index| self.cell(index))
    }

    pub(crate) fn cell(&self, index: usize) -> Cell {
        let (columns, rows) = (self.xs().len(), self.rows());
        Cell { x: index % columns, y: index / columns % rows, layer: index / columns / rows }
    }

    /// The place of `cell` among [`Grid::cells`].
    pub(crate) fn index(&self, cell: Cell) -> usize {
        (cell.layer * self.counts.y + cell.y) * self.counts.x + cell.x
    }

    /// The cell and the repeat of one of its runs.
    pub fn locate(&self, run: usize) -> (Cell, usize) {
        let (rest, repeat) = (run / self.repeats, run % self.repeats);
        let (place, layer) = (rest / self.counts.layer, rest % self.counts.layer);
        let (x, y) = self.order[place];
        (Cell { x: x as usize, y: y as usize, layer }, repeat)
    }

    /// The parameters along x and y and in the overlay.
    pub(crate) fn varied(&self) -> [Option<&Varied>; 3] {
        [Some(&self.x), self.y.as_ref(), self.overlay.as_ref()]
    }

    /// Tells `change` the values of `cell`. Refuses as a link with those values would be.
    pub fn place(&self, cell: Cell, mut change: impl FnMut(&Varied, &Value)) -> Result<(), Error> {
        for (varied, index) in self.varied().into_iter().zip([cell.x, cell.y, cell.layer]) {
            if let Some(varied) = varied {
                change(varied, varied.values[index].as_ref().map_err(Error::clone)?);
            }
        }
        Ok(())
    }

    /// The single run of `cell`; with repeats, the first of them.
    pub fn link_of(&self, cell: Cell) -> Result<Link, Error> {
        let mut link = self.base.clone();
        self.place(cell, |varied, value| link.values[varied.row] = value.clone())?;
        link.display.drop_stale(&link.lab, None);
        Ok(link)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_visits_each_point_once_and_coarse_ones_first() {
        for (columns, rows) in [(2, 1), (7, 1), (8, 8), (9, 33), (1000, 2)] {
            let mut order = coarse_to_fine(columns, rows);
            assert!(order.is_sorted_by_key(|(x, y)| std::cmp::Reverse((x | y).trailing_zeros())));
            order.sort_unstable();
            let all: Vec<_> =
                (0..columns as u16).flat_map(|x| (0..rows as u16).map(move |y| (x, y))).collect();
            assert_eq!(order, all);
        }
    }
}
