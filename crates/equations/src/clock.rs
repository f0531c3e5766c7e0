//! Finds when a step, a pulse or a kink that depends only on the time comes next, so that no solver steps over it.
//!
//! Each such switch has a signal, and flips when that crosses zero or, for `flr` and `mod`, a whole number. A signal
//! that is linear between the flips of others is followed exactly. For any other, bounds over a stretch of time show
//! that it cannot flip there, or only once. The middle of a smooth pulse counts as a switch too, and so does the
//! curved condition of an event.

use crate::code::Program;
use crate::derive::{by, derive_all};
use crate::enclosure::{Enclosure, Interval};
use crate::formulas::Formulas;
use crate::function::{Arithmetic, Function, Operation};
use crate::graph::{Graph, Id, Input, Node};
use homeolab_core::solve::bisect;

/// After so many stretches a search counts the time that it has reached as a break, so that the run can pause.
const MOST_STRETCHES: u32 = 400;
/// If it has covered less than this share of the run by then, the bounds are too wide to tell anything. It then goes on
/// by samples, which are the second share apart.
const LEAST_PROGRESS: f64 = 1e-6;
const SAMPLING: f64 = 5e-5;

/// How a node depends on the time, between flips.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Dependence {
    Constant,
    Linear,
    Curved,
    /// It also depends on variables that move.
    Unknown,
}

impl Dependence {
    fn or(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
}

#[derive(Clone, Copy)]
struct Switch {
    at_whole_numbers: bool,
    is_linear: bool,
}

impl Switch {
    /// This changes when the switch flips.
    fn side(self, signal: f64) -> f64 {
        if self.at_whole_numbers {
            libm::floor(signal)
        } else {
            f64::from(signal > 0.0) - f64::from(signal < 0.0)
        }
    }

    /// Whether it flips at most once, while its signal and its speed keep within bounds.
    fn is_plain(self, signal: Interval, speed: Interval) -> bool {
        self.is_linear || self.side(signal.0) == self.side(signal.1) || speed.0 >= 0.0 || speed.1 <= 0.0
    }

    /// How long until the flip, at this speed. It is negative if the flip lies behind.
    fn time_left(self, signal: f64, speed: f64) -> f64 {
        let next = match (self.at_whole_numbers, speed > 0.0) {
            (false, _) => 0.0,
            (true, true) => libm::ceil(signal),
            (true, false) => libm::floor(signal),
        };
        (next - signal) / speed
    }
}

pub struct Clock {
    /// Gives each signal, and then the speed of each.
    pub program: Program,
    /// Bounds the same.
    enclosure: Enclosure,
    switches: Vec<Switch>,
}

impl Clock {
    pub fn new(formulas: &Formulas) -> Self {
        let mut graph = formulas.graph.clone();
        let needed =
            graph.needed_for(&[&formulas.slopes[..], &formulas.outputs, &formulas.conditions].concat());
        let mut dependences = vec![Dependence::Constant; needed.last().map_or(0, |last| last + 1)];
        let (mut switches, mut signals) = (Vec::new(), Vec::new());
        for id in needed {
            dependences[id] = match graph.node(id) {
                Node::Constant(_) | Node::Input(Input::Parameter(_)) => Dependence::Constant,
                Node::Input(Input::Time) => Dependence::Linear,
                // Such a variable changes only in events, as when it holds the time of the last spike.
                Node::Input(Input::State(index)) if graph.value(formulas.slopes[index]) == Some(0.0) => {
                    Dependence::Constant
                }
                Node::Input(_) => Dependence::Unknown,
                Node::Apply(operation, operands) => {
                    let [a, b, c] = operands.map(|operand| dependences[operand]);
                    let dependence = if operation == Function::Mod.into() && b > Dependence::Constant {
                        Dependence::Curved
                    } else {
                        a
                    };
                    let dependence = dependence.or(a).or(b);
                    if matches!(dependence, Dependence::Linear | Dependence::Curved)
                        && let Some((signal, at_whole_numbers)) = signal_of(&mut graph, operation, operands)
                    {
                        signals.push(signal);
                        switches
                            .push(Switch { at_whole_numbers, is_linear: dependence == Dependence::Linear });
                    }
                    if let Some((signal, is_linear)) =
                        middle_of_pulse(&mut graph, operation, operands, [a, b])
                    {
                        signals.push(signal);
                        switches.push(Switch { at_whole_numbers: false, is_linear });
                    }
                    dependence_of(operation, [a, b, c])
                }
            };
        }
        for &condition in formulas.conditions.iter().filter(|&&id| dependences[id] == Dependence::Curved) {
            signals.push(condition);
            switches.push(Switch { at_whole_numbers: false, is_linear: false });
        }
        let speeds = derive_all(&mut graph, &signals, &by(Input::Time));
        let roots = [signals, speeds].concat();
        Self {
            program: Program::new(&graph, &roots),
            enclosure: Enclosure::new(&graph, &roots, &[]),
            switches,
        }
    }

