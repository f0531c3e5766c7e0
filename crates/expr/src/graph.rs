//! All formulas of a model as one graph. Equal parts are one node, and a node comes after its operands.

use crate::function::{Arithmetic, Function, Operation};
use std::collections::HashMap;

/// A node's place in its graph.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Time,
    State(usize),
    Parameter(usize),
    Delayed(usize),
    Noise(usize),
    /// One component of the direction in which a derivative is taken.
    Direction(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number.
    Constant(u64),
    Input(Input),
    /// Unused operands repeat the first.
    Apply(Operation, [Id; 3]),
}

impl Node {
    pub fn operands(&self) -> &[Id] {
        match self {
            Self::Apply(operation, operands) => &operands[..operation.operand_count()],
            _ => &[],
        }
    }
}

/// What a node's value changes with. Each level may also read those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Constant,
    Parameters,
    Time,
    State,
}

#[derive(Clone, Default)]
pub struct Graph {
    nodes: Vec<(Node, Level)>,
    known: HashMap<Node, Id>,
}

impl Graph {
    pub fn node(&self, id: Id) -> Node {
        self.nodes[id].0
    }

    pub fn level(&self, id: Id) -> Level {
        self.nodes[id].1
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        match self.node(id) {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    fn insert(&mut self, node: Node, level: Level) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push((node, level));
            self.nodes.len() - 1
        })
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Constant(value.to_bits()), Level::Constant)
    }

    pub fn input(&mut self, input: Input) -> Id {
        let level = match input {
            Input::Parameter(_) => Level::Parameters,
            Input::Time => Level::Time,
            _ => Level::State,
        };
        self.insert(Node::Input(input), level)
    }

    /// Simplifies only where no bit of the value changes.
    pub fn apply(&mut self, operation: impl Into<Operation>, operands: &[Id]) -> Id {
        let operation = operation.into();
        let all = [0, 1, 2].map(|k| *operands.get(k).unwrap_or(&operands[0]));
        match (operation, all.map(|id| self.value(id))) {
            (_, [Some(a), Some(b), Some(c)]) => self.constant(operation.apply([a, b, c])),
            (Operation::Arithmetic(Arithmetic::Multiply), [Some(1.0), ..]) => all[1],
            (Operation::Arithmetic(Arithmetic::Multiply | Arithmetic::Divide), [_, Some(1.0), _]) => all[0],
            (Operation::Arithmetic(Arithmetic::Select), [Some(test), ..]) => {
                all[if test != 0.0 { 1 } else { 2 }]
            }
            (Operation::Arithmetic(Arithmetic::NonZero), _) if self.is_above_zero(all[0]) => all[0],
            _ => self.absorb_sign(operation, all).unwrap_or_else(|| {
                let level = all.iter().fold(Level::Constant, |level, &id| level.max(self.level(id)));
                self.insert(Node::Apply(operation, all), level)
            }),
        }
    }

    /// Knows the divisor of a sigmoid, `1 + exp(x)`, which then needs no guard against 0.
    fn is_above_zero(&self, id: Id) -> bool {
        let Node::Apply(Operation::Arithmetic(Arithmetic::Add), [a, b, _]) = self.node(id) else {
            return false;
        };
        [(a, b), (b, a)].into_iter().any(|(constant, other)| {
            self.value(constant).is_some_and(|value| value > 0.0)
                && matches!(self.node(other), Node::Apply(Operation::Function(Function::Exp), _))
        })
    }

    /// `−a + b` is `b − a`, and in `−a × c` a fixed `c` can carry the sign. Each saves an operation.
    fn absorb_sign(&mut self, operation: Operation, [a, b, _]: [Id; 3]) -> Option<Id> {
        let Node::Apply(Operation::Arithmetic(Arithmetic::Negate), [a, ..]) = self.node(a) else {
            return None;
        };
        match operation {
            Operation::Arithmetic(Arithmetic::Add) => Some(self.subtract(b, a)),
            Operation::Arithmetic(Arithmetic::Multiply)
                if self.level(b) <= Level::Parameters && self.level(a) > Level::Parameters =>
            {
                let factor = self.negate(b);
                Some(self.multiply(a, factor))
            }
            _ => None,
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.apply(Arithmetic::Add, &[a, b])
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        self.apply(Arithmetic::Subtract, &[a, b])
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        self.apply(Arithmetic::Multiply, &[a, b])
    }

    pub fn negate(&mut self, a: Id) -> Id {
        self.apply(Arithmetic::Negate, &[a])
    }

    /// The language's division, in which `0/0` is 0.
    pub fn divide(&mut self, a: Id, b: Id) -> Id {
        let divisor = self.apply(Arithmetic::NonZero, &[b]);
        self.apply(Arithmetic::Divide, &[a, divisor])
    }

    /// Turns a quotient by a fixed divisor into a product, which is faster and may differ in the last bit. So it is
    /// only for values that no comparison or rounding reads directly.
    pub fn without_division(&mut self, id: Id) -> Id {
        match self.node(id) {
            Node::Apply(Operation::Arithmetic(Arithmetic::Divide), [top, divisor, _])
                if self.level(divisor) <= Level::Parameters && self.level(top) > Level::Parameters =>
            {
                let one = self.constant(1.0);
                let reciprocal = self.apply(Arithmetic::Divide, &[one, divisor]);
                self.multiply(top, reciprocal)
            }
            _ => id,
        }
    }

    /// −1, 0 or 1.
    pub fn sign(&mut self, a: Id) -> Id {
        let zero = self.constant(0.0);
        let (above, below) =
            (self.apply(Arithmetic::Less, &[zero, a]), self.apply(Arithmetic::Less, &[a, zero]));
        self.subtract(above, below)
    }

    /// Small whole powers are products, which are far faster than `pow`.
    pub fn power(&mut self, base: Id, exponent: Id) -> Id {
        match self.value(exponent) {
            Some(0.0) => self.constant(1.0),
            Some(0.5) => self.apply(Arithmetic::Sqrt, &[base]),
            Some(whole) if whole.fract() == 0.0 && (1.0..=16.0).contains(&whole) => {
                self.repeated_product(base, whole as u32)
            }
            _ => self.apply(Function::Power, &[base, exponent]),
        }
    }

    fn repeated_product(&mut self, base: Id, count: u32) -> Id {
        if count == 1 {
            return base;
        }
        let half = self.repeated_product(base, count / 2);
        let square = self.multiply(half, half);
        if count.is_multiple_of(2) { square } else { self.multiply(square, base) }
    }

    /// The nodes that `roots` are computed from, themselves included, in rising order.
    pub fn needed_for(&self, roots: &[Id]) -> Vec<Id> {
        let mut is_needed = vec![false; roots.iter().max().map_or(0, |last| last + 1)];
        roots.iter().for_each(|&root| is_needed[root] = true);
        let mut needed = Vec::new();
        for id in (0..is_needed.len()).rev() {
            if is_needed[id] {
                needed.push(id);
                self.node(id).operands().iter().for_each(|&operand| is_needed[operand] = true);
            }
        }
        needed.reverse();
        needed
    }

    pub fn inputs_of(&self, roots: &[Id]) -> Vec<Input> {
        let inputs = self.needed_for(roots).into_iter().filter_map(|id| match self.node(id) {
            Node::Input(input) => Some(input),
            _ => None,
        });
        inputs.collect()
    }

    /// Plain evaluation, node by node: the reference for compiled code, and enough for what is computed once.
    pub fn evaluate(&self, roots: &[Id], input: &dyn Fn(Input) -> f64) -> Vec<f64> {
        let needed = self.needed_for(roots);
        let mut values = vec![0.0; needed.last().map_or(0, |last| last + 1)];
        for id in needed {
            values[id] = match self.node(id) {
                Node::Constant(bits) => f64::from_bits(bits),
                Node::Input(which) => input(which),
                Node::Apply(operation, operands) => operation.apply(operands.map(|operand| values[operand])),
            };
        }
        roots.iter().map(|&root| values[root]).collect()
    }
}
