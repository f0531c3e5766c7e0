//! The few results that a sweep wants of each run. A map passes through here for every one of its cells, so
//! nothing allocates, and the loops are plain ones, which stay quick in a build for size.

use homeolab_schema::{Datum, ResultSpec};
use homeolab_sweep::Grid;
use std::cell::Cell;

pub struct Measures {
    /// Each with what the present run has reported, as a batch holds it.
    wanted: Vec<(ResultSpec, Cell<f64>)>,
    /// A bit for the length of each name, which turns most other names away at once.
    lengths: u64,
}

#[inline(always)]
fn length_bit(name: &str) -> u64 {
    1 << (name.len() % 64)
}

impl Measures {
    pub fn new(results: &[ResultSpec]) -> Self {
        Self {
            wanted: results.iter().map(|result| (result.clone(), Cell::new(f64::NAN))).collect(),
            lengths: results.iter().fold(0, |bits, result| bits | length_bit(&result.name)),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.wanted.iter().map(|(result, _)| result.name.as_str())
    }

    /// `false` is certain, and `true` only likely.
    #[inline(always)]
    pub fn may_hold(&self, name: &str) -> bool {
        self.lengths & length_bit(name) != 0
    }

    #[inline]
    pub fn holds_any(&self, names: &[&str]) -> bool {
        for name in names {
            if self.may_hold(name) && self.names().any(|wanted| wanted == *name) {
                return true;
            }
        }
        false
    }

    pub fn record(&self, name: &str, datum: &Datum) {
        for (result, sample) in &self.wanted {
            if result.name == name {
                sample.set(Grid::sample(result, datum));
            }
        }
    }

    /// Hands over what was reported, and is then ready for the next run.
    #[inline]
    pub fn move_into(&self, samples: &mut Vec<f64>) {
        for (_, sample) in &self.wanted {
            samples.push(sample.replace(f64::NAN));
        }
    }
}
