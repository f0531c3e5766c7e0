//! The runs of a sweep, numbered from coarse to fine.

use homeolab_schema::batch::Runs;
use homeolab_schema::link::SECTIONS;
use homeolab_schema::link::sweep::{Contours, Overlay, Span, Sweep};
use homeolab_schema::{Datum, Error, Link, Param, ResultSpec, Value};

/// Contours have a grid of their own, so that a theory's are smooth over a coarse map of simulations.
const CONTOUR_POINTS: usize = 25;

/// A place in a sweep, by its indices along the axes and among the overlaid values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub x: usize,
    pub y: usize,
    pub layer: usize,
}

/// The runs of one lab.
pub struct Grid {
    /// The single run that each cell departs from.
    pub base: Link,
    pub measures: Vec<ResultSpec>,
    pub repeats: usize,
    /// The row and the values of x, and of y if there is one.
    axes: Vec<(usize, Vec<f64>)>,
    overlay: Option<(usize, Vec<Value>)>,
    /// The indices along x and y, coarse to fine.
    order: Vec<(u16, u16)>,
    /// How many values x, y and the overlay take.
    counts: Cell,
}

pub struct Plan {
    pub link: Link,
    pub sweep: Sweep,
    /// The sweep's own grid comes last. Before it stands that of the contours, if they need one.
    pub grids: Vec<Grid>,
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

#[inline]
fn set_number(param: &Param, value: &mut Value, x: f64) -> Result<(), Error> {
    if !param.contains(x) {
        param.parse_one(&param.write_one(x))?;
    }
    match value {
        Value::Number(number) => *number = x,
        Value::List(list) if list.len() == 1 => list[0] = x,
        _ if param.length.is_some() => *value = Value::List(vec![x]),
        _ => *value = Value::Number(x),
    }
    Ok(())
}

impl Grid {
    fn new(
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
            axes: spans.iter().map(|span| (span.row, span.points())).collect(),
            base,
            repeats,
            overlay,
        }
    }

    /// The other lab takes every parameter that it shares by name with this link.
    fn of_contours(link: &Link, sweep: &Sweep, contours: &Contours) -> Result<Self, Error> {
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
        &self.axes[0].1
    }

    /// Empty without a second axis.
    pub fn ys(&self) -> &[f64] {
        self.axes.get(1).map_or(&[], |axis| &axis.1)
    }

    pub fn rows(&self) -> usize {
        self.counts.y
    }

    pub fn layers(&self) -> usize {
        self.counts.layer
    }

    #[inline(always)]
    pub(crate) fn cell_count(&self) -> usize {
        self.order.len() * self.counts.layer
    }

    #[inline(always)]
    pub fn run_count(&self) -> usize {
        self.cell_count() * self.repeats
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
    #[inline(always)]
    pub(crate) fn index(&self, cell: Cell) -> usize {
        (cell.layer * self.counts.y + cell.y) * self.counts.x + cell.x
    }

    /// The rows that [`Grid::place`] sets.
    pub(crate) fn swept_rows(&self) -> impl Iterator<Item = usize> {
        self.axes.iter().map(|axis| axis.0).chain(self.overlay.as_ref().map(|overlay| overlay.0))
    }

    /// Sets the swept entries of `values` to those of `cell`, and tells `changed` of each. It skips those that
    /// are the same in the cell that it comes `from`. Refuses as a link with those values would be.
    #[inline]
    pub fn place(
        &self,
        from: Option<Cell>,
        cell: Cell,
        values: &mut [Value],
        mut changed: impl FnMut(usize, &Value),
    ) -> Result<(), Error> {
        let from = from.unwrap_or(Cell { x: usize::MAX, y: usize::MAX, layer: usize::MAX });
        if let Some((row, overlaid)) = &self.overlay
            && cell.layer != from.layer
        {
            values[*row].clone_from(&overlaid[cell.layer]);
            changed(*row, &values[*row]);
        }
        let mut indices = (from.x, cell.x);
        for (row, points) in &self.axes {
            if indices.0 != indices.1 {
                set_number(&self.base.lab.params[*row], &mut values[*row], points[indices.1])?;
                changed(*row, &values[*row]);
            }
            indices = (from.y, cell.y);
        }
        Ok(())
    }

    /// What a batch holds for a run that reported `datum`.
    pub fn sample(result: &ResultSpec, datum: &Datum) -> f64 {
        match datum {
            Datum::Null => f64::NAN,
            Datum::Number(x) => *x,
            Datum::Switch(on) => f64::from(u8::from(*on)),
            Datum::List(items) => items.last().map_or(f64::NAN, |last| Self::sample(result, last)),
            Datum::Word(word) => {
                let index = result.words.position(word);
                debug_assert!(index.is_some(), "{} does not declare the word {word}", result.name);
                index.map_or(f64::NAN, |index| index as f64)
            }
        }
    }
}

impl Plan {
    pub fn new(link: &Link) -> Result<Self, Error> {
        let sweep = link.sweep.clone().ok_or_else(|| {
            Error::new(
                "sweep_x",
                "this link is no sweep; allowed: a link with sweep_x=NAME:FROM:TO:COUNT and measure=RESULT",
            )
        })?;
        let (mut grids, mut measures) = (Vec::new(), sweep.reported());
        match &sweep.contours {
            Some(contours) if contours.lab.name != link.lab.name => {
                grids.push(Grid::of_contours(link, &sweep, contours)?)
            }
            Some(contours) if !measures.contains(&contours.result) => measures.push(contours.result),
            _ => {}
        }
        let mut base = Link { sweep: None, ..link.clone() };
        // A list that names the sweep's figures would leave a single run without any.
        let is_single = |name: &String| SECTIONS.contains(&name.as_str()) || !sweep.figures.contains(name);
        base.display.show.take_if(|names| !names.iter().all(is_single));
        let overlay = sweep.overlay.as_ref().map(|overlay| (overlay.row, overlay.values.clone()));
        let spans: Vec<_> = sweep.spans().cloned().collect();
        grids.push(Grid::new(base, &spans, overlay, &measures, sweep.repeats));
        Ok(Self { link: link.clone(), sweep, grids })
    }

