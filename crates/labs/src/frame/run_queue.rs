//! Hands a lab its runs of a sweep one by one, and notes what each gave.

use super::context::Context;
use super::mover::Mover;
use super::table::Table;
use homeolab_schema::batch::Batch;
use homeolab_schema::{Datum, Error, ResultKind, ResultSpec};
use homeolab_sweep::Grid;
use std::sync::Arc;

pub struct RunQueue {
    pub batch: Batch,
    pub done: usize,
    /// The work pauses when so many runs are done.
    pub until: usize,
    /// Whether a run has begun and not ended.
    pub is_running: bool,
    current: Option<GridRuns>,
}

/// Those of the runs that lie in one grid.
struct GridRuns {
    grid: Arc<Grid>,
    /// The number of the grid's first run.
    first: usize,
    /// The count of done runs at which these are over.
    end: usize,
    mover: Mover,
    cx: Context,
}

pub enum Next {
    /// The lab has the parameters of a run.
    Run,
    Refused(Error),
    /// Pause, and ask again.
    Wait,
    Done,
}

impl RunQueue {
    pub fn new(batch: Batch) -> Self {
        Self { batch, done: 0, until: 0, is_running: false, current: None }
    }

    /// The next `count` runs lie in `grid`, whose own first has the number `first`, and report to `cx`.
    pub fn begin_grid(&mut self, grid: Arc<Grid>, first: usize, count: usize, cx: Context) {
        self.current = Some(GridRuns { mover: Mover::new(&grid), grid, first, end: self.done + count, cx });
    }

    pub fn refuse_grid(&mut self, fault: &Error) {
        let end = self.current.as_ref().map_or(0, |current| current.end.min(self.batch.runs.count));
        (self.done..end).for_each(|_| self.end_run(Err(fault.clone())));
    }

    /// How far the run in hand has come, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.current
            .as_ref()
            .filter(|_| self.is_running)
            .map_or(0.0, |current| current.cx.progress().clamp(0.0, 1.0))
    }

    pub(super) fn next(&mut self, lab: &mut impl Table) -> Next {
        match &mut self.current {
            Some(current) if self.done < current.end && self.done < self.batch.runs.count => {
                if self.done >= self.until {
                    return Next::Wait;
                }
                self.is_running = true;
                let moved =
                    current.mover.move_to(&current.grid, self.batch.runs.at(self.done) - current.first, lab);
                moved.map_or_else(Next::Refused, |()| Next::Run)
            }
            _ => Next::Done,
        }
    }

    /// A run that the lab refuses gives nulls.
    pub(super) fn end_run(&mut self, ending: Result<(), Error>) {
        let Some(current) = &self.current else { return };
        let (run, warning) = (self.batch.runs.at(self.done), current.cx.take_warning());
        current.cx.take_measures(|result, datum| {
            let datum = if ending.is_ok() { datum } else { Datum::Null };
            self.batch.samples.push(sample_of(result, &datum));
            if result.kind == ResultKind::List {
                let entries = datum.items().unwrap_or_default();
                self.batch
                    .lists
                    .push(entries.iter().take(current.grid.most_entries()).map(Datum::number).collect());
            }
        });
        if let Err(fault) = ending {
            self.batch.refused.note(run, || fault.to_string());
        } else if let Some(warning) = warning {
            self.batch.warned.note(run, || warning);
        }
        (self.done, self.is_running) = (self.done + 1, false);
    }
}

/// What a batch holds for a run that reported `datum`.
fn sample_of(result: &ResultSpec, datum: &Datum) -> f64 {
    match datum {
        Datum::Null | Datum::Packed(_) => f64::NAN,
        Datum::Number(x) => *x,
        Datum::List(items) => items.last().map_or(f64::NAN, |last| sample_of(result, last)),
        Datum::Switch(on) => f64::from(*on),
        Datum::Word(word) => result.words.position(word).map_or(f64::NAN, |place| place as f64),
    }
}
