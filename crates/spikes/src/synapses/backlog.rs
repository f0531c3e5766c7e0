//! `on post`, put off until a row is next used.
//!
//! The inputs of one neuron lie all over memory, and in a large projection each costs a wait for it. But `on post` sets
//! only the synapse's own variables, so nothing can tell when it runs, as long as that is before the synapse is next
//! read and it sees the values of its own step. So the targets' spikes are logged with those values, and each row
//! catches up while it is in the cache. No bit of any result changes.

use super::Ends;
use super::piece::{Piece, fetch_ahead, large_zeros};
use crate::kernel::{Batch, Braces, Layout, Moment, Pick};
use crate::model::{Model, Projection, Side, Symbol};
use crate::settings::Settings;
use crate::vector::{Column, Memory, Precision, TILE};
use homeolab_expr::graph::Input;

/// When the log is full of steps or of spikes, all rows catch up and it starts anew. With fewer steps it would not pay.
const MOST_STEPS: usize = 512;
const LEAST_STEPS: usize = 128;
/// Fewer synapses stay in the processor's caches.
const LEAST_SYNAPSES: usize = 1_000_000;
/// What the sources' past may take for each synapse.
const BYTES_PER_SYNAPSE: usize = 5;
/// The sources' past is stored in stretches of so many steps, each of which fills a cache line.
const STRETCH: usize = 8;

/// What the braces read, and the columns in which they find it.
pub(crate) struct Logged {
    /// The sources' variables. Each column holds the past of the row at hand, by step.
    by_step: Vec<(usize, Column)>,
    /// The targets' variables, the time and the shared values. Each column has a number for each logged spike.
    by_spike: Vec<(Input, Column)>,
}

impl Logged {
    /// `None` unless there are such braces, and they read no index and no draw.
    pub fn plan(
        model: &Model,
        projection: &Projection,
        [sources, targets]: [usize; 2],
        settings: &Settings,
        memory: &mut Memory,
    ) -> Option<Self> {
        let values: Vec<_> = projection.on_post.iter().map(|assignment| assignment.value).collect();
        let mut inputs = model.graph.inputs_of(&values);
        if projection.variables.iter().any(|variable| variable.slope.is_some())
            && !inputs.contains(&Input::Time)
        {
            inputs.push(Input::Time);
        }
        let is_unfit = |&input: &Input| {
            matches!((input, Symbol::of(input)), (Input::Noise(_), _) | (_, Some(Symbol::Index(_))))
        };
        let may_pay = settings.defers_on_post.unwrap_or(sources.saturating_mul(targets) >= LEAST_SYNAPSES);
        if !may_pay || values.is_empty() || inputs.iter().any(is_unfit) {
            return None;
        }
        let mut logged = Self { by_step: Vec::new(), by_spike: Vec::new() };
        for input in inputs {
            match (input, Symbol::of(input)) {
                (_, Some(Symbol::Neuron(Side::Pre, variable))) => {
                    logged.by_step.push((variable, memory.plan_column(MOST_STEPS, Precision::Double)))
                }
                (Input::Time, _) | (_, Some(Symbol::Neuron(..) | Symbol::Shared(_) | Symbol::Mean(_))) => {
                    logged.by_spike.push((input, memory.plan_column(Backlog::CAPACITY, Precision::Double)));
                }
                _ => {}
            }
        }
        Some(logged)
    }

    /// How many steps the log of so many synapses holds. `None` if `on post` had better run at once.
    pub fn steps_for(&self, synapses: usize, ends: &Ends) -> Option<usize> {
        let per_step = self.by_step.len() * ends.source.size * size_of::<f64>();
        let steps = (BYTES_PER_SYNAPSE * synapses)
            .checked_div(per_step)
            .map_or(MOST_STEPS, |steps| steps.min(MOST_STEPS));
        let pays = synapses >= LEAST_SYNAPSES && steps >= LEAST_STEPS;
        ends.settings.defers_on_post.unwrap_or(pays).then_some(STRETCH * (steps / STRETCH).max(2))
    }

