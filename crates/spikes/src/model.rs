//! What a network is made of. All formulas are nodes of one graph.

use homeolab_expr::graph::{Graph, Id, Input};
use homeolab_expr::refusal::Span;

/// The time step, and the number of neurons in the matrix. The model's own parameters follow these two.
pub const DT: Input = Input::Parameter(0);
pub const MATRIX_SIZE: Input = Input::Parameter(1);
pub const FIRST_PARAMETER: usize = 2;

/// One of a synapse's two neurons. In a population's own formulas, the neuron itself is `Post`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Pre,
    Post,
}

/// What a formula reads, apart from the time, parameters and draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Shared(usize),
    /// An entry of [`Model::means`].
    Mean(usize),
    Neuron(Side, usize),
    Index(Side),
    Size(Side),
    Synapse(usize),
    /// An entry of [`Projection::totals`].
    Total(usize),
    /// 0 while the `Post` neuron is refractory, else 1.
    Excitable,
    /// The time up to which a synapse's equations have been solved.
    SolvedUntil,
}

impl Symbol {
    const KINDS: usize = 12;

    pub fn input(self) -> Input {
        let (kind, index) = match self {
            Self::Shared(index) => (0, index),
            Self::Mean(index) => (1, index),
            Self::Neuron(side, index) => (2 + side as usize, index),
            Self::Index(side) => (4 + side as usize, 0),
            Self::Size(side) => (6 + side as usize, 0),
            Self::Synapse(index) => (8, index),
            Self::Total(index) => (9, index),
            Self::Excitable => (10, 0),
            Self::SolvedUntil => (11, 0),
        };
        Input::State(index * Self::KINDS + kind)
    }

    pub fn of(input: Input) -> Option<Self> {
        let Input::State(code) = input else { return None };
        let (kind, index) = (code % Self::KINDS, code / Self::KINDS);
        let side = if kind % 2 == 0 { Side::Pre } else { Side::Post };
        Some(match kind {
            0 => Self::Shared(index),
            1 => Self::Mean(index),
            2 | 3 => Self::Neuron(side, index),
            4 | 5 => Self::Index(side),
            6 | 7 => Self::Size(side),
            8 => Self::Synapse(index),
            9 => Self::Total(index),
            10 => Self::Excitable,
            _ => Self::SolvedUntil,
        })
    }
}

/// A formula whose value may be refused, with the place to blame.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub value: Id,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub slope: Option<Id>,
}

/// Its formula reads the values that the assignments before it left.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub target: Symbol,
    pub value: Id,
}

