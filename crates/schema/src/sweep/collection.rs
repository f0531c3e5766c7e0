//! The results of a sweep so far. They do not depend on the order in which batches come, or on their sizes.

use super::field::{Field, Store};
use super::{Batch, Grid, Plan, Tally, figures, verdict};
use crate::{Datum, Outcome, ResultSpec, Value, View, human};
use std::sync::Arc;

pub struct Collection {
    plan: Arc<Plan>,
    stores: Vec<Store>,
    added: usize,
    done: usize,
    refused: Tally,
    warned: Tally,
}

impl Collection {
    pub fn new(plan: Arc<Plan>) -> Self {
        let store = |grid: &Grid| Store {
            samples: vec![f64::NAN; grid.run_count() * grid.measures.len()],
            begun: vec![false; grid.cell_count()],
        };
        Self {
            stores: plan.grids.iter().map(store).collect(),
            plan,
            added: 0,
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
        self.added += batch.runs.count;
        self.done += self.plan.own_count(batch.runs);
        self.refused.add(&batch.refused);
        self.warned.add(&batch.warned);
    }

    /// The number of the sweep's own runs that are in, out of its grid's [`Grid::run_count`].
    pub fn done(&self) -> usize {
        self.done
    }

    pub fn is_complete(&self) -> bool {
        self.added == self.plan.runs().count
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
        let mut values = Vec::new();
        while !self.extend_values(&mut values, usize::MAX) {}
        Outcome { values, ..self.preview() }
    }

    /// Makes the outcome's values, from an empty list on, for a host that must not be busy for long.
    /// Each call reads about `most` runs. True once all values are there.
    pub fn extend_values(&self, values: &mut Vec<(String, Datum)>, most: usize) -> bool {
        let (grid, mut place) = (self.plan.grid(), 2 + usize::from(self.plan.sweep.overlay.is_some()));
        if values.is_empty() {
            *values = self.axes();
        }
        for field in self.plan.sweep.reported().into_iter().map(|row| self.field(row)) {
            for suffix in ["", "_sd"].into_iter().take(1 + usize::from(field.has_spread())) {
                if values.len() == place {
                    let list = Datum::List(Vec::with_capacity(grid.cell_count()));
                    values.push((format!("{}{suffix}", field.result.name), list));
                }
                if let Datum::List(list) = &mut values[place].1
                    && list.len() < grid.cell_count()
                {
                    let spread = |index| Some(field.spread(index)).filter(|x| x.is_finite()).into();
                    for index in (list.len()..grid.cell_count()).take(most.div_ceil(grid.repeats)) {
                        list.push(if suffix.is_empty() { field.datum(index) } else { spread(index) });
                    }
                    return false;
                }
                place += 1;
            }
        }
        true
    }

    fn axes(&self) -> Vec<(String, Datum)> {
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
        values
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
