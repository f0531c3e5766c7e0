//! The results of a sweep so far. They do not depend on the order in which batches come, or on their sizes.

use crate::field::{Field, Store};
use crate::{Grid, Plan};
use homeolab_schema::ResultSpec;
use homeolab_schema::batch::{Batch, Runs, Tally};
use std::sync::Arc;

pub struct Collection {
    plan: Arc<Plan>,
    stores: Vec<Store>,
    added: usize,
    done: usize,
    pub(crate) refused: Tally,
    pub(crate) warned: Tally,
}

impl Collection {
    pub fn new(plan: Arc<Plan>) -> Self {
        let store = |grid: &Arc<Grid>| Store {
            samples: vec![f64::NAN; grid.run_count() * grid.measures.len()],
            lists: vec![Vec::new(); grid.run_count() * grid.list_count()],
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
        let grids = || runs.iter().map(|run| &self.plan.grids[self.plan.locate(run).0]);
        let is_own = |tally: &Tally| {
            tally.count <= runs.count && tally.first.as_ref().is_none_or(|first| first.0 < total)
        };
        runs.iter().all(|run| run < total)
            && grids().map(|grid| grid.measures.len()).sum::<usize>() == batch.samples.len()
            && grids().map(|grid| grid.list_count()).sum::<usize>() == batch.lists.len()
            && is_own(&batch.refused)
            && is_own(&batch.warned)
    }

    /// Takes in runs that it does not have yet.
    pub fn add(&mut self, batch: &Batch) {
        let (mut rest, mut rest_of_lists) = (&batch.samples[..], &batch.lists[..]);
        for (index, (first, runs)) in self.plan.split(batch.runs).enumerate() {
            let grid = &self.plan.grids[index];
            let samples = rest.split_off(..runs.count * grid.measures.len()).expect("the batch fits");
            let lists = rest_of_lists.split_off(..runs.count * grid.list_count()).expect("the batch fits");
            self.stores[index].add(
                grid,
                Runs { first: runs.first.saturating_sub(first), ..runs },
                samples,
                lists,
            );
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

    fn field_in<'a>(&'a self, index: usize, result: &'a ResultSpec) -> Field<'a> {
        let grid = &self.plan.grids[index];
        let measure = grid.measures.iter().position(|known| known.name == result.name);
        Field {
            grid,
            result,
            store: &self.stores[index],
            entry: None,
            measure: measure.expect("the plan measures what the sweep names"),
        }
    }

    /// The result in this row of the lab's table.
    pub(crate) fn field(&self, row: usize) -> Field<'_> {
        self.field_in(self.stores.len() - 1, &self.plan.link.lab.results[row])
    }

    pub(crate) fn contour_field(&self) -> Option<Field<'_>> {
        self.plan
            .sweep
            .contours
            .as_ref()
            .map(|contours| self.field_in(0, &contours.lab.results[contours.result]))
    }
}