    /// The sweep's own grid.
    pub fn grid(&self) -> &Grid {
        &self.grids[self.grids.len() - 1]
    }

    pub fn runs(&self) -> Runs {
        Runs::all(self.grids.iter().map(Grid::run_count).sum())
    }

    /// How many of `runs` are the sweep's own. Progress counts only these, as the contours' cost quite differently.
    pub fn own_count(&self, runs: Runs) -> usize {
        let others = self.runs().count - self.grid().run_count();
        runs.count.saturating_sub(others.saturating_sub(runs.first).div_ceil(runs.step))
    }

    /// The grid, the cell and the repeat of one of [`Plan::runs`].
    #[inline]
    pub fn locate(&self, mut run: usize) -> (usize, Cell, usize) {
        let mut index = 0;
        while run >= self.grids[index].run_count() {
            run -= self.grids[index].run_count();
            index += 1;
        }
        let grid = &self.grids[index];
        // A division takes as long as the rest of this, and a large map needs none.
        let split = |number: usize, by: usize| if by == 1 { (number, 0) } else { (number / by, number % by) };
        let (rest, repeat) = split(run, grid.repeats);
        let (place, layer) = split(rest, grid.counts.layer);
        let (x, y) = grid.order[place];
        (index, Cell { x: x.into(), y: y.into(), layer }, repeat)
    }

    /// The single run of `cell`; with repeats, the first of them.
    pub fn link_of(&self, cell: Cell) -> Result<Link, Error> {
        let mut link = self.grid().base.clone();
        self.grid().place(None, cell, &mut link.values, |_, _| {}).map(|()| link)
    }

    /// Such as "w = 0.8, τ₃ = 500 ms", for people to read.
    pub fn describe(&self, cell: Cell) -> String {
        self.describe_in(self.grid(), cell)
    }

    pub(crate) fn describe_in(&self, grid: &Grid, cell: Cell) -> String {
        let along = |((row, points), index): (&(usize, Vec<f64>), usize)| {
            setting(&grid.base.lab.params[*row], &Value::Number(points[index]))
        };
        let mut parts: Vec<_> = grid.axes.iter().zip([cell.x, cell.y]).map(along).collect();
        parts.extend(grid.overlay.is_some().then(|| self.layer_name(cell.layer)));
        parts.join(", ")
    }

    /// Empty without an overlay.
    pub(crate) fn layer_name(&self, layer: usize) -> String {
        let name = |overlay: &Overlay| setting(&self.link.lab.params[overlay.row], &overlay.values[layer]);
        self.sweep.overlay.as_ref().map(name).unwrap_or_default()
    }
}

pub(crate) fn setting(param: &Param, value: &Value) -> String {
    let label = crate::axis::in_sentence(&param.label);
    let name = if param.symbol.is_empty() { &label } else { param.symbol.as_str() };
    match value {
        Value::Number(x) => format!("{name} = {}", homeolab_schema::human::quantity(*x, &param.unit)),
        Value::List(list) if list.len() == 1 => setting(param, &Value::Number(list[0])),
        _ => format!("{label}: {}", param.write(value).replace('_', " ")),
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
