//! A share of a sweep's runs, and what they gave.

use serde::{Deserialize, Serialize};

/// The `count` runs numbered `first`, `first + step`, ….
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Runs {
    pub first: usize,
    pub step: usize,
    pub count: usize,
}

impl Runs {
    pub fn all(count: usize) -> Self {
        Self { first: 0, step: 1, count }
    }

    /// Every `shards`th run, from the one at `index`. Neighbours cost alike, so such shards do too.
    pub fn shard(self, index: usize, shards: usize) -> Self {
        Self {
            first: self.at(index),
            step: self.step * shards,
            count: self.count.saturating_sub(index).div_ceil(shards),
        }
    }

    /// Takes up to `most` runs off the front.
    pub fn take(&mut self, most: usize) -> Option<Self> {
        let front = Self { count: most.min(self.count), ..*self };
        *self = Self { first: self.at(front.count), count: self.count - front.count, ..*self };
        (front.count > 0).then_some(front)
    }

    pub fn at(self, index: usize) -> usize {
        self.first + index * self.step
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..self.count).map(move |index| self.at(index))
    }
}

/// How many runs had something to say, and the words of the lowest-numbered. The order of adding does not matter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub count: usize,
    pub first: Option<(usize, String)>,
}

impl Tally {
    pub fn note(&mut self, run: usize, sentence: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.as_ref().is_none_or(|first| run < first.0) {
            self.first = Some((run, sentence()));
        }
    }

    pub fn add(&mut self, other: &Self) {
        if let Some((run, sentence)) = &other.first {
            self.note(*run, || sentence.clone());
            self.count = self.count.saturating_add(other.count.saturating_sub(1));
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    pub runs: Runs,
    /// Each run's measures in turn: a number, a word's index, or 0 or 1 for a switch. NaN stands for null.
    #[serde(with = "crate::as_bytes")]
    pub samples: Vec<f64>,
    /// In the same order, the entries of each measure that is a list. `samples` has its last.
    pub lists: Vec<Vec<Option<f64>>>,
    pub refused: Tally,
    pub warned: Tally,
}

impl Batch {
    pub fn new(runs: Runs) -> Self {
        Self {
            runs,
            samples: Vec::new(),
            lists: Vec::new(),
            refused: Tally::default(),
            warned: Tally::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cut_into_pieces_cover_each_run_once() {
        for shards in [1, 3, 10, 14] {
            let mut seen = Vec::new();
            for index in 0..shards {
                let mut rest = Runs::all(10).shard(index, shards);
                while let Some(piece) = rest.take(3) {
                    seen.extend(piece.iter());
                }
            }
            seen.sort_unstable();
            assert_eq!(seen, (0..10).collect::<Vec<_>>());
        }
    }
}
