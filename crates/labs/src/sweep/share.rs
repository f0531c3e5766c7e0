//! Some of a sweep's runs, as a job that advances in slices.

use super::cells::{Runner, Source};
use crate::frame::{Work, advance};
use homeolab_schema::Error;
use homeolab_schema::batch::{Batch, Runs};
use homeolab_sweep::Plan;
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
    /// One for each grid.
    runners: Vec<Result<Runner, Error>>,
    batch: Batch,
    done: usize,
    /// A run that has paused.
    work: Option<Work>,
    clock: fn() -> f64,
    /// The number of runs in the next slice.
    slice: usize,
}

impl Share {
    pub(crate) fn new(source: Source, runs: Runs, clock: fn() -> f64) -> Self {
        let (runners, mut batch) = (source.runners(), Batch::new(runs));
        batch.samples.reserve(runs.count * source.plan.grid().measures.len());
        Self { plan: source.plan, runners, batch, done: 0, work: None, clock, slice: 1 }
    }

    /// Does a few ms of work. True once every run has finished. A run that the lab refuses gives nulls.
    pub fn advance(&mut self) -> bool {
        let (began, last) = ((self.clock)(), self.batch.runs.count.min(self.done + self.slice));
        while self.done < last && self.advance_run() {
            self.done += 1;
        }
        let was_quick = self.work.is_none() && (self.clock)() - began < SLICE_MS;
        self.slice = if was_quick { 2 * self.slice } else { self.slice / 4 }.clamp(1, LONGEST_SLICE);
        self.done == self.batch.runs.count
    }

    /// Takes the next run to its end, or to a pause. True if it has ended.
    fn advance_run(&mut self) -> bool {
        let run = self.batch.runs.at(self.done);
        let (index, cell, repeat) = self.plan.locate(run);
        let (grid, batch) = (&self.plan.grids[index], &mut self.batch);
        let runner = match &mut self.runners[index] {
            Ok(runner) => runner,
            Err(fault) => {
                batch.samples.extend(grid.measures.iter().map(|_| f64::NAN));
                batch.refused.note(run, || fault.to_string());
                return true;
            }
        };
        let started = match self.work.take() {
            Some(work) => Ok(work),
            None => runner.start(grid, cell, repeat),
        };
        let fault = match started {
            Ok(mut work) => match advance(&mut work) {
                Ok(true) => None,
                Ok(false) => {
                    self.work = Some(work);
                    return false;
                }
                Err(fault) => Some(fault),
            },
            Err(fault) => Some(fault),
        };
        let (first, warning) = (batch.samples.len(), runner.cx.end_run(&mut batch.samples));
        if let Some(fault) = fault {
            batch.samples[first..].fill(f64::NAN);
            batch.refused.note(run, || fault.to_string());
        } else if let Some(warning) = warning {
            batch.warned.note(run, || warning);
        }
        true
    }

    /// How many of the sweep's own runs have finished, with the part of the one in hand.
    pub fn runs_done(&self) -> f64 {
        let own = |count| self.plan.own_count(Runs { count, ..self.batch.runs }) as f64;
        let paused = self
            .work
            .as_ref()
            .and_then(|_| self.runners[self.plan.locate(self.batch.runs.at(self.done)).0].as_ref().ok());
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
