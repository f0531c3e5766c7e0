//! What the runs of a sweep are made from.

use super::queue::RunQueue;
use crate::frame::{Cache, Context, Demand, Loader, Setting};
use homeolab_schema::{Error, Value};
use homeolab_sweep::{Grid, Plan};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// The runs that an estimate looks at.
const PROBES: usize = 16;
/// The labs whose trial r takes `seed + r`, so that a repeat must step over all of its trials.
const TRIALS_TAKE_SEEDS: [&str; 1] = ["synapse_loss"];

pub struct Source {
    pub plan: Arc<Plan>,
    /// One for each grid. A worker may lack that of the contours' lab, or hold only that one.
    pub models: Vec<Result<Loader, Error>>,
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

    /// Does all the runs of the queue's batch. Those of one grid share one lab, whose parameters are read once.
    pub async fn work(self, queue: Rc<RefCell<RunQueue>>) -> Result<(), Error> {
        let all = queue.borrow().batch.runs;
        for (((first, runs), grid), model) in self.plan.split(all).zip(&self.plan.grids).zip(self.models) {
            let cx = Context::new(&grid.base, Demand::Values(grid.measures.clone()), Rc::clone(&self.cache));
            let mut lab = model.map(|model| model(&grid.base));
            for run in runs.iter() {
                // The batch may have been cut short.
                if queue.borrow().is_done() {
                    return Ok(());
                } else if queue.borrow().done == queue.borrow().until {
                    cx.pause(0.0).await;
                }
                queue.borrow_mut().running = Some(cx.clone());
                let ending = match &mut lab {
                    Ok(lab) => run_one(&mut **lab, grid, run - first, &cx).await,
                    Err(fault) => Err(fault.clone()),
                };
                queue.borrow_mut().end_run(ending, grid.most_entries());
            }
        }
        Ok(())
    }
}

async fn run_one(
    lab: &mut (dyn Setting + 'static),
    grid: &Grid,
    run: usize,
    cx: &Context,
) -> Result<(), Error> {
    let (cell, repeat) = grid.locate(run);
    grid.place(cell, |varied, value| lab.change(&varied.name, value))?;
    if grid.repeats > 1 {
        let link = grid.link_of(cell)?;
        let number = |name| if let Some(Value::Number(x)) = link.get(name) { *x } else { 1.0 };
        let stride = if TRIALS_TAKE_SEEDS.contains(&&*link.lab.name) { number("trials") } else { 1.0 };
        let (param, seed) = (&link.lab.params[link.index("seed")?], number("seed") + repeat as f64 * stride);
        lab.change("seed", &param.parse(&param.write_one(seed))?);
    }
    lab.stages(cx).await
}
