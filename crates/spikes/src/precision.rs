//! Which variables of a population may be kept in single precision.
//!
//! Rounding stalls a variable whose change in a step is under 6e-8 of its value. One that relaxes by a share k of its
//! distance in each step therefore stalls within 6e-8/k of where it should be, and it forgets that error as fast as it
//! makes it. Anything slower, and anything that does not relax at all, is kept in double precision.

use crate::draft::Draft;
use crate::linear;
use crate::model::{Population, Side, Symbol};
use homeolab_expr::graph::{Id, Input};

/// The least k: a time constant of 500 steps.
const LEAST_RELAXATION: f64 = 2e-3;

/// For each variable, whether it is fast. `states` are the variables of some of the neurons.
pub(crate) fn fast_variables(mut draft: Draft, population: &Population, states: &[Vec<f64>]) -> Vec<bool> {
    let count = population.variables.len();
    let variable_of = |input: Input| match Symbol::of(input) {
        Some(Symbol::Neuron(_, variable)) => Some(variable),
        _ => None,
    };
    // A rate that depends on the state, such as a membrane's, must also be high with all channels shut or open.
    let extremes = [vec![0.0; count], vec![1.0; count]];
    let rate_of = |variable: usize| -> Option<Vec<usize>> {
        let slope = draft.copy(population.variables[variable].slope?);
        let factor: Id =
            linear::split(&mut draft.graph, slope, Symbol::Neuron(Side::Post, variable).input())?.factor?;
        let read: Vec<usize> =
            draft.graph.inputs_of(&[factor]).into_iter().map(variable_of).collect::<Option<_>>()?;
        let relaxes = |state: &Vec<f64>| {
            let value = |input| variable_of(input).map_or(f64::NAN, |variable| state[variable]);
            -draft.graph.evaluate(&[factor], &value)[0] * draft.settings.dt >= LEAST_RELAXATION
        };
        states.iter().chain(&extremes).all(relaxes).then_some(read)
    };
    // For each candidate, the variables that its rate reads. A slow one among them could make it slow later.
    let mut candidates: Vec<Option<Vec<usize>>> = (0..count).map(rate_of).collect();
    while let Some(doubtful) = candidates.iter().position(|read| {
        read.as_ref().is_some_and(|read| read.iter().any(|&other| candidates[other].is_none()))
    }) {
        candidates[doubtful] = None;
    }
    candidates.iter().map(Option::is_some).collect()
}
