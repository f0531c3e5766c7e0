//! The spikes that are on their way to the synapses of a piece.

use super::piece::Piece;
use std::collections::VecDeque;
use std::ops::Range;

/// A spike that is due later than this goes round the wheel more than once.
const MOST_SLOTS: usize = 4096;

/// A stretch of one row that a spike reaches now.
pub struct Arrival {
    pub row: usize,
    pub synapses: Range<usize>,
}

/// The synapses of a row that have one delay. They end before `end`, and start where the row or the last group ends.
#[derive(Clone, Copy)]
pub struct Group {
    delay: u32,
    end: u32,
}

/// A spike that waits for the next group of its row.
#[derive(Clone, Copy)]
pub struct Flight {
    sent: u64,
    row: u32,
    group: u32,
}

pub enum Transit {
    /// All have one delay. The queue holds the step of sending and the row.
    Alike { delay: u64, queue: VecDeque<(u64, u32)> },
    /// Rows are sorted by delay.
    Each { first_groups: Vec<u32>, groups: Vec<Group>, wheel: Vec<Vec<Flight>>, count: usize },
}

impl Default for Transit {
    fn default() -> Self {
        Self::alike(0)
    }
}

impl Transit {
    pub fn alike(delay: u64) -> Self {
        Self::Alike { delay, queue: VecDeque::new() }
    }

    /// Rows are then added with [`Piece::sort_row`].
    pub fn each() -> Self {
        Self::Each { first_groups: Vec::new(), groups: Vec::new(), wheel: vec![Vec::new()], count: 0 }
    }

    pub fn spikes_under_way(&self) -> usize {
        match self {
            Self::Alike { queue, .. } => queue.len(),
            Self::Each { count, .. } => *count,
        }
    }
}

impl Piece {
    /// Sorts the next row by the delays of its synapses, in steps.
    pub fn sort_row(&mut self, row: usize, delays: &[u32]) {
        fn permute<T: Copy>(items: &mut [T], order: &[usize]) {
            let sorted: Vec<T> = order.iter().map(|&place| items[place]).collect();
            items.copy_from_slice(&sorted);
        }
        let (synapses, mut order) = (self.row(row), (0..delays.len()).collect::<Vec<_>>());
        order.sort_by_key(|&place| delays[place]);
        permute(&mut self.ends[synapses.clone()], &order);
        for column in self.columns.iter_mut().filter(|column| !column.is_empty()) {
            permute(&mut column[synapses.clone()], &order);
        }
        let Transit::Each { first_groups, groups, wheel, .. } = &mut self.transit else { return };
        first_groups.push(groups.len() as u32);
        let mut end = synapses.start as u32;
        for same in order.chunk_by(|&a, &b| delays[a] == delays[b]) {
            end += same.len() as u32;
            groups.push(Group { delay: delays[same[0]], end });
            let slots = (delays[same[0]] as usize).min(MOST_SLOTS - 1) + 1;
            wheel.resize(wheel.len().max(slots.next_power_of_two()), Vec::new());
        }
    }

    /// Sends the spikes of this step, and gives what arrives in it.
    pub fn exchange(&mut self, spikes: &[u32], step: u64, arrivals: &mut Vec<Arrival>) {
        let starts = &self.row_starts;
        let rows =
            spikes.iter().map(|&neuron| neuron as usize).filter(|neuron| self.sources.contains(neuron));
        let rows =
            rows.map(|neuron| neuron - self.sources.start).filter(|&row| starts[row] < starts[row + 1]);
        let whole = |row: usize| Arrival { row, synapses: starts[row] as usize..starts[row + 1] as usize };
        arrivals.clear();
        match &mut self.transit {
            Transit::Alike { delay: 0, .. } => arrivals.extend(rows.map(whole)),
            Transit::Alike { delay, queue } => {
                queue.extend(rows.map(|row| (step, row as u32)));
                while let Some((_, row)) = queue.pop_front_if(|(sent, _)| step - *sent >= *delay) {
                    arrivals.push(whole(row as usize));
                }
            }
            Transit::Each { first_groups, groups, wheel, count } => {
                let last_slot = wheel.len() as u64 - 1;
                let due = |flight: Flight| flight.sent + u64::from(groups[flight.group as usize].delay);
                for flight in rows.map(|row| Flight { sent: step, row: row as u32, group: first_groups[row] })
                {
                    wheel[(due(flight) & last_slot) as usize].push(flight);
                    *count += 1;
                }
                for mut flight in std::mem::take(&mut wheel[(step & last_slot) as usize]) {
                    let (row, group) = (flight.row as usize, flight.group as usize);
                    if due(flight) == step {
                        let start = if flight.group == first_groups[row] {
                            starts[row]
                        } else {
                            groups[group - 1].end
                        };
                        arrivals.push(Arrival { row, synapses: start as usize..groups[group].end as usize });
                        if groups[group].end == starts[row + 1] {
                            *count -= 1;
                            continue;
                        }
                        flight.group += 1;
                    }
                    wheel[(due(flight) & last_slot) as usize].push(flight);
                }
            }
        }
    }
}
