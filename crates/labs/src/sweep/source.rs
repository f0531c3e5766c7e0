//! What the runs of a sweep are made from.

use crate::frame::{Cache, Context, Demand, Loader, RunQueue};
use homeolab_schema::Error;
use homeolab_sweep::Plan;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// The runs that an estimate looks at.
const PROBES: usize = 16;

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

    /// Does all the runs of the queue's batch, grid by grid.
    pub async fn work(self, queue: Rc<RefCell<RunQueue>>) -> Result<(), Error> {
        let all = queue.borrow().batch.runs;
        for (index, (first, runs)) in self.plan.split(all).enumerate().filter(|(_, (_, runs))| runs.count > 0)
        {
            let grid = &self.plan.grids[index];
            let cx = Context::new(&grid.base, Demand::Values(grid.measures.clone()), Rc::clone(&self.cache));
            queue.borrow_mut().begin_grid(Arc::clone(grid), first, runs.count, cx.clone());
            match &self.models[index] {
                Ok(model) => model(&grid.base).sweep(cx, Rc::clone(&queue)).await?,
                Err(fault) => queue.borrow_mut().refuse_grid(fault),
            }
        }
        Ok(())
    }
}
