//! The words that a choice offers, or that a result can be.

use crate::Text;
use crate::figure::Ink;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::sync::Arc;

/// Each word has a colour, for maps. Plain ones take the palette's in turn.
#[derive(Clone, Debug)]
pub enum Words {
    Plain(&'static [&'static str]),
    Inked(&'static [(&'static str, Ink)]),
    Shared(Arc<[(Text, Ink)]>),
}

impl Words {
    pub const NONE: Self = Self::Plain(&[]);

    pub fn len(&self) -> usize {
        match self {
            Self::Plain(words) => words.len(),
            Self::Inked(words) => words.len(),
            Self::Shared(words) => words.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The word at `index`, which must be below [`Words::len`].
    pub fn word(&self, index: usize) -> &str {
        match self {
            Self::Plain(words) => words[index],
            Self::Inked(words) => words[index].0,
            Self::Shared(words) => &words[index].0,
        }
    }

    /// The same word to keep, with its colour.
    pub fn entry(&self, index: usize) -> (Text, Ink) {
        match self {
            Self::Plain(words) => (words[index].into(), Ink::Nth(index as u8)),
            Self::Inked(words) => (words[index].0.into(), words[index].1),
            Self::Shared(words) => words[index].clone(),
        }
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = (Text, Ink)> {
        (0..self.len()).map(|index| self.entry(index))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.word(index))
    }

    pub fn to_vec(&self) -> Vec<&str> {
        self.iter().collect()
    }

    pub fn position(&self, word: &str) -> Option<usize> {
        self.iter().position(|known| known == word)
    }
}

impl FromIterator<String> for Words {
    fn from_iter<I: IntoIterator<Item = String>>(words: I) -> Self {
        let entries = words.into_iter().enumerate().map(|(index, word)| (word.into(), Ink::Nth(index as u8)));
        Self::Shared(entries.collect())
    }
}

impl PartialEq for Words {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Serialize for Words {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.entries())
    }
}

impl<'de> Deserialize<'de> for Words {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(|entries: Vec<_>| Self::Shared(entries.into()))
    }
}
