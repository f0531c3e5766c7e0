//! Gives a lab the parameters of one cell after another.

use crate::frame::{Cache, Model, Setting};
use homeolab_schema::{Error, Value};
use homeolab_sweep::{Cell, Grid, Plan};
use std::rc::Rc;
use std::sync::Arc;

/// The labs whose trial r takes `seed + r`, so that a repeat must step over all of its trials.
const TRIALS_TAKE_SEEDS: [&str; 1] = ["synapse_loss"];
/// The runs that an estimate looks at.
const PROBES: usize = 16;

/// What the runs of a sweep are made from.
#[derive(Clone)]
pub struct Source {
    pub plan: Arc<Plan>,
    /// One for each grid. A worker may lack that of the contours' lab, or hold only that one.
    pub models: Vec<Result<Model, Error>>,
    pub cache: Rc<Cache>,
}

impl Source {
    /// A rough time in a browser if every run were done in full, in s.
    pub fn estimate(&self) -> f64 {
        let count = self.plan.runs().count;
        let probes = PROBES.min(count);
        let seconds = (0..probes).filter_map(|probe| {
            let (index, cell, _) = self.plan.locate((2 * probe + 1) * count / (2 * probes));
            let link = self.plan.grids[index].link_of(cell).ok()?;
            self.models[index].as_ref().ok()?(&link).estimate().ok()
        });
        seconds.sum::<f64>() * count as f64 / probes as f64
    }
}

/// Moves a lab, whose parameters were read once, about its grid.
pub struct Mover {
    /// The cell whose values the lab has.
    cell: Cell,
    seeds: Option<Seeds>,
}

/// The rows from which a repeat's seed follows, each with its value in the present cell.
struct Seeds {
    first: (usize, f64),
    trials: Option<(usize, f64)>,
}

impl Mover {
    pub fn new(grid: &Grid) -> Self {
        let link = &grid.base;
        let row = |name: &str| link.index(name).ok().map(|row| (row, number(&link.values[row])));
        let trials = row("trials").filter(|_| TRIALS_TAKE_SEEDS.contains(&link.lab.name.as_str()));
        let seeds = row("seed").filter(|_| grid.repeats > 1).map(|first| Seeds { first, trials });
        Self { cell: Cell::NOWHERE, seeds }
    }

    #[inline(always)]
    pub fn move_to(&mut self, grid: &Grid, run: usize, setting: &mut dyn Setting) -> Result<(), Error> {
        let ((cell, repeat), from) = (grid.locate(run), self.cell);
        let placed = grid.place(from, cell, |varied, value| setting.change(&varied.name, value));
        self.cell = if placed.is_ok() { cell } else { Cell::NOWHERE };
        match &mut self.seeds {
            Some(seeds) if placed.is_ok() => seeds.set(grid, cell, repeat, setting),
            _ => placed,
        }
    }
}

impl Seeds {
    #[inline(never)]
    fn set(
        &mut self,
        grid: &Grid,
        cell: Cell,
        repeat: usize,
        setting: &mut dyn Setting,
    ) -> Result<(), Error> {
        grid.place(Cell::NOWHERE, cell, |varied, value| {
            let rows = [Some(&mut self.first), self.trials.as_mut()].into_iter().flatten();
            rows.filter(|(row, _)| *row == varied.row).for_each(|(_, known)| *known = number(value));
        })?;
        let seed = self.first.1 + repeat as f64 * self.trials.map_or(1.0, |trials| trials.1);
        let param = &grid.base.lab.params[self.first.0];
        setting.change(&param.name, &Value::Number(param.parse_one(&param.write_one(seed))?));
        Ok(())
    }
}

fn number(value: &Value) -> f64 {
    if let Value::Number(x) = value { *x } else { 1.0 }
}