    /// The first flip after `after`, in a run over `span`. `read` runs the program at a time, and `fixed` gives
    /// its other inputs.
    pub fn next_break(
        &self,
        after: f64,
        span: (f64, f64),
        read: &dyn Fn(f64, &mut [f64]),
        fixed: &dyn Fn(Input) -> f64,
    ) -> f64 {
        if self.switches.is_empty() {
            return f64::INFINITY;
        }
        let mut values = vec![0.0; 2 * self.switches.len()];
        // Rounding blurs a flip, so look from just far enough past the last one to be clear of it.
        let mut clearance = 1e-14 * after.abs().max(1e-6 * (span.1 - span.0));
        let mut wait = f64::INFINITY;
        for _ in 0..5 {
            clearance *= 8.0;
            read(after + clearance, &mut values);
            let (signals, speeds) = values.split_at(self.switches.len());
            let linear =
                self.switches.iter().zip(signals).zip(speeds).filter(|((switch, _), _)| switch.is_linear);
            let waits = linear.map(|((switch, &signal), &speed)| switch.time_left(signal, speed));
            wait = waits.filter(|&wait| wait >= 0.0).fold(f64::INFINITY, f64::min);
            if wait > clearance {
                break;
            }
        }
        let (from, linear_flip) = (after + clearance, after + clearance + wait);
        if self.switches.iter().all(|switch| switch.is_linear) {
            return linear_flip;
        }
        let until = (linear_flip - clearance).min(span.1);
        self.next_curved_flip((from, until), span.1 - span.0, read, fixed).unwrap_or(linear_flip)
    }

    fn next_curved_flip(
        &self,
        (from, until): (f64, f64),
        duration: f64,
        read: &dyn Fn(f64, &mut [f64]),
        fixed: &dyn Fn(Input) -> f64,
    ) -> Option<f64> {
        let mut first = vec![0.0; 2 * self.switches.len()];
        let mut values = first.clone();
        read(from, &mut first);
        let mut has_flipped = |time: f64| {
            read(time, &mut values);
            let mut pairs = self.switches.iter().zip(first.iter().zip(&values));
            pairs.any(|(switch, (&then, &now))| {
                !switch.is_linear && (switch.side(then) - switch.side(now)).abs() > 0.0
            })
        };
        let (mut cells, mut bounds) = (Vec::new(), Vec::new());
        let mut is_plain = |times: Interval| {
            self.enclosure.evaluate(
                |input| if input == Input::Time { times } else { [fixed(input); 2].into() },
                &mut cells,
            );
            bounds.clear();
            bounds.extend(self.enclosure.roots(&cells));
            let (signals, speeds) = bounds.split_at(self.switches.len());
            self.switches
                .iter()
                .zip(signals)
                .zip(speeds)
                .all(|((switch, &signal), &speed)| switch.is_plain(signal, speed))
        };
        let (mut before, mut width) = (from, SAMPLING * duration);
        let mut narrowest = 1e-12 * duration.max(from.abs());
        for stretch in 1..2 * MOST_STRETCHES {
            if before >= until {
                return None;
            }
            if stretch == MOST_STRETCHES {
                if before - from > LEAST_PROGRESS * duration {
                    break;
                }
                narrowest = SAMPLING * duration;
            }
            width = width.max(narrowest);
            let past = (before + width).min(until);
            if width > narrowest && !is_plain((before, past)) {
                width *= 0.25;
            } else if has_flipped(past) {
                return Some(bisect(before, past, has_flipped));
            } else {
                (before, width) = (past, 2.0 * width);
            }
        }
        Some(before)
    }
}

/// A smooth pulse or step may be far narrower than a solver's step. Its middle is where a straight argument of a
/// sigmoid or an exponential is 0, or where a curved argument, a divisor or the base of a power turns. Gives that
/// signal, and whether it is linear.
fn middle_of_pulse(
    graph: &mut Graph,
    operation: Operation,
    [a, b, _]: [Id; 3],
    dependences: [Dependence; 2],
) -> Option<(Id, bool)> {
    use Function::{Atan, Erf, Erfc, Exp, LnGamma, Power, Tanh};
    let curved = match (operation, dependences) {
        (Operation::Function(Exp | Tanh | Erf | Erfc | Atan), [Dependence::Linear, _]) => {
            return Some((a, true));
        }
        (Operation::Function(Exp | Tanh | Erf | Erfc | Atan | Power), [Dependence::Curved, other])
            if other != Dependence::Unknown =>
        {
            a
        }
        (Operation::Arithmetic(Arithmetic::Divide), [_, Dependence::Curved]) => b,
        _ => return None,
    };
    // The signal's own speed would need a derivative that this function lacks.
    let is_gamma = |&id: &Id| matches!(graph.node(id), Node::Apply(Operation::Function(LnGamma), _));
    let has_speed = !graph.needed_for(&[curved]).iter().any(is_gamma);
    has_speed.then(|| (derive_all(graph, &[curved], &by(Input::Time))[0], false))
}

/// If the operation is a switch: its signal, and whether it flips at every whole number.
fn signal_of(graph: &mut Graph, operation: Operation, [a, b, _]: [Id; 3]) -> Option<(Id, bool)> {
    use Arithmetic::{Abs, Less, LessOrEqual, Max, Min};
    match operation {
        Operation::Arithmetic(Less | LessOrEqual | Max | Min) => Some((graph.subtract(a, b), false)),
        Operation::Arithmetic(Abs) => Some((a, false)),
        Operation::Function(Function::Floor) => Some((a, true)),
        Operation::Function(Function::Mod) => Some((graph.divide(a, b), true)),
        _ => None,
    }
}

fn dependence_of(operation: Operation, [a, b, c]: [Dependence; 3]) -> Dependence {
    use Arithmetic::*;
    let widest = a.or(b).or(c);
    match operation {
        _ if matches!(widest, Dependence::Constant | Dependence::Unknown) => widest,
        Operation::Arithmetic(Less | LessOrEqual | Equal | Unequal)
        | Operation::Function(Function::Floor) => Dependence::Constant,
        Operation::Arithmetic(Copy | Negate | Abs | NonZero | Add | Subtract | Max | Min) => widest,
        Operation::Arithmetic(Select) => b.or(c),
        Operation::Arithmetic(Multiply) if a == Dependence::Constant => b,
        Operation::Arithmetic(Multiply | Divide) | Operation::Function(Function::Mod)
            if b == Dependence::Constant =>
        {
            a
        }
        _ => Dependence::Curved,
    }
}
