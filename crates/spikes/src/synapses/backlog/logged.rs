//! What `on post` reads, and so what must be logged if it is to run later.

use super::Backlog;
use super::past::STRETCH;
use crate::kernel::{Braces, Layout};
use crate::model::{Model, Projection, Side, Symbol};
use crate::settings::Settings;
use crate::synapses::{Ends, stored_symbols};
use crate::vector::{Column, Memory, Precision};
use homeolab_expr::graph::Input;

/// The steps that a log holds. With fewer, rows would have to catch up too often for it to pay.
const MOST_STEPS: usize = 1024;
const LEAST_STEPS: usize = 128;
/// Fewer synapses stay in the processor's caches.
const LEAST_SYNAPSES: usize = 1_000_000;
/// What the sources' past may take for each synapse.
const BYTES_PER_SYNAPSE: usize = 5;

/// What the braces read, and the columns in which they find it.
pub(crate) struct Logged {
    /// The sources' variables. Each column holds the past of the row at hand, by step.
    pub by_step: Vec<(usize, Column)>,
    /// The targets' variables, the time and the shared values. Each column has a number for each logged spike.
    pub by_spike: Vec<(Input, Column)>,
}

impl Logged {
    /// `None` unless there are such braces, and they read no index and no draw.
    pub fn plan(
        model: &Model,
        projection: &Projection,
        [sources, targets]: [usize; 2],
        settings: &Settings,
        memory: &mut Memory,
    ) -> Option<Self> {
        let values: Vec<_> = projection.on_post.iter().map(|assignment| assignment.value).collect();
        let mut inputs = model.graph.inputs_of(&values);
        if projection.variables.iter().any(|variable| variable.slope.is_some())
            && !inputs.contains(&Input::Time)
        {
            inputs.push(Input::Time);
        }
        let is_unfit = |&input: &Input| {
            matches!((input, Symbol::of(input)), (Input::Noise(_), _) | (_, Some(Symbol::Index(_))))
        };
        let may_pay = settings.defers_on_post.unwrap_or(sources.saturating_mul(targets) >= LEAST_SYNAPSES);
        if !may_pay || values.is_empty() || inputs.iter().any(is_unfit) {
            return None;
        }
        let mut logged = Self { by_step: Vec::new(), by_spike: Vec::new() };
        for input in inputs {
            match (input, Symbol::of(input)) {
                (_, Some(Symbol::Neuron(Side::Pre, variable))) => {
                    logged.by_step.push((variable, memory.plan_column(1 + MOST_STEPS, Precision::Double)))
                }
                (Input::Time, _) | (_, Some(Symbol::Neuron(..) | Symbol::Shared(_) | Symbol::Mean(_))) => {
                    logged.by_spike.push((input, memory.plan_column(Backlog::CAPACITY, Precision::Double)));
                }
                _ => {}
            }
        }
        Some(logged)
    }

    /// How many steps the log of so many synapses holds.
    pub fn steps_for(&self, synapses: usize, ends: &Ends) -> usize {
        let bytes_of = |logged: &(usize, Column)| ends.source.variables[logged.0].precision.bytes();
        let per_step = self.by_step.iter().map(bytes_of).sum::<usize>() * ends.source.size;
        let steps = (BYTES_PER_SYNAPSE * synapses).checked_div(per_step).unwrap_or(MOST_STEPS);
        STRETCH * (steps.min(MOST_STEPS) / STRETCH).max(2)
    }

    /// False if `on post` had better run at once.
    pub fn pays_for(&self, synapses: usize, ends: &Ends) -> bool {
        let is_large = synapses >= LEAST_SYNAPSES && self.steps_for(synapses, ends) >= LEAST_STEPS;
        ends.settings.defers_on_post.unwrap_or(is_large)
    }

    /// `on post`, for batches whose `pre` picks a step and whose `post` picks a logged spike.
    pub fn braces(&self, ends: &Ends, alike: &[Option<f64>], memory: &mut Memory) -> Braces {
        let mut draft = ends.draft(alike);
        let by_step = self.by_step.iter().map(|&(variable, _)| Symbol::Neuron(Side::Pre, variable).input());
        let by_spike = self.by_spike.iter().map(|logged| logged.0);
        let renamed = by_step
            .enumerate()
            .map(|one| (Side::Pre, one))
            .chain(by_spike.enumerate().map(|one| (Side::Post, one)));
        for (side, (place, input)) in renamed {
            let logged = draft.graph.input(Symbol::Neuron(side, place).input());
            draft.replace(input, logged);
        }
        draft.catch_up(&ends.projection.variables);
        draft.assign(&ends.projection.on_post, &[]);
        let changes = draft.changes(stored_symbols(alike));
        let pre: Vec<Column> = self.by_step.iter().map(|logged| logged.1).collect();
        let post: Vec<Column> = self.by_spike.iter().map(|logged| logged.1).collect();
        Braces::new(&mut draft, &changes, Layout { pre: &pre, post: &post, ..ends.layout(&[]) }, memory)
    }
}
