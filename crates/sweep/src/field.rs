//! What the runs of each cell come to.

use crate::{Cell, Grid};
use homeolab_schema::batch::Runs;
use homeolab_schema::figure::Ink;
use homeolab_schema::{Datum, ResultKind, ResultSpec, Words};

/// The samples of one grid, by cell, then repeat, then measure.
pub(crate) struct Store {
    pub samples: Vec<f64>,
    /// In the same order, the entries of the measures that are lists.
    pub lists: Vec<Vec<Option<f64>>>,
    /// Whether any run of a cell is in.
    pub begun: Vec<bool>,
}

impl Store {
    /// `runs` count from the grid's first.
    pub fn add(&mut self, grid: &Grid, runs: Runs, samples: &[f64], lists: &[Vec<Option<f64>>]) {
        let (width, list_count) = (grid.measures.len(), grid.list_count());
        for (index, (run, samples)) in runs.iter().zip(samples.chunks_exact(width)).enumerate() {
            let (cell, repeat) = grid.locate(run);
            let cell = grid.index(cell);
            let place = cell * grid.repeats + repeat;
            self.samples[place * width..][..width].copy_from_slice(samples);
            self.lists[place * list_count..][..list_count]
                .clone_from_slice(&lists[index * list_count..][..list_count]);
            self.begun[cell] = true;
        }
    }
}

/// One measure over one grid.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub grid: &'a Grid,
    pub result: &'a ResultSpec,
    pub store: &'a Store,
    pub measure: usize,
    /// Of a list, this entry in place of the last.
    pub entry: Option<usize>,
}

impl Field<'_> {
    pub fn has(&self, cell: Cell) -> bool {
        self.store.begun[self.grid.index(cell)]
    }

    /// The repeats that are not null, in the order of their seeds.
    fn samples(&self, index: usize) -> impl Iterator<Item = f64> {
        (index * self.grid.repeats..)
            .take(self.grid.repeats)
            .map(|place| self.sample(place))
            .filter(|x| !x.is_nan())
    }

    /// Of the run at this `place` in the store.
    fn sample(&self, place: usize) -> f64 {
        match self.entry {
            Some(entry) => self.list(place).get(entry).copied().flatten().unwrap_or(f64::NAN),
            None => self.store.samples[place * self.grid.measures.len() + self.measure],
        }
    }

    fn list(&self, place: usize) -> &[Option<f64>] {
        &self.store.lists[place * self.grid.list_count() + self.grid.lists_among(self.measure)]
    }

    /// The length of each run's list. Nothing, for a measure that is no list.
    pub fn lengths(&self) -> impl Iterator<Item = usize> {
        let runs = if self.result.kind == ResultKind::List { self.grid.run_count() } else { 0 };
        (0..runs).map(|place| self.list(place).len())
    }

    /// The length of the list in the first run of `cell`.
    pub fn length_at(&self, cell: Cell) -> usize {
        self.list(self.grid.index(cell) * self.grid.repeats).len()
    }

    /// One for each entry, if some run has several. Otherwise itself.
    pub fn by_entry(self) -> Vec<Self> {
        match self.lengths().max() {
            Some(count @ 2..) => (0..count).map(|entry| Self { entry: Some(entry), ..self }).collect(),
            _ => vec![self],
        }
    }

    /// `NAME`, or `NAME.0` for the first entry.
    pub fn name(&self) -> String {
        self.entry
            .map_or_else(|| self.result.name.to_string(), |entry| format!("{}.{entry}", self.result.name))
    }

    pub fn value(&self, cell: Cell) -> f64 {
        self.value_at(self.grid.index(cell))
    }

    /// In the order of [`Grid::cells`].
    pub fn values(&self) -> impl Iterator<Item = f64> {
        (0..self.grid.cell_count()).map(|index| self.value_at(index))
    }

    /// The mean, or the commonest word (of a tie, the first that the lab declares). NaN if there is none.
    pub fn value_at(&self, index: usize) -> f64 {
        if self.grid.repeats == 1 { self.sample(index) } else { self.pooled(index) }
    }

    fn pooled(&self, index: usize) -> f64 {
        if self.result.kind == ResultKind::Word {
            let votes = |word: &f64| self.samples(index).filter(|x| x == word).count();
            let words = (0..self.result.words.len()).rev().map(|word| word as f64);
            return words.max_by_key(votes).filter(|word| votes(word) > 0).unwrap_or(f64::NAN);
        }
        // Summing departures from the first keeps the mean of equal samples exact.
        let first = self.samples(index).next().unwrap_or(f64::NAN);
        first + self.samples(index).map(|x| x - first).sum::<f64>() / self.samples(index).count() as f64
    }

    /// The sample standard deviation. NaN below two samples.
    pub fn spread(&self, index: usize) -> f64 {
        let (mean, count) = (self.value_at(index), self.samples(index).count());
        let squares: f64 = self.samples(index).map(|x| (x - mean) * (x - mean)).sum();
        if count < 2 { f64::NAN } else { (squares / (count - 1) as f64).sqrt() }
    }

    pub fn has_spread(&self) -> bool {
        self.grid.repeats > 1 && matches!(self.result.kind, ResultKind::Number | ResultKind::List)
    }

    /// Whether its values are words or switches, and not numbers or shares.
    pub fn is_categorical(&self) -> bool {
        self.result.kind == ResultKind::Word
            || (self.result.kind == ResultKind::Switch && self.grid.repeats == 1)
    }

    /// What the values of a categorical field stand for.
    pub fn words(&self) -> Words {
        match self.result.kind {
            ResultKind::Word => self.result.words.clone(),
            _ => Words::Inked(&[("no", Ink::Faint), ("yes", Ink::Rate)]),
        }
    }

    /// The value of `cell`, or while that is to come, of the coarser cell whose block it lies in.
    pub fn value_or_coarser(&self, cell: Cell) -> f64 {
        let mut blocks =
            (0..=10).map(|level| Cell { x: cell.x >> level << level, y: cell.y >> level << level, ..cell });
        blocks.find(|block| self.has(*block)).map_or(f64::NAN, |block| self.value(block))
    }

    /// What a value or a spread stands for in a result.
    pub fn datum(&self, x: f64) -> Datum {
        match self.result.kind {
            _ if !x.is_finite() => Datum::Null,
            ResultKind::Word if (x as usize) < self.result.words.len() => {
                Datum::Word(self.result.words.entry(x as usize).0)
            }
            ResultKind::Switch if self.is_categorical() => Datum::Switch(x != 0.0),
            _ => Datum::Number(x),
        }
    }
}
