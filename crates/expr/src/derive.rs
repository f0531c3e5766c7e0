//! Exact derivatives, as more nodes of the same graph. A jump counts as flat, and a kink takes one side.

use crate::function::{Arithmetic, Function, Operation};
use crate::graph::{Graph, Id, Input, Node};
use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

/// A derivative. `None` is a zero that is known from the form alone.
pub type Change = Option<Id>;

/// The derivative of each root, given that of each input.
pub fn derive(graph: &mut Graph, roots: &[Id], seed: &dyn Fn(&mut Graph, Input) -> Change) -> Vec<Change> {
    let needed = graph.needed_for(roots);
    let mut changes = vec![None; needed.last().map_or(0, |last| last + 1)];
    for id in needed {
        changes[id] = match graph.node(id) {
            Node::Constant(_) => None,
            Node::Input(input) => seed(graph, input),
            Node::Apply(_, operands) if operands.iter().all(|&operand| changes[operand].is_none()) => None,
            Node::Apply(operation, operands) => {
                let mut rule = Rule { graph, value: id, operands, changes: operands.map(|id| changes[id]) };
                match operation {
                    Operation::Arithmetic(arithmetic) => rule.of_arithmetic(arithmetic),
                    Operation::Function(function) => rule.of_function(function),
                }
            }
        };
    }
    roots.iter().map(|&root| changes[root]).collect()
}

/// The same, with zeros written out.
pub fn derive_all(graph: &mut Graph, roots: &[Id], seed: &dyn Fn(&mut Graph, Input) -> Change) -> Vec<Id> {
    let zero = graph.constant(0.0);
    derive(graph, roots, seed).into_iter().map(|change| change.unwrap_or(zero)).collect()
}

/// The seed of a partial derivative.
pub fn by(chosen: Input) -> impl Fn(&mut Graph, Input) -> Change {
    move |graph, input| (input == chosen).then(|| graph.constant(1.0))
}

/// The chain rule at one node.
struct Rule<'a> {
    graph: &'a mut Graph,
    value: Id,
    operands: [Id; 3],
    changes: [Change; 3],
}

