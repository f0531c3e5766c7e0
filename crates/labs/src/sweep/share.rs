//! Some of a sweep's runs, as a job that advances in slices.

use super::source::Source;
use crate::frame::{Ledger, Work, advance};
use homeolab_schema::batch::{Batch, Runs};
use homeolab_sweep::Plan;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

/// A slice aims at this many ms.
const SLICE_MS: f64 = 2.0;
/// Reading a browser's clock costs as much as a quick run, so a slice is counted in runs: at most this many.
const LONGEST_SLICE: usize = 512;

/// A time in ms, for hosts other than the browser.
pub fn steady_clock() -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64() * 1e3
}

pub struct Share {
    plan: Arc<Plan>,
    ledger: Rc<RefCell<Ledger>>,
    work: Work,
    clock: fn() -> f64,
    /// The number of runs in the next slice.
    slice: usize,
}

impl Share {
    pub(crate) fn new(source: Source, runs: Runs, clock: fn() -> f64) -> Self {
        let plan = Arc::clone(&source.plan);
        let sizes =
            plan.split(runs).zip(&plan.grids).map(|((_, runs), grid)| runs.count * grid.measures.len());
        let batch = Batch { samples: vec![0.0; sizes.sum()], ..Batch::new(runs) };
        let ledger = Rc::new(RefCell::new(Ledger::new(batch)));
        Self { plan, work: Box::pin(source.work(Rc::clone(&ledger))), ledger, clock, slice: 1 }
    }

    fn is_done(&self) -> bool {
        let ledger = self.ledger.borrow();
        ledger.done == ledger.batch.runs.count
    }

    /// Does a few ms of work. True once every run has finished.
    pub fn advance(&mut self) -> bool {
        if self.is_done() {
            return true;
        }
        let (began, done) = ((self.clock)(), self.ledger.borrow().done);
        self.ledger.borrow_mut().until = done + self.slice;
        advance(&mut self.work).expect("the ledger takes every refusal");
        let was_quick = !self.ledger.borrow().is_running && (self.clock)() - began < SLICE_MS;
        self.slice = if was_quick { 2 * self.slice } else { self.slice / 4 }.clamp(1, LONGEST_SLICE);
        self.is_done()
    }

    /// How many of the sweep's own runs have finished, with the part of the one in hand.
    pub fn runs_done(&self) -> f64 {
        let ledger = self.ledger.borrow();
        let own = |count| self.plan.own_count(Runs { count, ..ledger.batch.runs }) as f64;
        own(ledger.done) + ledger.progress() * (own(ledger.done + 1) - own(ledger.done))
    }

    /// Gives up the runs that have not begun, for others to take. Costs differ too much to be shared out ahead.
    pub fn cut_short(&mut self) -> Runs {
        let Ledger { batch, done, is_running, .. } = &mut *self.ledger.borrow_mut();
        let mut rest = batch.runs;
        batch.runs.count = *done + usize::from(*is_running);
        rest.take(batch.runs.count);
        rest
    }

    /// What the runs gave, once [`Share::advance`] has said that they have finished.
    pub fn into_batch(self) -> Batch {
        let Ledger { batch, filled, .. } = &mut *self.ledger.borrow_mut();
        batch.samples.truncate(*filled);
        // A share that was cut short would keep room for all that it was offered.
        batch.samples.shrink_to_fit();
        std::mem::replace(batch, Batch::new(batch.runs))
    }
}
