//! Synapses as sparse rows. They are cut into pieces of 65,536 sources and targets, so that a target takes two bytes.

use super::transit::Transit;
use crate::kernel::{Batch, Pick};
use crate::pace::Pace;
use crate::vector::TILE;
use std::ops::Range;
use wide::bytemuck::{Pod, cast_slice};

pub const BAND: usize = 1 << 16;

#[derive(Default)]
pub struct Piece {
    pub sources: Range<usize>,
    pub targets: Range<usize>,
    /// Where the row of each source starts, and where the last one ends.
    pub row_starts: Vec<u32>,
    /// The target of each synapse, counted from the piece's first.
    pub ends: Vec<u16>,
    /// One for each variable, then the matrix's entry, then the time of the last update. Those not in use are empty.
    pub columns: Vec<Vec<f64>>,
    pub transit: Transit,
    /// Where the inputs of each target start in `inputs`. Both are empty unless `on post` needs them.
    input_starts: Vec<u32>,
    /// A row, and a place in it.
    inputs: Vec<[u16; 2]>,
}

/// Synapses are reached in no order. On Linux, huge pages save most of the waits for the translation of their addresses.
pub fn large_zeros<T: Pod>(count: usize) -> Vec<T> {
    let zeros = vec![T::zeroed(); count];
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let range = zeros.as_ptr_range();
        let (start, end) =
            (range.start.addr().next_multiple_of(HUGE_PAGE), range.end.addr() / HUGE_PAGE * HUGE_PAGE);
        if start < end {
            #[allow(unsafe_code)]
            // SAFETY: these pages lie within the vector, and this advice changes none of their contents.
            unsafe {
                libc::madvise(
                    range.start.with_addr(start).cast_mut().cast(),
                    end - start,
                    libc::MADV_HUGEPAGE,
                )
            };
        }
    }
    zeros
}

/// Asks for all the cache lines of a slice at once, so that the waits for them overlap.
#[inline(always)]
pub fn fetch_ahead<T: Pod>(items: &[T]) {
    let lines = cast_slice::<T, u8>(items).iter().step_by(64);
    cfg_select! {
        target_arch = "x86_64" => {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            #[allow(unsafe_code)]
            // SAFETY: it needs only SSE, which every x86-64 has.
            lines.for_each(|byte| unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(byte).cast()) });
        }
        _ => {
            std::hint::black_box(lines.fold(0, |any, byte| any | byte));
        }
    }
}

/// Turns the counts in all but the first entry into the starts of their stretches, and the last one's end.
pub fn accumulate(counts: &mut [u32]) {
    (1..counts.len()).for_each(|k| counts[k] += counts[k - 1]);
}

impl Piece {
    /// Empty pieces that cover all pairs: for each band of sources, one for each band of targets.
    pub fn grid([sources, targets]: [usize; 2], column_count: usize) -> Vec<Self> {
        let bands = |size: usize| (0..size).step_by(BAND).map(move |first| first..size.min(first + BAND));
        let piece = |sources: Range<usize>, targets| Self {
            row_starts: vec![0; sources.len() + 1],
            sources,
            targets,
            columns: vec![Vec::new(); column_count],
            ..Self::default()
        };
        bands(sources)
            .flat_map(|sources| bands(targets).map(move |targets| piece(sources.clone(), targets)))
            .collect()
    }

    #[inline]
    pub fn row(&self, row: usize) -> Range<usize> {
        self.row_starts[row] as usize..self.row_starts[row + 1] as usize
    }

    pub async fn index_inputs(&mut self, pace: &mut Pace) {
        let mut starts = vec![0; self.targets.len() + 1];
        for ends in self.ends.chunks(BAND) {
            ends.iter().for_each(|&end| starts[usize::from(end) + 1] += 1);
            pace.spend(ends.len()).await;
        }
        accumulate(&mut starts);
        let (mut next, mut inputs) = (starts.clone(), large_zeros(self.ends.len()));
        for row in 0..self.sources.len() {
            for (place, &end) in self.ends[self.row(row)].iter().enumerate() {
                inputs[next[usize::from(end)] as usize] = [row as u16, place as u16];
                next[usize::from(end)] += 1;
            }
            pace.spend(8 * self.row(row).len()).await;
        }
        (self.input_starts, self.inputs) = (starts, inputs);
    }

    /// Where the inputs of a neuron stand in the index.
    #[inline]
    pub fn inputs_of(&self, target: usize) -> Range<usize> {
        let own = target - self.targets.start;
        self.input_starts[own] as usize..self.input_starts[own + 1] as usize
    }

    /// Lists a stretch of the index, which must fit.
    pub fn list_inputs(&self, stretch: Range<usize>, target: usize, list: &mut List) {
        let (places, first) = (list.count..list.count + stretch.len(), self.sources.start as u32);
        let slots = list.synapses[places.clone()].iter_mut().zip(&mut list.sources[places.clone()]);
        for ((synapse, source), &[row, place]) in slots.zip(&self.inputs[stretch]) {
            (*synapse, *source) =
                (self.row_starts[usize::from(row)] + u32::from(place), first + u32::from(row));
        }
        list.count = places.end;
        list.targets[places].fill(target as u32);
    }

    /// Lists synapses in rising order, as many as fit.
    pub fn list(&self, synapses: &mut impl Iterator<Item = usize>, list: &mut List) {
        let mut synapses = synapses.take(TILE).peekable();
        let mut row = synapses
            .peek()
            .map_or(0, |&first| self.row_starts.partition_point(|&start| start as usize <= first) - 1);
        list.count = 0;
        for synapse in synapses {
            while self.row(row).end <= synapse {
                row += 1;
            }
            list.push(
                synapse,
                self.sources.start + row,
                self.targets.start + usize::from(self.ends[synapse]),
            );
        }
    }
}

/// Synapses from anywhere in a piece, gathered for one batch.
pub struct List {
    pub count: usize,
    pub synapses: [u32; TILE],
    pub sources: [u32; TILE],
    pub targets: [u32; TILE],
}

impl List {
    pub fn new() -> Box<Self> {
        Box::new(Self { count: 0, synapses: [0; TILE], sources: [0; TILE], targets: [0; TILE] })
    }

    #[inline]
    pub fn push(&mut self, synapse: usize, source: usize, target: usize) {
        let place = self.count;
        (self.synapses[place], self.sources[place], self.targets[place]) =
            (synapse as u32, source as u32, target as u32);
        self.count += 1;
    }

    pub fn batch(&self) -> Batch<'_> {
        let [synapses, pre, post] =
            [&self.synapses, &self.sources, &self.targets].map(|list| Pick::Listed(&list[..self.count]));
        Batch { count: self.count, synapses, pre, post }
    }
}
