//! Gives `x/(exp(x) − 1)` its limit at x = 0, and its digits near there, in whatever form a text writes it.
//!
//! A product with the divisor `exp(u) − 1` is multiplied by `u/u`. If a factor of that u is a multiple of one above the
//! line, the two cancel, and what is left is finite.

use crate::function::{Arithmetic, Function, Operation};
use crate::graph::{Graph, Id, Node};
use std::collections::BTreeMap;

/// Larger products and sums are left as they are.
const MOST_FACTORS: usize = 40;
const MOST_TERMS: usize = 16;
/// Below this size of u, `u/(exp(u) − 1)` is its series, in which u², u⁴ and u⁶ have these factors.
const SERIES_BELOW: f64 = 0.05;
const SERIES: [f64; 3] = [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30_240.0];

/// A node that gives `u/(exp(u) − 1)`, and that u.
#[derive(Clone, Copy)]
pub struct Limit {
    pub value: Id,
    pub argument: Id,
}

/// A number times whole powers of nodes.
#[derive(Clone, Debug)]
struct Product {
    number: f64,
    powers: BTreeMap<Id, i32>,
}

impl Product {
    fn number(number: f64) -> Self {
        Self { number, powers: BTreeMap::new() }
    }

    fn of(graph: &Graph, id: Id) -> Self {
        let (mut product, mut stack) = (Self::number(1.0), vec![(id, 1)]);
        for visited in 0.. {
            let Some((id, power)) = stack.pop() else { break };
            let parts = match graph.node(id) {
                Node::Apply(Operation::Arithmetic(arithmetic), operands) if visited < MOST_FACTORS => {
                    Some((arithmetic, operands))
                }
                _ => None,
            };
            match (parts, graph.value(id)) {
                (_, Some(value)) if value.is_normal() => {
                    product.number *= if power > 0 { value } else { 1.0 / value }
                }
                (Some((Arithmetic::Multiply, [a, b, _])), _) => stack.extend([(a, power), (b, power)]),
                (Some((Arithmetic::Divide, [a, b, _])), _) => stack.extend([(a, power), (b, -power)]),
                (Some((Arithmetic::NonZero, [a, ..])), _) => stack.push((a, power)),
                (Some((Arithmetic::Negate, [a, ..])), _) => {
                    product.number = -product.number;
                    stack.push((a, power));
                }
                _ => product.raise(id, power),
            }
        }
        product
    }

    fn raise(&mut self, id: Id, by: i32) {
        *self.powers.entry(id).or_default() += by;
        self.powers.retain(|_, power| *power != 0);
    }

    /// Times `other`, or over it if `power` is −1.
    fn with(&self, other: &Self, power: i32) -> Self {
        let number = if power > 0 { self.number * other.number } else { self.number / other.number };
        let mut product = Self { number, powers: self.powers.clone() };
        other.powers.iter().for_each(|(&id, &own)| product.raise(id, own * power));
        product
    }

    fn is_like(&self, other: &Self) -> bool {
        self.powers == other.powers && (self.number - other.number).abs() <= 1e-13 * self.number.abs()
    }

    fn above_the_line(&self) -> Vec<Id> {
        self.powers.iter().filter(|(_, power)| **power > 0).map(|(&id, _)| id).collect()
    }

    fn node(&self, graph: &mut Graph) -> Id {
        let mut node = graph.constant(self.number);
        for (&id, &power) in &self.powers {
            for _ in 0..power.abs() {
                node = if power > 0 { graph.multiply(node, id) } else { graph.divide(node, id) };
            }
        }
        node
    }
}

fn is_sum(graph: &Graph, id: Id) -> bool {
    matches!(graph.node(id), Node::Apply(Operation::Arithmetic(Arithmetic::Add | Arithmetic::Subtract), _))
}

/// A formula multiplied out, with like terms gathered.
fn terms(graph: &Graph, id: Id) -> Option<Vec<Product>> {
    let (mut open, mut terms) = (vec![Product::of(graph, id)], Vec::<Product>::new());
    for _ in 0..4 * MOST_TERMS {
        let Some(mut term) = open.pop() else {
            terms.retain(|term| term.number != 0.0);
            return Some(terms);
        };
        let sum = term.above_the_line().into_iter().find(|&factor| is_sum(graph, factor));
        if let Some((sum, Node::Apply(operation, [a, b, _]))) = sum.map(|sum| (sum, graph.node(sum))) {
            term.raise(sum, -1);
            open.push(term.with(&Product::of(graph, a), 1));
            term.number *= if operation == Arithmetic::Add.into() { 1.0 } else { -1.0 };
            open.push(term.with(&Product::of(graph, b), 1));
        } else if let Some(like) = terms.iter_mut().find(|known| known.powers == term.powers) {
            like.number += term.number;
        } else if term.powers.keys().all(|&factor| graph.value(factor) != Some(0.0)) {
            terms.push(term);
        }
    }
    None
}

