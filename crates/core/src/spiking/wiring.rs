//! Random connections with a fixed number of inputs per neuron, stored by source for spike delivery.

use crate::random::Random;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// Targets are numbered within banks of this many neurons, so that a synapse takes two bytes.
pub(super) const BANK: usize = 1 << 16;
const PURPOSE: u32 = 0;

/// Who sends to whom. Each neuron has `inputs` distinct sources, and never itself.
pub struct Wiring {
    neurons: usize,
    inputs: u32,
    /// Row `bank * neurons + source` of `targets` starts here.
    starts: Vec<u32>,
    targets: Vec<u16>,
}

impl Wiring {
    /// Neurons whose synapses would have no weight need no wiring.
    pub fn unconnected(neurons: u32) -> Self {
        let neurons = neurons as usize;
        Self {
            neurons,
            inputs: 1,
            starts: vec![0; neurons.div_ceil(BANK) * neurons + 1],
            targets: Vec::new(),
        }
    }

    /// Starts to draw a wiring. `inputs` must be below `neurons`.
    pub fn builder(neurons: u32, inputs: u32, seed: u32) -> Builder {
        let targets = vec![0; neurons as usize * inputs as usize];
        let wiring = Self { inputs, targets, ..Self::unconnected(neurons) };
        Builder { sources: Sources::new(&wiring, seed), wiring, seed, done: 0 }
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
        let row = bank * self.neurons + source as usize;
        &self.targets[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}

/// Draws the sources of one neuron after another.
struct Sources {
    random: Random,
    /// The last target that took each source, or that it is itself.
    taken_by: Vec<u32>,
}

impl Sources {
    fn new(wiring: &Wiring, seed: u32) -> Self {
        Self { random: Random::new(seed, PURPOSE), taken_by: vec![u32::MAX; wiring.neurons] }
    }

    /// Floyd's sampling without replacement, which never has to draw again.
    #[inline]
    fn draw(&mut self, target: u32, inputs: u32, mut each: impl FnMut(usize)) {
        let others = self.taken_by.len() as u32 - 1;
        let mut random = self.random.clone();
        for limit in others - inputs..others {
            let drawn = random.below(limit + 1);
            let other = if self.taken_by[drawn as usize] == target { limit } else { drawn };
            self.taken_by[other as usize] = target;
            each((other + u32::from(other >= target)) as usize);
        }
        self.random = random;
    }
}

/// A wiring under construction. It makes the same draws twice, first to size the rows and then to fill them,
/// and so needs no second copy of the synapses.
pub struct Builder {
    wiring: Wiring,
    sources: Sources,
    seed: u32,
    /// Neurons visited, over both passes.
    done: usize,
}

impl Builder {
    /// Does a few milliseconds of the work, and returns the share that is done.
    pub fn advance(&mut self) -> f64 {
        let neurons = self.wiring.neurons;
        let slice = 1 + 1_000_000 / self.wiring.inputs as usize;
        let from = self.done;
        if from < neurons {
            self.done = neurons.min(from + slice);
            self.count(from..self.done);
        } else {
            self.done = (2 * neurons).min(from + slice);
            self.fill(from - neurons..self.done - neurons);
        }
        self.done as f64 / (2 * neurons) as f64
    }

    /// Does whatever work is left.
    pub fn finish(mut self) -> Wiring {
        while self.advance() < 1.0 {}
        self.wiring
    }

    fn count(&mut self, targets: Range<usize>) {
        let Wiring { neurons, inputs, ref mut starts, .. } = self.wiring;
        for target in targets.clone() {
            let lengths = &mut starts[1 + target / BANK * neurons..];
            self.sources.draw(target as u32, inputs, |source| lengths[source] += 1);
        }
        if targets.end == neurons {
            // Each row's start stands one place late; filling the row turns it into the start of the next.
            starts[1..].iter_mut().fold(0, |start, length| start + core::mem::replace(length, start));
            self.sources = Sources::new(&self.wiring, self.seed);
        }
    }

    fn fill(&mut self, targets: Range<usize>) {
        let Wiring { neurons, inputs, ref mut starts, targets: ref mut rows } = self.wiring;
        let rows = rows.as_mut_slice();
        for target in targets {
            let ends = &mut starts[1 + target / BANK * neurons..];
            self.sources.draw(target as u32, inputs, |source| {
                rows[ends[source] as usize] = (target % BANK) as u16;
                ends[source] += 1;
            });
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
