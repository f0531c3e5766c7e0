//! Formulas → a list of values, each a scalar or a vector of one precision.
//!
//! Whatever leads to a double-precision result is computed in double precision. On the way to a single-precision one, an
//! operation is in single precision only if all its vectors are, as in C.

use super::fetch::Fetch;
use super::scalars::{Scalar, Scalars, Source};
use super::{Goal, Layout};
use crate::draft::Draft;
use crate::model::{Distribution, Side, Symbol};
use crate::random::Stream;
use crate::vector::Precision::{self, Double, Single};
use crate::vector::{Column, Link, Work};
use homeolab_expr::function::{Arithmetic, Function, Operation};
use homeolab_expr::graph::{Id, Input, Node};
use std::collections::HashMap;

/// A constant beyond these sizes leaves single precision no room to calculate.
const SINGLE_RANGE: std::ops::Range<f64> = 1e-20..1e20;

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Scalar(Scalar),
    /// A place in [`Program::values`].
    Vector(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Origin {
    Column(Column),
    Fetch(Fetch),
    Poisson(Stream),
    Work(Work),
    Function(Function),
}

#[derive(Clone, Debug)]
pub struct Value {
    pub origin: Origin,
    pub operands: Vec<Operand>,
    pub precision: Precision,
}

#[derive(Default)]
pub struct Program {
    pub scalars: Scalars,
    /// Each comes after its operands. Some may be needed by nothing.
    pub values: Vec<Value>,
    /// For each goal.
    pub results: Vec<Operand>,
}

impl Program {
    /// How often each value is read by a goal, or by a value that a goal needs.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.values.len()];
        vectors(&self.results).for_each(|index| uses[index] += 1);
        for (index, value) in self.values.iter().enumerate().rev() {
            if uses[index] > 0 {
                vectors(&value.operands).for_each(|operand| uses[operand] += 1);
            }
        }
        uses
    }

    pub fn push(&mut self, origin: Origin, operands: &[Operand], precision: Precision) -> Operand {
        self.values.push(Value { origin, operands: operands.into(), precision });
        Operand::Vector(self.values.len() - 1)
    }

    fn precision(&self, operand: Operand) -> Option<Precision> {
        if let Operand::Vector(index) = operand { Some(self.values[index].precision) } else { None }
    }
}

pub fn vectors(operands: &[Operand]) -> impl Iterator<Item = usize> {
    operands
        .iter()
        .filter_map(|operand| if let Operand::Vector(index) = operand { Some(*index) } else { None })
}

pub fn program(draft: &Draft, layout: Layout, goals: &[Goal]) -> Program {
    let mut typist = Typist {
        draft,
        layout,
        program: Program::default(),
        typed: HashMap::new(),
        converted: HashMap::new(),
    };
    let roots: Vec<Id> =
        goals.iter().map(|&(Goal::Value(id) | Goal::Store(id, _) | Goal::Flags(id))| id).collect();
    for id in draft.graph.needed_for(&roots) {
        let typed = typist.node(id);
        typist.typed.insert(id, typed);
    }
    let results = goals.iter().map(|&goal| typist.goal(goal)).collect();
    Program { results, ..typist.program }
}

/// A node, computed in double precision throughout, and in the least precision that it may be.
#[derive(Clone, Copy)]
struct Typed {
    double: Operand,
    least: Operand,
}

impl Typed {
    fn both(operand: Operand) -> Self {
        Self { double: operand, least: operand }
    }
}

struct Typist<'a> {
    draft: &'a Draft<'a>,
    layout: Layout<'a>,
    program: Program,
    typed: HashMap<Id, Typed>,
    converted: HashMap<usize, Operand>,
}

