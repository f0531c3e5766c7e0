//! Starts the run of one cell after another.

use crate::frame::{Cache, Context, Demand, Measures, Model, Setting, Work};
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
    pub fn runners(&self) -> Vec<Result<Runner, Error>> {
        let grids = self.plan.grids.iter().zip(self.models.clone());
        grids.map(|(grid, model)| Ok(Runner::new(grid, model?, Rc::clone(&self.cache)))).collect()
    }

    /// A rough time in a browser if every run were done in full, in s.
    pub fn estimate(&self) -> f64 {
        let (mut runners, count) = (self.runners(), self.plan.runs().count);
        let probes = PROBES.min(count);
        let seconds = (0..probes).filter_map(|probe| {
            let (grid, cell, repeat) = self.plan.locate((2 * probe + 1) * count / (2 * probes));
            runners[grid].as_mut().ok()?.move_to(&self.plan.grids[grid], cell, repeat).ok()
        });
        seconds.sum::<f64>() * count as f64 / probes as f64
    }
}

/// A lab whose parameters are read once for all the runs of a grid.
pub struct Runner {
    setting: Rc<dyn Setting>,
    pub cx: Context,
    values: Vec<Value>,
    /// The cell whose values these are, unless it was refused.
    cell: Option<Cell>,
    seed: Option<usize>,
    trials: Option<usize>,
}

impl Runner {
    fn new(grid: &Grid, model: Model, cache: Rc<Cache>) -> Self {
        let lab = &grid.base.lab;
        let row = |name: &str| lab.params.iter().position(|param| param.name == name);
        let seed = row("seed").filter(|_| grid.repeats > 1);
        Self {
            setting: model(&grid.base),
            cx: Context::new(&grid.base, Demand::Values(Measures::new(&grid.measures)), cache),
            values: grid.base.values.clone(),
            cell: None,
            seed,
            trials: row("trials").filter(|_| TRIALS_TAKE_SEEDS.contains(&lab.name.as_str())),
        }
    }

    /// Takes the parameters of a run, and gives the lab's estimate for it.
    #[inline]
    fn move_to(&mut self, grid: &Grid, cell: Cell, repeat: usize) -> Result<f64, Error> {
        let params = &grid.base.lab.params;
        let setting = Rc::get_mut(&mut self.setting).expect("the run before has ended");
        grid.place(self.cell.take(), cell, &mut self.values, |row, value| {
            setting.change(&params[row].name, value)
        })?;
        self.cell = Some(cell);
        if let Some(row) = self.seed {
            let number = |row: usize| if let Value::Number(x) = self.values[row] { x } else { 1.0 };
            let seed = number(row) + repeat as f64 * self.trials.map_or(1.0, number);
            setting.change(
                &params[row].name,
                &Value::Number(params[row].parse_one(&params[row].write_one(seed))?),
            );
        }
        setting.estimate()
    }

    #[inline]
    pub fn start(&mut self, grid: &Grid, cell: Cell, repeat: usize) -> Result<Work, Error> {
        self.move_to(grid, cell, repeat)?;
        Ok(Rc::clone(&self.setting).start(self.cx.clone()))
    }
}
