//! How far a share of a sweep has come, and what its runs gave.

use crate::frame::Context;
use homeolab_schema::batch::Batch;
use homeolab_schema::{Datum, Error, ResultKind, ResultSpec};

pub struct RunQueue {
    pub batch: Batch,
    pub done: usize,
    /// The work pauses when so many runs are done.
    pub until: usize,
    /// Where the run in hand reports to.
    pub running: Option<Context>,
}

impl RunQueue {
    pub fn is_done(&self) -> bool {
        self.done == self.batch.runs.count
    }

    /// A run that the lab refuses gives nulls. A list keeps at most so many entries.
    pub fn end_run(&mut self, ending: Result<(), Error>, most_entries: usize) {
        let cx = self.running.take().expect("a run is in hand");
        let (run, warning) = (self.batch.runs.at(self.done), cx.take_warning());
        cx.take_measures(|result, datum| {
            let datum = if ending.is_ok() { datum } else { Datum::Null };
            self.batch.samples.push(sample_of(result, &datum));
            if result.kind == ResultKind::List {
                let entries = datum.items().unwrap_or_default();
                self.batch.lists.push(entries.iter().take(most_entries).map(Datum::number).collect());
            }
        });
        if let Err(fault) = ending {
            self.batch.refused.note(run, || fault.to_string());
        } else if let Some(warning) = warning {
            self.batch.warned.note(run, || warning);
        }
        self.done += 1;
    }
}

/// What a batch holds for a run that reported `datum`.
fn sample_of(result: &ResultSpec, datum: &Datum) -> f64 {
    match datum {
        Datum::Null => f64::NAN,
        Datum::Number(x) => *x,
        Datum::List(items) => items.last().map_or(f64::NAN, |last| sample_of(result, last)),
        Datum::Switch(on) => f64::from(*on),
        Datum::Word(word) => result.words.position(word).map_or(f64::NAN, |place| place as f64),
    }
}