    /// `on post`, for batches whose `pre` picks a step and whose `post` picks a logged spike.
    pub fn braces(&self, ends: &Ends, alike: &[Option<f64>], memory: &mut Memory) -> Braces {
        let mut draft = ends.draft(alike);
        let by_step = self.by_step.iter().map(|&(variable, _)| Symbol::Neuron(Side::Pre, variable).input());
        let by_spike = self.by_spike.iter().map(|logged| logged.0);
        let renamed = by_step
            .enumerate()
            .map(|one| (Side::Pre, one))
            .chain(by_spike.enumerate().map(|one| (Side::Post, one)));
        for (side, (place, input)) in renamed {
            let logged = draft.graph.input(Symbol::Neuron(side, place).input());
            draft.replace(input, logged);
        }
        draft.catch_up(&ends.projection.variables);
        draft.assign(&ends.projection.on_post, &[]);
        let changes = draft.changes(super::stored_symbols(alike));
        let pre: Vec<Column> = self.by_step.iter().map(|logged| logged.1).collect();
        let post: Vec<Column> = self.by_spike.iter().map(|logged| logged.1).collect();
        Braces::new(&mut draft, &changes, Layout { pre: &pre, post: &post, ..ends.layout(&[]) }, memory)
    }
}

/// A target's spike. Entry 0 stands for none.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Entry {
    step: u16,
    /// The same target's spike before.
    earlier: u16,
}

/// The past of one variable of the sources.
struct Past {
    /// The last steps, each as a whole column.
    recent: Vec<f64>,
    /// By stretch, and then by source.
    stretches: Vec<[f64; STRETCH]>,
}

pub(crate) struct Backlog {
    pub logged: Logged,
    sources: usize,
    /// The logged steps: those in which a target has spiked.
    steps: usize,
    most_steps: usize,
    entries: Vec<Entry>,
    /// For each target, its last entry.
    latest: Vec<u16>,
    pasts: Vec<Past>,
    /// For each piece and row, the first entry that it has not seen.
    unseen: Vec<Vec<u16>>,
    /// The events of the row at hand: their places in it, entries and steps, and where each round of them ends.
    events: [Vec<u16>; 3],
    rounds: Vec<usize>,
}

impl Backlog {
    /// Of entries. Their numbers take two bytes, so that the log stays in the nearest caches.
    pub const CAPACITY: usize = u16::MAX as usize;

    pub fn new(logged: Logged, most_steps: usize, [sources, targets]: [usize; 2], pieces: &[Piece]) -> Self {
        let past = |_| Past {
            recent: vec![0.0; STRETCH * sources],
            stretches: large_zeros(most_steps / STRETCH * sources),
        };
        Self {
            pasts: logged.by_step.iter().map(past).collect(),
            logged,
            sources,
            steps: 0,
            most_steps,
            entries: vec![Entry::default()],
            latest: vec![0; targets],
            unseen: pieces.iter().map(|piece| vec![1; piece.sources.len()]).collect(),
            events: Default::default(),
            rounds: Vec::new(),
        }
    }

    pub fn has_room_for(&self, spikes: usize) -> bool {
        self.steps < self.most_steps && self.entries.len() + spikes <= Self::CAPACITY
    }

    pub fn is_empty(&self) -> bool {
        self.steps == 0
    }

    /// All rows must have caught up.
    pub fn clear(&mut self) {
        self.steps = 0;
        self.entries.truncate(1);
        self.latest.fill(0);
        self.unseen.iter_mut().for_each(|rows| rows.fill(1));
    }

