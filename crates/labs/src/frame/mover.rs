//! Gives a lab the parameters of one cell after another.

use super::Table;
use homeolab_schema::{Error, Value};
use homeolab_sweep::{Cell, Grid};

/// The labs whose trial r takes `seed + r`, so that a repeat must step over all of its trials.
const TRIALS_TAKE_SEEDS: [&str; 1] = ["synapse_loss"];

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
        let row = |name: &str| {
            let row = link.lab.params.iter().position(|param| param.name == name)?;
            Some((row, number(&link.values[row])))
        };
        let trials = row("trials").filter(|_| TRIALS_TAKE_SEEDS.contains(&link.lab.name.as_ref()));
        let seeds = row("seed").filter(|_| grid.repeats > 1).map(|first| Seeds { first, trials });
        Self { cell: Cell::NOWHERE, seeds }
    }

    pub fn move_to(&mut self, grid: &Grid, run: usize, lab: &mut impl Table) -> Result<(), Error> {
        let ((cell, repeat), from) = (grid.locate(run), self.cell);
        let placed = grid.place(from, cell, |varied, value| lab.set(&varied.name, value));
        self.cell = if placed.is_ok() { cell } else { Cell::NOWHERE };
        match &mut self.seeds {
            Some(seeds) if placed.is_ok() => seeds.of(grid, cell, repeat).map(|seed| lab.set("seed", &seed)),
            _ => placed,
        }
    }
}

impl Seeds {
    fn of(&mut self, grid: &Grid, cell: Cell, repeat: usize) -> Result<Value, Error> {
        grid.place(Cell::NOWHERE, cell, |varied, value| {
            let rows = [Some(&mut self.first), self.trials.as_mut()].into_iter().flatten();
            rows.filter(|(row, _)| *row == varied.row).for_each(|(_, known)| *known = number(value));
        })?;
        let seed = self.first.1 + repeat as f64 * self.trials.map_or(1.0, |trials| trials.1);
        let param = &grid.base.lab.params[self.first.0];
        param.parse_one(&param.write_one(seed)).map(Value::Number)
    }
}

fn number(value: &Value) -> f64 {
    if let Value::Number(x) = value { *x } else { 1.0 }
}
