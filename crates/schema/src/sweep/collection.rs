//! The results of a sweep so far. They do not depend on the order in which batches come, or on their sizes.

use super::{Batch, Cell, Grid, Plan, Tally, figures, verdict};
use crate::{Datum, Outcome, ResultKind, ResultSpec, Value, View, human};
use std::sync::Arc;

/// The samples of one grid, by cell, then repeat, then measure.
struct Store {
    samples: Vec<f64>,
    /// Whether any run of a cell is in.
    begun: Vec<bool>,
}

pub struct Collection {
    plan: Arc<Plan>,
    stores: Vec<Store>,
    done: usize,
    refused: Tally,
    warned: Tally,
}

/// One measure over one grid.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub grid: &'a Grid,
    pub result: &'static ResultSpec,
    store: &'a Store,
    measure: usize,
}

impl Field<'_> {
    pub fn has(&self, cell: Cell) -> bool {
        self.store.begun[self.grid.index(cell)]
    }

    /// The repeats that are not null, in the order of their seeds.
    fn samples(&self, cell: Cell) -> impl Iterator<Item = f64> {
        let width = self.grid.measures.len();
        let first = self.grid.index(cell) * self.grid.repeats * width + self.measure;
        (0..self.grid.repeats)
            .map(move |repeat| self.store.samples[first + repeat * width])
            .filter(|x| !x.is_nan())
    }

    /// The mean, or the commonest word (of a tie, the first that the lab declares). NaN if there is none.
    pub fn value(&self, cell: Cell) -> f64 {
        if self.grid.repeats == 1 {
            return self.store.samples[self.grid.index(cell) * self.grid.measures.len() + self.measure];
        }
        if self.result.kind == ResultKind::Word {
            let votes = |word: &f64| self.samples(cell).filter(|x| x == word).count();
            let words = (0..self.result.words.len()).rev().map(|word| word as f64);
            return words.max_by_key(votes).filter(|word| votes(word) > 0).unwrap_or(f64::NAN);
        }
        // Summing departures from the first keeps the mean of equal samples exact.
        let first = self.samples(cell).next().unwrap_or(f64::NAN);
        first + self.samples(cell).map(|x| x - first).sum::<f64>() / self.samples(cell).count() as f64
    }

    /// The sample standard deviation. NaN below two samples.
    pub fn spread(&self, cell: Cell) -> f64 {
        let (mean, count) = (self.value(cell), self.samples(cell).count());
        let squares: f64 = self.samples(cell).map(|x| (x - mean) * (x - mean)).sum();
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

    /// The value of `cell`, or while that is to come, of the coarser cell whose block it lies in.
    pub fn value_or_coarser(&self, cell: Cell) -> f64 {
        let mut blocks =
            (0..=10).map(|level| Cell { x: cell.x >> level << level, y: cell.y >> level << level, ..cell });
        blocks.find(|block| self.has(*block)).map_or(f64::NAN, |block| self.value(block))
    }

    pub fn datum(&self, cell: Cell) -> Datum {
        match self.value(cell) {
            x if !x.is_finite() => Datum::Null,
            x if !self.is_categorical() => x.into(),
            x if self.result.kind == ResultKind::Switch => Datum::Switch(x != 0.0),
            x => self.result.words.get(x as usize).map(|word| word.0).into(),
        }
    }
}

impl Collection {
    pub fn new(plan: Arc<Plan>) -> Self {
        let store = |grid: &Grid| Store {
            samples: vec![f64::NAN; grid.run_count() * grid.measures.len()],
            begun: vec![false; grid.run_count() / grid.repeats],
        };
        Self {
            stores: plan.grids.iter().map(store).collect(),
            plan,
            done: 0,
            refused: Tally::default(),
            warned: Tally::default(),
        }
    }

    pub fn plan(&self) -> &Arc<Plan> {
        &self.plan
    }

    /// Whether `batch` has the shape of some runs of this plan. Ask before adding one that was read from a file.
    pub fn fits(&self, batch: &Batch) -> bool {
        let (total, runs) = (self.plan.runs().count, batch.runs);
        let width = |run| self.plan.grids[self.plan.locate(run).0].measures.len();
        let is_own = |tally: &Tally| {
            tally.count <= runs.count && tally.first.as_ref().is_none_or(|first| first.0 < total)
        };
        runs.iter().all(|run| run < total)
            && runs.iter().map(width).sum::<usize>() == batch.samples.len()
            && is_own(&batch.refused)
            && is_own(&batch.warned)
    }