impl Rule<'_> {
    fn sum(&mut self, a: Change, b: Change) -> Change {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.graph.add(a, b)),
            _ => a.or(b),
        }
    }

    fn difference(&mut self, a: Change, b: Change) -> Change {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.graph.subtract(a, b)),
            (None, Some(b)) => Some(self.graph.negate(b)),
            (a, None) => a,
        }
    }

    fn times(&mut self, change: Change, factor: Id) -> Change {
        change.map(|change| self.graph.multiply(change, factor))
    }

    fn select(&mut self, test: Id, yes: Change, no: Change) -> Change {
        yes.or(no)?;
        let zero = self.graph.constant(0.0);
        Some(self.graph.apply(Arithmetic::Select, &[test, yes.unwrap_or(zero), no.unwrap_or(zero)]))
    }

    fn of_arithmetic(&mut self, arithmetic: Arithmetic) -> Change {
        let ([a, b, _], [da, db, dc]) = (self.operands, self.changes);
        match arithmetic {
            Arithmetic::Copy | Arithmetic::NonZero => da,
            Arithmetic::Negate => self.difference(None, da),
            Arithmetic::Abs => {
                let sign = self.graph.sign(a);
                self.times(da, sign)
            }
            Arithmetic::Sqrt => {
                let twice = self.graph.add(self.value, self.value);
                Some(self.graph.divide(da?, twice))
            }
            Arithmetic::Add => self.sum(da, db),
            Arithmetic::Subtract => self.difference(da, db),
            Arithmetic::Multiply => {
                let (first, second) = (self.times(da, b), self.times(db, a));
                self.sum(first, second)
            }
            Arithmetic::Divide => {
                let second = self.times(db, self.value);
                let top = self.difference(da, second)?;
                Some(self.graph.apply(Arithmetic::Divide, &[top, b]))
            }
            Arithmetic::Max | Arithmetic::Min => {
                let order = if arithmetic == Arithmetic::Max { [b, a] } else { [a, b] };
                let takes_first = self.graph.apply(Arithmetic::Less, &order);
                self.select(takes_first, da, db)
            }
            Arithmetic::Less | Arithmetic::LessOrEqual | Arithmetic::Equal | Arithmetic::Unequal => None,
            Arithmetic::Select => self.select(a, db, dc),
        }
    }

    fn of_function(&mut self, function: Function) -> Change {
        let ([a, b, _], [da, db, _]) = (self.operands, self.changes);
        match function {
            Function::Floor => None,
            Function::Power => self.of_power(),
            Function::Atan2 => {
                let (first, second) = (self.times(da, b), self.times(db, a));
                let top = self.difference(first, second)?;
                let (aa, bb) = (self.graph.multiply(a, a), self.graph.multiply(b, b));
                let radius_squared = self.graph.add(aa, bb);
                Some(self.graph.divide(top, radius_squared))
            }
            Function::Mod => {
                let taken = self.graph.subtract(a, self.value);
                let quotient = self.graph.divide(taken, b);
                let second = self.times(db, quotient);
                self.difference(da, second)
            }
            _ => {
                let slope = slope_of(self.graph, function, a, self.value);
                self.times(da, slope)
            }
        }
    }

    /// At a base of 0 one factor of each term is infinite, and the term is 0 if another factor is.
    fn of_power(&mut self) -> Change {
        let ([base, exponent, _], [by_base, by_exponent, _]) = (self.operands, self.changes);
        let first = self.times(by_base, exponent).and_then(|factor| {
            let one = self.graph.constant(1.0);
            let lowered = self.graph.subtract(exponent, one);
            let power = self.graph.power(base, lowered);
            let term = self.times(Some(factor), power);
            let is_infinite = self.is_infinite(power);
            let at_pole = self.select(factor, term, None);
            self.select(is_infinite, at_pole, term)
        });
        let second = self.times(by_exponent, self.value).and_then(|factor| {
            let logarithm = self.graph.apply(Function::Ln, &[base]);
            let term = self.times(Some(factor), logarithm);
            self.select(factor, term, None)
        });
        self.sum(first, second)
    }

    fn is_infinite(&mut self, value: Id) -> Id {
        let (size, infinity) =
            (self.graph.apply(Arithmetic::Abs, &[value]), self.graph.constant(f64::INFINITY));
        self.graph.apply(Arithmetic::Equal, &[size, infinity])
    }
}

/// f′(x) for a smooth function of one operand, where `value` is f(x).
fn slope_of(graph: &mut Graph, function: Function, x: Id, value: Id) -> Id {
    let one = graph.constant(1.0);
    let (x_squared, value_squared) = (graph.multiply(x, x), graph.multiply(value, value));
    match function {
        Function::Exp => value,
        Function::Ln => graph.divide(one, x),
        Function::Log10 => {
            let factor = graph.constant(1.0 / LN_10);
            graph.divide(factor, x)
        }
        Function::Sin => graph.apply(Function::Cos, &[x]),
        Function::Cos => {
            let sine = graph.apply(Function::Sin, &[x]);
            graph.negate(sine)
        }
        Function::Tan => graph.add(one, value_squared),
        Function::Asin | Function::Acos => {
            let rest = graph.subtract(one, x_squared);
            let root = graph.apply(Arithmetic::Sqrt, &[rest]);
            let sign = graph.constant(if function == Function::Asin { 1.0 } else { -1.0 });
            graph.divide(sign, root)
        }
        Function::Atan => {
            let sum = graph.add(one, x_squared);
            graph.divide(one, sum)
        }
        Function::Sinh => graph.apply(Function::Cosh, &[x]),
        Function::Cosh => graph.apply(Function::Sinh, &[x]),
        Function::Tanh => graph.subtract(one, value_squared),
        Function::Erf | Function::Erfc => {
            let exponent = graph.negate(x_squared);
            let bell = graph.apply(Function::Exp, &[exponent]);
            let factor =
                graph.constant(if function == Function::Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI });
            graph.multiply(factor, bell)
        }
        Function::LnGamma => graph.apply(Function::Digamma, &[x]),
        Function::Digamma => unreachable!("only first derivatives are taken"),
        Function::ExpM1 | Function::Exprel | Function::Poisson => {
            unreachable!("only networks use {function:?}")
        }
        Function::Floor | Function::Power | Function::Atan2 | Function::Mod => {
            unreachable!("{function:?} has a rule of its own")
        }
    }
}