impl Typist<'_> {
    fn goal(&mut self, goal: Goal) -> Operand {
        match goal {
            Goal::Value(id) | Goal::Store(id, Column { precision: Double, .. }) => self.typed[&id].double,
            Goal::Store(id, _) => self.converted(self.typed[&id].least, Single),
            Goal::Flags(id) => {
                let Node::Apply(
                    Operation::Arithmetic(test @ (Arithmetic::Less | Arithmetic::LessOrEqual)),
                    [a, b, _],
                ) = self.draft.graph.node(id)
                else {
                    let (zero, value) = (self.constant(0.0), self.typed[&id].least);
                    let precision = self.program.precision(value).unwrap_or(Double);
                    let size = self.work(Work::Plain(Arithmetic::Abs.into()), &[value], precision);
                    return self.work(Work::Flags { or_equal: false }, &[zero, size], precision);
                };
                let work = Work::Flags { or_equal: test == Arithmetic::LessOrEqual };
                let precision = self.least_precision(&[a, b]).unwrap_or(Double);
                self.work(work, &[a, b].map(|id| self.typed[&id].least), precision)
            }
        }
    }

    fn constant(&mut self, value: f64) -> Operand {
        Operand::Scalar(self.program.scalars.constant(value))
    }

    fn varying(&mut self, source: Source) -> Typed {
        Typed::both(Operand::Scalar(self.program.scalars.varying(source)))
    }

    fn converted(&mut self, operand: Operand, precision: Precision) -> Operand {
        match operand {
            Operand::Vector(index) if self.program.values[index].precision != precision => *self
                .converted
                .entry(index)
                .or_insert_with(|| self.program.push(Origin::Work(Work::Convert), &[operand], precision)),
            _ => operand,
        }
    }

    fn work(&mut self, work: Work, operands: &[Operand], precision: Precision) -> Operand {
        let operands: Vec<Operand> =
            operands.iter().map(|&operand| self.converted(operand, precision)).collect();
        self.program.push(Origin::Work(work), &operands, precision)
    }

    /// `None` if all are scalars.
    fn least_precision(&self, operands: &[Id]) -> Option<Precision> {
        let is_extreme = |id: &Id| {
            self.draft.graph.value(*id).is_some_and(|x| x != 0.0 && !SINGLE_RANGE.contains(&x.abs()))
        };
        let widest = operands.iter().filter_map(|id| self.program.precision(self.typed[id].least)).max()?;
        Some(if operands.iter().any(is_extreme) { Double } else { widest })
    }

    /// Something that can be made in either precision.
    fn either(&mut self, origin: Origin, operands: &[Operand], least: Precision) -> Typed {
        let double = self.program.push(origin, operands, Double);
        Typed {
            double,
            least: if least == Double { double } else { self.program.push(origin, operands, least) },
        }
    }

    fn node(&mut self, id: Id) -> Typed {
        let node = self.draft.graph.node(id);
        let (operation, ids) = match node {
            Node::Constant(bits) => return Typed::both(self.constant(f64::from_bits(bits))),
            Node::Input(input) => return self.input(input),
            Node::Apply(operation, ids) => (operation, ids),
        };
        let (doubles, leasts) = (ids.map(|id| self.typed[&id].double), ids.map(|id| self.typed[&id].least));
        if let [Operand::Scalar(a), Operand::Scalar(b), Operand::Scalar(c)] = doubles {
            return self.varying(Source::Apply(operation, [a, b, c]));
        }
        match (operation, doubles[0], self.draft.graph.node(ids[1])) {
            (
                Operation::Function(Function::Poisson),
                mean @ Operand::Scalar(_),
                Node::Input(Input::Noise(draw)),
            ) => self.either(Origin::Poisson(self.stream(draw)), &[mean], Single),
            (Operation::Function(function), ..) if !Work::is_vectorised(operation) => {
                Typed::both(self.program.push(Origin::Function(function), &doubles[..2], Double))
            }
            _ => {
                let least = self.least_precision(node.operands()).unwrap_or(Double);
                let double = self.vectorised(operation, ids, doubles, Double);
                let is_same = vectors(&doubles).eq(vectors(&leasts));
                Typed {
                    double,
                    least: if is_same { double } else { self.vectorised(operation, ids, leasts, least) },
                }
            }
        }
    }

    fn vectorised(
        &mut self,
        operation: Operation,
        ids: [Id; 3],
        all: [Operand; 3],
        precision: Precision,
    ) -> Operand {
        use Arithmetic::{Add, Multiply, Negate, Select, Subtract};
        use Operand::{Scalar, Vector};
        let [a, b, _] = all;
        let (link, operands) = match (operation, a, b) {
            (Operation::Arithmetic(arithmetic), ..) => match (arithmetic, a, b) {
                (Negate, ..) => (Link::MultiplyScalar, [a, self.constant(-1.0)]),
                (Add, Scalar(_), _) => (Link::AddScalar, [b, a]),
                (Add, _, Scalar(_)) => (Link::AddScalar, [a, b]),
                (Add, ..) => (Link::Add, [a, b]),
                (Subtract, Scalar(_), _) => (Link::SubtractFromScalar, [b, a]),
                (Subtract, _, Scalar(scalar)) => (Link::AddScalar, [a, Scalar(scalar.negated())]),
                (Subtract, ..) => (Link::Subtract, [a, b]),
                (Multiply, Scalar(_), _) => (Link::MultiplyScalar, [b, a]),
                (Multiply, _, Scalar(_)) => (Link::MultiplyScalar, [a, b]),
                (Multiply, ..) => (Link::Multiply, [a, b]),
                (Select, Vector(_), Vector(_)) if self.draft.graph.value(ids[2]) == Some(0.0) => {
                    (Link::Gate, [b, a])
                }
                _ => return self.work(Work::Plain(operation), &all[..operation.operand_count()], precision),
            },
            _ => return self.work(Work::Plain(operation), &[a], precision),
        };
        self.work(Work::Chain(link, Link::Nothing), &operands, precision)
    }

    fn stream(&self, draw: usize) -> Stream {
        self.layout.stream.branch(self.draft.model.draws[draw].stream)
    }

    fn input(&mut self, input: Input) -> Typed {
        if let Input::Noise(index) = input {
            let draw = self.draft.model.draws[index];
            if draw.is_shared {
                let stream = Stream(self.draft.settings.seed.into()).branch(draw.stream);
                return self.varying(Source::Draw(stream, draw.distribution));
            }
            // A uniform number may be compared with a tiny chance.
            let least = if draw.distribution == Distribution::Uniform { Double } else { Single };
            return self.either(
                Origin::Fetch(Fetch::Draw(self.stream(index), draw.distribution)),
                &[],
                least,
            );
        }
        let Layout { pre, post, excitable, totals, solved_until, .. } = self.layout;
        let fetch = match Symbol::of(input) {
            None => return self.varying(Source::Time),
            Some(Symbol::Shared(index)) => return self.varying(Source::Shared(index)),
            Some(Symbol::Mean(index)) => return self.varying(Source::Mean(index)),
            Some(Symbol::Neuron(Side::Pre, variable)) => Fetch::Neuron(Side::Pre, pre[variable]),
            Some(Symbol::Neuron(Side::Post, variable)) => Fetch::Neuron(Side::Post, post[variable]),
            Some(Symbol::Excitable) => {
                Fetch::Neuron(Side::Post, excitable.expect("only refractory neurons hold"))
            }
            Some(Symbol::Total(index)) => Fetch::Neuron(Side::Post, totals[index]),
            Some(Symbol::Index(side)) => Fetch::Index(side),
            Some(Symbol::Synapse(variable)) => Fetch::Synapse(variable),
            Some(Symbol::SolvedUntil) => Fetch::Synapse(solved_until),
            Some(Symbol::Size(_)) => unreachable!("sizes are fixed in every draft"),
        };
        match fetch {
            Fetch::Neuron(Side::Post, column) if self.layout.is_in_place => {
                let least = self.program.push(Origin::Column(column), &[], column.precision);
                Typed { double: self.converted(least, Double), least }
            }
            _ => self.either(Origin::Fetch(fetch), &[], Double),
        }
    }
}
