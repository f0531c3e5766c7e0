//! Hands a lab its runs of a share one by one, and notes what each gave.

use super::cells::{Mover, Source};
use crate::frame::{Context, Demand, Measures, Next, Series, Setting};
use homeolab_schema::Error;
use homeolab_schema::batch::Batch;
use homeolab_sweep::Plan;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

pub struct Ledger {
    pub batch: Batch,
    pub done: usize,
    /// The work pauses when so many runs are done.
    pub until: usize,
    /// Whether a run has begun and not ended.
    pub is_running: bool,
    /// The samples that the runs so far have filled.
    pub filled: usize,
    /// The part of the share that is in hand.
    leg: Option<Leg>,
}

/// The runs that lie in one grid.
struct Leg {
    plan: Arc<Plan>,
    grid: usize,
    /// The number of the grid's first run.
    first: usize,
    /// The count of done runs at which the leg is over.
    end: usize,
    mover: Mover,
    cx: Context,
}

impl Ledger {
    pub fn new(batch: Batch) -> Self {
        Self { batch, done: 0, until: 0, is_running: false, filled: 0, leg: None }
    }

    /// How far the run in hand has come, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.leg.as_ref().filter(|_| self.is_running).map_or(0.0, |leg| leg.cx.progress().clamp(0.0, 1.0))
    }
}

/// Does all the runs of the ledger's batch, grid by grid.
pub async fn work(source: Source, ledger: Rc<RefCell<Ledger>>) -> Result<(), Error> {
    let (plan, all) = (&source.plan, ledger.borrow().batch.runs);
    for (index, (first, runs)) in plan.split(all).enumerate().filter(|(_, (_, runs))| runs.count > 0) {
        let (grid, done) = (&plan.grids[index], ledger.borrow().done);
        let cx =
            Context::new(&grid.base, Demand::Values(Measures::new(&grid.measures)), Rc::clone(&source.cache));
        let (end, mover) = (done + runs.count, Mover::new(grid));
        ledger.borrow_mut().leg =
            Some(Leg { plan: Arc::clone(plan), grid: index, first, end, mover, cx: cx.clone() });
        match &source.models[index] {
            Ok(model) => model(&grid.base).start_series(ledger.clone(), cx).await?,
            Err(fault) => {
                let end = end.min(ledger.borrow().batch.runs.count);
                (done..end).for_each(|_| ledger.end_run(Err(fault.clone())));
            }
        }
    }
    Ok(())
}

impl Series for RefCell<Ledger> {
    fn next(&self, setting: &mut dyn Setting) -> Next {
        let Ledger { batch, done, until, is_running, leg: Some(leg), .. } = &mut *self.borrow_mut() else {
            return Next::Done;
        };
        if *done >= leg.end || *done >= batch.runs.count {
            return Next::Done;
        } else if *done >= *until {
            return Next::Wait;
        }
        *is_running = true;
        match leg.mover.move_to(
            &leg.plan.grids.as_slice()[leg.grid],
            batch.runs.at(*done) - leg.first,
            setting,
        ) {
            Ok(()) => Next::Run,
            Err(fault) => Next::Refused(fault),
        }
    }

    /// A run that the lab refuses gives nulls.
    fn end_run(&self, ending: Result<(), Error>) {
        let Ledger { batch, done, is_running, filled, leg: Some(leg), .. } = &mut *self.borrow_mut() else {
            return;
        };
        let (run, end) = (batch.runs.at(*done), *filled + leg.plan.grids.as_slice()[leg.grid].measures.len());
        let samples = &mut batch.samples.as_mut_slice()[*filled..end];
        match (leg.cx.end_run(samples), ending) {
            (None, Ok(())) => {}
            (Some(warning), Ok(())) => batch.warned.note(run, || warning),
            (_, Err(fault)) => {
                samples.fill(f64::NAN);
                batch.refused.note(run, || fault.to_string());
            }
        }
        (*done, *filled, *is_running) = (*done + 1, end, false);
    }
}
