//! A whole network, and the order of its step.

mod building;
mod reading;
mod shared;

pub use reading::Place;

use crate::kernel::Moment;
use crate::model::Model;
use crate::neurons::Neurons;
use crate::pace::{Pace, Task};
use crate::record::Record;
use crate::settings::Settings;
use crate::synapses::Synapses;
use crate::vector::Memory;
use shared::{Appointment, Owner, SharedCode};
use std::rc::Rc;

/// The neurons' variables are checked for divergence once in so many steps, and at the end.
const CHECK_EVERY: u64 = 256;
/// Each takes 16 bytes.
const MOST_SPIKES_UNDER_WAY: usize = 1 << 24;

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// `stop when` holds.
    Stopped,
    Diverged(Place),
    /// More spikes are on their way through the delays than memory should hold.
    Flooded,
}

pub struct Network {
    model: Rc<Model>,
    settings: Settings,
    memory: Memory,
    populations: Vec<Neurons>,
    projections: Vec<Synapses>,
    code: SharedCode,
    /// The start of the next step, and the same with the shared variables that it leads to.
    now: Moment,
    after: Moment,
    pace: Pace,
}

impl Network {
    /// Runs for a few milliseconds, but not beyond the start of the step `until`.
    pub fn advance<'a>(&'a mut self, until: u64, record: &'a mut Record) -> Task<'a, Option<Ending>> {
        Box::pin(async move {
            while self.now.step < until && !self.pace.ends_slice() {
                if let Some(ending) = self.begin_step() {
                    return Some(ending);
                }
                self.step().await;
                record.note_step(self);
                if let Some(history) = record.history.as_mut().filter(|history| history.is_frame_due(self)) {
                    history.end_frame(self, false).await;
                }
            }
            None
        })
    }

    fn begin_step(&mut self) -> Option<Ending> {
        if self.now.step.is_multiple_of(CHECK_EVERY)
            && let Some(place) = self.diverged_variable()
        {
            return Some(Ending::Diverged(place));
        }
        if self.projections.iter().map(Synapses::spikes_under_way).sum::<usize>() > MOST_SPIKES_UNDER_WAY {
            return Some(Ending::Flooded);
        }
        for (mean, &(population, variable)) in self.now.means.iter_mut().zip(&self.model.means) {
            *mean = self.memory.mean(self.populations[population].columns.variables[variable]);
        }
        let stop = self.code.stop.as_mut()?;
        stop.prepare(&self.now);
        (stop.output(0, &self.memory, 0).get(0) != 0.0).then_some(Ending::Stopped)
    }

    async fn step(&mut self) {
        let Self { model, memory, populations, projections, code, now, after, pace, .. } = self;
        for &Appointment { owner, line, steps, repeats } in &code.schedule {
            if !(now.step == steps || repeats && now.step.is_multiple_of(steps)) {
                continue;
            }
            match owner {
                Owner::Population(index) => {
                    let Neurons { columns, code, .. } = &mut populations[index];
                    columns.sweep(&mut code.timed[line], now, memory, pace).await;
                }
                Owner::Projection(index) => projections[index].run_timed(line, now, memory, pace).await,
            }
        }
        code.advance.prepare(now);
        (after.step, after.time) = (now.step, now.time);
        after.means.clone_from(&now.means);
        after
            .shared
            .iter_mut()
            .enumerate()
            .for_each(|(k, value)| *value = code.advance.output(k, memory, 0).get(0));
        for neurons in populations.iter_mut() {
            neurons.advance([now, after], memory, pace).await;
        }
        for (synapses, projection) in projections.iter_mut().zip(&model.projections) {
            synapses.on_pre(&populations[projection.source].spikes, after, memory, pace).await;
        }
        for (synapses, projection) in projections.iter_mut().zip(&model.projections) {
            synapses
                .on_post(
                    [&populations[projection.source], &populations[projection.target]],
                    after,
                    memory,
                    pace,
                )
                .await;
        }
        for neurons in populations.iter_mut() {
            neurons.reset(after, memory, pace).await;
        }
        std::mem::swap(now, after);
        now.step += 1;
        now.time = now.step as f64 * self.settings.dt;
        pace.spend(100 + 20 * projections.len()).await;
    }
}
