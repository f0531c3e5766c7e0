//! A kernel that sets the variables of the neurons and synapses that a batch picks.

use super::batch::{Batch, Pick};
use super::{Goal, Kernel, Layout, Moment, Output};
use crate::draft::Draft;
use crate::model::{Side, Symbol};
use crate::vector::{Column, Lanes, Line, Memory, Number, Precision, numbers, numbers_mut};
use homeolab_expr::graph::Id;
use wide::bytemuck::cast;
use wide::f64x2;

#[derive(Clone, Copy)]
enum Write {
    Synapse(usize),
    Neuron(Column),
    /// Adds to the neuron's variable, which saves gathering it. The gate is the column that is 0 while refractory.
    Add {
        column: Column,
        gate: Option<Column>,
    },
}

pub struct Braces {
    kernel: Kernel,
    /// For each goal of the kernel.
    writes: Vec<Write>,
}

impl Braces {
    pub fn new(draft: &mut Draft, changes: &[(Symbol, Id)], layout: Layout, memory: &mut Memory) -> Self {
        let write_of = |&(symbol, value): &(Symbol, Id)| match symbol {
            Symbol::Neuron(Side::Post, variable) => {
                let (column, old) = (layout.post[variable], draft.graph.input(symbol.input()));
                match draft.increment(value, old).map(|increment| (increment, draft.without_gate(increment)))
                {
                    Some((_, Some(allowed))) => {
                        (Write::Add { column, gate: layout.excitable }, Goal::Value(allowed))
                    }
                    Some((increment, None)) => (Write::Add { column, gate: None }, Goal::Value(increment)),
                    None => (Write::Neuron(column), Goal::Value(value)),
                }
            }
            Symbol::Synapse(variable) => (Write::Synapse(variable), Goal::Value(value)),
            Symbol::SolvedUntil => (Write::Synapse(layout.solved_until), Goal::Value(value)),
            _ => unreachable!("braces set variables"),
        };
        let (writes, goals): (Vec<Write>, Vec<Goal>) = changes.iter().map(write_of).unzip();
        Self { kernel: Kernel::new(draft, Layout { is_in_place: false, ..layout }, &goals, memory), writes }
    }

    pub fn is_empty(&self) -> bool {
        self.writes.is_empty()
    }

    /// Whether it adds the same amounts to every neuron and does nothing else. A batch may then be of any length.
    pub fn only_adds_scalars(&self) -> bool {
        self.kernel.is_scalar() && self.writes.iter().all(|write| matches!(write, Write::Add { .. }))
    }

    /// Whether one batch may pick a neuron twice, because no event reads what another writes.
    pub fn events_are_independent(&self) -> bool {
        self.writes.iter().all(|write| match *write {
            Write::Synapse(_) => true,
            Write::Neuron(_) => false,
            Write::Add { column, .. } => !self.kernel.fetches(column),
        })
    }

    pub fn cost(&self) -> usize {
        self.kernel.cost() + self.writes.len()
    }

    #[inline]
    pub fn prepare(&mut self, moment: &Moment) {
        self.kernel.prepare(moment);
    }

    #[inline]
    pub fn run(&mut self, memory: &mut Memory, batch: &Batch, synapses: &mut [Vec<f64>]) {
        if !self.kernel.is_scalar() {
            self.kernel.run(memory, batch, synapses);
        }
        for (write, result) in self.writes.iter().zip(&self.kernel.results) {
            let (columns, values) = match *result {
                super::Place::Scalar(scalar) => {
                    (&mut memory.lines[..], Output::Same(self.kernel.scalars.value(scalar)))
                }
                super::Place::Lines { line, .. } => {
                    let (columns, register) = memory.lines.split_at_mut(line);
                    (columns, Output::Each(numbers(register, 0, batch.count)))
                }
            };
            write.run(columns, batch, synapses, values);
        }
    }

    /// For braces that set only synapses' variables, on a stretch of a row. Those whose bit is 0 stay as they are.
    pub fn run_where(&mut self, flags: &[u8], memory: &mut Memory, batch: &Batch, synapses: &mut [Vec<f64>]) {
        self.kernel.run(memory, batch, synapses);
        for (goal, write) in self.writes.iter().enumerate() {
            let (&Write::Synapse(column), Pick::From(first)) = (write, batch.synapses) else {
                unreachable!("it is for a stretch of synapses")
            };
            let values = self.kernel.output(goal, memory, batch.count);
            set_where(flags, &mut synapses[column][first..][..batch.count], values);
        }
    }
}

