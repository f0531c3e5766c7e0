//! A periodic curve as polynomials of degree 4 on a mesh over one period, and the mesh that suits it.
//!
//! A curve is a flat list: the variables at four evenly spaced nodes of each interval, and then a few extra
//! numbers.

use alloc::{vec, vec::Vec};
use core::array::from_fn;

pub const DEGREE: usize = 4;
const FEWEST_INTERVALS: usize = 20;
const MOST_INTERVALS: usize = 160;

/// The value at `x`, from 0 to 1, of each node's Lagrange polynomial.
pub fn basis(x: f64) -> [f64; DEGREE + 1] {
    from_fn(|k| (0..=DEGREE).filter(|&j| j != k).map(|j| factor(x, k, j)).product())
}

pub fn basis_slope(x: f64) -> [f64; DEGREE + 1] {
    from_fn(|k| {
        let others = || (0..=DEGREE).filter(move |&j| j != k);
        let without = |i: usize| others().filter(|&j| j != i).map(|j| factor(x, k, j)).product::<f64>();
        others().map(|i| without(i) * DEGREE as f64 / (k as f64 - i as f64)).sum()
    })
}

fn factor(x: f64, k: usize, j: usize) -> f64 {
    (x * DEGREE as f64 - j as f64) / (k as f64 - j as f64)
}

#[derive(Clone, Debug)]
pub struct Mesh {
    /// The number of variables.
    pub size: usize,
    /// Each interval's share of the period.
    pub widths: Vec<f64>,
}

impl Mesh {
    pub fn even(size: usize) -> Self {
        Self { size, widths: vec![1.0 / FEWEST_INTERVALS as f64; FEWEST_INTERVALS] }
    }

    pub fn node_count(&self) -> usize {
        DEGREE * self.widths.len()
    }

    pub fn nodes<'a>(&self, curve: &'a [f64]) -> &'a [f64] {
        &curve[..self.node_count() * self.size]
    }

    pub fn extras<'a>(&self, curve: &'a [f64]) -> &'a [f64] {
        &curve[self.node_count() * self.size..]
    }

    /// The variables at a node. The count goes round, so that the last interval ends at node 0.
    pub fn node<'a>(&self, curve: &'a [f64], index: usize) -> &'a [f64] {
        &curve[index % self.node_count() * self.size..][..self.size]
    }

    /// The share of the period that a node stands for.
    pub fn weight(&self, node: usize) -> f64 {
        let before = (node + self.node_count() - 1) % self.node_count();
        0.5 * (self.widths[before / DEGREE] + self.widths[node / DEGREE]) / DEGREE as f64
    }

    /// `curve` with each node times its weight, whose plain dot product with another is their inner product.
    pub fn weighted(&self, curve: &[f64]) -> Vec<f64> {
        let mut weighted = curve.to_vec();
        for (node, values) in weighted.chunks_exact_mut(self.size).take(self.node_count()).enumerate() {
            let weight = self.weight(node);
            values.iter_mut().for_each(|value| *value *= weight);
        }
        weighted
    }

    /// `curve` less each variable's mean, with extras of 0.
    pub fn swing(&self, curve: &[f64]) -> Vec<f64> {
        let (weighted, count) = (self.weighted(curve), self.node_count() * self.size);
        let means: Vec<f64> =
            (0..self.size).map(|i| weighted[i..count].iter().step_by(self.size).sum()).collect();
        let swing = curve[..count].iter().zip(means.iter().cycle()).map(|(value, mean)| value - mean);
        swing.chain(self.extras(curve).iter().map(|_| 0.0)).collect()
    }

    /// Half the difference between `curve` and itself half a period later, with extras of 0.
    pub fn odd_part(&self, curve: &[f64]) -> Vec<f64> {
        let later = self.sampled(curve, self, 0.5);
        let odd = later.iter().zip(curve).map(|(later, now)| 0.5 * (now - later));
        odd.chain(self.extras(curve).iter().map(|_| 0.0)).collect()
    }

    /// Writes `Σ weights[k] · node k` of an interval.
    pub fn combine(&self, curve: &[f64], interval: usize, weights: &[f64; DEGREE + 1], sum: &mut [f64]) {
        sum.fill(0.0);
        for (k, weight) in weights.iter().enumerate() {
            let node = self.node(curve, DEGREE * interval + k);
            sum.iter_mut().zip(node).for_each(|(sum, value)| *sum += weight * value);
        }
    }

    /// The mesh that spreads the error evenly. An interval's error goes with its width to the fifth power times
    /// the fifth derivative, which shows in the jumps of the fourth.
    pub fn adapted_to(&self, curve: &[f64], amplitude: f64) -> Self {
        let (size, count) = (self.size, self.widths.len());
        let mut fourth = vec![0.0; count * size];
        for (interval, derivative) in fourth.chunks_exact_mut(size).enumerate() {
            let spacing = self.widths[interval] / DEGREE as f64;
            let weights = [1.0, -4.0, 6.0, -4.0, 1.0].map(|w| w / (spacing * spacing * spacing * spacing));
            self.combine(curve, interval, &weights, derivative);
        }
        let density_after = |interval: usize| {
            let next = (interval + 1) % count;
            let jump = (0..size).map(|i| (fourth[next * size + i] - fourth[interval * size + i]).abs());
            let gap = 0.5 * (self.widths[interval] + self.widths[next]);
            libm::pow(jump.fold(0.0, f64::max) / (gap * amplitude), 0.2)
        };
        let at_ends: Vec<f64> = (0..count).map(density_after).collect();
        // The floor keeps some intervals where the orbit creeps.
        let density = |j: usize| 0.5 * (at_ends[(j + count - 1) % count] + at_ends[j]) + 2.0;
        let total: f64 = (0..count).map(|j| density(j) * self.widths[j]).sum();
        if !total.is_finite() {
            return self.clone();
        }

        let wanted = ((2.0 * total) as usize).clamp(FEWEST_INTERVALS, MOST_INTERVALS);
        let (mut widths, mut interval, mut left) = (vec![0.0; wanted], 0, self.widths[0]);
        for width in &mut widths {
            let mut owed = total / wanted as f64;
            while owed > left * density(interval) && interval + 1 < count {
                owed -= left * density(interval);
                *width += left;
                interval += 1;
                left = self.widths[interval];
            }
            *width += owed / density(interval);
            left -= owed / density(interval);
        }
        Self { size, widths }
    }

    /// `curve`, given on this mesh, on another.
    pub fn carry(&self, curve: &[f64], onto: &Self) -> Vec<f64> {
        let mut carried = self.sampled(curve, onto, 0.0);
        carried.extend_from_slice(self.extras(curve));
        carried
    }

    /// The variables at the nodes of another mesh, which begins a share of the period later.
    fn sampled(&self, curve: &[f64], onto: &Self, later: f64) -> Vec<f64> {
        let mut sampled = vec![0.0; onto.node_count() * self.size];
        let (mut interval, mut inside) = (0, later);
        for (node, values) in sampled.chunks_exact_mut(self.size).enumerate() {
            while inside > self.widths[interval] {
                inside -= self.widths[interval];
                interval = (interval + 1) % self.widths.len();
            }
            self.combine(curve, interval, &basis(inside / self.widths[interval]), values);
            inside += onto.widths[node / DEGREE] / DEGREE as f64;
        }
        sampled
    }
}
