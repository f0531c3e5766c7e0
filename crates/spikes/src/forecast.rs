//! How long a run will take, guessed before anything is built.

use crate::model::{Connect, Model, Projection};
use crate::settings::{MOST_SYNAPSES, Method, Settings};
use homeolab_expr::graph::Id;

/// In a browser, in s.
const PER_STEP_AND_PART: f64 = 1.5e-7;
const PER_OPERATION: f64 = 6e-11;
const PER_WIRED_SYNAPSE: f64 = 2e-8;
const PER_EVENT: f64 = 2e-9;
/// In Hz.
const USUAL_RATE: f64 = 15.0;

impl Settings {
    /// A rough time in a browser, in s. It is 0 for a network whose size will be refused.
    pub fn forecast(&self, model: &Model, steps: u64) -> f64 {
        let Ok(sizes) = self.sizes(model) else { return 0.0 };
        let stages = if self.method == Method::Rk4 { 4.0 } else { 1.0 };
        let mut step = PER_STEP_AND_PART * (1 + sizes.len() + model.projections.len()) as f64;
        for (population, &size) in model.populations.iter().zip(&sizes) {
            let slopes: Vec<Id> = population.variables.iter().filter_map(|variable| variable.slope).collect();
            step +=
                PER_OPERATION * stages * model.graph.needed_for(&slopes).len() as f64 * (size + 32) as f64;
        }
        let count = |projection: &Projection| match projection.connect {
            Connect::Inputs(count) => self.value(model, count.value) * sizes[projection.target] as f64,
            Connect::Probability(chance) => {
                self.value(model, chance.value)
                    * sizes[projection.source] as f64
                    * sizes[projection.target] as f64
            }
            Connect::Matrix(_) => 0.0,
        };
        // A probability that reads the neurons is not a number here.
        let synapses: f64 = model.projections.iter().map(count).filter(|count| *count > 0.0).sum();
        if synapses > MOST_SYNAPSES {
            return 0.0;
        }
        steps as f64 * (step + PER_EVENT * USUAL_RATE * self.dt * synapses) + PER_WIRED_SYNAPSE * synapses
    }
}
