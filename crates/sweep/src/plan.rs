//! All the runs of a sweep: its own, and those that its contours need.

use crate::axis::{axis_of, setting};
use crate::grid::{Cell, Grid, Varied};
use homeolab_schema::batch::Runs;
use homeolab_schema::link::SECTIONS;
use homeolab_schema::link::sweep::{Overlay, Span, Sweep};
use homeolab_schema::{Error, Link, Value, human};
use std::sync::Arc;

pub struct Plan {
    pub link: Link,
    pub sweep: Sweep,
    /// The sweep's own grid comes last. Before it stands that of the contours, if they need one.
    pub grids: Vec<Arc<Grid>>,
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
        Ok(Self { link: link.clone(), sweep, grids: grids.into_iter().map(Arc::new).collect() })
    }

    /// The sweep's own grid.
    pub fn grid(&self) -> &Grid {
        &self.grids[self.grids.len() - 1]
    }

    pub fn runs(&self) -> Runs {
        Runs::all(self.grids.iter().map(|grid| grid.run_count()).sum())
    }

    /// How many of `runs` are the sweep's own. Progress counts only these, as the contours' cost quite differently.
    pub fn own_count(&self, runs: Runs) -> usize {
        let others = self.runs().count - self.grid().run_count();
        runs.count.saturating_sub(others.saturating_sub(runs.first).div_ceil(runs.step))
    }

    /// For each grid: the number of its first run, and its part of `runs`.
    pub fn split(&self, mut runs: Runs) -> impl Iterator<Item = (usize, Runs)> {
        let mut end = 0;
        self.grids.iter().map(move |grid| {
            let first = end;
            end += grid.run_count();
            let part = runs.take(end.saturating_sub(runs.first).div_ceil(runs.step));
            (first, part.unwrap_or(Runs::all(0)))
        })
    }

    /// The grid, the cell and the repeat of one of [`Plan::runs`].
    pub fn locate(&self, mut run: usize) -> (usize, Cell, usize) {
        let mut index = 0;
        while run >= self.grids[index].run_count() {
            run -= self.grids[index].run_count();
            index += 1;
        }
        let (cell, repeat) = self.grids[index].locate(run);
        (index, cell, repeat)
    }

    /// The single run of a cell of the sweep's own grid.
    pub fn link_of(&self, cell: Cell) -> Result<Link, Error> {
        self.grid().link_of(cell)
    }

    /// Such as "w = 0.8, τ₃ = 500 ms", for people to read.
    pub fn describe(&self, cell: Cell) -> String {
        self.describe_in(self.grid(), cell)
    }

    pub(crate) fn describe_in(&self, grid: &Grid, cell: Cell) -> String {
        let along = |axis: &Varied, index: usize| {
            setting(&grid.base.lab.params[axis.row], &Value::Number(axis.points[index]))
        };
        let mut parts = vec![along(&grid.x, cell.x)];
        parts.extend(grid.y.as_ref().map(|y| along(y, cell.y)));
        parts.extend(grid.overlay.is_some().then(|| self.layer_name(cell.layer)));
        parts.join(", ")
    }

    /// The sweep in a sentence or two, for a paper.
    pub(crate) fn methods(&self) -> String {
        let axis = |span: &Span| {
            let [from, to] = [span.from, span.to].map(|end| human::precise(end, &span.param.unit, 6));
            let spacing = if span.log { "geometrically" } else { "evenly" };
            format!("{} from {from} to {to} in {} {spacing} spaced values", axis_of(span).label, span.count)
        };
        let varied = self.sweep.spans().map(axis).collect::<Vec<_>>().join(", and ");
        match self.sweep.repeats {
            1 => format!("The sweep varied {varied}."),
            repeats => {
                format!("The sweep varied {varied}, with {repeats} runs on successive seeds at each point.")
            }
        }
    }

    /// Empty without an overlay.
    pub(crate) fn layer_name(&self, layer: usize) -> String {
        let name = |overlay: &Overlay| setting(&self.link.lab.params[overlay.row], &overlay.values[layer]);
        self.sweep.overlay.as_ref().map(name).unwrap_or_default()
    }
}
