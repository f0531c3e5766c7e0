//! Takes connections in any order, before the number of neurons is known.

use crate::{Connection, Connections, starts_of};

/// A bin holds the inputs of 2¹⁰ neurons, so that sorting it stays within the processor's caches.
const BIN_BITS: u32 = 10;
const WITHIN_BIN: u32 = (1 << BIN_BITS) - 1;

#[derive(Clone, Default)]
struct Bin {
    /// Each source, shifted left to make room for its target's place in the bin.
    ends: Vec<u32>,
    weights: Vec<f64>,
}

#[derive(Default)]
pub struct Builder {
    bins: Vec<Bin>,
    count: usize,
}

impl Builder {
    /// Repeats add up. It takes up to 2²² neurons.
    #[inline]
    pub fn add(&mut self, Connection { source, target, weight }: Connection) {
        assert!(source < 1 << (u32::BITS - BIN_BITS), "readers limit the number of neurons");
        let bin = target >> BIN_BITS;
        if self.bins.len() <= bin {
            self.bins.resize(bin + 1, Bin::default());
        }
        self.bins[bin].ends.push(((source as u32) << BIN_BITS) | (target as u32 & WITHIN_BIN));
        self.bins[bin].weights.push(weight);
        self.count += 1;
    }

    /// How many were added, with their repeats.
    pub fn count(&self) -> usize {
        self.count
    }

    /// `size` must exceed every source and target.
    pub fn finish(self, size: usize) -> Connections {
        let target = |bin: usize, ends: u32| (bin << BIN_BITS) + (ends & WITHIN_BIN) as usize;
        let bins = self.bins.iter().enumerate();
        let starts = starts_of(
            size,
            bins.flat_map(|(index, bin)| bin.ends.iter().map(move |&ends| target(index, ends))),
        );
        let (mut next, mut sources, mut weights) =
            (starts.clone(), vec![0; self.count], vec![0.0; self.count]);
        for (index, bin) in self.bins.into_iter().enumerate() {
            for (ends, weight) in bin.ends.into_iter().zip(bin.weights) {
                let place = &mut next[target(index, ends)];
                (sources[*place as usize], weights[*place as usize]) = (ends >> BIN_BITS, weight);
                *place += 1;
            }
        }
        Connections { starts, sources, weights }.tidied()
    }
}
