//! Whether a projection excites or inhibits, for its picture.

use crate::model::{Assignment, Firing, Model, Projection, Side, Symbol};
use crate::settings::Settings;
use homeolab_expr::function::{Arithmetic, Operation};
use homeolab_expr::graph::{Id, Input, Node};
use std::collections::HashMap;

/// A made-up neuron and synapse: every draw is a half, and what has no value is 1.
#[derive(Clone)]
struct Typical<'a> {
    model: &'a Model,
    settings: &'a Settings,
    values: HashMap<Symbol, f64>,
}

impl Typical<'_> {
    fn value(&self, formula: Id) -> f64 {
        let input = |input| match (input, Symbol::of(input)) {
            (_, Some(symbol)) => self.values.get(&symbol).copied().unwrap_or(1.0),
            (Input::Parameter(index), _) => self.settings.parameter(index),
            _ => 0.5,
        };
        self.model.graph.evaluate(&[formula], &input)[0]
    }

    fn assign(&mut self, assignments: &[Assignment]) {
        for assignment in assignments {
            self.values.insert(assignment.target, self.value(assignment.value));
        }
    }
}

impl Projection {
    /// Whether one spike takes a target that is at its start further from firing.
    pub fn inhibits(&self, model: &Model, settings: &Settings) -> bool {
        /// Enough for an input to pass through a chain of filters.
        const STEPS: usize = 4;
        let (target, own) = (&model.populations[self.target], |k| Symbol::Neuron(Side::Post, k));
        let values = (0..target.variables.len()).map(|k| (own(k), 0.0)).collect();
        let mut rest = Typical { model, settings, values };
        [&model.shared_starts, &target.starts, &self.starts]
            .into_iter()
            .for_each(|starts| rest.assign(starts));
        // A weight that starts at 0 will grow.
        rest.values.retain(|symbol, value| !matches!(symbol, Symbol::Synapse(_)) || *value != 0.0);
        let mut kicked = rest.clone();
        kicked.assign(&self.on_pre);
        let [without, with] = [rest, kicked].map(|mut neuron| {
            for _ in 0..STEPS {
                for (k, variable) in target.variables.iter().enumerate() {
                    let change = variable.slope.map_or(0.0, |slope| settings.dt * neuron.value(slope));
                    *neuron.values.entry(own(k)).or_default() += change;
                }
            }
            match target.firing {
                Firing::Rate { rate, .. } => neuron.value(rate),
                Firing::When(condition) => match model.graph.node(condition) {
                    Node::Apply(
                        Operation::Arithmetic(Arithmetic::Less | Arithmetic::LessOrEqual),
                        [low, high, _],
                    ) => neuron.value(high) - neuron.value(low),
                    _ => neuron.values.get(&own(0)).copied().unwrap_or(0.0),
                },
                Firing::Never => neuron.values.get(&own(0)).copied().unwrap_or(0.0),
            }
        });
        with < without
    }
}
