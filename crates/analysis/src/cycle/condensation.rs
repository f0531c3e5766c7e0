//! Solves the linear system of a collocation step in time proportional to the number of intervals.
//!
//! Each interval's inner nodes are eliminated first, then the mesh points one after another, with row pivoting
//! across neighbours so that a very unstable orbit keeps its digits. A border row for each extra rides along.

use super::mesh::DEGREE;
use crate::dense::dot;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::largest_size;

/// Rows of coefficients, each ending in its right-hand side. The last rows are the border.
pub struct Block {
    pub width: usize,
    pub entries: Vec<f64>,
}

impl Block {
    fn new(rows: usize, unknowns: usize) -> Self {
        Self { width: unknowns + 1, entries: vec![0.0; rows * (unknowns + 1)] }
    }

    /// One interval's equations. Its columns are the inner nodes, the first node, the last, and the extras.
    pub fn of_interval(size: usize, extras: usize) -> Self {
        Self::new(DEGREE * size + extras, (DEGREE + 1) * size + extras)
    }

    /// Where node `k` of the interval starts among the columns.
    pub fn column_of(size: usize, k: usize) -> usize {
        size * if k == DEGREE { k } else { (k + DEGREE - 1) % DEGREE }
    }

    pub fn row(&mut self, index: usize) -> &mut [f64] {
        &mut self.entries[index * self.width..][..self.width]
    }

    /// Clears the first `count` columns below their pivots, which come from the first `candidates` rows.
    fn eliminate(&mut self, count: usize, candidates: usize) {
        let width = self.width;
        for k in 0..count {
            let size_in = |row: usize| self.entries[row * width + k].abs();
            let best = (k + 1..candidates)
                .fold(k, |best, row| if size_in(row) > size_in(best) { row } else { best });
            let (above, below) = self.entries.split_at_mut((k + 1) * width);
            let pivot = &mut above[k * width + k..];
            if best != k {
                pivot.swap_with_slice(&mut below[(best - k - 1) * width + k..][..width - k]);
            }
            let inverse = 1.0 / pivot[0];
            for row in below.chunks_exact_mut(width).filter(|row| row[k] != 0.0) {
                let factor = row[k] * inverse;
                row[k..].iter_mut().zip(&*pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            }
        }
    }

    /// Fills in the first `count` unknowns from the others. `unknowns` ends in minus the right-hand side's weight.
    fn substitute(&self, count: usize, unknowns: &mut [f64]) {
        for k in (0..count).rev() {
            let row = &self.entries[k * self.width..][..self.width];
            unknowns[k] = -dot(&row[k + 1..], &unknowns[k + 1..]) / row[k];
        }
    }

    /// The rows and columns that are left after `count` eliminations.
    fn remainder(&self, count: usize) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks_exact(self.width).skip(count).map(move |row| &row[count..])
    }
}

pub struct Condensed {
    size: usize,
    extras: usize,
    intervals: Vec<Block>,
    /// One for each mesh point but the first. Its columns are that point, the first, the next, and the extras.
    joints: Vec<Block>,
    /// Relates the start of the period to its end. Its columns are these two and the extras.
    whole: Block,
}

