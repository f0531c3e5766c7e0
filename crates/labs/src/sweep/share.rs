//! Some of a sweep's runs, as a job that advances in slices.

use crate::frame::{Context, Demand, Session, Start, Work, advance};
use homeolab_schema::sweep::{Batch, Cell, Grid, Plan, Runs};
use homeolab_schema::{Error, Value};
use std::sync::Arc;

/// The labs whose trial r takes `seed + r`, so that a repeat must step over all of its trials.
const TRIALS_TAKE_SEEDS: [&str; 1] = ["synapse_loss"];
/// A slice ends once its runs are estimated at this many seconds, or number this many.
const SLICE: (f64, usize) = (0.004, 256);
/// The runs that an estimate looks at.
const PROBES: usize = 16;

/// What the runs of one grid share, so that each allocates only its own future.
struct Runner {
    model: Start,
    cx: Context,
    values: Vec<Value>,
    seed: Option<usize>,
    trials: Option<usize>,
}

impl Runner {
    fn new(session: &Session, grid: &Grid) -> Self {
        let lab = grid.base.lab;
        let row = |name| lab.params.iter().position(|param| param.name == name);
        Self {
            model: session.model(lab),
            cx: session.context(Demand::Values(grid.measures.iter().map(|result| result.name).collect())),
            values: grid.base.values.clone(),
            seed: row("seed").filter(|_| grid.repeats > 1),
            trials: row("trials").filter(|_| TRIALS_TAKE_SEEDS.contains(&lab.name)),
        }
    }

    fn start(&mut self, grid: &Grid, cell: Cell, repeat: usize) -> Result<(f64, Work), Error> {
        self.cx.clear();
        if let Some(row) = self.seed {
            self.values[row].clone_from(&grid.base.values[row]);
        }
        grid.place(cell, &mut self.values)?;
        if let Some(row) = self.seed {
            let number = |row: usize| if let Value::Number(x) = self.values[row] { x } else { 1.0 };
            let (param, seed) =
                (&grid.base.lab.params[row], number(row) + repeat as f64 * self.trials.map_or(1.0, number));
            self.values[row] = Value::Number(if param.contains(seed) {
                seed
            } else {
                param.parse_one(&param.write_one(seed))?
            });
        }
        (self.model)(&self.values, self.cx.clone())
    }
}

pub struct Share {
    plan: Arc<Plan>,
    /// One for each grid.
    runners: Vec<Runner>,
    batch: Batch,
    done: usize,
    /// A run that has paused.
    work: Option<Work>,
}

impl Share {
    /// `runs` must be among the plan's, whose link [`Session::read`] gave.
    pub fn new(session: &Session, plan: Arc<Plan>, runs: Runs) -> Self {
        let runners = plan.grids.iter().map(|grid| Runner::new(session, grid)).collect();
        Self { plan, runners, batch: Batch::new(runs), done: 0, work: None }
    }

    /// A rough time for these runs in a browser, in s.
    fn estimate(&mut self) -> f64 {
        let runs = self.batch.runs;
        let probes = PROBES.min(runs.count);
        let seconds = (0..probes).map(|probe| {
            let (grid, cell, repeat) = self.plan.locate(runs.at((2 * probe + 1) * runs.count / (2 * probes)));
            self.runners[grid].start(&self.plan.grids[grid], cell, repeat).map_or(0.0, |started| started.0)
        });
        seconds.sum::<f64>() * runs.count as f64 / probes.max(1) as f64
    }

    /// Does a few ms of work. True once every run has finished. A run that the lab refuses gives nulls.
    pub fn advance(&mut self) -> bool {
        let (mut seconds, last) = (0.0, self.batch.runs.count.min(self.done + SLICE.1));
        while self.done < last && seconds < SLICE.0 {
            let run = self.batch.runs.at(self.done);
            let (index, cell, repeat) = self.plan.locate(run);
            let (grid, runner) = (&self.plan.grids[index], &mut self.runners[index]);
            let started =
                self.work.take().map_or_else(|| runner.start(grid, cell, repeat), |work| Ok((SLICE.0, work)));
            let ended = started.and_then(|(estimate, mut work)| {
                seconds += estimate;
                Ok(if advance(&mut work)? { None } else { Some(work) })
            });
            match ended {
                Ok(Some(paused)) => {
                    self.work = Some(paused);
                    return false;
                }
                Ok(None) => runner.cx.read(|values, warnings| {
                    self.batch.samples.extend(grid.measures.iter().map(|result| {
                        let reported = values.iter().find(|(name, _)| *name == result.name);
                        reported.map_or(f64::NAN, |(_, datum)| Grid::sample(result, datum))
                    }));
                    if let Some(warning) = warnings.first() {
                        self.batch.warned.note(run, || warning.clone());
                    }
                }),
                Err(fault) => {
                    self.batch.samples.extend(grid.measures.iter().map(|_| f64::NAN));
                    self.batch.refused.note(run, || fault.to_string());
                }
            }
            self.done += 1;
        }
        self.done == self.batch.runs.count
    }

    /// How many of the sweep's own runs have finished, with the part of the one in hand.
    pub fn runs_done(&self) -> f64 {
        let own = |count| self.plan.own_count(Runs { count, ..self.batch.runs }) as f64;
        let paused =
            self.work.as_ref().map(|_| &self.runners[self.plan.locate(self.batch.runs.at(self.done)).0]);
        let part = paused.map_or(0.0, |runner| runner.cx.progress().clamp(0.0, 1.0));
        own(self.done) + part * (own(self.done + 1) - own(self.done))
    }

    /// Gives up the runs that have not begun, for others to take. Costs differ too much to be shared out ahead.
    pub fn cut_short(&mut self) -> Runs {
        let mut rest = self.batch.runs;
        self.batch.runs.count = self.done + usize::from(self.work.is_some());
        rest.take(self.batch.runs.count);
        rest
    }

    /// What the runs gave, once [`Share::advance`] has said that they have finished.
    pub fn into_batch(self) -> Batch {
        self.batch
    }
}

/// A rough time for all the runs of `plan` on one thread in a browser, in s.
pub fn estimate(session: &Session, plan: &Arc<Plan>) -> f64 {
    let mut rest = plan.runs();
    let by_grid = plan.grids.iter().filter_map(|grid| rest.take(grid.run_count()));
    by_grid.map(|runs| Share::new(session, Arc::clone(plan), runs).estimate()).sum()
}
