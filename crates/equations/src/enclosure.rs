//! Bounds on formulas while their inputs range over intervals. They may be too wide, but are never too narrow by more
//! than rounding.

use crate::function::{Arithmetic, Function, Operation};
use crate::graph::{Graph, Id, Input, Node};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The least and the greatest value.
pub type Interval = (f64, f64);

const ANY: Interval = (f64::NEG_INFINITY, f64::INFINITY);
const EITHER: Interval = (0.0, 1.0);

pub struct Enclosure {
    /// Operands count among these. Each says whether a jump in it is to be reported.
    nodes: Vec<(Node, bool)>,
    roots: Vec<usize>,
}

impl Enclosure {
    /// Jumps are looked for in the formulas `watched`.
    pub fn new(graph: &Graph, roots: &[Id], watched: &[Id]) -> Self {
        let (needed, watched) = (graph.needed_for(&[roots, watched].concat()), graph.needed_for(watched));
        let place = |id: Id| needed.partition_point(|&other| other < id);
        let node = |&id: &Id| match graph.node(id) {
            Node::Apply(operation, operands) => {
                (Node::Apply(operation, operands.map(place)), watched.binary_search(&id).is_ok())
            }
            other => (other, false),
        };
        Self { nodes: needed.iter().map(node).collect(), roots: roots.iter().map(|&id| place(id)).collect() }
    }

    /// Fills `cells`, and says whether the watched formulas are sure to be continuous.
    pub fn evaluate(&self, input: impl Fn(Input) -> Interval, cells: &mut Vec<Interval>) -> bool {
        cells.clear();
        let mut is_continuous = true;
        for &(node, is_watched) in &self.nodes {
            let bounds = match node {
                Node::Constant(bits) => (f64::from_bits(bits), f64::from_bits(bits)),
                Node::Input(which) => input(which),
                Node::Apply(operation, places) => {
                    let operands = places.map(|place| cells[place]);
                    if operands.iter().all(|(low, high)| low == high) {
                        let value = operation.apply(operands.map(|(value, _)| value));
                        (value, value)
                    } else {
                        let (bounds, may_jump) = match operation {
                            Operation::Arithmetic(Arithmetic::Multiply) if places[0] == places[1] => {
                                (rising(absolute(operands[0]), |x| x * x), false)
                            }
                            Operation::Arithmetic(arithmetic) => of_arithmetic(arithmetic, operands),
                            Operation::Function(function) => of_function(function, operands[0], operands[1]),
                        };
                        is_continuous &= !(is_watched && may_jump);
                        bounds
                    }
                }
            };
            cells.push(if bounds.0 <= bounds.1 { bounds } else { ANY });
        }
        is_continuous
    }

    /// The bounds on each root, from the cells of an evaluation.
    pub fn roots(&self, cells: &[Interval]) -> impl Iterator<Item = Interval> {
        self.roots.iter().map(|&place| cells[place])
    }
}

fn rising((low, high): Interval, function: impl Fn(f64) -> f64) -> Interval {
    (function(low), function(high))
}

fn holds_zero((low, high): Interval) -> bool {
    low <= 0.0 && high >= 0.0
}

fn absolute(a: Interval) -> Interval {
    (if holds_zero(a) { 0.0 } else { a.0.abs().min(a.1.abs()) }, a.0.abs().max(a.1.abs()))
}

/// For a function that only rises or only falls in each operand.
fn at_corners(a: Interval, b: Interval, function: impl Fn(f64, f64) -> f64) -> Interval {
    let corners = [function(a.0, b.0), function(a.0, b.1), function(a.1, b.0), function(a.1, b.1)];
    corners.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| (low.min(x), high.max(x)))
}

/// A test's bounds, and whether it may jump.
fn test(is_sure: bool, is_possible: bool) -> (Interval, bool) {
    if is_sure == is_possible { ((f64::from(is_sure), f64::from(is_sure)), false) } else { (EITHER, true) }
}

fn of_arithmetic(arithmetic: Arithmetic, [a, b, c]: [Interval; 3]) -> (Interval, bool) {
    let overlap = a.0 <= b.1 && b.0 <= a.1;
    let bounds = match arithmetic {
        Arithmetic::Copy | Arithmetic::NonZero => a,
        Arithmetic::Negate => (-a.1, -a.0),
        Arithmetic::Abs => absolute(a),
        Arithmetic::Sqrt => rising(a, f64::sqrt),
        Arithmetic::Add => (a.0 + b.0, a.1 + b.1),
        Arithmetic::Subtract => (a.0 - b.1, a.1 - b.0),
        Arithmetic::Multiply => at_corners(a, b, |a, b| a * b),
        Arithmetic::Divide if holds_zero(b) => return (ANY, true),
        Arithmetic::Divide => at_corners(a, b, |a, b| a / b),
        Arithmetic::Max => (a.0.max(b.0), a.1.max(b.1)),
        Arithmetic::Min => (a.0.min(b.0), a.1.min(b.1)),
        Arithmetic::Less => return test(a.1 < b.0, a.0 < b.1),
        Arithmetic::LessOrEqual => return test(a.1 <= b.0, a.0 <= b.1),
        Arithmetic::Equal => return test(false, overlap),
        Arithmetic::Unequal => return test(!overlap, true),
        Arithmetic::Select if a == (0.0, 0.0) => c,
        Arithmetic::Select if !holds_zero(a) => b,
        Arithmetic::Select => return ((b.0.min(c.0), b.1.max(c.1)), true),
    };
    (bounds, false)
}

fn of_function(function: Function, a: Interval, b: Interval) -> (Interval, bool) {
    let at = |x: f64| function.apply(x, b.0);
    // Whether `phase`, or that and a whole number of periods, lies within.
    let passes =
        |phase: f64, period: f64| libm::floor((a.1 - phase) / period) >= libm::ceil((a.0 - phase) / period);
    let wave = |peak: f64| {
        let (first, last) = rising(a, at);
        (
            if passes(peak + PI, TAU) { -1.0 } else { first.min(last) },
            if passes(peak, TAU) { 1.0 } else { first.max(last) },
        )
    };
    let bounds = match function {
        Function::Exp | Function::Ln | Function::Log10 | Function::Asin | Function::Atan => rising(a, at),
        Function::Sinh | Function::Tanh | Function::Erf => rising(a, at),
        Function::Acos | Function::Erfc => (at(a.1), at(a.0)),
        Function::Cosh => rising(absolute(a), at),
        Function::Sin => wave(FRAC_PI_2),
        Function::Cos => wave(0.0),
        Function::Tan if !passes(FRAC_PI_2, PI) => rising(a, at),
        Function::Floor => return (rising(a, at), at(a.0) != at(a.1)),
        Function::Mod if b.0 == b.1 && b.0 > 0.0 => {
            let wraps = libm::floor(a.0 / b.0) != libm::floor(a.1 / b.0);
            return (if wraps { (0.0, b.0) } else { rising(a, at) }, wraps);
        }
        Function::Power if a.0 >= 0.0 => at_corners(a, b, libm::pow),
        Function::Power if b.0 == b.1 && b.0 > 0.0 && b.0.fract() == 0.0 => {
            rising(if b.0 % 2.0 == 0.0 { absolute(a) } else { a }, at)
        }
        _ => return (ANY, true),
    };
    (bounds, false)
}
