//! Notices when a run divides 0 by 0.

use crate::formulas::Formulas;
use crate::function::{Arithmetic, Operation};
use crate::graph::{Id, Input, Node};

/// Nearer to 0 than this, `exp(u) − 1` is mostly rounding.
const ON_LIMIT: f64 = 1e-13;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Indeterminate {
    /// `x/(exp(x) − 1)` has taken its limit.
    pub took_limit: bool,
    /// Any other 0/0 was taken as 0.
    pub took_zero: bool,
}

impl Indeterminate {
    pub(crate) fn or(self, other: Self) -> Self {
        Self { took_limit: self.took_limit || other.took_limit, took_zero: self.took_zero || other.took_zero }
    }

    /// What reaches a slope, an output or a condition. A choice passes on only the side that it takes.
    pub(crate) fn at(formulas: &Formulas, input: &dyn Fn(Input) -> f64) -> Self {
        let (graph, roots) =
            (&formulas.graph, [&formulas.slopes[..], &formulas.outputs, &formulas.conditions].concat());
        let needed = graph.needed_for(&roots);
        let (values, place) =
            (graph.evaluate(&needed, input), |id: Id| needed.partition_point(|&other| other < id));
        let mut met = vec![Self::default(); needed.len()];
        for (index, &id) in needed.iter().enumerate() {
            let Node::Apply(operation, operands) = graph.node(id) else { continue };
            let [a, b, c] = operands.map(place);
            let is_zero_over_zero = operation == Arithmetic::Divide.into()
                && values[a] == 0.0
                && matches!(graph.node(operands[1]), Node::Apply(Operation::Arithmetic(Arithmetic::NonZero), [divisor, ..])
                    if values[place(divisor)] == 0.0);
            let inherited = if operation == Arithmetic::Select.into() {
                let is_on_limit = formulas
                    .limits
                    .iter()
                    .any(|limit| limit.value == id && values[place(limit.argument)].abs() < ON_LIMIT);
                met[a]
                    .or(met[if values[a] != 0.0 { b } else { c }])
                    .or(Self { took_limit: is_on_limit, took_zero: false })
            } else {
                met[a].or(met[b]).or(met[c])
            };
            met[index] = inherited.or(Self { took_limit: false, took_zero: is_zero_over_zero });
        }
        roots.iter().fold(Self::default(), |all, &root| all.or(met[place(root)]))
    }
}
