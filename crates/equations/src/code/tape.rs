//! Puts the nodes of a graph in the order in which they run, and gives each a place in memory.
//!
//! A tape is a few stages. Each is plain arithmetic, followed by all the calls of `exp`, `sin` and so on whose
//! arguments are then ready. So compiled code calls nothing, and the calls overlap in the processor.

use crate::function::{Arithmetic, Function, Operation, SMALLEST_DIVISOR};
use crate::graph::{Graph, Id, Input, Level, Node};
use std::collections::BTreeMap;

/// Browsers compile a long function slowly.
const LONGEST_STAGE: usize = 4000;

/// The first cells of every tape, for compiled code to read.
pub const FIXED_CELLS: [f64; 5] = [0.0, 1.0, -0.0, f64::from_bits(u64::MAX >> 1), SMALLEST_DIVISOR];

/// Compiled code for one stage. It takes the cells, the state and the outputs.
pub type Entry = unsafe extern "C" fn(*mut f64, *const f64, *mut f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Cell(usize),
    State(usize),
    Output(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub arithmetic: Arithmetic,
    pub operands: [Place; 3],
    pub result: Place,
    /// How many instructions later the result is last read. `usize::MAX` if it outlives its stage.
    pub lifetime: usize,
}

/// Calls of one function. Their first operands stand in `count` cells, which take the results, and any second
/// operands follow.
#[derive(Clone, Copy, Debug)]
pub struct Batch {
    pub function: Function,
    pub first: usize,
    pub count: usize,
}

#[derive(Default)]
pub struct Stage {
    pub instructions: Vec<Instruction>,
    pub batches: Vec<Batch>,
}

#[derive(Default)]
pub struct Tape {
    /// The constants, and room for everything else.
    pub cells: Vec<f64>,
    /// A parameter and its cell.
    pub parameters: Vec<(usize, usize)>,
    /// What is computed when a parameter changes: an operation, its operands' cells, and its own.
    pub preparation: Vec<(Operation, [usize; 3], usize)>,
    /// What is copied to a cell before each run.
    pub inputs: Vec<(Input, usize)>,
    pub stages: Vec<Stage>,
    pub state_count: usize,
    pub output_count: usize,
}

/// A stage, a node, and where its value is copied to, or `None` to compute it.
type Step = (usize, Id, Option<Place>);

impl Tape {
    pub fn new(graph: &Graph, roots: &[Id]) -> Self {
        let needed = graph.needed_for(roots);
        let (stage_of, last_stage) = schedule(graph, &needed, roots);
        let mut tape = Tape { cells: FIXED_CELLS.to_vec(), output_count: roots.len(), ..Tape::default() };
        let mut places = vec![Place::Cell(0); stage_of.len()];
        let mut calls: BTreeMap<(usize, Function), Vec<Id>> = BTreeMap::new();
        let mut steps: Vec<Step> = Vec::new();
        for &id in &needed {
            match graph.node(id) {
                Node::Apply(Operation::Function(function), _) if is_varying(graph, id) => {
                    calls.entry((stage_of[id], function)).or_default().push(id);
                }
                Node::Apply(..) if is_varying(graph, id) => {
                    places[id] = Place::Cell(tape.add_cells(1));
                    steps.push((stage_of[id], id, None));
                }
                node => places[id] = tape.place_given(node, &places),
            }
        }
        let mut stages: Vec<Stage> = (0..=last_stage).map(|_| Stage::default()).collect();
        for ((stage, function), ids) in calls {
            let (count, operand_count) = (ids.len(), Operation::from(function).operand_count());
            let first = tape.add_cells(count * operand_count);
            for (k, id) in ids.into_iter().enumerate() {
                places[id] = Place::Cell(first + k);
                for (position, &operand) in graph.node(id).operands().iter().enumerate() {
                    steps.push((stage, operand, Some(Place::Cell(first + position * count + k))));
                }
            }
            stages[stage].batches.push(Batch { function, first, count });
        }
        steps.extend(roots.iter().enumerate().map(|(k, &root)| (last_stage, root, Some(Place::Output(k)))));
        compute_in_place(graph, &needed, &mut steps, &mut places);
        steps.sort_by_key(|&(stage, id, copy)| (stage, id, copy.is_some()));
        for (stage, id, copy) in steps {
            let (arithmetic, operands) = match graph.node(id) {
                Node::Apply(Operation::Arithmetic(arithmetic), operands) if copy.is_none() => {
                    (arithmetic, operands)
                }
                _ => (Arithmetic::Copy, [id; 3]),
            };
            let (operands, result) = (operands.map(|id| places[id]), copy.unwrap_or(places[id]));
            stages[stage].instructions.push(Instruction {
                arithmetic,
                operands,
                result,
                lifetime: usize::MAX,
            });
        }
        tape.stages = stages.into_iter().flat_map(split).collect();
        tape.find_lifetimes();
        tape
    }

    fn add_cells(&mut self, count: usize) -> usize {
        self.cells.resize(self.cells.len() + count, 0.0);
        self.cells.len() - count
    }

    /// Places a node whose value is there before the first stage.
    fn place_given(&mut self, node: Node, places: &[Place]) -> Place {
        if let Node::Input(Input::State(index)) = node {
            self.state_count = self.state_count.max(index + 1);
            return Place::State(index);
        }
        let cell = self.add_cells(1);
        match node {
            Node::Constant(bits) => self.cells[cell] = f64::from_bits(bits),
            Node::Input(Input::Parameter(index)) => self.parameters.push((index, cell)),
            Node::Input(input) => self.inputs.push((input, cell)),
            Node::Apply(operation, operands) => {
                let cells = operands.map(|id| match places[id] {
                    Place::Cell(cell) => cell,
                    _ => unreachable!("parameters and constants are in cells"),
                });
                self.preparation.push((operation, cells, cell));
            }
        }
        Place::Cell(cell)
    }

    fn find_lifetimes(&mut self) {
        // For each cell, the stage and the instruction that read it last.
        let mut last_read = vec![None; self.cells.len()];
        for (number, stage) in self.stages.iter_mut().enumerate().rev() {
            for (position, instruction) in stage.instructions.iter_mut().enumerate().rev() {
                if let Place::Cell(cell) = instruction.result
                    && let Some((reading_stage, reader)) = last_read[cell]
                    && reading_stage == number
                {
                    instruction.lifetime = reader - position;
                }
                for operand in instruction.operands {
                    if let Place::Cell(cell) = operand {
                        last_read[cell].get_or_insert((number, position));
                    }
                }
            }
        }
    }
}

fn is_varying(graph: &Graph, id: Id) -> bool {
    graph.level(id) > Level::Parameters
}

/// Arithmetic whose only use is to be copied leaves its result where the copy would go.
fn compute_in_place(graph: &Graph, needed: &[Id], steps: &mut Vec<Step>, places: &mut [Place]) {
    let is_arithmetic =
        |id| matches!(graph.node(id), Node::Apply(Operation::Arithmetic(_), _)) && is_varying(graph, id);
    let mut uses = vec![0; places.len()];
    for &id in needed.iter().filter(|&&id| is_arithmetic(id)) {
        graph.node(id).operands().iter().for_each(|&operand| uses[operand] += 1);
    }
    steps.iter().filter(|step| step.2.is_some()).for_each(|step| uses[step.1] += 1);
    steps.retain(|&(_, id, copy)| match copy {
        Some(place) if uses[id] == 1 && is_arithmetic(id) => {
            places[id] = place;
            false
        }
        _ => true,
    });
}

/// The stage of each node, and the last stage. A call runs as early as it can, and arithmetic as late.
fn schedule(graph: &Graph, needed: &[Id], roots: &[Id]) -> (Vec<usize>, usize) {
    let is_call =
        |id: Id| matches!(graph.node(id), Node::Apply(Operation::Function(_), _)) && is_varying(graph, id);
    let mut ready = vec![0; needed.last().map_or(0, |last| last + 1)];
    for &id in needed {
        let operands_ready = graph.node(id).operands().iter().map(|&operand| ready[operand]).max();
        ready[id] = operands_ready.unwrap_or(0) + usize::from(is_call(id));
    }
    let last_stage = roots.iter().map(|&root| ready[root]).max().unwrap_or(0);
    let mut stage_of = vec![last_stage; ready.len()];
    for &id in needed.iter().rev() {
        if is_call(id) {
            stage_of[id] = ready[id] - 1;
        }
        for &operand in graph.node(id).operands() {
            stage_of[operand] = stage_of[operand].min(stage_of[id]);
        }
    }
    (stage_of, last_stage)
}

fn split(stage: Stage) -> Vec<Stage> {
    let pieces = stage.instructions.chunks(LONGEST_STAGE);
    let mut stages: Vec<Stage> =
        pieces.map(|piece| Stage { instructions: piece.to_vec(), batches: Vec::new() }).collect();
    if let Some(last) = stages.last_mut() {
        last.batches = stage.batches;
    }
    stages
}
