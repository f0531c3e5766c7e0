//! What a line can say.

use super::formula::Formula;
pub use super::token::Literal;
use crate::refusal::Span;

/// A piece of a line, in lower case.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

/// `a=1` in a list.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: Word,
    pub value: Option<Word>,
}

/// The way that an event's condition crosses zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    Rising,
    Falling,
    Start,
}

/// So many, evenly spaced.
#[derive(Clone, Copy, Debug)]
pub struct Samples {
    pub count: f64,
    pub from: f64,
    pub to: f64,
}

#[derive(Clone, Debug)]
pub enum Statement {
    /// `factor * dx/dt = slope`
    Variable {
        name: Word,
        factor: Option<Formula>,
        slope: Formula,
    },
    /// `par a=1, b=2`
    Parameters(Vec<(Word, Literal)>),
    /// `a = 1`: a parameter here, and a quantity to XPPAUT.
    PlainNumber(Word, Literal),
    /// `number a=1`
    Constants(Vec<(Word, Literal)>),
    /// `!b = 2*a`
    Derived(Word, Formula),
    /// `q = …`
    Quantity(Word, Formula),
    /// `aux q = …`
    Output(Word, Formula),
    Function {
        name: Word,
        arguments: Vec<Word>,
        body: Formula,
        /// Of a `table`, which draws straight lines between samples of its formula.
        samples: Option<Samples>,
    },
    /// `init x=1`
    Starts(Vec<(Word, Literal)>),
    /// `x(0) = …`
    Past {
        name: Word,
        formula: Formula,
        /// What XPPAUT starts from, unless it is sure to read the same.
        leading_number: Option<f64>,
    },
    /// `wiener xi`
    Noises(Vec<Word>),
    /// `global 1 v-1 {v=0}`
    Event {
        trigger: Trigger,
        condition: Formula,
        assignments: Vec<(Word, Formula)>,
    },
    /// `@ total=5`
    Options(Vec<Item>),
    /// `set fast {tau=1}`
    Preset(Word, Vec<Item>),
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Repeat {
    Once,
    First { count: usize },
    Later,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub statement: Statement,
    /// What follows `#` on its line.
    pub comment: Span,
    pub repeat: Repeat,
}