/// The product that turns `below` into `above`, if there is one.
fn ratio(graph: &Graph, above: Id, below: Id) -> Option<Product> {
    if above == below {
        return Some(Product::number(1.0));
    }
    let (above, below) = (terms(graph, above)?, terms(graph, below)?);
    let fits = |ratio: &Product| {
        below.iter().all(|term| above.iter().any(|other| other.is_like(&term.with(ratio, 1))))
    };
    let candidates = above.iter().filter(|_| above.len() == below.len()).map(|term| term.with(&below[0], -1));
    // Any single term is some multiple of any other.
    candidates.filter(|ratio| below.len() > 1 || ratio.powers.is_empty()).find(fits)
}

/// If a sum is `c (exp(u) − 1)`: c and u.
fn as_exponential_less_one(graph: &Graph, id: Id) -> Option<(Product, Id)> {
    let Ok([one, other]) = <[Product; 2]>::try_from(is_sum(graph, id).then(|| terms(graph, id))??) else {
        return None;
    };
    [(&one, &other), (&other, &one)].into_iter().find_map(|(growing, constant)| {
        let quotient = growing.with(constant, -1);
        let (&exponential, _) = quotient.powers.first_key_value()?;
        let Node::Apply(Operation::Function(Function::Exp), [argument, ..]) = graph.node(exponential) else {
            return None;
        };
        let wanted = Product { number: -1.0, powers: [(exponential, 1)].into() };
        quotient.is_like(&wanted).then(|| (constant.with(&Product::number(-1.0), 1), argument))
    })
}

/// Whether a divisor has a factor `exp(u) − 1`.
pub fn may_have_limit(graph: &Graph, divisor: Id) -> bool {
    Product::of(graph, divisor)
        .above_the_line()
        .into_iter()
        .any(|factor| as_exponential_less_one(graph, factor).is_some())
}

/// The same product without its 0/0, if it has one of this kind.
pub fn remove(graph: &mut Graph, id: Id) -> Option<(Id, Limit)> {
    let product = Product::of(graph, id);
    let divisors = product.powers.iter().filter(|(_, power)| **power < 0);
    let (rest, argument) = divisors.into_iter().find_map(|(&divisor, _)| {
        let (factor, argument) = as_exponential_less_one(graph, divisor)?;
        let (mut rest, mut below) = (product.with(&factor, -1), Product::of(graph, argument));
        rest.raise(divisor, 1);
        let mut has_cancelled = false;
        for part in below.above_the_line() {
            let multiple =
                rest.above_the_line().into_iter().find_map(|above| Some((above, ratio(graph, above, part)?)));
            if let Some((above, ratio)) = multiple {
                rest.raise(above, -1);
                below.raise(part, -1);
                (rest, has_cancelled) = (rest.with(&ratio, 1), true);
            }
        }
        has_cancelled.then(|| (rest.with(&below, -1), argument))
    })?;
    let (rest, value) = (rest.node(graph), bernoulli(graph, argument));
    Some((graph.multiply(rest, value), Limit { value, argument }))
}

/// `u/(exp(u) − 1)`, good to 14 digits everywhere.
fn bernoulli(graph: &mut Graph, u: Id) -> Id {
    let [one, half, limit, mut even] = [1.0, 0.5, SERIES_BELOW, SERIES[2]].map(|value| graph.constant(value));
    let square = graph.multiply(u, u);
    for factor in [SERIES[1], SERIES[0], 1.0] {
        let (higher, factor) = (graph.multiply(even, square), graph.constant(factor));
        even = graph.add(higher, factor);
    }
    let (odd, exponential) = (graph.multiply(u, half), graph.apply(Function::Exp, &[u]));
    let (series, divisor) = (graph.subtract(even, odd), graph.subtract(exponential, one));
    let (quotient, size) =
        (graph.apply(Arithmetic::Divide, &[u, divisor]), graph.apply(Arithmetic::Abs, &[u]));
    let is_small = graph.apply(Arithmetic::Less, &[size, limit]);
    graph.apply(Arithmetic::Select, &[is_small, series, quotient])
}

/// A formula with the constants in `values` put back in place of the nodes that stood for them.
pub fn substitute(graph: &mut Graph, root: Id, values: &[(Id, Id)]) -> Id {
    let mut replaced: BTreeMap<Id, Id> = values.iter().copied().collect();
    for id in graph.needed_for(&[root]) {
        if let Node::Apply(operation, operands) = graph.node(id) {
            let node =
                graph.apply(operation, &operands.map(|operand| *replaced.get(&operand).unwrap_or(&operand)));
            replaced.insert(id, node);
        }
    }
    *replaced.get(&root).unwrap_or(&root)
}
