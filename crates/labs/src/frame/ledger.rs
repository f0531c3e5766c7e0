//! Hands a lab its runs of a sweep one by one, and notes what each gave.
//!
//! What is marked `inline(always)` here and on the way here makes one function of a map's inner loop. A tab's first
//! map is over before the browser has optimised anything, and until then every call is dear.

use super::context::Context;
use super::mover::Mover;
use super::table::Table;
use homeolab_schema::Error;
use homeolab_schema::batch::Batch;
use homeolab_sweep::Grid;
use std::sync::Arc;

pub struct Ledger {
    /// It has room for the samples of all its runs.
    pub batch: Batch,
    pub done: usize,
    /// The work pauses when so many runs are done.
    pub until: usize,
    /// Whether a run has begun and not ended.
    pub is_running: bool,
    /// The samples that the runs so far have filled.
    pub filled: usize,
    leg: Option<Leg>,
}

/// Those of the runs that lie in one grid.
struct Leg {
    grid: Arc<Grid>,
    /// The number of the grid's first run.
    first: usize,
    /// The count of done runs at which the leg is over.
    end: usize,
    mover: Mover,
    cx: Context,
}

pub enum Next {
    /// The lab has the parameters of a run, unless they are refused.
    Run(Result<(), Error>),
    /// Pause, and ask again.
    Wait,
    Done,
}

impl Ledger {
    pub fn new(batch: Batch) -> Self {
        Self { batch, done: 0, until: 0, is_running: false, filled: 0, leg: None }
    }

    /// The next `count` runs lie in `grid`, whose own first has the number `first`, and report to `cx`.
    pub fn begin_leg(&mut self, grid: Arc<Grid>, first: usize, count: usize, cx: Context) {
        self.leg = Some(Leg { mover: Mover::new(&grid), grid, first, end: self.done + count, cx });
    }

    pub fn refuse_leg(&mut self, fault: &Error) {
        let end = self.leg.as_ref().map_or(0, |leg| leg.end.min(self.batch.runs.count));
        (self.done..end).for_each(|_| self.end_run(Err(fault.clone())));
    }

    /// How far the run in hand has come, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.leg.as_ref().filter(|_| self.is_running).map_or(0.0, |leg| leg.cx.progress().clamp(0.0, 1.0))
    }

    #[inline(always)]
    pub(super) fn next(&mut self, lab: &mut impl Table) -> Next {
        match &mut self.leg {
            Some(leg) if self.done < leg.end && self.done < self.batch.runs.count => {
                if self.done >= self.until {
                    return Next::Wait;
                }
                self.is_running = true;
                Next::Run(leg.mover.move_to(&leg.grid, self.batch.runs.at(self.done) - leg.first, lab))
            }
            _ => Next::Done,
        }
    }

    /// A run that the lab refuses gives nulls.
    #[inline(always)]
    pub(super) fn end_run(&mut self, ending: Result<(), Error>) {
        let Some(leg) = &self.leg else { return };
        let start = self.filled;
        self.filled = leg.cx.move_measures(self.batch.samples.as_mut_slice(), start);
        if ending.is_err() || leg.cx.has_warned() {
            let warning = leg.cx.take_warning();
            self.note(start, ending.err(), warning);
        }
        (self.done, self.is_running) = (self.done + 1, false);
    }

    /// The run's samples begin at `start`.
    #[cold]
    #[inline(never)]
    fn note(&mut self, start: usize, fault: Option<Error>, warning: Option<String>) {
        let run = self.batch.runs.at(self.done);
        if let Some(fault) = fault {
            self.batch.samples[start..self.filled].fill(f64::NAN);
            self.batch.refused.note(run, || fault.to_string());
        } else if let Some(warning) = warning {
            self.batch.warned.note(run, || warning);
        }
    }
}