/// An `every` line, or an `at` line.
#[derive(Clone, Debug)]
pub struct Timed {
    pub time: Placed,
    pub repeats: bool,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distribution {
    Uniform,
    Normal,
}

/// What `Input::Noise` stands for: a number that is new in each step.
#[derive(Clone, Copy, Debug)]
pub struct Draw {
    pub distribution: Distribution,
    /// Made from names, so that a change to one block leaves the draws of the others as they were.
    pub stream: u64,
    /// Whether the whole network gets one number, and not each neuron or synapse its own.
    pub is_shared: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Firing {
    Never,
    When(Id),
    /// `draw` is uniform.
    Rate {
        rate: Id,
        draw: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Population {
    pub name: String,
    pub size: Placed,
    pub variables: Vec<Variable>,
    pub starts: Vec<Assignment>,
    pub firing: Firing,
    pub reset: Vec<Assignment>,
    pub refractory: Option<Placed>,
    /// The variables that only the reset changes while the neuron is refractory.
    pub held: Vec<usize>,
    pub timed: Vec<Timed>,
}

#[derive(Clone, Copy, Debug)]
pub enum Connect {
    Probability(Placed),
    Inputs(Placed),
    Matrix(Span),
}

impl Connect {
    pub fn span(self) -> Span {
        match self {
            Self::Probability(placed) | Self::Inputs(placed) => placed.span,
            Self::Matrix(span) => span,
        }
    }
}

/// The synapses of a block that end on one population.
#[derive(Clone, Debug)]
pub struct Projection {
    pub block: usize,
    pub source: usize,
    pub target: usize,
    pub connect: Connect,
    /// Their slopes are linear in themselves, with factors made of parameters. The number after the last variable's
    /// stands for the entry of the matrix.
    pub variables: Vec<Variable>,
    pub starts: Vec<Assignment>,
    pub delay: Option<Placed>,
    pub on_pre: Vec<Assignment>,
    pub on_post: Vec<Assignment>,
    pub timed: Vec<Timed>,
    /// What is summed over the synapses of each target.
    pub totals: Vec<Id>,
}

impl Projection {
    /// All its braces.
    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        let timed = self.timed.iter().flat_map(|timed| &timed.assignments);
        self.on_pre.iter().chain(&self.on_post).chain(timed)
    }

    /// Whether the variable can change during a run.
    pub fn is_plastic(&self, variable: usize) -> bool {
        self.variables[variable].slope.is_some()
            || self.assignments().any(|assignment| assignment.target == Symbol::Synapse(variable))
    }
}

#[derive(Clone, Default)]
pub struct Model {
    pub graph: Graph,
    pub draws: Vec<Draw>,
    pub shared: Vec<Variable>,
    pub shared_starts: Vec<Assignment>,
    /// A population and a variable each.
    pub means: Vec<(usize, usize)>,
    pub stop: Option<Id>,
    pub populations: Vec<Population>,
    /// The names of the synapse blocks.
    pub blocks: Vec<String>,
    /// In the order of their blocks.
    pub projections: Vec<Projection>,
}

impl Model {
    /// They all have the same source and the same variables.
    pub fn projections_of(&self, block: usize) -> impl Iterator<Item = &Projection> {
        self.projections.iter().filter(move |projection| projection.block == block)
    }

    pub fn variables_of(&self, block: usize) -> &[Variable] {
        self.projections_of(block).next().map_or(&[], |projection| &projection.variables)
    }

    pub fn is_noisy(&self, formula: Id) -> bool {
        self.graph.inputs_of(&[formula]).iter().any(|input| matches!(input, Input::Noise(_)))
    }

    /// The parameters that sizes, wiring or delays read, also through starts. They cannot change during a run.
    pub fn structural_parameters(&self) -> Vec<usize> {
        let mut roots: Vec<Id> = self.populations.iter().map(|population| population.size.value).collect();
        let mut add_starts = |starts: &[Assignment], mut read: Vec<Input>| {
            for start in starts.iter().rev() {
                if read.contains(&start.target.input()) {
                    read.extend(self.graph.inputs_of(&[start.value]));
                    roots.push(start.value);
                }
            }
            read
        };
        let mut formulas = Vec::new();
        for projection in &self.projections {
            let first = formulas.len();
            if let Connect::Probability(formula) | Connect::Inputs(formula) = projection.connect {
                formulas.push(formula.value);
            }
            formulas.extend(projection.delay.map(|delay| delay.value));
            let mut read = add_starts(&projection.starts, self.graph.inputs_of(&formulas[first..]));
            for (side, population) in [(Side::Pre, projection.source), (Side::Post, projection.target)] {
                let own = read.iter().filter_map(|&input| match Symbol::of(input)? {
                    Symbol::Neuron(which, variable) if which == side => {
                        Some(Symbol::Neuron(Side::Post, variable).input())
                    }
                    _ => None,
                });
                let further = add_starts(&self.populations[population].starts, own.collect());
                read.extend(
                    further.into_iter().filter(|&input| matches!(Symbol::of(input), Some(Symbol::Shared(_)))),
                );
            }
            add_starts(&self.shared_starts, read);
        }
        let inputs = self.graph.inputs_of(&[roots, formulas].concat()).into_iter();
        inputs
            .filter_map(|input| match input {
                Input::Parameter(index) => index.checked_sub(FIRST_PARAMETER),
                _ => None,
            })
            .collect()
    }
}
