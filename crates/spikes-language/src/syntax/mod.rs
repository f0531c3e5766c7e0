//! Text → blocks and their lines. Nothing here knows what a name stands for.

mod blocks;
mod pieces;

pub use blocks::read;

use homeolab_expr::refusal::Span;
use homeolab_expr::syntax::formula::{Formula, Operator};
use homeolab_expr::syntax::statement::{Entry, Item, Statement, Word};

/// `factor * dx/dt = slope`
pub struct Equation {
    pub name: Word,
    pub factor: Option<Formula>,
    pub slope: Formula,
}

/// `x = …`, or with an operator `x += …`.
pub struct Assignment {
    pub target: Word,
    pub operator: Option<Operator>,
    pub value: Formula,
}

/// `every TIME {…}` or `at TIME {…}`
pub struct Timed {
    pub repeats: bool,
    pub time: Formula,
    pub braces: Vec<Assignment>,
}

pub struct Function {
    pub name: Word,
    pub arguments: Vec<Word>,
    pub body: Formula,
}

/// The lines that may stand in either kind of block, and most of them outside too.
#[derive(Default)]
pub struct Body {
    pub equations: Vec<Equation>,
    pub quantities: Vec<(Word, Formula)>,
    pub noises: Vec<Word>,
    pub starts: Vec<Assignment>,
    pub timed: Vec<Timed>,
}

impl Body {
    /// The names with an equation or a start, in the order of the text.
    pub fn variables(&self) -> Vec<&Word> {
        let mut variables: Vec<&Word> = self.equations.iter().map(|equation| &equation.name).collect();
        let mut known: std::collections::HashSet<&str> =
            variables.iter().map(|name| name.text.as_str()).collect();
        variables
            .extend(self.starts.iter().map(|start| &start.target).filter(|name| known.insert(&name.text)));
        variables.sort_by_key(|name| name.span.start);
        variables
    }
}

pub struct Spike {
    pub is_rate: bool,
    pub formula: Formula,
    pub braces: Vec<Assignment>,
}

#[derive(Default)]
pub struct Neurons {
    /// A name and a size each.
    pub populations: Vec<(Word, Formula)>,
    pub body: Body,
    pub spike: Option<Spike>,
    /// The time, and the variables that are held.
    pub refractory: Option<(Formula, Vec<Word>)>,
}

pub enum Connect {
    Probability(Formula),
    Inputs(Formula),
    Matrix(Span),
}

pub struct Synapses {
    pub name: Option<Word>,
    pub source: Word,
    pub targets: Vec<Word>,
    pub body: Body,
    pub connect: Option<Connect>,
    pub delay: Option<Formula>,
    pub on_pre: Vec<Assignment>,
    pub on_post: Vec<Assignment>,
}

#[derive(Default)]
pub struct Syntax {
    /// The lines of parameters.
    pub parameters: Vec<Entry>,
    pub functions: Vec<Function>,
    pub shared: Body,
    pub stops: Vec<Formula>,
    pub options: Vec<Item>,
    pub presets: Vec<(Word, Vec<Item>)>,
    pub neurons: Vec<Neurons>,
    pub synapses: Vec<Synapses>,
}

impl Syntax {
    pub fn parameter_names(&self) -> impl Iterator<Item = &Word> {
        self.parameters.iter().flat_map(|entry| match &entry.statement {
            Statement::Parameters(list) => list.iter().map(|(name, _)| name).collect(),
            Statement::PlainNumber(name, _) => vec![name],
            _ => Vec::new(),
        })
    }
}