impl Condensed {
    pub fn new(size: usize, extras: usize, mut intervals: Vec<Block>) -> Self {
        let inner = (DEGREE - 1) * size;
        intervals.iter_mut().for_each(|block| block.eliminate(inner, DEGREE * size));
        let mut whole = Block::new(size + extras, 2 * size + extras);
        // Rows must be of one size to be compared as pivots.
        let factor =
            |index, row: &[f64]| if index < size { 1.0 / largest_size(&row[..2 * size]) } else { 1.0 };
        let keep = |whole: &mut Block, block: &Block, eliminated: usize| {
            for (index, row) in block.remainder(eliminated).enumerate() {
                let factor = factor(index, row);
                whole.row(index).iter_mut().zip(row).for_each(|(kept, entry)| *kept = factor * entry);
            }
        };
        keep(&mut whole, &intervals[0], inner);
        let mut joints = Vec::with_capacity(intervals.len());
        for interval in &intervals[1..] {
            let mut joint = Block::new(2 * size + extras, 3 * size + extras);
            for (index, row) in whole.remainder(0).enumerate() {
                let target = joint.row(if index < size { index } else { size + index });
                target[..size].copy_from_slice(&row[size..2 * size]);
                target[size..2 * size].copy_from_slice(&row[..size]);
                target[3 * size..].copy_from_slice(&row[2 * size..]);
            }
            for (index, row) in interval.remainder(inner).enumerate() {
                let (point, rest) = joint.row(size + index).split_at_mut(size);
                let (sums, factor) = (point.iter_mut().chain(&mut rest[size..]), factor(index, row));
                sums.zip(row).for_each(|(sum, entry)| *sum += factor * entry);
            }
            joint.eliminate(size, 2 * size);
            keep(&mut whole, &joint, size);
            joints.push(joint);
        }
        Self { size, extras, intervals, joints, whole }
    }

    /// `A` and `B` of `A x(0) + B x(T) = 0`, for a small disturbance `x`, column by column.
    pub fn period_map(&self) -> [Vec<f64>; 2] {
        let (size, whole) = (self.size, &self.whole);
        [0, size].map(|first| {
            (0..size * size).map(|k| whole.entries[k % size * whole.width + first + k / size]).collect()
        })
    }

    /// What Newton's method takes away from the curve.
    pub fn correction(&self) -> Vec<f64> {
        self.solve(None)
    }

    /// The direction in which the equations keep holding, with a component of 1 along one heading and 0 along any other.
    pub fn direction(&self, heading: usize) -> Vec<f64> {
        self.solve(Some(heading))
    }

    fn solve(&self, heading: Option<usize>) -> Vec<f64> {
        let (size, stride, extras) = (self.size, DEGREE * self.size, self.extras);
        let weight = if heading.is_some() { 0.0 } else { 1.0 };
        let mut closed = Block::new(size + extras, size + extras);
        for (index, row) in self.whole.remainder(0).enumerate() {
            let target = closed.row(index);
            target.copy_from_slice(&row[size..]);
            target.iter_mut().zip(&row[..size]).for_each(|(sum, entry)| *sum += entry);
            target[size + extras] *= weight;
        }
        if let Some(heading) = heading {
            // The first border row keeps the phase.
            closed.row(size + 1 + heading)[size + extras] = 1.0;
        }
        closed.eliminate(size + extras, size + extras);
        let mut solved = vec![-1.0; size + extras + 1];
        closed.substitute(size + extras, &mut solved);
        solved[size + extras] = -weight;
        let (first, tail) = solved.split_at(size);

        let count = self.intervals.len() * stride;
        let mut curve = vec![0.0; count + size];
        curve[..size].copy_from_slice(first);
        curve[count..].copy_from_slice(first);
        let mut unknowns = Vec::new();
        let mut fill = |curve: &mut [f64], block: &Block, at: usize, length: usize, known: [usize; 2]| {
            unknowns.clear();
            unknowns.resize(length, 0.0);
            known.iter().for_each(|&start| unknowns.extend_from_slice(&curve[start..start + size]));
            unknowns.extend_from_slice(tail);
            block.substitute(length, &mut unknowns);
            curve[at..at + length].copy_from_slice(&unknowns[..length]);
        };
        for (index, joint) in self.joints.iter().enumerate().rev() {
            fill(&mut curve, joint, (index + 1) * stride, size, [0, (index + 2) * stride]);
        }
        for (index, interval) in self.intervals.iter().enumerate() {
            let start = index * stride;
            fill(&mut curve, interval, start + size, stride - size, [start, start + stride]);
        }
        curve.truncate(count);
        curve.extend_from_slice(&tail[..extras]);
        curve
    }
}
