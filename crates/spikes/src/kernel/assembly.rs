//! Values → instructions. A new value of a column is written straight to it if nothing later reads the old one.

use super::typing::{Operand, Origin, Program, vectors};
use super::{Action, Goal, Instruction, Kernel, Place};
use crate::random::PoissonTable;
use crate::vector::{Column, Memory, Work};
use homeolab_expr::function::Arithmetic;

pub fn assemble(mut program: Program, goals: &[Goal], memory: &mut Memory) -> Kernel {
    let homes = find_homes(&mut program, goals);
    let mut uses = program.uses();
    let unused = Place::Scalar(program.scalars.constant(0.0));
    let mut places = vec![unused; program.values.len()];
    let (mut instructions, mut free, mut register_count) = (Vec::new(), Vec::new(), 0);
    let place_of = |operand: &Operand, places: &[Place]| match *operand {
        Operand::Scalar(scalar) => Place::Scalar(scalar),
        Operand::Vector(index) => places[index],
    };
    let in_column = |column: Column| Place::Lines { line: column.line, stride: column.precision as usize };
    for (index, value) in program.values.iter().enumerate() {
        let action = match value.origin {
            _ if uses[index] == 0 => continue,
            Origin::Column(column) => {
                places[index] = in_column(column);
                continue;
            }
            Origin::Fetch(fetch) => Action::Fetch(fetch, value.precision),
            Origin::Poisson(stream) => Action::Poisson(stream, value.precision, PoissonTable::default()),
            Origin::Work(work) => Action::Vector(work.routine(value.precision), work, value.precision),
            Origin::Function(function) => Action::Function(function),
        };
        let mut freed = Vec::new();
        for operand in vectors(&value.operands) {
            uses[operand] -= 1;
            if let (0, Place::Lines { line, stride: 0 }) = (uses[operand], places[operand]) {
                freed.push(line);
            }
        }
        // A conversion would overtake its own operand.
        if !matches!(value.origin, Origin::Work(Work::Convert)) {
            free.append(&mut freed);
        }
        places[index] = homes[index].map(in_column).unwrap_or_else(|| {
            let line = free.pop().unwrap_or_else(|| {
                register_count += 1;
                memory.register(register_count - 1)
            });
            Place::Lines { line, stride: 0 }
        });
        free.append(&mut freed);
        let operands =
            [0, 1, 2].map(|k| value.operands.get(k).map_or(unused, |operand| place_of(operand, &places)));
        instructions.push(Instruction { action, operands, scalars: [0.0; 3], result: places[index] });
    }
    let results = program.results.iter().map(|result| place_of(result, &places)).collect();
    Kernel { scalars: program.scalars, instructions, results, step: 0, cost: 0 }
}

/// For each value, the column that it is written to. What cannot go there at once is copied at the end.
fn find_homes(program: &mut Program, goals: &[Goal]) -> Vec<Option<Column>> {
    let copy = |program: &mut Program, goal: usize, column: Column| {
        let work = Origin::Work(Work::Plain(Arithmetic::Copy.into()));
        program.results[goal] = program.push(work, &[program.results[goal]], column.precision);
        program.values.len() - 1
    };
    let stores = goals.iter().enumerate();
    let stores: Vec<(usize, Column)> = stores
        .filter_map(
            |(goal, kind)| if let Goal::Store(_, column) = kind { Some((goal, *column)) } else { None },
        )
        .collect();
    // One column may be set to another that is itself about to change.
    for &(goal, column) in &stores {
        if matches!(program.results[goal], Operand::Vector(index) if matches!(program.values[index].origin, Origin::Column(_)))
        {
            copy(program, goal, column);
        }
    }
    let uses = program.uses();
    let mut last_reads: Vec<(Column, usize)> = Vec::new();
    for (index, value) in program.values.iter().enumerate().rev().filter(|(index, _)| uses[*index] > 0) {
        for operand in vectors(&value.operands) {
            if let Origin::Column(column) = program.values[operand].origin
                && last_reads.iter().all(|read| read.0 != column)
            {
                last_reads.push((column, index));
            }
        }
    }
    let mut homes = vec![None; program.values.len() + stores.len()];
    for (goal, column) in stores {
        let is_read_after = |index| last_reads.iter().any(|&(read, last)| read == column && last > index);
        let index = match program.results[goal] {
            Operand::Vector(index) if homes[index].is_none() && !is_read_after(index) => index,
            _ => copy(program, goal, column),
        };
        homes[index] = Some(column);
    }
    homes
}
