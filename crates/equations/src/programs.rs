//! The programs of a model. Each is derived and laid out when it is first needed, and then serves every system.

use crate::clock::Clock;
use crate::code::Program;
use crate::derive::{by, derive, derive_all};
use crate::enclosure::Enclosure;
use crate::formulas::Formulas;
use crate::graph::{Id, Input};
use std::cell::OnceCell;

/// Past this many nodes times columns, the Jacobian is taken a column at a time, which needs no more code.
const LARGEST_JACOBIAN: usize = 1_000_000;

#[derive(Clone, Copy)]
pub enum Task {
    Slopes,
    Outputs,
    Conditions,
    Delays,
    Pasts,
    Starts,
    /// The slopes' derivative in a direction, which has the variables and then the delayed terms.
    Tangent,
    /// These two have tables beside their programs.
    Jacobian,
    Clock,
}

pub const TASK_COUNT: usize = Task::Clock as usize + 1;

pub struct Jacobian {
    pub program: Program,
    /// Where each output belongs among the columns.
    pub positions: Vec<usize>,
    /// Bounds the same outputs, and watches the slopes for jumps.
    pub enclosure: Enclosure,
}

#[derive(Default)]
pub struct Programs {
    plain: [OnceCell<Program>; Task::Jacobian as usize],
    jacobian: OnceCell<Option<Jacobian>>,
    clock: OnceCell<Clock>,
    /// For each event, one for each assignment.
    assignments: OnceCell<Vec<OnceCell<Vec<Program>>>>,
    pub operation_count: OnceCell<usize>,
}

impl Programs {
    /// For any task but the Jacobian and the clock.
    #[inline]
    pub fn plain(&self, task: Task, formulas: &Formulas) -> &Program {
        self.plain[task as usize].get_or_init(|| make(task, formulas))
    }

    pub fn jacobian(&self, formulas: &Formulas) -> Option<&Jacobian> {
        self.jacobian.get_or_init(|| jacobian(formulas)).as_ref()
    }

    pub fn clock(&self, formulas: &Formulas) -> &Clock {
        self.clock.get_or_init(|| Clock::new(formulas))
    }

    pub fn assignments(&self, event: usize, formulas: &Formulas) -> &[Program] {
        let all = self.assignments.get_or_init(|| formulas.events.iter().map(|_| OnceCell::new()).collect());
        let assignments = formulas.events[event].iter();
        all[event]
            .get_or_init(|| assignments.map(|one| Program::new(&formulas.graph, &[one.value])).collect())
    }
}

fn make(task: Task, formulas: &Formulas) -> Program {
    let of = |roots: &[Id]| Program::new(&formulas.graph, roots);
    match task {
        Task::Slopes => of(&formulas.slopes),
        Task::Outputs => of(&formulas.outputs),
        Task::Conditions => of(&formulas.conditions),
        Task::Delays => of(&formulas.delays),
        Task::Starts => of(&formulas.starts),
        Task::Pasts => {
            let pasts = formulas.pasts.iter().zip(&formulas.starts);
            of(&pasts.map(|(past, &start)| past.unwrap_or(start)).collect::<Vec<_>>())
        }
        Task::Tangent => {
            let mut graph = formulas.graph.clone();
            let roots = derive_all(&mut graph, &formulas.slopes, &|graph, input| {
                let component = match input {
                    Input::State(index) => index,
                    Input::Delayed(term) => formulas.slopes.len() + term,
                    _ => return None,
                };
                Some(graph.input(Input::Direction(component)))
            });
            Program::new(&graph, &roots)
        }
        Task::Jacobian | Task::Clock => unreachable!("these have tables of their own"),
    }
}

/// Only the entries that are not 0 by their form are computed.
fn jacobian(formulas: &Formulas) -> Option<Jacobian> {
    let (size, terms) = (formulas.slopes.len(), formulas.delays.len());
    if formulas.graph.needed_for(&formulas.slopes).len() * (size + terms) > LARGEST_JACOBIAN {
        return None;
    }
    let mut graph = formulas.graph.clone();
    let (mut positions, mut roots) = (Vec::new(), Vec::new());
    for (column, input) in (0..size).map(Input::State).chain((0..terms).map(Input::Delayed)).enumerate() {
        for (row, change) in derive(&mut graph, &formulas.slopes, &by(input)).into_iter().enumerate() {
            if let Some(entry) = change {
                positions.push(column * size + row);
                roots.push(entry);
            }
        }
    }
    let enclosure = Enclosure::new(&graph, &roots, &formulas.slopes);
    Some(Jacobian { program: Program::new(&graph, &roots), positions, enclosure })
}