    /// Takes in runs that it does not have yet.
    pub fn add(&mut self, batch: &Batch) {
        let mut rest = &batch.samples[..];
        for run in batch.runs.iter() {
            let (index, cell, repeat) = self.plan.locate(run);
            let (grid, store) = (&self.plan.grids[index], &mut self.stores[index]);
            let (width, cell) = (grid.measures.len(), grid.index(cell));
            store.samples[(cell * grid.repeats + repeat) * width..][..width].copy_from_slice(&rest[..width]);
            store.begun[cell] = true;
            rest = &rest[width..];
        }
        self.done += batch.runs.count;
        self.refused.add(&batch.refused);
        self.warned.add(&batch.warned);
    }

    /// The number of runs that are in.
    pub fn done(&self) -> usize {
        self.done
    }

    pub fn is_complete(&self) -> bool {
        self.done == self.plan.runs().count
    }

    fn field_in(&self, index: usize, result: &'static ResultSpec) -> Field<'_> {
        let grid = &self.plan.grids[index];
        let measure = grid.measures.iter().position(|known| known.name == result.name);
        Field {
            grid,
            result,
            store: &self.stores[index],
            measure: measure.expect("the plan measures what the sweep names"),
        }
    }

    /// The result in this row of the lab's table.
    pub(super) fn field(&self, row: usize) -> Field<'_> {
        self.field_in(self.stores.len() - 1, &self.plan.link.lab.results[row])
    }

    pub(super) fn contour_field(&self) -> Option<Field<'_>> {
        self.plan
            .sweep
            .contours
            .as_ref()
            .map(|contours| self.field_in(0, &contours.lab.results[contours.result]))
    }

    /// The figures so far, without the values. Its cost is bounded, as large maps are thinned.
    pub fn preview(&self) -> Outcome {
        Outcome {
            lab: self.plan.link.lab.name.to_owned(),
            link: self.plan.link.to_string(),
            values: Vec::new(),
            warnings: self.warnings(),
            view: View { verdict: verdict::of(self), figures: figures::of(self), ..View::default() },
        }
    }

    pub fn outcome(&self) -> Outcome {
        let (grid, sweep) = (self.plan.grid(), &self.plan.sweep);
        let mut values: Vec<(String, Datum)> = vec![
            ("x".into(), grid.xs().to_vec().into()),
            ("y".into(), sweep.y.as_ref().map(|_| grid.ys().to_vec()).into()),
        ];
        if let Some(overlay) = &sweep.overlay {
            let datum = |(value, word): (&Value, &String)| match value {
                Value::Number(x) => Datum::Number(*x),
                Value::List(list) => list.first().copied().into(),
                Value::Switch(on) => Datum::Switch(*on),
                _ => Datum::Word(word.clone().into()),
            };
            values.push((
                "overlay".into(),
                Datum::List(overlay.values.iter().zip(&overlay.words).map(datum).collect()),
            ));
        }
        let list = |of: &dyn Fn(Cell) -> Datum| {
            let mut list = Vec::with_capacity(grid.run_count() / grid.repeats);
            grid.cells().for_each(|cell| list.push(of(cell)));
            Datum::List(list)
        };
        for field in sweep.reported().into_iter().map(|row| self.field(row)) {
            values.push((field.result.name.into(), list(&|cell| field.datum(cell))));
            if field.has_spread() {
                let spread = |cell| Some(field.spread(cell)).filter(|x| x.is_finite()).into();
                values.push((format!("{}_sd", field.result.name), list(&spread)));
            }
        }
        Outcome { values, ..self.preview() }
    }

    fn warnings(&self) -> Vec<String> {
        let total = human::count(self.plan.runs().count);
        let tallies = [
            (&self.refused, "The lab refused", ", which gave null"),
            (&self.warned, "There was a warning in", ""),
        ];
        let warn = |(tally, opening, effect): (&Tally, &str, &str)| {
            let (run, sentence) = tally.first.as_ref()?;
            let (grid, cell, _) = self.plan.locate(*run);
            let (count, place) =
                (human::count(tally.count), self.plan.describe_in(&self.plan.grids[grid], cell));
            Some(format!("{opening} {count} of {total} runs{effect}. At {place}: {sentence}"))
        };
        tallies.into_iter().filter_map(warn).collect()
    }
}
