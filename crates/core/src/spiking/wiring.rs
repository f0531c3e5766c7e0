//! Random connections with a fixed number of inputs per neuron, stored by source for spike delivery.

use crate::random::Random;
use alloc::vec;
use alloc::vec::Vec;

/// Targets are numbered within banks of this many neurons, so that a synapse takes two bytes.
pub(super) const BANK: usize = 1 << 16;
/// The most sources that `Wiring::warm` takes at once.
pub(super) const BATCH: usize = 32;
/// Synapses are sorted in groups of this many sources, each small enough for the cache.
const GROUP: usize = 256;
/// One call of `Builder::wire_more` handles about this many synapses.
const SLICE: usize = 1_000_000;
const PURPOSE: u32 = 0;

/// Who sends to whom. Each neuron has `inputs` distinct sources, and never itself.
pub struct Wiring {
    neurons: usize,
    inputs: u32,
    groups: Vec<Group>,
}

/// The synapses that leave one group of sources.
#[derive(Clone)]
struct Group {
    /// Row `source * banks + bank` of `targets` starts here.
    starts: Vec<u32>,
    targets: Vec<u16>,
}

impl Wiring {
    /// Neurons whose synapses would have no weight need no wiring.
    pub fn unconnected(neurons: u32) -> Self {
        let neurons = neurons as usize;
        let empty = Group { starts: vec![0; GROUP * neurons.div_ceil(BANK) + 1], targets: Vec::new() };
        Self { neurons, inputs: 1, groups: vec![empty; neurons.div_ceil(GROUP)] }
    }

    /// Starts to draw a wiring. `inputs` must be below `neurons`.
    pub fn builder(neurons: u32, inputs: u32, seed: u32) -> Builder {
        let mut wiring = Self { inputs, ..Self::unconnected(neurons) };
        // Five standard deviations above the mean, so that a group hardly ever has to grow.
        let mean = GROUP * inputs as usize;
        wiring.groups.iter_mut().for_each(|group| group.targets.reserve_exact(mean + 5 * mean.isqrt()));
        Builder {
            random: Random::new(seed, PURPOSE),
            taken_by: vec![u32::MAX; wiring.neurons],
            marks: vec![Vec::new(); wiring.groups.len()],
            unsorted: Vec::new(),
            done: 0,
            wiring,
        }
    }

    pub fn neurons(&self) -> usize {
        self.neurons
    }

    pub(super) fn inputs(&self) -> u32 {
        self.inputs
    }

    /// The targets of `source` in one bank.
    #[inline]
    pub(super) fn targets(&self, bank: usize, source: u32) -> &[u16] {
        self.rows(source, bank, bank + 1)
    }

    /// Reads one target from each cache line of each source, so that all those lines come from memory together
    /// and not one after another.
    pub(super) fn warm(&self, sources: &[u32]) {
        let mut rows: [&[u16]; BATCH] = [&[]; BATCH];
        let banks = self.neurons.div_ceil(BANK);
        rows.iter_mut().zip(sources).for_each(|(row, &source)| *row = self.rows(source, 0, banks));
        let rows = &rows[..sources.len()];
        let longest = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let mut sum = 0;
        for place in (0..longest + 31).step_by(32) {
            for row in rows {
                sum ^= row.get(place.min(row.len().wrapping_sub(1))).copied().unwrap_or(0);
            }
        }
        core::hint::black_box(sum);
    }

    #[inline]
    fn rows(&self, source: u32, from_bank: usize, to_bank: usize) -> &[u16] {
        let Group { starts, targets } = &self.groups[source as usize / GROUP];
        let first = source as usize % GROUP * self.neurons.div_ceil(BANK);
        &targets[starts[first + from_bank] as usize..starts[first + to_bank] as usize]
    }
}

/// A wiring under construction.
///
/// Sources are drawn by target but stored by source. Writing each synapse straight to its row would miss the
/// cache every time, so it first goes to the end of its source's group, as the low bytes of source and target,
/// and each group is sorted afterwards.
pub struct Builder {
    wiring: Wiring,
    random: Random,
    /// The last target that drew each number.
    taken_by: Vec<u32>,
    /// For each group, its length after each 256 targets, which gives the targets their high bits back.
    marks: Vec<Vec<u32>>,
    unsorted: Vec<u16>,
    /// Blocks of targets drawn, and then groups sorted.
    done: usize,
}

