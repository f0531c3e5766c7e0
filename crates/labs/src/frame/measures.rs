//! The few results that a sweep wants of each run. A map passes through here for every one of its cells, so
//! nothing allocates, and the loops are plain ones, which stay quick in a build for size.

use homeolab_schema::{Datum, ResultSpec, Text};
use std::cell::Cell;

pub struct Measures {
    wanted: Vec<Wanted>,
    /// A bit for the length of each name, which turns most other names away at once.
    pub lengths: u64,
    /// For each length, the place among `wanted` of the last name that was that long.
    places: Box<[LastAnswer; 64]>,
}

struct Wanted {
    result: ResultSpec,
    /// What the present run has reported, as a batch holds it.
    sample: Cell<f64>,
    /// The place of a word among the result's.
    word: LastAnswer,
}

/// The last text that was looked up, and its place. A text in the source is known again by its address, which spares
/// comparing its letters.
#[derive(Default)]
struct LastAnswer(Cell<(&'static str, Option<usize>)>);

impl LastAnswer {
    #[inline(always)]
    fn place(&self, text: &'static str, look_up: impl FnOnce() -> Option<usize>) -> Option<usize> {
        if !std::ptr::eq(self.0.get().0, text) {
            self.0.set((text, look_up()));
        }
        self.0.get().1
    }
}

#[inline(always)]
pub fn length_bit(name: &str) -> u64 {
    1 << (name.len() % 64)
}

impl Measures {
    pub fn new(results: &[ResultSpec]) -> Self {
        let wanted = |result: &ResultSpec| Wanted {
            result: result.clone(),
            sample: Cell::new(f64::NAN),
            word: LastAnswer::default(),
        };
        Self {
            wanted: results.iter().map(wanted).collect(),
            lengths: results.iter().fold(0, |bits, result| bits | length_bit(&result.name)),
            places: Box::new(std::array::from_fn(|_| LastAnswer::default())),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.wanted.iter().map(|wanted| wanted.result.name.as_str())
    }

    #[inline(never)]
    fn look_up(&self, name: &str) -> Option<usize> {
        self.names().position(|wanted| wanted == name)
    }

    #[inline(never)]
    fn place(&self, name: &'static str) -> Option<usize> {
        self.places[name.len() % 64].place(name, || self.look_up(name))
    }

    #[inline(always)]
    pub fn holds_any(&self, mut names: &[&'static str]) -> bool {
        while let [name, rest @ ..] = names {
            if self.lengths & length_bit(name) != 0 && self.place(name).is_some() {
                return true;
            }
            names = rest;
        }
        false
    }

    #[inline(always)]
    pub fn record(&self, name: &Text, datum: &Datum) {
        let place = match name {
            Text::Fixed(name) => self.place(name),
            Text::Shared(name) => self.look_up(name),
        };
        if let Some(place) = place {
            let wanted = &self.wanted.as_slice()[place];
            wanted.sample.set(wanted.sample_of(datum));
        }
    }

    /// Writes what was reported from `start` on, says where it ends, and is then ready for the next run.
    #[inline(always)]
    pub fn move_into(&self, samples: &mut [f64], start: usize) -> usize {
        let (wanted, mut index) = (self.wanted.as_slice(), 0);
        while index < wanted.len() {
            samples[start + index] = wanted[index].sample.get();
            wanted[index].sample.set(f64::NAN);
            index += 1;
        }
        start + index
    }
}

impl Wanted {
    /// What a batch holds for a run that reported `datum`.
    fn sample_of(&self, datum: &Datum) -> f64 {
        let place = match datum {
            Datum::Null | Datum::Packed(_) => return f64::NAN,
            Datum::Number(x) => return *x,
            Datum::List(items) => return items.last().map_or(f64::NAN, |last| self.sample_of(last)),
            Datum::Switch(on) => Some(usize::from(*on)),
            Datum::Word(Text::Fixed(word)) => self.word.place(word, || self.result.words.position(word)),
            Datum::Word(word) => self.result.words.position(word),
        };
        debug_assert!(place.is_some(), "{} does not declare {datum:?}", self.result.name);
        place.map_or(f64::NAN, |place| place as f64)
    }
}
