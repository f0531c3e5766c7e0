//! The last few hundred steps of one variable of the sources, stored so that one source's are quick to read.

use crate::synapses::piece::large_zeros;
use crate::vector::{Column, Line, Memory, Number, Precision};
use wide::bytemuck::{cast_slice, cast_slice_mut};

/// The past is stored in stretches of so many steps, each of which fills whole cache lines.
pub const STRETCH: usize = 16;

pub struct Past {
    variable: Column,
    /// The steps of the stretch that is not yet whole, each as a column.
    recent: Vec<f64>,
    /// A ring of stretches, and within each one source after another. Both hold numbers of the variable's precision.
    ring: Vec<f64>,
    /// Where in `ring` the first cache line begins.
    margin: usize,
    /// The number of stretches in the ring, and the place of the oldest.
    length: usize,
    oldest: usize,
}

impl Past {
    pub fn new(variable: Column, steps: usize) -> Self {
        let stretch = STRETCH * variable.count * variable.precision.bytes() / size_of::<f64>();
        let ring: Vec<f64> = large_zeros(steps / STRETCH * stretch + size_of::<Line>());
        let margin = ring.as_ptr().align_offset(size_of::<Line>());
        Self { variable, recent: vec![0.0; stretch], ring, margin, length: steps / STRETCH, oldest: 0 }
    }

    /// Where in the ring the sources of a stretch begin.
    fn start_of(&self, stretch: usize) -> usize {
        let place = self.oldest + stretch;
        self.variable.count * if place < self.length { place } else { place - self.length }
    }

    /// Adds the variable's present values to so many earlier `steps`.
    pub fn add(&mut self, steps: usize, memory: &mut Memory) {
        match self.variable.precision {
            Precision::Single => self.add_as::<f32>(steps, memory.column_mut(self.variable)),
            Precision::Double => self.add_as::<f64>(steps, memory.column_mut(self.variable)),
        }
    }

    fn add_as<T: Number>(&mut self, steps: usize, values: &[T]) {
        let (sources, start) = (values.len(), self.start_of(steps / STRETCH));
        let recent: &mut [T] = cast_slice_mut(&mut self.recent);
        recent[steps % STRETCH * sources..][..sources].copy_from_slice(values);
        if (steps + 1).is_multiple_of(STRETCH) {
            let columns: [&[T]; STRETCH] = std::array::from_fn(|step| &recent[step * sources..][..sources]);
            let stretches: &mut [[T; STRETCH]] =
                cast_slice_mut(&mut self.ring[self.margin..]).as_chunks_mut().0;
            for (source, stretch) in stretches[start..][..sources].iter_mut().enumerate() {
                (0..STRETCH).for_each(|step| stretch[step] = columns[step][source]);
            }
        }
    }

    /// Fills `steps`, which has a place for each that was added, with one source's values from `first` on.
    pub fn recall(&self, source: usize, first: usize, steps: &mut [f64]) {
        match self.variable.precision {
            Precision::Single => self.recall_as::<f32>(source, first, steps),
            Precision::Double => self.recall_as::<f64>(source, first, steps),
        }
    }

    fn recall_as<T: Number>(&self, source: usize, first: usize, steps: &mut [f64]) {
        let stretches: &[[T; STRETCH]] = cast_slice(&self.ring[self.margin..]).as_chunks().0;
        let (recent, (whole, rest)): (&[T], _) = (cast_slice(&self.recent), steps.as_chunks_mut::<STRETCH>());
        let wanted = first / STRETCH..whole.len();
        // A short loop asks for all their cache lines at once.
        let firsts = wanted.clone().map(|stretch| stretches[self.start_of(stretch) + source][0]);
        std::hint::black_box(firsts.fold(T::zeroed(), T::add));
        for stretch in wanted {
            let values = &stretches[self.start_of(stretch) + source];
            (0..STRETCH).for_each(|step| whole[stretch][step] = values[step].into());
        }
        for (step, value) in rest.iter_mut().enumerate() {
            *value = recent[step * self.variable.count + source].into();
        }
    }

    /// Drops the oldest steps: whole stretches, or else all.
    pub fn forget(&mut self, steps: usize) {
        self.oldest = (self.oldest + steps / STRETCH) % self.length;
    }
}
