//! Nodes of a graph → code. A program is interpreted at first, and compiled once it has run often.
//!
//! Every route does the same IEEE operations in the same order, and calls the same functions, so all give
//! the same bits.

mod tape;

#[cfg_attr(all(target_arch = "x86_64", unix), path = "x86.rs")]
#[cfg_attr(target_arch = "wasm32", path = "wasm.rs")]
#[cfg_attr(not(any(all(target_arch = "x86_64", unix), target_arch = "wasm32")), path = "portable.rs")]
mod machine;

use crate::graph::{Graph, Id, Input};
use homeolab_core::dynamics::Instant;
use machine::Machine;
use std::cell::{Cell, OnceCell};
use tape::{Instruction, Place, Tape};

/// Compiling costs about as much as this many interpreted runs.
pub const RUNS_BEFORE_COMPILING: u32 = 200;

pub struct Program {
    tape: Tape,
    runs: Cell<u32>,
    /// `None` inside where code cannot be made, which leaves the interpreter.
    machine: OnceCell<Option<Machine>>,
}

/// What a program reads, but for the parameters.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub now: &'a Instant<'a>,
    pub direction: &'a [f64],
}

impl Program {
    pub fn new(graph: &Graph, roots: &[Id]) -> Self {
        Self { tape: Tape::new(graph, roots), runs: Cell::new(0), machine: OnceCell::new() }
    }

    pub fn output_count(&self) -> usize {
        self.tape.output_count
    }

    /// Fills `cells` with the constants, and with all that depends on the parameters alone.
    pub fn prepare(&self, parameters: &[f64], cells: &mut Vec<f64>) {
        if cells.is_empty() {
            cells.clone_from(&self.tape.cells);
        }
        self.tape.parameters.iter().for_each(|&(index, cell)| cells[cell] = parameters[index]);
        for (operation, operands, cell) in &self.tape.preparation {
            cells[*cell] = operation.apply(operands.map(|operand| cells[operand]));
        }
    }

    /// A delayed term that `now` lacks is an error, and a noise that it lacks is 0.
    #[inline]
    pub fn run(&self, cells: &mut [f64], Inputs { now, direction }: Inputs, outputs: &mut [f64]) {
        let tape = &self.tape;
        let fits = cells.len() == tape.cells.len() && outputs.len() >= tape.output_count;
        assert!(fits && now.state.len() >= tape.state_count, "the slices are those of this model");
        for &(input, cell) in &tape.inputs {
            cells[cell] = match input {
                Input::Delayed(term) => now.delayed[term],
                Input::Noise(index) => now.noise.get(index).copied().unwrap_or(0.0),
                Input::Direction(index) => direction[index],
                _ => now.time,
            };
        }
        let machine = self.machine.get().map_or_else(|| self.warm_up(), Option::as_ref);
        for (index, stage) in tape.stages.iter().enumerate() {
            match machine {
                #[allow(unsafe_code)]
                // SAFETY: the machine was made from this tape, and the slices were just found to hold all its places.
                Some(machine) => unsafe {
                    machine.entry(index)(cells.as_mut_ptr(), now.state.as_ptr(), outputs.as_mut_ptr());
                },
                None => interpret(&stage.instructions, cells, now.state, outputs),
            }
            for batch in &stage.batches {
                let (values, rest) = cells[batch.first..].split_at_mut(batch.count);
                batch.function.apply_to_all(values, rest);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn warm_up(&self) -> Option<&Machine> {
        self.runs.set(self.runs.get() + 1);
        if self.runs.get() <= RUNS_BEFORE_COMPILING {
            return None;
        }
        self.machine.get_or_init(|| Machine::new(&self.tape.stages)).as_ref()
    }
}

#[inline(never)]
fn interpret(instructions: &[Instruction], cells: &mut [f64], state: &[f64], outputs: &mut [f64]) {
    for instruction in instructions {
        let [a, b, c] = instruction.operands.map(|place| match place {
            Place::Cell(cell) => cells[cell],
            Place::State(index) => state[index],
            Place::Output(index) => outputs[index],
        });
        let value = instruction.arithmetic.apply(a, b, c);
        match instruction.result {
            Place::Cell(cell) => cells[cell] = value,
            Place::Output(index) => outputs[index] = value,
            Place::State(_) => unreachable!("the state is only read"),
        }
    }
}