impl Write {
    #[inline(always)]
    fn run(self, lines: &mut [Line], batch: &Batch, synapses: &mut [Vec<f64>], values: Output) {
        use Precision::{Double, Single};
        match self {
            Self::Synapse(column) => set(&mut synapses[column], batch.synapses, batch.count, values),
            Self::Neuron(Column { line, count, precision: Single }) => {
                set::<f32>(numbers_mut(lines, line, count), batch.post, batch.count, values);
            }
            Self::Neuron(Column { line, count, precision: Double }) => {
                set::<f64>(numbers_mut(lines, line, count), batch.post, batch.count, values);
            }
            Self::Add { column: column @ Column { precision: Single, .. }, gate } => {
                add::<f32>(lines, column, gate, batch, values)
            }
            Self::Add { column, gate } => add::<f64>(lines, column, gate, batch, values),
        }
    }
}

#[inline(never)]
fn set<T: Number>(column: &mut [T], pick: Pick, count: usize, values: Output) {
    match (pick, values) {
        (Pick::From(first), Output::Each(values)) => {
            column[first..][..count].iter_mut().zip(values).for_each(|(to, &value)| *to = T::rounded(value));
        }
        (_, Output::Each(values)) => {
            pick.zip(values.iter(), |&value, index| column[index] = T::rounded(value))
        }
        (_, Output::Same(value)) => pick.zip(0..count, |_, index| column[index] = T::rounded(value)),
    }
}

/// `flags` has a bit for each number. A branch on it would often guess wrongly.
#[inline(never)]
fn set_where(flags: &[u8], column: &mut [f64], values: Output) {
    const PAIRS: [[u64; 2]; 4] = [[0, 0], [!0, 0], [0, !0], [!0, !0]];
    let mut done = 0;
    if let Output::Each(values) = values {
        for ((old, new), &flags) in
            column.as_chunks_mut::<8>().0.iter_mut().zip(values.as_chunks::<8>().0).zip(flags)
        {
            let (old, new) = (old.as_chunks_mut::<2>().0, new.as_chunks::<2>().0);
            for pair in 0..4 {
                let is_new: f64x2 = cast(PAIRS[usize::from(flags >> (2 * pair) & 3)]);
                old[pair] = is_new.choose(new[pair].into(), old[pair].into()).to_array();
            }
            done += 8;
        }
    }
    for place in (done..column.len()).filter(|place| flags[place / 8] >> (place % 8) & 1 == 1) {
        column[place] = values.get(place);
    }
}

#[inline(never)]
fn add<T: Number>(lines: &mut [Line], column: Column, gate: Option<Column>, batch: &Batch, amounts: Output) {
    // A population's gate lies after its variables.
    let (variables, gates) = lines.split_at_mut(gate.map_or(lines.len(), |gate| gate.line));
    let column = numbers_mut::<T>(variables, column.line, column.count);
    let gates = gate.map(|_| numbers::<f32>(gates, 0, column.len()));
    let Pick::Offsets(first, offsets) = batch.post else {
        return batch.post.zip(0..batch.count, |place, index| {
            column[index] = column[index]
                + T::rounded(amounts.get(place)) * gates.map_or(1.0, |gates| gates[index]).into();
        });
    };
    let column = &mut column[first..];
    match (amounts, gates.map(|gates| &gates[first..][..column.len()])) {
        (Output::Same(amount), None) => add_along_row(column, offsets, offsets, |_, _| T::rounded(amount)),
        (Output::Each(amounts), None) => {
            add_along_row(column, offsets, amounts, |amount, _| T::rounded(amount))
        }
        (Output::Same(amount), Some(gates)) => {
            add_along_row(column, offsets, offsets, |_, index| T::rounded(amount) * gates[index].into());
        }
        (Output::Each(amounts), Some(gates)) => {
            add_along_row(column, offsets, amounts, |amount, index| T::rounded(amount) * gates[index].into());
        }
    }
}

/// The targets of a row all differ, so four can be read before any is written. `amount` takes an item and its target.
#[inline(always)]
fn add_along_row<T: Number, I: Copy>(
    column: &mut [T],
    targets: &[u16],
    items: &[I],
    amount: impl Fn(I, usize) -> T,
) {
    let ((fours, rest), (item_fours, item_rest)) = (targets.as_chunks::<4>(), items.as_chunks::<4>());
    for (&[a, b, c, d], items) in fours.iter().zip(item_fours) {
        let [a, b, c, d] = [usize::from(a), usize::from(b), usize::from(c), usize::from(d)];
        let sum = |index: usize, k: usize| column[index] + amount(items[k], index);
        [column[a], column[b], column[c], column[d]] = [sum(a, 0), sum(b, 1), sum(c, 2), sum(d, 3)];
    }
    for (&target, &item) in rest.iter().zip(item_rest) {
        column[usize::from(target)] = column[usize::from(target)] + amount(item, target.into());
    }
}
