//! What can be read of a network between its steps.

use super::Network;
use crate::model::{Model, Symbol};
use crate::pace::Task;
use crate::settings::Settings;
use crate::synapses::Rows;
use crate::vector::Precision;
use homeolab_core::stats::Moments;

/// A variable beyond this size has diverged.
const BOUND: f64 = 1e12;

/// A variable: its number, after that of its population or its block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Shared(usize),
    Neuron(usize, usize),
    Synapse(usize, usize),
}

impl Place {
    /// The shared variables, then those of each population, and then those of each block.
    pub fn all(model: &Model) -> Vec<Self> {
        let mut places: Vec<Self> = (0..model.shared.len()).map(Self::Shared).collect();
        for (index, population) in model.populations.iter().enumerate() {
            places.extend((0..population.variables.len()).map(|variable| Self::Neuron(index, variable)));
        }
        for block in 0..model.blocks.len() {
            places
                .extend((0..model.variables_of(block).len()).map(|variable| Self::Synapse(block, variable)));
        }
        places
    }
}

impl Network {
    /// The first shared or neurons' variable that is out of bounds or not a number.
    pub fn diverged_variable(&mut self) -> Option<Place> {
        let shared = self.now.shared.iter().position(|value| !is_bounded(*value)).map(Place::Shared);
        let mut diverged: Vec<Place> = shared.into_iter().collect();
        for (population, neurons) in self.populations.iter().enumerate() {
            for (variable, &column) in neurons.columns.variables.iter().enumerate() {
                if !self.memory.tidy(column, BOUND) {
                    diverged.push(Place::Neuron(population, variable));
                }
            }
        }
        // One that reads no other that has diverged is the likely cause.
        let reads_another = |place: &Place| {
            let Place::Neuron(population, variable) = *place else { return false };
            let slope = self.model.populations[population].variables[variable].slope;
            self.model.graph.inputs_of(slope.as_slice()).into_iter().any(|input| {
                matches!(Symbol::of(input), Some(Symbol::Neuron(_, other))
                    if other != variable && diverged.contains(&Place::Neuron(population, other)))
            })
        };
        diverged.iter().find(|place| !reads_another(place)).or(diverged.first()).copied()
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.now.step
    }

    pub fn time(&self) -> f64 {
        self.now.time
    }

    pub fn size(&self, population: usize) -> usize {
        self.populations[population].columns.size
    }

    /// The neurons that spiked in the last step, in rising order.
    pub fn spikes(&self, population: usize) -> &[u32] {
        &self.populations[population].spikes
    }

    pub fn synapse_count(&self, block: usize) -> usize {
        let own = self.projections.iter().zip(&self.model.projections).filter(|pair| pair.1.block == block);
        own.map(|pair| pair.0.count()).sum()
    }

    /// A rough count of the nanoseconds that the neurons take in a step.
    pub fn step_cost(&self) -> f64 {
        self.populations
            .iter()
            .map(|neurons| neurons.code.cost() as f64 * (neurons.columns.size + 32) as f64)
            .sum()
    }

    pub fn uses_single_precision(&self) -> bool {
        let mut columns = self.populations.iter().flat_map(|neurons| &neurons.columns.variables);
        columns.any(|column| column.precision == Precision::Single)
    }

    pub fn shared(&self) -> &[f64] {
        &self.now.shared
    }

    pub fn value(&self, population: usize, variable: usize, neuron: usize) -> f64 {
        self.memory.get(self.populations[population].columns.variables[variable], neuron)
    }

    pub fn mean(&self, population: usize, variable: usize) -> f64 {
        self.memory.mean(self.populations[population].columns.variables[variable])
    }

    /// Visits one in every `stride` of a block's synapses, with their variables as they are now.
    pub fn read_synapses<'a>(
        &'a mut self,
        block: usize,
        stride: usize,
        visit: &'a mut dyn FnMut(&Rows),
    ) -> Task<'a, ()> {
        Box::pin(async move {
            for (index, synapses) in self.projections.iter_mut().enumerate() {
                if self.model.projections[index].block == block {
                    synapses.read((index, stride), visit, &self.now, &mut self.memory, &mut self.pace).await;
                }
            }
        })
    }

    /// The moments of each of [`Place::all`], or the first variable that has diverged.
    pub fn moments(&mut self) -> Task<'_, Result<Vec<Moments>, Place>> {
        Box::pin(async move {
            let mut all: Vec<Moments> =
                self.now.shared.iter().map(|&value| [value].into_iter().collect()).collect();
            let mut is_sound = self.now.shared.iter().all(|&value| is_bounded(value));
            for &column in self.populations.iter().flat_map(|neurons| &neurons.columns.variables) {
                let values = self.memory.values(column);
                is_sound &= values.iter().all(|&value| is_bounded(value));
                all.push(values.into_iter().collect());
                self.pace.spend(8 * column.count).await;
            }
            if !is_sound {
                self.diverged_variable().map_or(Ok(()), Err)?;
            }
            for block in 0..self.model.blocks.len() {
                let (mut moments, mut diverged) =
                    (vec![Moments::default(); self.model.variables_of(block).len()], None);
                if moments.is_empty() {
                    continue;
                }
                let mut add = |rows: &Rows| {
                    for (variable, values) in rows.values.iter().enumerate() {
                        values.iter().for_each(|&value| moments[variable].add(value));
                        if !values.iter().all(|&value| is_bounded(value)) {
                            diverged.get_or_insert(Place::Synapse(block, variable));
                        }
                    }
                };
                self.read_synapses(block, 1, &mut add).await;
                diverged.map_or(Ok(()), Err)?;
                all.append(&mut moments);
            }
            Ok(all)
        })
    }
}

fn is_bounded(value: f64) -> bool {
    value.abs() <= BOUND
}
