//! The functions and operators that every formula has.

use crate::function::{Arithmetic, Function, Operation};
use crate::graph::{Graph, Id};
use crate::syntax::formula::Operator;

#[derive(Clone, Copy)]
pub enum Builtin {
    Plain(Operation),
    Heaviside,
    Sign,
    Ceiling,
    Not,
    Delay,
    Shift,
    Sum,
}

const fn function(function: Function) -> Builtin {
    Builtin::Plain(Operation::Function(function))
}

const fn arithmetic(arithmetic: Arithmetic) -> Builtin {
    Builtin::Plain(Operation::Arithmetic(arithmetic))
}

const FUNCTIONS: [(&str, Builtin); 31] = [
    ("sin", function(Function::Sin)),
    ("cos", function(Function::Cos)),
    ("tan", function(Function::Tan)),
    ("asin", function(Function::Asin)),
    ("acos", function(Function::Acos)),
    ("atan", function(Function::Atan)),
    ("atan2", function(Function::Atan2)),
    ("sinh", function(Function::Sinh)),
    ("cosh", function(Function::Cosh)),
    ("tanh", function(Function::Tanh)),
    ("exp", function(Function::Exp)),
    ("ln", function(Function::Ln)),
    ("log", function(Function::Ln)),
    ("log10", function(Function::Log10)),
    ("erf", function(Function::Erf)),
    ("erfc", function(Function::Erfc)),
    ("lgamma", function(Function::LnGamma)),
    ("flr", function(Function::Floor)),
    ("mod", function(Function::Mod)),
    ("sqrt", arithmetic(Arithmetic::Sqrt)),
    ("abs", arithmetic(Arithmetic::Abs)),
    ("max", arithmetic(Arithmetic::Max)),
    ("min", arithmetic(Arithmetic::Min)),
    ("if", arithmetic(Arithmetic::Select)),
    ("heav", Builtin::Heaviside),
    ("sign", Builtin::Sign),
    ("ceil", Builtin::Ceiling),
    ("not", Builtin::Not),
    ("delay", Builtin::Delay),
    ("shift", Builtin::Shift),
    ("sum", Builtin::Sum),
];

pub fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|row| row.0)
}

pub fn find(name: &str) -> Option<Builtin> {
    FUNCTIONS.iter().find(|row| row.0 == name).map(|row| row.1)
}

pub fn is_function(name: &str) -> bool {
    find(name).is_some()
}

/// Why a function of XPPAUT's is refused.
pub fn left_out(name: &str) -> Option<String> {
    let advice = match name {
        "ran" | "normal" | "poisson" => ": for noise, write `wiener xi` and use `xi`",
        "besselj" | "bessely" | "besseli" => ", as are all Bessel functions",
        "del_shft" | "ishift" | "hom_bcs" => "",
        _ => return None,
    };
    Some(format!("`{name}` is left out of this language{advice}"))
}

impl Builtin {
    pub fn argument_count(self) -> usize {
        match self {
            Self::Plain(operation) => operation.operand_count(),
            Self::Heaviside | Self::Sign | Self::Ceiling | Self::Not => 1,
            Self::Delay | Self::Shift => 2,
            Self::Sum => 3,
        }
    }

    /// For those that need only their arguments' values.
    pub fn apply(self, graph: &mut Graph, arguments: &[Id]) -> Id {
        let (x, zero) = (arguments[0], graph.constant(0.0));
        match self {
            Self::Plain(smooth @ Operation::Function(Function::Exp | Function::Tanh)) => {
                let argument = graph.without_division(x);
                graph.apply(smooth, &[argument])
            }
            Self::Plain(operation) => graph.apply(operation, arguments),
            Self::Heaviside => graph.apply(Arithmetic::LessOrEqual, &[zero, x]),
            Self::Sign => graph.sign(x),
            Self::Ceiling => {
                let mirrored = graph.negate(x);
                let floor = graph.apply(Function::Floor, &[mirrored]);
                graph.subtract(zero, floor)
            }
            Self::Not => graph.apply(Arithmetic::Equal, &[x, zero]),
            Self::Delay | Self::Shift | Self::Sum => unreachable!("these read names, not values"),
        }
    }
}

pub fn operate(graph: &mut Graph, operator: Operator, a: Id, b: Id) -> Id {
    match operator {
        Operator::Plus => graph.add(a, b),
        Operator::Minus => graph.subtract(a, b),
        Operator::Times => graph.multiply(a, b),
        Operator::Over => graph.divide(a, b),
        Operator::Power => graph.power(a, b),
        Operator::Less => graph.apply(Arithmetic::Less, &[a, b]),
        Operator::Greater => graph.apply(Arithmetic::Less, &[b, a]),
        Operator::LessOrEqual => graph.apply(Arithmetic::LessOrEqual, &[a, b]),
        Operator::GreaterOrEqual => graph.apply(Arithmetic::LessOrEqual, &[b, a]),
        Operator::Equal => graph.apply(Arithmetic::Equal, &[a, b]),
        Operator::Unequal => graph.apply(Arithmetic::Unequal, &[a, b]),
        Operator::And | Operator::Or => {
            let zero = graph.constant(0.0);
            let truths = [a, b].map(|side| graph.apply(Arithmetic::Unequal, &[side, zero]));
            graph.apply(if operator == Operator::And { Arithmetic::Min } else { Arithmetic::Max }, &truths)
        }
    }
}