impl Builder {
    /// Does a few milliseconds of the work, and returns the share that is done.
    pub fn wire_more(&mut self) -> f64 {
        let groups = self.wiring.groups.len();
        let until = (2 * groups).min(self.done + SLICE.div_ceil(GROUP * self.wiring.inputs as usize));
        for task in self.done..until {
            if task < groups { self.draw(task) } else { self.sort(task - groups) }
        }
        self.done = until;
        until as f64 / (2 * groups) as f64
    }

    /// Does whatever work is left.
    pub fn finish(mut self) -> Wiring {
        while self.wire_more() < 1.0 {}
        self.wiring
    }

    /// Floyd's sampling without replacement, which never has to draw again, for one block of targets.
    #[inline(never)]
    fn draw(&mut self, block: usize) {
        let Wiring { neurons, inputs, ref mut groups } = self.wiring;
        let (groups, taken_by) = (groups.as_mut_slice(), self.taken_by.as_mut_slice());
        let others = neurons as u32 - 1;
        let (mut random, mut drawn) = (self.random.clone(), vec![0; inputs as usize]);
        for target in (block * GROUP) as u32..neurons.min((block + 1) * GROUP) as u32 {
            for (limit, other) in (others - inputs..others).zip(&mut drawn) {
                *other = random.below(limit + 1);
                // A branch, so that the next draw need not wait for this load.
                if core::mem::replace(&mut taken_by[*other as usize], target) == target {
                    (*other, taken_by[limit as usize]) = (limit, target);
                }
            }
            for &other in &drawn {
                let source = other + u32::from(other >= target);
                groups[source as usize / GROUP]
                    .targets
                    .push(u16::from_le_bytes([target as u8, source as u8]));
            }
        }
        self.random = random;
        groups.iter().zip(&mut self.marks).for_each(|(group, marks)| marks.push(group.targets.len() as u32));
    }

    /// A counting sort by source, which keeps each source's targets in order.
    #[inline(never)]
    fn sort(&mut self, group: usize) {
        let banks = self.wiring.neurons.div_ceil(BANK);
        let Group { starts, targets } = &mut self.wiring.groups[group];
        self.unsorted.clone_from(targets);
        let mut ends = [0; GROUP];
        self.unsorted.iter().for_each(|&pair| ends[usize::from(pair >> 8)] += 1);
        starts[GROUP * banks] =
            ends.iter_mut().fold(0, |start, length| start + core::mem::replace(length, start));
        let (targets, mut from) = (targets.as_mut_slice(), 0);
        for (block, &mark) in self.marks[group].iter().enumerate() {
            let first = block * GROUP;
            if first.is_multiple_of(BANK) {
                starts[first / BANK..]
                    .iter_mut()
                    .step_by(banks)
                    .zip(ends)
                    .for_each(|(start, end)| *start = end);
            }
            for &pair in &self.unsorted[from..mark as usize] {
                let end = &mut ends[usize::from(pair >> 8)];
                targets[*end as usize] = first as u16 | pair & 0xff;
                *end += 1;
            }
            from = mark as usize;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Moments;

    #[test]
    fn each_neuron_has_its_number_of_distinct_other_sources() {
        for (neurons, inputs) in [(200, 199), (2000, 1000), (70_000, 10)] {
            let wiring = Wiring::builder(neurons, inputs, 1).finish();
            let mut indegrees = vec![0; neurons as usize];
            for bank in 0..(neurons as usize).div_ceil(BANK) {
                for source in 0..neurons {
                    let row = wiring.targets(bank, source);
                    assert!(row.is_sorted_by(|a, b| a < b), "{source} has a target twice");
                    for target in row.iter().map(|&t| bank * BANK + usize::from(t)) {
                        assert_ne!(target, source as usize);
                        indegrees[target] += 1;
                    }
                }
            }
            assert!(indegrees.iter().all(|&found| found == inputs));
        }
    }

    #[test]
    fn out_degrees_are_binomial() {
        let wiring = Wiring::builder(4001, 1000, 2).finish();
        let degrees: Moments = (0..4001).map(|source| wiring.targets(0, source).len() as f64).collect();
        assert!((degrees.variance() / (1000.0 * 0.75) - 1.0).abs() < 0.1, "{}", degrees.variance());
    }
}
