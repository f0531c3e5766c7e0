//! Who sends to whom, laid out for the two ways in which spikes are delivered.
//!
//! Senders are numbered E neurons first, then I neurons, then external sources. Neurons that hear the same
//! set of sources form a *group*. Their external input is equal, so it is summed once a group: 32 sums at
//! the defaults in place of 1,250. To test them against one level, a group's neurons get neighbouring
//! *slots*, padded to whole blocks.

use super::model::{E, I, NetworkParameters};
use crate::random::Random;
use alloc::{vec, vec::Vec};

/// Slots that the threshold test takes at once.
pub(super) const BLOCK: usize = 4;

/// The independent random streams of a realisation.
pub(super) enum Stream {
    Synapses,
    SourceTargets,
    Potentials,
    Trains,
}

/// The synapses of one realisation, without their weights.
pub struct Wiring {
    pub(super) excitatory: usize,
    /// One row of bits a sender, one bit a neuron.
    rows: Vec<u64>,
    pub(super) words_per_row: usize,
    /// Each neuron's E target slots and I target slots, then each source's groups.
    lists: Vec<u16>,
    list_starts: Vec<u32>,
    pub(super) slot_of_neuron: Vec<u16>,
    pub(super) neuron_in_slot: Vec<u16>,
    pub(super) group_of_block: Vec<u16>,
    pub(super) groups: usize,
}

/// Draws different numbers below a bound, in random order, by a partial Fisher-Yates shuffle.
struct Urn(Vec<u16>);

impl Urn {
    fn new(size: usize) -> Self {
        Self((0..size as u16).collect())
    }

    fn draw(&mut self, count: usize, random: &mut Random) -> &[u16] {
        let size = self.0.len();
        for drawn in 0..count {
            self.0.swap(drawn, drawn + random.below((size - drawn) as u32) as usize);
        }
        &self.0[..count]
    }
}

/// Calls `visit` with the place of each set bit of word number `index` of a row.
#[inline]
pub(super) fn for_each_bit(index: usize, mut word: u64, mut visit: impl FnMut(usize)) {
    while word != 0 {
        visit(64 * index + word.trailing_zeros() as usize);
        word &= word - 1;
    }
}

fn has_bit(row: &[u64], place: usize) -> bool {
    row[place / 64] >> (place % 64) & 1 == 1
}

impl Wiring {
    /// The draws do not depend on the loss, so a larger loss removes a superset of the synapses.
    pub fn new(model: &NetworkParameters, seed: u32) -> Self {
        let size = model.size();
        let words = size.div_ceil(64);
        let mut rows = vec![0; (size + model.sources) * words];
        let mut connect =
            |sender: usize, target: usize| rows[sender * words + target / 64] |= 1 << (target % 64);

        let mut random = Random::new(seed, Stream::Synapses as u32);
        let firsts = [0, model.sizes[E]];
        for (onto, from) in [(E, E), (E, I), (I, E), (I, I)] {
            let mut urn = Urn::new(model.sizes[from] - usize::from(onto == from));
            let surviving = model.surviving(onto, from);
            for target in 0..model.sizes[onto] {
                let itself = if onto == from { target } else { usize::MAX };
                for &drawn in &urn.draw(model.in_degrees[from], &mut random)[..surviving] {
                    let drawn = usize::from(drawn);
                    connect(firsts[from] + drawn + usize::from(drawn >= itself), firsts[onto] + target);
                }
            }
        }

        let mut random = Random::new(seed, Stream::SourceTargets as u32);
        let mut urn = Urn::new(size);
        for source in 0..model.sources {
            for &target in urn.draw(model.source_targets, &mut random) {
                connect(size + source, target.into());
            }
        }
        Self::from_rows(rows, size, model.sizes[E])
    }

    /// Lays out `size` neurons, of which the first `excitatory` are E. Further rows are sources.
    pub(super) fn from_rows(rows: Vec<u64>, size: usize, excitatory: usize) -> Self {
        let words_per_row = size.div_ceil(64);
        let (neuron_rows, source_rows) = rows.split_at(size * words_per_row);
        let members = groups_by_sources(source_rows, size);

        let (mut slot_of_neuron, mut neuron_in_slot, mut group_of_block) = (vec![0; size], vec![], vec![]);
        for (group, neurons) in members.iter().enumerate() {
            for &neuron in neurons {
                slot_of_neuron[usize::from(neuron)] = neuron_in_slot.len() as u16;
                neuron_in_slot.push(neuron);
            }
            neuron_in_slot.resize(neuron_in_slot.len().next_multiple_of(BLOCK), u16::MAX);
            group_of_block.resize(neuron_in_slot.len() / BLOCK, group as u16);
        }

        let mut lists = Vec::with_capacity(rows.iter().map(|word| word.count_ones() as usize).sum());
        let mut list_starts = vec![0];
        for row in neuron_rows.chunks(words_per_row) {
            let mut first_i_target = lists.len() as u32;
            for (index, &word) in row.iter().enumerate() {
                for_each_bit(index, word, |target| {
                    first_i_target += u32::from(target < excitatory);
                    lists.push(slot_of_neuron[target]);
                });
            }
            list_starts.extend([first_i_target, lists.len() as u32]);
        }
        for row in source_rows.chunks(words_per_row) {
            let hears = |&group: &u16| has_bit(row, members[usize::from(group)][0].into());
            lists.extend((0..members.len() as u16).filter(hears));
            list_starts.push(lists.len() as u32);
        }
        let groups = members.len();
        Self {
            excitatory,
            rows,
            words_per_row,
            lists,
            list_starts,
            slot_of_neuron,
            neuron_in_slot,
            group_of_block,
            groups,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.slot_of_neuron.len()
    }

    #[inline]
    pub(super) fn population_of(&self, neuron: usize) -> usize {
        if neuron < self.excitatory { E } else { I }
    }

    /// One bit for each neuron that `sender` reaches.
    #[inline]
    pub(super) fn row(&self, sender: usize) -> &[u64] {
        &self.rows[sender * self.words_per_row..][..self.words_per_row]
    }

    #[inline]
    fn list(&self, index: usize) -> &[u16] {
        &self.lists[self.list_starts[index] as usize..self.list_starts[index + 1] as usize]
    }

    /// The slots in `population` that the neuron `sender` reaches.
    #[inline]
    pub(super) fn target_slots(&self, sender: usize, population: usize) -> &[u16] {
        self.list(2 * sender + population)
    }

    /// The groups that the source with the number `sender` reaches.
    #[inline]
    pub(super) fn target_groups(&self, sender: usize) -> &[u16] {
        self.list(self.size() + sender)
    }

    #[cfg(test)]
    pub(super) fn connects(&self, sender: usize, target: usize) -> bool {
        has_bit(self.row(sender), target)
    }
}

/// The neurons of each group. Every source in turn splits the groups into those that hear it and the rest.
fn groups_by_sources(source_rows: &[u64], size: usize) -> Vec<Vec<u16>> {
    let (mut group_of_neuron, mut groups) = (vec![0; size], 1);
    for row in source_rows.chunks(size.div_ceil(64)) {
        let mut halves = vec![[None; 2]; groups];
        groups = 0;
        for (neuron, group) in group_of_neuron.iter_mut().enumerate() {
            *group = *halves[*group][usize::from(has_bit(row, neuron))].get_or_insert_with(|| {
                groups += 1;
                groups - 1
            });
        }
    }
    let mut members = vec![Vec::new(); groups];
    for (neuron, &group) in group_of_neuron.iter().enumerate() {
        members[group].push(neuron as u16);
    }
    members
}
