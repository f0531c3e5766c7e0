//! Some of a sweep's runs, as a job that advances in slices.

use super::queue::RunQueue;
use super::source::Source;
use crate::frame::{Context, Work, advance};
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
    queue: Rc<RefCell<RunQueue>>,
    work: Work,
    clock: fn() -> f64,
    /// The number of runs in the next slice.
    slice: usize,
}

impl Share {
    pub(crate) fn new(source: Source, runs: Runs, clock: fn() -> f64) -> Self {
        let plan = Arc::clone(&source.plan);
        let queue =
            Rc::new(RefCell::new(RunQueue { batch: Batch::new(runs), done: 0, until: 0, running: None }));
        Self { plan, work: Box::pin(source.work(Rc::clone(&queue))), queue, clock, slice: 1 }
    }

    /// Does a few ms of work. True once every run has finished.
    pub fn advance(&mut self) -> bool {
        if self.queue.borrow().is_done() {
            return true;
        }
        let (began, done) = ((self.clock)(), self.queue.borrow().done);
        self.queue.borrow_mut().until = done + self.slice;
        advance(&mut self.work).expect("the queue takes every refusal");
        let was_quick = self.queue.borrow().running.is_none() && (self.clock)() - began < SLICE_MS;
        self.slice = if was_quick { 2 * self.slice } else { self.slice / 4 }.clamp(1, LONGEST_SLICE);
        self.queue.borrow().is_done()
    }

    /// How many of the sweep's own runs have finished, with the part of the one in hand.
    pub fn runs_done(&self) -> f64 {
        let queue = self.queue.borrow();
        let own = |count| self.plan.own_count(Runs { count, ..queue.batch.runs }) as f64;
        let progress = queue.running.as_ref().map_or(0.0, Context::progress).clamp(0.0, 1.0);
        own(queue.done) + progress * (own(queue.done + 1) - own(queue.done))
    }

    /// Gives up the runs that have not begun, for others to take. Costs differ too much to be shared out ahead.
    pub fn cut_short(&mut self) -> Runs {
        let RunQueue { batch, done, running, .. } = &mut *self.queue.borrow_mut();
        let mut rest = batch.runs;
        batch.runs.count = *done + usize::from(running.is_some());
        rest.take(batch.runs.count);
        rest
    }

    /// What the runs gave, once [`Share::advance`] has said that they have finished.
    pub fn into_batch(self) -> Batch {
        let batch = &mut self.queue.borrow_mut().batch;
        std::mem::replace(batch, Batch::new(batch.runs))
    }
}
