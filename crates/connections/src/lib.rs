//! The weights between neurons as one sparse matrix, so that memory grows with the connections.
//!
//! Internal to homeolab. The readers of files fill it, and it knows neither files nor models.

mod builder;
mod components;
#[cfg(test)]
mod tests;

pub use builder::Builder;
use serde::{Deserialize, Serialize};

/// Compressed rows, one for each target. A row's sources rise, and no weight is 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Connections {
    /// Where each row begins, and then where the last one ends.
    starts: Vec<u32>,
    sources: Vec<u32>,
    weights: Vec<f64>,
}

/// One weight of the matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Connection {
    pub source: usize,
    pub target: usize,
    pub weight: f64,
}

impl Connections {
    /// From compressed rows in any order, whose repeats add up. `None` if the three do not fit together.
    pub fn from_rows(starts: Vec<u32>, sources: Vec<u32>, weights: Vec<f64>) -> Option<Self> {
        let (size, count) = (starts.len().checked_sub(1)?, *starts.last()? as usize);
        let fits = starts[0] == 0
            && starts.is_sorted()
            && count <= weights.len()
            && sources.get(..count)?.iter().max().is_none_or(|&last| (last as usize) < size);
        fits.then(|| Self { starts, sources, weights }.tidied())
    }

    /// From `weight(target, source)`, which is asked of every pair.
    pub fn from_fn(size: usize, mut weight: impl FnMut(usize, usize) -> f64) -> Self {
        let mut matrix = Self { starts: vec![0], sources: Vec::new(), weights: Vec::new() };
        for target in 0..size {
            for source in 0..size {
                let weight = weight(target, source);
                if weight != 0.0 {
                    matrix.sources.push(source as u32);
                    matrix.weights.push(weight);
                }
            }
            matrix.starts.push(matrix.sources.len() as u32);
        }
        matrix
    }

    /// Sorts each row, adds up its repeats in the order in which they came, and drops zeros.
    fn tidied(mut self) -> Self {
        let (mut kept, mut order, mut row) = (0, Vec::new(), Vec::new());
        for target in 0..self.size() {
            let span = self.span(target);
            let (sources, weights) = (&self.sources[span.clone()], &self.weights[span.clone()]);
            self.starts[target] = kept as u32;
            if kept == span.start && sources.is_sorted_by(|a, b| a < b) && !weights.contains(&0.0) {
                kept = span.end;
                continue;
            }
            // Whole numbers sort fastest, so each holds a source and then its place in the row.
            order.clear();
            order.extend(sources.iter().zip(0..).map(|(&source, place)| u64::from(source) << 32 | place));
            order.sort_unstable();
            row.clear();
            row.extend(order.iter().map(|&both| ((both >> 32) as u32, weights[both as u32 as usize])));
            for repeats in row.chunk_by(|a, b| a.0 == b.0) {
                let weight: f64 = repeats.iter().map(|input| input.1).sum();
                (self.sources[kept], self.weights[kept]) = (repeats[0].0, weight);
                kept += usize::from(weight != 0.0);
            }
        }
        *self.starts.last_mut().expect("the last row has an end") = kept as u32;
        self.sources.truncate(kept);
        self.weights.truncate(kept);
        self.sources.shrink_to_fit();
        self.weights.shrink_to_fit();
        self
    }

    /// The number of neurons.
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of connections.
    pub fn count(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    fn span(&self, target: usize) -> std::ops::Range<usize> {
        self.starts[target] as usize..self.starts[target + 1] as usize
    }

    /// The sources of one neuron, and their weights.
    #[inline]
    pub fn inputs(&self, target: usize) -> (&[u32], &[f64]) {
        (&self.sources[self.span(target)], &self.weights[self.span(target)])
    }

    /// All weights, in the order of [`Connections::iter`].
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// By target, and then by source.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Connection> + Clone {
        (0..self.size()).flat_map(|target| self.onto(target))
    }

    /// The connections onto one neuron.
    #[inline]
    pub fn onto(&self, target: usize) -> impl Iterator<Item = Connection> + Clone {
        let (sources, weights) = self.inputs(target);
        let inputs = sources.iter().zip(weights);
        inputs.map(move |(&source, &weight)| Connection { source: source as usize, target, weight })
    }

    pub fn at(&self, target: usize, source: usize) -> f64 {
        let (sources, weights) = self.inputs(target);
        sources.binary_search(&(source as u32)).map_or(0.0, |place| weights[place])
    }

    /// One entry of the product with `rates`. Four sums run side by side, in the same order on every platform.
    #[inline]
    pub fn input(&self, target: usize, rates: &[f64]) -> f64 {
        let (sources, weights) = self.inputs(target);
        let ((sources, last_sources), (weights, last_weights)) =
            (sources.as_chunks::<4>(), weights.as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (sources, weights) in sources.iter().zip(weights) {
            for lane in 0..4 {
                sums[lane] += weights[lane] * rates[sources[lane] as usize];
            }
        }
        for (&source, weight) in last_sources.iter().zip(last_weights) {
            sums[0] += weight * rates[source as usize];
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// With each weight replaced.
    pub fn map(&self, weight: impl FnMut(Connection) -> f64) -> Self {
        let mut weights = Vec::with_capacity(self.count());
        self.iter().map(weight).for_each(|weight| weights.push(weight));
        Self { starts: self.starts.clone(), sources: self.sources.clone(), weights }.tidied()
    }

    /// With every connection turned round.
    pub fn transposed(&self) -> Self {
        let starts = starts_of(self.size(), self.sources.iter().map(|&source| source as usize));
        let (mut next, mut sources, mut weights) =
            (starts.clone(), vec![0; self.count()], vec![0.0; self.count()]);
        self.iter().for_each(|Connection { source, target, weight }| {
            let place = next[source] as usize;
            (sources[place], weights[place]) = (target as u32, weight);
            next[source] += 1;
        });
        Self { starts, sources, weights }
    }

    /// The connections whose reverse is absent.
    pub fn one_way(&self) -> impl Iterator<Item = Connection> {
        self.iter().filter(|connection| self.at(connection.source, connection.target) == 0.0)
    }

    /// With the reverse of each connection, where that is absent.
    pub fn mirrored(&self) -> Self {
        let mut builder = Builder::default();
        self.iter().for_each(|connection| builder.add(connection));
        for Connection { source, target, weight } in self.one_way() {
            builder.add(Connection { source: target, target: source, weight });
        }
        builder.finish(self.size())
    }
}

/// Where each of `size` rows begins, given the row of every entry.
fn starts_of(size: usize, rows: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut starts = vec![0; size + 1];
    rows.for_each(|row| starts[row + 1] += 1);
    (0..size).for_each(|row| starts[row + 1] += starts[row]);
    starts
}
