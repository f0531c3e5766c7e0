//! What a run gives, for programs.

use homeolab_schema::{Datum, LabSpec, Outcome};
use serde::{Serialize, Serializer};
use std::sync::Arc;

/// The result of a run or a sweep.
#[derive(Clone, Debug)]
pub struct Dataset {
    lab: Arc<LabSpec>,
    outcome: Outcome,
}

/// One named result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// It does not exist for this run, like the bound of a loop that is never stable.
    Null,
    /// Always finite, and in the unit that [`Dataset::unit`] gives.
    Number(f64),
    Word(&'a str),
    Switch(bool),
    /// In a sweep every result is a list, with x running fastest.
    List(Vec<Value<'a>>),
}

/// The samples of one variable, or their times.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column<'a> {
    pub name: &'a str,
    /// Empty for a bare number.
    pub unit: &'a str,
    pub values: &'a [f64],
}

impl<'a> Value<'a> {
    fn of(datum: &'a Datum) -> Self {
        match datum {
            Datum::Null => Self::Null,
            Datum::Number(x) => Self::Number(*x),
            Datum::Word(word) => Self::Word(word),
            Datum::Switch(on) => Self::Switch(*on),
            Datum::List(items) => Self::List(items.iter().map(Self::of).collect()),
        }
    }
}

impl Dataset {
    pub(crate) fn new(lab: Arc<LabSpec>, outcome: Outcome) -> Self {
        Self { lab, outcome }
    }

    /// The canonical link, which gives this result again.
    pub fn link(&self) -> &str {
        &self.outcome.link
    }

    /// The answer in a sentence or two, for people. Its wording may change between releases.
    pub fn verdict(&self) -> &str {
        &self.outcome.view.verdict.sentence
    }

    pub fn warnings(&self) -> &[String] {
        &self.outcome.warnings
    }

    /// Every result, by name.
    pub fn values(&self) -> impl Iterator<Item = (&str, Value<'_>)> {
        self.outcome.values.iter().map(|(name, datum)| (name.as_str(), Value::of(datum)))
    }

    /// `None` if there is no result of that name.
    pub fn value(&self, name: &str) -> Option<Value<'_>> {
        self.outcome.value(name).map(Value::of)
    }

    /// The unit of the lab's result `name`. Times are in `s`.
    pub fn unit(&self, name: &str) -> Option<&str> {
        self.lab.result(name).map(|result| result.unit.as_ref())
    }

    /// The time course that the link's key `sample` asks for: first `time`, then each variable. Empty without that key.
    pub fn samples(&self) -> impl Iterator<Item = Column<'_>> {
        let columns = self.outcome.samples.iter().flat_map(|samples| &samples.columns);
        columns.map(|column| Column { name: &column.name, unit: &column.unit, values: &column.values })
    }
}

impl Serialize for Dataset {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.outcome.result().serialize(serializer)
    }
}
