//! The value of one result.

use crate::{Text, human};
use serde::{Deserialize, Serialize};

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

    pub fn items(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// For people to read, to `digits` significant digits.
    pub fn human(&self, unit: &str, digits: usize) -> String {
        match self {
            Self::Null => "none".into(),
            // A count keeps all its digits.
            Self::Number(x) if unit.is_empty() && x.fract() == 0.0 && (0.0..1e9).contains(x) => {
                human::count(*x as usize)
            }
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

impl From<String> for Datum {
    fn from(text: String) -> Self {
        Self::Word(text.into())
    }
}

impl<T: Into<Datum>> From<Vec<T>> for Datum {
    fn from(list: Vec<T>) -> Self {
        Self::List(list.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
