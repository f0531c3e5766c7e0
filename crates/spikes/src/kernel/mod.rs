//! Formulas as instructions, each of which covers a tile of neurons or synapses.
//!
//! `typing` gives each operation its precision, `fusing` joins operations, and `assembly` gives them registers.

mod assembly;
mod batch;
mod braces;
#[cfg(target_arch = "wasm32")]
mod compiled;
mod fetch;
mod fusing;
mod scalars;
mod typing;

pub use batch::{Batch, Pick};
pub use braces::Braces;
pub use scalars::Moment;

use crate::draft::Draft;
use crate::random::{PoissonTable, Stream};
use crate::vector::{Call, Column, Memory, Precision, Routine, SCALAR, TILE, Work, numbers};
use fetch::Fetch;
use homeolab_expr::function::Function;
use homeolab_expr::graph::Id;
use scalars::{Scalar, Scalars};
use wide::bytemuck::cast_slice;

/// Where a kernel finds what its formulas read.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub pre: &'a [Column],
    pub post: &'a [Column],
    pub excitable: Option<Column>,
    pub totals: &'a [Column],
    /// The synapses' column of [`Symbol::SolvedUntil`](crate::model::Symbol::SolvedUntil).
    pub solved_until: usize,
    /// The seed, and the name of what draws.
    pub stream: Stream,
    /// Whether each batch is a tile of the `post` columns, which can then be read and written where they lie.
    pub is_in_place: bool,
}

impl Layout<'_> {
    /// For formulas that read no neuron and no synapse.
    pub const SHARED: Self = Self {
        pre: &[],
        post: &[],
        excitable: None,
        totals: &[],
        solved_until: 0,
        stream: Stream(0),
        is_in_place: false,
    };
}

/// What a kernel is to do with a formula.
#[derive(Clone, Copy)]
pub enum Goal {
    /// Compute it in double precision, for [`Kernel::output`].
    Value(Id),
    /// Write it to a column. All goals read the columns as they were before.
    Store(Id, Column),
    /// Find where it holds, for [`Kernel::flagged`].
    Flags(Id),
}

#[derive(Clone, Copy)]
enum Place {
    Scalar(Scalar),
    /// A register has the stride 0. A column moves on by its precision's lines for every 16 neurons.
    Lines {
        line: usize,
        stride: usize,
    },
}

impl Place {
    #[inline(always)]
    fn line(self, sixteens: usize) -> usize {
        match self {
            Self::Scalar(_) => SCALAR,
            Self::Lines { line, stride } => line + stride * sixteens,
        }
    }
}

enum Action {
    #[cfg_attr(not(target_arch = "wasm32"), expect(dead_code))]
    Vector(Routine, Work, Precision),
    /// In place of a stretch of `Vector` ones.
    #[cfg(target_arch = "wasm32")]
    Loop(compiled::Loop),
    Fetch(Fetch, Precision),
    /// Counts with the mean that the first operand, a scalar, gives.
    Poisson(Stream, Precision, PoissonTable),
    /// A call of the library for each number.
    Function(Function),
}

struct Instruction {
    action: Action,
    operands: [Place; 3],
    /// The present values of those operands that are scalars.
    scalars: [f64; 3],
    result: Place,
}

impl Instruction {
    fn cost(&self) -> usize {
        match self.action {
            Action::Function(_) => 120,
            Action::Fetch(..) | Action::Poisson(..) => 8,
            _ => 1,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Output<'a> {
    Same(f64),
    Each(&'a [f64]),
}

impl Output<'_> {
    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        match self {
            Self::Same(value) => *value,
            Self::Each(values) => values[index],
        }
    }
}

pub struct Kernel {
    scalars: Scalars,
    instructions: Vec<Instruction>,
    /// For each goal.
    results: Vec<Place>,
    step: u64,
    cost: usize,
}

impl Kernel {
    pub fn new(draft: &Draft, layout: Layout, goals: &[Goal], memory: &mut Memory) -> Self {
        let mut program = typing::program(draft, layout, goals);
        fusing::fuse(&mut program);
        let mut kernel = assembly::assemble(program, goals, memory);
        kernel.cost = kernel.instructions.iter().map(Instruction::cost).sum::<usize>() / 4 + 1;
        #[cfg(target_arch = "wasm32")]
        if layout.is_in_place
            && layout.post.first().is_some_and(|column| column.count >= compiled::LEAST_NEURONS)
        {
            compiled::compile(&mut kernel);
        }
        kernel.hand_out_scalars();
        kernel
    }

