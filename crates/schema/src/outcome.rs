//! What a run gives: named values, samples, warnings, and the view of them.

use crate::figure::Figure;
use crate::{Download, Offer, Preview, Samples, Text, human};
use serde::{Deserialize, Serialize};

/// One named result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Datum {
    #[default]
    Null,
    Number(f64),
    Word(Text),
    Switch(bool),
    List(Vec<Datum>),
}

impl Datum {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(x) = self { Some(*x) } else { None }
    }

    /// For people to read, to `digits` significant digits.
    pub fn human(&self, unit: &str, digits: usize) -> String {
        match self {
            Self::Null => "none".into(),
            Self::Number(x) => human::precise(*x, unit, digits),
            Self::Word(word) => word.replace('_', " "),
            Self::Switch(on) => if *on { "yes" } else { "no" }.into(),
            Self::List(items) => {
                // The unit stands once, at the end. Times each choose their own.
                let unit_at = |index: usize| if unit == "s" || index + 1 == items.len() { unit } else { "" };
                let texts = items.iter().enumerate().map(|(index, item)| item.human(unit_at(index), digits));
                texts.collect::<Vec<_>>().join(", ")
            }
        }
    }
}

impl From<f64> for Datum {
    /// An infinite value does not exist. A NaN is a lab's bug, which tests catch here.
    fn from(x: f64) -> Self {
        debug_assert!(!x.is_nan(), "a lab reported NaN");
        if x.is_finite() { Self::Number(x + 0.0) } else { Self::Null }
    }
}

impl From<usize> for Datum {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<bool> for Datum {
    fn from(on: bool) -> Self {
        Self::Switch(on)
    }
}

impl From<&'static str> for Datum {
    fn from(word: &'static str) -> Self {
        Self::Word(word.into())
    }
}

impl From<Vec<f64>> for Datum {
    fn from(list: Vec<f64>) -> Self {
        Self::List(list.into_iter().map(Self::from).collect())
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Tone {
    #[default]
    Neutral,
    Good,
    Caution,
    Bad,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    pub tone: Tone,
    pub sentence: String,
}

/// What a reader sees of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub verdict: Verdict,
    /// Facts that are no fault, such as what was read from a file.
    pub notes: Vec<String>,
    pub offers: Vec<Offer>,
    pub figures: Vec<Figure>,
    /// How the lab's table was read.
    pub file: Option<Box<Preview>>,
    pub downloads: Vec<Download>,
}

impl View {
    pub fn verdict(&mut self, tone: Tone, sentence: &str) {
        self.verdict = Verdict { tone, sentence: sentence.to_owned() };
    }

    pub fn note(&mut self, sentence: &str) {
        self.notes.push(sentence.to_owned());
    }

    pub fn offer(&mut self, label: &str, keys: &str) {
        self.offers.push(Offer { label: label.to_owned(), keys: keys.to_owned() });
    }

    pub fn figure(&mut self, figure: Figure) {
        self.figures.push(figure);
    }
}

/// A run's outcome, finished or so far. [`Outcome::result`] gives its public form.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub lab: String,
    /// Canonical.
    pub link: String,
    pub values: Vec<(String, Datum)>,
    /// If the link asks for them.
    pub samples: Option<Samples>,
    pub warnings: Vec<String>,
    pub view: View,
}

impl Outcome {
    pub fn value(&self, name: &str) -> Option<&Datum> {
        self.values.iter().find(|(known, _)| known == name).map(|(_, datum)| datum)
    }
}
