//! Formulas of a model, copied with the parameters' values in them, so that all that is constant is worked out once.

use crate::model::{Assignment, Model, Side, Symbol};
use crate::settings::Settings;
use homeolab_expr::function::{Arithmetic, Function, Operation};
use homeolab_expr::graph::{Graph, Id, Input, Node};
use std::collections::HashMap;

pub(crate) struct Draft<'a> {
    pub graph: Graph,
    pub model: &'a Model,
    pub settings: &'a Settings,
    /// What stands for an input in the formulas that are copied from now on.
    replaced: HashMap<Input, Id>,
}

impl<'a> Draft<'a> {
    pub fn new(model: &'a Model, settings: &'a Settings) -> Self {
        Self { graph: Graph::default(), model, settings, replaced: HashMap::new() }
    }

    pub fn fix(&mut self, symbol: Symbol, value: f64) {
        let value = self.graph.constant(value);
        self.replace(symbol.input(), value);
    }

    pub fn replace(&mut self, input: Input, value: Id) {
        self.replaced.insert(input, value);
    }

    /// The input's value, after the replacements so far.
    pub fn present(&mut self, input: Input) -> Id {
        match (self.replaced.get(&input), input) {
            (Some(&value), _) => value,
            (None, Input::Parameter(index)) => self.graph.constant(self.settings.parameter(index)),
            (None, _) => self.graph.input(input),
        }
    }

    pub fn copy(&mut self, formula: Id) -> Id {
        let mut copies = HashMap::new();
        for id in self.model.graph.needed_for(&[formula]) {
            let copy = match self.model.graph.node(id) {
                Node::Constant(bits) => self.graph.constant(f64::from_bits(bits)),
                Node::Input(input) => self.present(input),
                Node::Apply(operation, operands) => self.apply(operation, operands.map(|id| copies[&id])),
            };
            copies.insert(id, copy);
        }
        copies[&formula]
    }

    /// `exp(x) − 1`, which the rates of ion channels divide by, would lose its digits near 0.
    fn apply(&mut self, operation: Operation, operands @ [a, b, _]: [Id; 3]) -> Id {
        let graph = &mut self.graph;
        let exponent = |id| match graph.node(id) {
            Node::Apply(Operation::Function(Function::Exp), [x, ..]) => Some(x),
            _ => None,
        };
        let is_difference = operation == Arithmetic::Subtract.into();
        match (exponent(a), exponent(b)) {
            (Some(x), _) if is_difference && graph.value(b) == Some(1.0) => {
                graph.apply(Function::ExpM1, &[x])
            }
            (_, Some(x)) if is_difference && graph.value(a) == Some(1.0) => {
                let mirrored = graph.apply(Function::ExpM1, &[x]);
                graph.negate(mirrored)
            }
            _ if operation == Function::Power.into() => graph.power(a, b),
            _ => graph.apply(operation, &operands[..operation.operand_count()]),
        }
    }

    /// Runs braces on the formulas. Assignments to the `held` variables of a refractory neuron are dropped.
    pub fn assign(&mut self, assignments: &[Assignment], held: &[usize]) {
        for &Assignment { target, value } in assignments {
            let mut value = self.copy(value);
            if matches!(target, Symbol::Neuron(Side::Post, variable) if held.contains(&variable)) {
                let (old, excitable) =
                    (self.present(target.input()), self.present(Symbol::Excitable.input()));
                value = match self.increment(value, old) {
                    Some(increment) => {
                        let allowed = self.while_excitable(increment);
                        self.graph.add(old, allowed)
                    }
                    None => self.graph.apply(Arithmetic::Select, &[excitable, value, old]),
                };
            }
            self.replace(target.input(), value);
        }
    }

    /// What `value` adds to `old`, if that is its form.
    pub fn increment(&mut self, value: Id, old: Id) -> Option<Id> {
        match self.graph.node(value) {
            Node::Apply(Operation::Arithmetic(Arithmetic::Add), [a, b, _]) if a == old => Some(b),
            Node::Apply(Operation::Arithmetic(Arithmetic::Add), [a, b, _]) if b == old => Some(a),
            Node::Apply(Operation::Arithmetic(Arithmetic::Subtract), [a, b, _]) if a == old => {
                Some(self.graph.negate(b))
            }
            _ => None,
        }
    }

    /// The value, or 0 while the neuron is refractory.
    pub fn while_excitable(&mut self, value: Id) -> Id {
        let (excitable, zero) = (self.present(Symbol::Excitable.input()), self.graph.constant(0.0));
        self.graph.apply(Arithmetic::Select, &[excitable, value, zero])
    }

    /// The inverse of [`Self::while_excitable`].
    pub fn without_gate(&mut self, value: Id) -> Option<Id> {
        let Node::Apply(Operation::Arithmetic(Arithmetic::Select), [_, inner, _]) = self.graph.node(value)
        else {
            return None;
        };
        (self.while_excitable(inner) == value).then_some(inner)
    }

    /// Those of `symbols` that have been given a new value, each with that value.
    pub fn changes(&mut self, symbols: impl Iterator<Item = Symbol>) -> Vec<(Symbol, Id)> {
        let change = |symbol: Symbol| {
            let value = self.present(symbol.input());
            (value != self.graph.input(symbol.input())).then_some((symbol, value))
        };
        symbols.filter_map(change).collect()
    }

    /// `value * factor`, joined with the constant factors and signs that stand outermost in `value`.
    pub fn scaled(&mut self, mut value: Id, mut factor: f64) -> Id {
        while let Node::Apply(Operation::Arithmetic(arithmetic), [a, b, _]) = self.graph.node(value) {
            (value, factor) = match (arithmetic, self.graph.value(a), self.graph.value(b)) {
                (Arithmetic::Negate, ..) => (a, -factor),
                (Arithmetic::Multiply, Some(constant), _) => (b, factor * constant),
                (Arithmetic::Multiply, _, Some(constant)) => (a, factor * constant),
                (Arithmetic::Divide, _, Some(constant)) => (a, factor / constant),
                _ => break,
            };
        }
        let factor = self.graph.constant(factor);
        self.graph.multiply(value, factor)
    }
}
