//! A square weight matrix.

use alloc::vec::Vec;

use crate::algebra::{Lu, largest_size};
use crate::random::Gaussian;

/// The matrices that can be generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Independent standard normal entries.
    Random,
    /// A random matrix plus its transpose.
    Symmetric,
    /// All entries 1.
    Uniform,
    /// Each neuron drives the next with weight 1, and the last the first.
    Ring,
    /// Four in five neurons excite. One pair in five is connected, with log-normal weights that are twice as strong
    /// if they inhibit.
    Ei,
}

/// The weight onto each target from each source.
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    size: usize,
    /// Each source's outgoing weights in turn.
    columns: Vec<f64>,
}

impl Weights {
    /// From `weight(target, source)`.
    pub fn from_fn(size: usize, mut weight: impl FnMut(usize, usize) -> f64) -> Self {
        let mut columns = Vec::with_capacity(size * size);
        for source in 0..size {
            columns.extend((0..size).map(|target| weight(target, source)));
        }
        Self { size, columns }
    }

    pub fn generate(pattern: Pattern, size: usize, seed: u32) -> Self {
        let mut gaussian = Gaussian::new(seed, 0);
        let plain = Self::from_fn(size, |target, source| match pattern {
            Pattern::Random | Pattern::Symmetric => gaussian.draw(),
            Pattern::Uniform => 1.0,
            Pattern::Ring => f64::from(target == (source + 1) % size),
            Pattern::Ei if target == source || gaussian.random.uniform() >= 0.2 => 0.0,
            Pattern::Ei => libm::exp(0.5 * gaussian.draw()) * if source < size * 4 / 5 { 1.0 } else { -2.0 },
        });
        match pattern {
            Pattern::Symmetric => Self::from_fn(size, |i, j| plain.at(i, j) + plain.at(j, i)),
            _ => plain,
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub fn at(&self, target: usize, source: usize) -> f64 {
        self.columns[source * self.size + target]
    }

    pub fn outgoing(&self, source: usize) -> &[f64] {
        &self.columns[source * self.size..][..self.size]
    }

    pub fn outgoing_mut(&mut self, source: usize) -> &mut [f64] {
        &mut self.columns[source * self.size..][..self.size]
    }

    pub fn entries_mut(&mut self) -> &mut [f64] {
        &mut self.columns
    }

    pub fn entries(&self) -> &[f64] {
        &self.columns
    }

    /// The largest absolute weight.
    pub fn largest(&self) -> f64 {
        largest_size(&self.columns)
    }

    /// Each neuron's sum of positive input weights.
    pub fn excitation(&self) -> Vec<f64> {
        let mut sums = alloc::vec![0.0; self.size];
        for outgoing in self.columns.chunks(self.size) {
            sums.iter_mut().zip(outgoing).for_each(|(sum, weight)| *sum += weight.max(0.0));
        }
        sums
    }

    /// Whether the outgoing weights add up to less than zero, beyond the rounding of that sum.
    pub fn is_inhibitory(&self, source: usize) -> bool {
        let (sum, size) = self.outgoing(source).iter().fold((0.0, 0.0), |(s, a), x| (s + x, a + x.abs()));
        sum < -8.0 * f64::EPSILON * size
    }

    /// The weights among `members` alone.
    pub(super) fn among(&self, members: &[usize]) -> Self {
        Self::from_fn(members.len(), |target, source| self.at(members[target], members[source]))
    }

    pub(super) fn into_columns(self) -> Vec<f64> {
        self.columns
    }

    /// `None` if the matrix is singular.
    pub(super) fn inverse(&self) -> Option<Self> {
        let columns = Lu::new(self.size, self.columns.clone()).inverse()?;
        columns.iter().all(|x| x.is_finite()).then_some(Self { size: self.size, columns })
    }
}
