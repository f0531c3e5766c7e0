//! The value of one result.

use crate::{Text, human};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Datum {
    #[default]
    Null,
    Number(f64),
    Word(Text),
    Switch(bool),
    List(Vec<Datum>),
    /// A list too.
    Packed(Box<Packed>),
}

/// A measure of every cell of a sweep, in a form that costs little for a million of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Packed {
    /// One for each item. One that is not finite stands for null.
    #[serde(with = "crate::as_bytes")]
    pub numbers: Vec<f64>,
    /// What the numbers 0, 1, 2, … stand for. Empty if they stand for themselves.
    pub meanings: Vec<Datum>,
}

impl Packed {
    /// What one of its numbers stands for, unless that is the number itself.
    pub fn meaning(&self, x: f64) -> Option<&Datum> {
        if x.is_finite() { self.meanings.get(x as usize) } else { Some(&Datum::Null) }
    }

    fn items(&self) -> impl Iterator<Item = Datum> {
        self.numbers.iter().map(|&x| self.meaning(x).cloned().unwrap_or(Datum::Number(x)))
    }
}

impl PartialEq for Packed {
    fn eq(&self, other: &Self) -> bool {
        self.items().eq(other.items())
    }
}

impl Datum {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(x) = self { Some(*x) } else { None }
    }

    /// The items of a list of either form.
    pub fn items(&self) -> Option<Cow<'_, [Self]>> {
        match self {
            Self::List(items) => Some(items.into()),
            Self::Packed(packed) => Some(packed.items().collect()),
            _ => None,
        }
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
            Self::List(_) | Self::Packed(_) => {
                let items = self.items().unwrap_or_default();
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
