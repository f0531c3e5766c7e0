//! Whether a formula is linear in one of its inputs, judged by its form.

use homeolab_expr::function::{Arithmetic, Operation};
use homeolab_expr::graph::{Graph, Id, Input, Node};
use std::collections::HashMap;

/// `factor * x + rest`. `None` is a zero that is known from the form alone.
#[derive(Clone, Copy, Debug)]
pub struct Linear {
    pub factor: Option<Id>,
    pub rest: Option<Id>,
}

/// `None` if the formula is not linear in `x`.
pub fn split(graph: &mut Graph, formula: Id, x: Input) -> Option<Linear> {
    let mut parts: HashMap<Id, Linear> = HashMap::new();
    for id in graph.needed_for(&[formula]) {
        let linear = match graph.node(id) {
            Node::Input(input) if input == x => Linear { factor: Some(graph.constant(1.0)), rest: None },
            Node::Apply(operation, operands) if operands.iter().any(|id| parts[id].factor.is_some()) => {
                let Operation::Arithmetic(arithmetic) = operation else { return None };
                combine(graph, arithmetic, operands, operands.map(|id| parts[&id]))?
            }
            _ => Linear { factor: None, rest: (graph.value(id) != Some(0.0)).then_some(id) },
        };
        parts.insert(id, linear);
    }
    Some(parts[&formula])
}

fn combine(
    graph: &mut Graph,
    arithmetic: Arithmetic,
    [a, b, _]: [Id; 3],
    parts: [Linear; 3],
) -> Option<Linear> {
    let [is_a_fixed, is_b_fixed, _] = parts.map(|part| part.factor.is_none());
    let mut part = |[first, second, third]: [Option<Id>; 3]| {
        Some(match (arithmetic, first, second) {
            (Arithmetic::Add | Arithmetic::Subtract, Some(x), Some(y)) => {
                Some(graph.apply(arithmetic, &[x, y]))
            }
            (Arithmetic::Add, x, y) => x.or(y),
            (Arithmetic::Subtract, x, y) => x.or(y.map(|y| graph.negate(y))),
            (Arithmetic::Negate, x, _) => x.map(|x| graph.negate(x)),
            (Arithmetic::Multiply, _, y) if is_a_fixed => y.map(|y| graph.multiply(a, y)),
            (Arithmetic::Multiply | Arithmetic::Divide, x, _) if is_b_fixed => {
                x.map(|x| graph.apply(arithmetic, &[x, b]))
            }
            (Arithmetic::Select, _, yes) if is_a_fixed => {
                let zero = graph.constant(0.0);
                yes.or(third)
                    .map(|_| graph.apply(arithmetic, &[a, yes.unwrap_or(zero), third.unwrap_or(zero)]))
            }
            _ => return None,
        })
    };
    Some(Linear { factor: part(parts.map(|part| part.factor))?, rest: part(parts.map(|part| part.rest))? })
}
