//! What happens to synapses in a step: `every` and `at`, `on pre`, and `on post`.

use super::backlog::Backlog;
use super::piece::{List, Piece, fetch_ahead};
use super::transit::Arrival;
use super::{Synapses, TimedCode};
use crate::kernel::{Batch, Braces, Moment, Pick};
use crate::neurons::Neurons;
use crate::pace::Pace;
use crate::vector::{Memory, TILE};

/// Shorter stretches of rows are collected into one batch, if their events are independent.
const SHORT_STRETCH: usize = 16;
/// Beyond so many targets, the processor sees by itself that a row is being read.
const FETCHED_AHEAD: usize = 192;
/// The spikes between two chances to pause.
const SPIKES_AT_ONCE: usize = 32;

impl Piece {
    /// Runs braces that set only synapses' variables on every synapse.
    pub async fn sweep(
        &mut self,
        braces: &mut Braces,
        list: &mut List,
        memory: &mut Memory,
        pace: &mut Pace,
    ) {
        if braces.is_empty() {
            return;
        }
        for first in (0..self.ends.len()).step_by(TILE) {
            self.list(&mut (first..self.ends.len()), list);
            braces.run(memory, &Batch { synapses: Pick::From(first), ..list.batch() }, &mut self.columns);
            pace.spend((2 + braces.cost()) * list.count).await;
        }
    }

    fn run_listed(&mut self, braces: &mut Braces, list: &mut List, memory: &mut Memory) {
        if list.count > 0 {
            braces.run(memory, &list.batch(), &mut self.columns);
            list.count = 0;
        }
    }

    /// A row has each target once, so its events cannot read each other's work. Gives the number of events.
    fn deliver(
        &mut self,
        arrivals: &[Arrival],
        braces: &mut Braces,
        list: &mut List,
        memory: &mut Memory,
    ) -> usize {
        let is_plain = braces.only_adds_scalars();
        let collects = !is_plain && arrivals.len() > 1 && braces.events_are_independent();
        let (longest, mut events) = (if is_plain { usize::MAX } else { TILE }, 0);
        list.count = 0;
        for Arrival { synapses, .. } in arrivals {
            fetch_ahead(&self.ends[synapses.start..synapses.end.min(synapses.start + FETCHED_AHEAD)]);
        }
        for Arrival { row, synapses } in arrivals {
            let source = self.sources.start + row;
            events += synapses.len();
            if collects && synapses.len() < SHORT_STRETCH {
                if list.count + SHORT_STRETCH > TILE {
                    self.run_listed(braces, list, memory);
                }
                synapses.clone().for_each(|synapse| {
                    list.push(synapse, source, self.targets.start + usize::from(self.ends[synapse]))
                });
                continue;
            }
            let mut first = synapses.start;
            while first < synapses.end {
                let count = longest.min(synapses.end - first);
                let post = Pick::Offsets(self.targets.start, &self.ends[first..][..count]);
                braces.run(
                    memory,
                    &Batch { count, synapses: Pick::From(first), pre: Pick::Same(source), post },
                    &mut self.columns,
                );
                first += count;
            }
        }
        self.run_listed(braces, list, memory);
        events
    }

    /// Runs braces on the inputs of the neurons that spike. Gives the number of events.
    fn propagate_back(
        &mut self,
        spikes: &[u32],
        braces: &mut Braces,
        list: &mut List,
        memory: &mut Memory,
    ) -> usize {
        let (targets, mut events) = (self.targets.clone(), 0);
        list.count = 0;
        for target in spikes.iter().map(|&neuron| neuron as usize).filter(|neuron| targets.contains(neuron)) {
            let mut inputs = self.inputs_of(target);
            events += inputs.len();
            while !inputs.is_empty() {
                let end = inputs.end.min(inputs.start + TILE - list.count);
                self.list_inputs(inputs.start..end, target, list);
                inputs.start = end;
                if list.count == TILE {
                    self.run_listed(braces, list, memory);
                }
            }
        }
        self.run_listed(braces, list, memory);
        events
    }
}

