//! The lines outside the blocks, and the schedule of all timed ones.

use crate::draft::Draft;
use crate::kernel::{Goal, Kernel, Layout};
use crate::model::{Model, Symbol, Timed};
use crate::settings::Settings;
use crate::vector::Memory;
use homeolab_expr::refusal::Remark;

#[derive(Clone, Copy)]
pub enum Owner {
    Population(usize),
    Projection(usize),
}

/// An `every` or `at` line.
pub struct Appointment {
    pub owner: Owner,
    pub line: usize,
    pub steps: u64,
    pub repeats: bool,
}

/// What the lines outside the blocks are compiled to, and the schedule of the timed ones within.
pub struct SharedCode {
    pub advance: Kernel,
    pub stop: Option<Kernel>,
    pub schedule: Vec<Appointment>,
}

impl SharedCode {
    pub fn new(model: &Model, settings: &Settings, memory: &mut Memory) -> Result<Self, Remark> {
        let mut draft = Draft::new(model, settings);
        let stop = model.stop.map(|condition| draft.copy(condition));
        let stop =
            stop.map(|condition| Kernel::new(&draft, Layout::SHARED, &[Goal::Value(condition)], memory));
        draft.step(&model.shared, Symbol::Shared, &[]);
        let populations =
            model.populations.iter().enumerate().map(|(k, one)| (Owner::Population(k), &one.timed));
        let projections =
            model.projections.iter().enumerate().map(|(k, one)| (Owner::Projection(k), &one.timed));
        let mut lines: Vec<(Owner, usize, &Timed)> = Vec::new();
        for (owner, timed) in populations.chain(projections) {
            lines.extend(timed.iter().enumerate().map(|(line, timed)| (owner, line, timed)));
        }
        lines.sort_by_key(|line| line.2.time.span.start);
        let appointment = |(owner, line, timed): (Owner, usize, &Timed)| {
            Ok(Appointment { owner, line, steps: settings.steps_of(model, timed)?, repeats: timed.repeats })
        };
        let schedule = lines.into_iter().map(appointment).collect::<Result<_, _>>()?;
        Ok(Self { advance: shared_values(draft, memory), stop, schedule })
    }
}

/// A kernel that gives each shared variable as the draft has it.
pub fn shared_values(mut draft: Draft, memory: &mut Memory) -> Kernel {
    let goals: Vec<Goal> = (0..draft.model.shared.len())
        .map(|k| Goal::Value(draft.present(Symbol::Shared(k).input())))
        .collect();
    Kernel::new(&draft, Layout::SHARED, &goals, memory)
}