    /// Must come before the first run of each step.
    #[inline]
    pub fn prepare(&mut self, moment: &Moment) {
        self.step = moment.step;
        if self.scalars.update(moment) {
            self.hand_out_scalars();
        }
    }

    fn hand_out_scalars(&mut self) {
        for instruction in &mut self.instructions {
            for (place, value) in instruction.operands.iter().zip(&mut instruction.scalars) {
                if let Place::Scalar(scalar) = place {
                    *value = self.scalars.value(*scalar);
                }
            }
        }
    }

    /// The work for each neuron or synapse, in the units of [`Pace`](crate::pace::Pace).
    pub fn cost(&self) -> usize {
        self.cost
    }

    /// Whether all its values are the same for every neuron or synapse.
    pub fn is_scalar(&self) -> bool {
        self.instructions.is_empty()
    }

    fn fetches(&self, column: Column) -> bool {
        let is_it =
            |action: &Action| matches!(action, Action::Fetch(Fetch::Neuron(_, read), _) if *read == column);
        self.instructions.iter().any(|instruction| is_it(&instruction.action))
    }

    /// `synapses` holds the columns of the synapses that the batch picks from.
    pub fn run(&mut self, memory: &mut Memory, batch: &Batch, synapses: &[Vec<f64>]) {
        let sixteens = if let Pick::From(first) = batch.post { first / 16 } else { 0 };
        for Instruction { action, operands: [a, b, c], scalars, result } in &mut self.instructions {
            let operands = [a.line(sixteens), b.line(sixteens), c.line(sixteens)];
            let call =
                Call { operands, scalars: *scalars, result: result.line(sixteens), count: batch.count };
            match action {
                Action::Vector(routine, ..) => routine.run(&mut memory.lines, &call),
                #[cfg(target_arch = "wasm32")]
                Action::Loop(compiled) => compiled.run(memory, &self.scalars.values, sixteens, batch.count),
                Action::Fetch(fetch, Precision::Single) => {
                    fetch.run::<f32>(memory, &call, batch, synapses, self.step)
                }
                Action::Fetch(fetch, Precision::Double) => {
                    fetch.run::<f64>(memory, &call, batch, synapses, self.step)
                }
                Action::Poisson(stream, Precision::Single, table) => {
                    fetch::poisson::<f32>(memory, &call, batch, stream.branch(self.step), table);
                }
                Action::Poisson(stream, Precision::Double, table) => {
                    fetch::poisson::<f64>(memory, &call, batch, stream.branch(self.step), table);
                }
                Action::Function(function) => fetch::call(*function, memory, &call),
            }
        }
    }

    /// What the last run, over `count` neurons or synapses, gave for a [`Goal::Value`].
    #[inline]
    pub fn output<'a>(&self, goal: usize, memory: &'a Memory, count: usize) -> Output<'a> {
        match self.results[goal] {
            Place::Scalar(scalar) => Output::Same(self.scalars.value(scalar)),
            Place::Lines { line, .. } => Output::Each(numbers(&memory.lines, line, count)),
        }
    }

    /// The places in the last run's batch at which a [`Goal::Flags`] held, in rising order.
    #[inline]
    pub fn flagged(&self, goal: usize, memory: &Memory, count: usize, mut found: impl FnMut(usize)) {
        let words: &[u64] = &cast_slice(&memory.lines[self.results[goal].line(0)..])[..TILE / 64];
        // One bit for each word that is not 0, so that no branch has to guess which those are.
        let mut used = words.iter().rev().fold(0_u32, |used, &word| used << 1 | u32::from(word != 0));
        while used != 0 {
            let index = used.trailing_zeros() as usize;
            let (first, mut word) = (64 * index, words[index]);
            used &= used - 1;
            while word != 0 {
                let place = first + word.trailing_zeros() as usize;
                if place < count {
                    found(place);
                }
                word &= word - 1;
            }
        }
    }
}