    /// Logs a step's spikes. `columns` are those of the source and of the target.
    pub fn add(
        &mut self,
        spikes: &[u32],
        [source, target]: [&[Column]; 2],
        moment: &Moment,
        memory: &mut Memory,
    ) {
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
        for &neuron in spikes {
            let earlier = std::mem::replace(&mut self.latest[neuron as usize], self.entries.len() as u16);
            self.entries.push(Entry { step: self.steps as u16, earlier });
        }
        let (stretch, place) = (self.steps / STRETCH, self.steps % STRETCH);
        for (&(variable, _), past) in self.logged.by_step.iter().zip(&mut self.pasts) {
            memory.copy_out(source[variable], &mut past.recent[place * self.sources..][..self.sources]);
            if place == STRETCH - 1 {
                let columns: [&[f64]; STRETCH] =
                    std::array::from_fn(|step| &past.recent[step * self.sources..][..self.sources]);
                for (source, line) in
                    past.stretches[stretch * self.sources..][..self.sources].iter_mut().enumerate()
                {
                    (0..STRETCH).for_each(|step| line[step] = columns[step][source]);
                }
            }
        }
        self.steps += 1;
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
        let Some(first) = self.entries.get(since as usize) else { return 0 };
        fetch_ahead(&piece.ends[piece.row(row)]);
        self.recall(piece.sources.start + row, first.step as usize, memory);
        piece.columns.iter().filter_map(|column| column.get(piece.row(row))).for_each(fetch_ahead);
        self.list_events(piece, row, since);
        let [synapses, entries, steps] = &self.events;
        // A round has each synapse once, and the last round has the earliest events.
        for round in self.rounds.windows(2).rev() {
            for start in (round[0]..round[1]).step_by(TILE) {
                let stretch = start..round[1].min(start + TILE);
                let [pre, post] = [steps, entries].map(|list| Pick::Offsets(0, &list[stretch.clone()]));
                let synapses = Pick::Offsets(piece.row(row).start, &synapses[stretch]);
                braces.run(
                    memory,
                    &Batch { count: TILE.min(round[1] - start), synapses, pre, post },
                    &mut piece.columns,
                );
            }
        }
        piece.row(row).len() + (2 + braces.cost()) * self.rounds.last().unwrap_or(&0)
    }

    /// Fills the columns with one source's past, from a step on.
    fn recall(&self, source: usize, first_step: usize, memory: &mut Memory) {
        let whole = self.steps / STRETCH;
        for (&(_, column), past) in self.logged.by_step.iter().zip(&self.pasts) {
            let by_step = memory.column_mut::<f64>(column);
            for stretch in first_step / STRETCH..whole {
                by_step.as_chunks_mut().0[stretch] = past.stretches[stretch * self.sources + source];
            }
            for (place, value) in by_step[whole * STRETCH..self.steps].iter_mut().enumerate() {
                *value = past.recent[place * self.sources + source];
            }
        }
    }

    /// The first round holds each synapse's last event, the second its last but one, and so on. Every candidate is
    /// written, and the count moves on only for those that stay, because a branch would guess wrongly half the time.
    fn list_events(&mut self, piece: &Piece, row: usize, since: u16) {
        let (row, latest) = (piece.row(row), &self.latest[piece.targets.clone()]);
        let make_room = |events: &mut [Vec<u16>; 3], length: usize| {
            events.iter_mut().filter(|list| list.len() < length).for_each(|list| list.resize(length, 0));
        };
        make_room(&mut self.events, row.len());
        let [synapses, entries, _] = &mut self.events;
        let (synapses, entries, mut count) = (&mut synapses[..row.len()], &mut entries[..row.len()], 0);
        for (synapse, &target) in piece.ends[row].iter().enumerate() {
            let entry = latest[usize::from(target)];
            (synapses[count], entries[count]) = (synapse as u16, entry);
            count += usize::from(entry >= since);
        }
        self.rounds.clear();
        self.rounds.push(0);
        let (log, mut start) = (&self.entries[..], 0);
        while count > 0 {
            let end = start + count;
            self.rounds.push(end);
            make_room(&mut self.events, end + count);
            let [synapses, entries, steps] = &mut self.events;
            let (synapses, next_synapses) = synapses[start..end + count].split_at_mut(count);
            let (entries, next_entries) = entries[start..end + count].split_at_mut(count);
            (start, count) = (end, 0);
            for ((&synapse, &entry), step) in
                synapses.iter().zip(&*entries).zip(&mut steps[end - synapses.len()..])
            {
                let entry = log[usize::from(entry)];
                (*step, next_synapses[count], next_entries[count]) = (entry.step, synapse, entry.earlier);
                count += usize::from(entry.earlier >= since);
            }
        }
    }
}
