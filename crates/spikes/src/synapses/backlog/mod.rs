//! `on post`, put off until a row is next used.
//!
//! The inputs of one neuron lie all over memory, and in a large projection each costs a wait for it. But `on post` sets
//! only the synapse's own variables, so nothing can tell when it runs, as long as that is before the synapse is next
//! read and it sees the values of its own step. So the targets' spikes are logged with those values, and each row
//! catches up while it is in the cache. No bit of any result changes.

mod logged;
mod missed;
mod past;

pub(crate) use logged::Logged;

use super::Ends;
use super::piece::{Piece, fetch_ahead};
use crate::kernel::{Batch, Braces, Moment, Pick};
use crate::model::Symbol;
use crate::vector::{Column, Memory, TILE};
use missed::{Entry, Missed};
use past::{Past, STRETCH};

pub(crate) struct Backlog {
    pub logged: Logged,
    /// The logged steps: those in which a target has spiked.
    steps: usize,
    most_steps: usize,
    entries: Vec<Entry>,
    /// For each target: the number of its last entry, and a copy of that.
    latest: Vec<u16>,
    latest_entries: Vec<Entry>,
    pasts: Vec<Past>,
    /// For each piece and row, the first entry that it has not seen.
    unseen: Vec<Vec<u16>>,
    missed: Missed,
}

impl Backlog {
    /// Of entries. Their numbers take two bytes, so that the log stays in the nearest caches.
    pub const CAPACITY: usize = u16::MAX as usize;

    pub fn new(logged: Logged, ends: &Ends, pieces: &[Piece]) -> Self {
        let most_steps = logged.steps_for(pieces.iter().map(|piece| piece.ends.len()).sum(), ends);
        let past = |logged: &(usize, Column)| Past::new(ends.source.variables[logged.0], most_steps);
        Self {
            pasts: logged.by_step.iter().map(past).collect(),
            logged,
            steps: 0,
            most_steps,
            entries: vec![Entry::default()],
            latest: vec![0; ends.target.size],
            latest_entries: vec![Entry::default(); ends.target.size],
            unseen: pieces.iter().map(|piece| vec![1; piece.sources.len()]).collect(),
            missed: Missed::default(),
        }
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The oldest steps that must go if there is no room for so many spikes. Most rows have long since seen them.
    pub fn surplus(&self, spikes: usize) -> Option<usize> {
        let is_full = self.steps == self.most_steps || self.entries.len() + spikes > Self::CAPACITY;
        is_full.then(|| self.steps.div_ceil(2).next_multiple_of(STRETCH).min(self.steps))
    }

    /// Whether a row has seen so many steps. `number` is its piece's.
    pub fn has_seen(&self, number: usize, row: usize, steps: usize) -> bool {
        self.entries
            .get(usize::from(self.unseen[number][row]))
            .is_none_or(|first| usize::from(first.step()) > steps)
    }

    /// Drops the oldest steps, which all rows must have seen: all of them, or a [`Self::surplus`].
    pub fn forget(&mut self, steps: usize, memory: &mut Memory) {
        let first_kept = self.entries.partition_point(|entry| usize::from(entry.step()) <= steps);
        for &(_, column) in &self.logged.by_spike {
            memory.column_mut::<f64>(column).copy_within(first_kept..self.entries.len(), 1);
        }
        self.entries.drain(1..first_kept);
        let renumbered = |number: u16| number.saturating_sub(first_kept as u16 - 1);
        for entry in self.entries.iter_mut().chain(&mut self.latest_entries) {
            *entry = Entry::new(entry.step().saturating_sub(steps as u16), renumbered(entry.earlier()));
        }
        for number in self.latest.iter_mut().chain(self.unseen.iter_mut().flatten()) {
            *number = renumbered(*number);
        }
        self.pasts.iter_mut().for_each(|past| past.forget(steps));
        self.steps -= steps;
    }

    /// Logs a step's spikes. `target` holds the targets' variables.
    pub fn add(&mut self, spikes: &[u32], target: &[Column], moment: &Moment, memory: &mut Memory) {
        for &(input, column) in &self.logged.by_spike {
            for (entry, &neuron) in (self.entries.len()..).zip(spikes) {
                memory.column_mut(column)[entry] = match Symbol::of(input) {
                    Some(Symbol::Neuron(_, variable)) => memory.get(target[variable], neuron as usize),
                    Some(Symbol::Shared(index)) => moment.shared[index],
                    Some(Symbol::Mean(index)) => moment.means[index],
                    _ => moment.time,
                };
            }
        }
        self.pasts.iter_mut().for_each(|past| past.add(self.steps, memory));
        self.steps += 1;
        let step = self.steps as u16;
        for neuron in spikes.iter().map(|&neuron| neuron as usize) {
            let earlier = std::mem::replace(&mut self.latest[neuron], self.entries.len() as u16);
            self.entries.push(Entry::new(step, earlier));
            self.latest_entries[neuron] = Entry::new(step, earlier);
        }
    }

    /// Runs the events that a row has not seen, and gives the work done. `number` is the piece's.
    pub fn catch_up(
        &mut self,
        (number, piece): (usize, &mut Piece),
        row: usize,
        braces: &mut Braces,
        memory: &mut Memory,
    ) -> usize {
        let since = std::mem::replace(&mut self.unseen[number][row], self.entries.len() as u16);
        let Some(first_step) = self.entries.get(usize::from(since)).map(|entry| entry.step()) else {
            return 1;
        };
        let (synapses, missed) = (piece.row(row), &mut self.missed);
        let ends = &piece.ends[synapses.clone()];
        fetch_ahead(ends);
        for (&(_, column), past) in self.logged.by_step.iter().zip(&self.pasts) {
            let steps = &mut memory.column_mut(column)[1..=self.steps];
            past.recall(piece.sources.start + row, usize::from(first_step) - 1, steps);
        }
        piece.columns.iter().filter_map(|column| column.get(synapses.clone())).for_each(fetch_ahead);
        missed.list_last(ends, &self.latest_entries[piece.targets.clone()], first_step);
        if !self.logged.by_spike.is_empty() {
            Pick::Offsets(piece.targets.start, ends).gather(
                &self.latest,
                &mut missed.entries[..ends.len()],
                |entry| entry,
            );
        }
        missed.list_earlier(&self.entries, since);
        for round in missed.rounds.iter().rev() {
            for start in round.clone().step_by(TILE) {
                let part = start..round.end.min(start + TILE);
                let [pre, post] =
                    [&missed.steps, &missed.entries].map(|list| Pick::Offsets(0, &list[part.clone()]));
                let batch = |synapses| Batch { count: part.len(), synapses, pre, post };
                if round.start > 0 {
                    let listed = Pick::Offsets(synapses.start, &missed.synapses[part.clone()]);
                    braces.run(memory, &batch(listed), &mut piece.columns);
                } else {
                    // Most synapses have missed a spike, so it costs less to compute all than to pick those out.
                    let all = Pick::From(synapses.start + start);
                    braces.run_where(&missed.flags[start / 8..], memory, &batch(all), &mut piece.columns);
                }
            }
        }
        (2 + braces.cost()) * missed.rounds.last().map_or(0, |round| round.end)
    }
}
