//! A time course for analysis: every variable at evenly spaced times, with nothing thinned.

use crate::Error;
use crate::link::number::write_time;
use serde::{Deserialize, Serialize};

/// The most numbers that the samples of one run may hold.
pub const MOST_SAMPLED: usize = 10_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SampleColumn {
    pub name: String,
    pub unit: String,
    #[serde(with = "crate::as_bytes")]
    pub values: Vec<f64>,
}

/// Columns of one length. The first is the time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Samples {
    pub columns: Vec<SampleColumn>,
}

impl Samples {
    /// `time_unit` is `s`, or empty where a model's time is a bare number.
    pub fn new(time_unit: &str, times: Vec<f64>) -> Self {
        Self { columns: Vec::new() }.with("time", time_unit, times)
    }

    pub fn with(mut self, name: &str, unit: &str, values: Vec<f64>) -> Self {
        debug_assert!(self.columns.iter().all(|other| other.name != name), "two columns are called {name}");
        debug_assert!(self.columns.is_empty() || values.len() == self.len(), "{name} has another length");
        self.columns.push(SampleColumn { name: name.to_owned(), unit: unit.to_owned(), values });
        self
    }

    /// The number of times.
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |time| time.values.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Refuses a `step` that would give too many numbers, for so many variables beside the time.
    pub fn check_size(step: f64, duration: f64, variables: usize) -> Result<(), Error> {
        let columns = variables + 1;
        let most_rows = MOST_SAMPLED / columns;
        if (duration / step).floor() < most_rows as f64 {
            return Ok(());
        }
        // Two digits, rounded up, so that the step that is offered is allowed.
        let least = duration / (most_rows - 1) as f64;
        let offered = write_time(crate::human::rounded(1.06 * least, 2));
        let problem = format!(
            "{} gives more than 10 million numbers in {columns} columns; allowed: {offered} or more, or a shorter run",
            write_time(step)
        );
        Err(Error::new("sample", &problem))
    }
}