impl Synapses {
    /// `spikes` are those of the source in this step.
    pub async fn on_pre(&mut self, spikes: &[u32], moment: &Moment, memory: &mut Memory, pace: &mut Pace) {
        let braces = &mut self.code.on_pre;
        if braces.is_empty() {
            return;
        }
        // A row that has caught up should still be in the cache for its own events.
        let at_once = if self.backlog.is_some() { 1 } else { SPIKES_AT_ONCE };
        for (number, piece) in self.pieces.iter_mut().enumerate() {
            piece.exchange(spikes, moment.step, &mut self.arrivals);
            if !self.arrivals.is_empty() {
                braces.prepare(moment);
            }
            for arrivals in self.arrivals.chunks(at_once) {
                if let Some(backlog) = &mut self.backlog {
                    pace.spend(backlog.catch_up(
                        (number, piece),
                        arrivals[0].row,
                        &mut self.code.on_post,
                        memory,
                    ))
                    .await;
                }
                let events = piece.deliver(arrivals, braces, &mut self.list, memory);
                pace.spend(braces.cost().saturating_mul(events + 16 * arrivals.len())).await;
            }
        }
    }

    pub async fn on_post(
        &mut self,
        [source, target]: [&Neurons; 2],
        moment: &Moment,
        memory: &mut Memory,
        pace: &mut Pace,
    ) {
        let spikes = &target.spikes;
        if self.code.on_post.is_empty() || spikes.is_empty() {
            return;
        }
        if self.backlog.is_some() {
            for spikes in spikes.chunks(Backlog::CAPACITY - 1) {
                while let Some(steps) =
                    self.backlog.as_ref().and_then(|backlog| backlog.surplus(spikes.len()))
                {
                    self.run_oldest(steps, memory, pace).await;
                }
                if let Some(backlog) = &mut self.backlog {
                    backlog.add(spikes, &target.columns.variables, moment, memory);
                }
            }
            return pace.spend(2 * source.columns.size).await;
        }
        let braces = &mut self.code.on_post;
        braces.prepare(moment);
        for piece in &mut self.pieces {
            for spikes in spikes.chunks(SPIKES_AT_ONCE) {
                let events = piece.propagate_back(spikes, braces, &mut self.list, memory);
                pace.spend((4 + braces.cost()).saturating_mul(events)).await;
            }
        }
    }

    /// Runs all of `on post` that has been put off.
    pub async fn catch_up(&mut self, memory: &mut Memory, pace: &mut Pace) {
        self.run_oldest(self.backlog.as_ref().map_or(0, Backlog::steps), memory, pace).await;
    }

    /// The same for so many of the oldest steps, at least.
    async fn run_oldest(&mut self, steps: usize, memory: &mut Memory, pace: &mut Pace) {
        let Some(backlog) = self.backlog.as_mut().filter(|_| steps > 0) else { return };
        for (number, piece) in self.pieces.iter_mut().enumerate() {
            for row in 0..piece.sources.len() {
                if !backlog.has_seen(number, row, steps) {
                    pace.spend(backlog.catch_up((number, piece), row, &mut self.code.on_post, memory)).await;
                }
            }
        }
        backlog.forget(steps, memory);
    }

    /// Adds the terms of each total that an `every` or `at` line reads to its column.
    async fn add_totals(&mut self, line: usize, moment: &Moment, memory: &mut Memory, pace: &mut Pace) {
        let TimedCode { terms, totals, .. } = &mut self.code.timed[line];
        if totals.is_empty() {
            return;
        }
        totals.iter().for_each(|&total| memory.column_mut::<f64>(total).fill(0.0));
        terms.prepare(moment);
        let mut values = Vec::new();
        for piece in &self.pieces {
            for first in (0..piece.ends.len()).step_by(TILE) {
                piece.list(&mut (first..piece.ends.len()), &mut self.list);
                terms.run(
                    memory,
                    &Batch { synapses: Pick::From(first), ..self.list.batch() },
                    &piece.columns,
                );
                for (goal, &total) in totals.iter().enumerate() {
                    let output = terms.output(goal, memory, self.list.count);
                    values.clear();
                    values.extend((0..self.list.count).map(|place| output.get(place)));
                    let sums = memory.column_mut::<f64>(total);
                    values
                        .iter()
                        .zip(&self.list.targets)
                        .for_each(|(value, &target)| sums[target as usize] += value);
                }
                pace.spend((4 + terms.cost()) * TILE).await;
            }
        }
    }

    pub async fn run_timed(&mut self, line: usize, moment: &Moment, memory: &mut Memory, pace: &mut Pace) {
        self.catch_up(memory, pace).await;
        self.add_totals(line, moment, memory, pace).await;
        let braces = &mut self.code.timed[line].braces;
        braces.prepare(moment);
        for piece in &mut self.pieces {
            piece.sweep(braces, &mut self.list, memory, pace).await;
        }
    }
}
