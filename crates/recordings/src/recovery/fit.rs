//! The weighted least squares of one shape to one series. Start and plateau are linear, which leaves the half time.

use super::shape::Shape;
use crate::statistics::{MEDIAN_SQUARE, mean, median, square};
use crate::{Point, interpolate};
use homeolab_core::solve::linspace;
use libm::{exp, log};

/// A longer series is fitted in blocks, each of which spans a small share of the points before it.
const LONGEST_UNBLOCKED: usize = 50;
const MOST_GROWTH: f64 = 0.05;
/// In the logarithm of the half time. Finer than the valleys of the most lasting ringing, which are 0.3 wide.
const GRID_STEP: f64 = 0.2;
/// A residual sum of squares below this share of a constant's is rounding.
const EXACT: f64 = 1e-11;
/// In standard deviations: a point farther from its fit is a dropout or a burst.
const STRAY: f64 = 3.0;
const LEAST_WEIGHT: f64 = 0.01;

/// `plateau + (start − plateau) g(t / half time)`.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub shape: Shape,
    pub log_half_time: f64,
    pub start: f64,
    pub plateau: f64,
    /// The weighted residual sum of squares.
    pub(super) cost: f64,
}

impl Fit {
    pub fn at(&self, time: f64) -> f64 {
        self.plateau + (self.start - self.plateau) * self.shape.at(time / self.half_time())
    }

    /// In s.
    pub fn half_time(&self) -> f64 {
        exp(self.log_half_time)
    }

    /// τh in s, if the shape has one.
    pub fn tau(&self) -> Option<f64> {
        self.shape.tau().map(|tau| tau * self.half_time())
    }
}

/// Neighbouring points as one.
pub struct Block {
    pub time: f64,
    pub value: f64,
    /// Of all its points together.
    pub weight: f64,
    count: f64,
}

/// A series, prepared for many fits.
pub struct Target {
    pub blocks: Vec<Block>,
    mean: f64,
    /// The cost of a constant.
    pub total: f64,
    /// Of the logarithm of the half time.
    limits: (f64, f64),
}

impl Target {
    /// `points` are four or more, at rising times from 0 on. `weight` is that of a point at a time.
    pub fn new(points: &[Point], weight: impl Fn(f64) -> f64) -> Self {
        let growth = if points.len() > LONGEST_UNBLOCKED {
            MOST_GROWTH.min(log(points.len() as f64 / 25.0) / 40.0)
        } else {
            0.0
        };
        let (mut blocks, mut first) = (Vec::new(), 0);
        while first < points.len() {
            let block = &points[first..points.len().min(first + 1 + (growth * first as f64) as usize)];
            let (time, value) = (mean(block.iter().map(|p| p.0)), mean(block.iter().map(|p| p.1)));
            let count = block.len() as f64;
            blocks.push(Block { time, value, weight: count * weight(time), count });
            first += block.len();
        }
        Self::of_blocks(blocks, (log(0.05 * points[2].0), log(5.0 * points[points.len() - 1].0)))
    }

    fn of_blocks(blocks: Vec<Block>, limits: (f64, f64)) -> Self {
        let sum =
            |of: &dyn Fn(&Block) -> f64| blocks.iter().map(|block| block.weight * of(block)).sum::<f64>();
        let mean = sum(&|block| block.value) / sum(&|_| 1.0);
        let total = sum(&|block| square(block.value - mean));
        Self { blocks, mean, total, limits }
    }

    /// With less weight on each stray point, so that it counts as one at [`STRAY`] deviations from `fit`.
    pub fn tamed(mut self, fit: &Fit) -> Self {
        let residuals = self.residuals(fit);
        let limit = square(STRAY) * median(residuals.iter().copied().map(square)) / MEDIAN_SQUARE;
        for (block, residual) in self.blocks.iter_mut().zip(residuals).filter(|pair| square(pair.1) > limit) {
            block.weight *= (limit / square(residual)).max(LEAST_WEIGHT);
        }
        Self::of_blocks(self.blocks, self.limits)
    }

    /// Other points at the same times, with the same weights.
    pub fn weighted_alike(&self, points: &[Point]) -> Self {
        let weights: Vec<_> =
            self.blocks.iter().map(|block| (block.time, block.weight / block.count)).collect();
        Self::new(points, |time| interpolate(&weights, time).unwrap_or(weights[0].1))
    }

    /// What is left of the blocks after the three numbers of a fit.
    pub fn degrees(&self) -> f64 {
        self.blocks.len() as f64 - 3.0
    }

    /// The regression of the values on g.
    pub fn fit_at(&self, shape: Shape, log_half_time: f64) -> Fit {
        let rate = exp(-log_half_time);
        // Sums about the last g keep their digits where g hardly changes.
        let origin = shape.at(rate * self.blocks[self.blocks.len() - 1].time);
        let [mut weights, mut sum, mut squares, mut products] = [0.0; 4];
        for &Block { time, value, weight, .. } in &self.blocks {
            let g = shape.at(rate * time) - origin;
            weights += weight;
            sum += weight * g;
            squares += weight * g * g;
            products += weight * g * (value - self.mean);
        }
        let spread = squares - sum * sum / weights;
        let slope = if spread > 1e-12 * weights { products / spread } else { 0.0 };
        let plateau = self.mean - slope * (origin + sum / weights);
        let cost = (self.total - slope * products).max(EXACT * self.total).max(f64::MIN_POSITIVE);
        Fit { shape, log_half_time, start: plateau + slope, plateau, cost }
    }

    /// The best fit in the valley of `guess`, and within `reach` of it.
    pub fn fit_near(&self, shape: Shape, guess: f64, reach: f64) -> Fit {
        let guess = guess.clamp(self.limits.0, self.limits.1);
        let limits = (self.limits.0.max(guess - reach), self.limits.1.min(guess + reach));
        self.fit_at(shape, descend(guess, GRID_STEP, limits, |at| self.fit_at(shape, at).cost))
    }

    /// The best fit within `reach` of `centre`, in whichever valley.
    pub fn fit_within(&self, shape: Shape, centre: f64, reach: f64) -> Fit {
        let centre = centre.clamp(self.limits.0, self.limits.1);
        let (low, high) = (self.limits.0.max(centre - reach), self.limits.1.min(centre + reach));
        let grid = linspace(low, high, (((high - low) / GRID_STEP) as usize + 2).min(200));
        let best = grid.map(|at| self.fit_at(shape, at)).min_by(|a, b| a.cost.total_cmp(&b.cost));
        self.fit_near(shape, best.expect("the grid has points").log_half_time, GRID_STEP)
    }

    /// Of each block, times the root of its weight.
    pub fn residuals(&self, fit: &Fit) -> Vec<f64> {
        self.blocks.iter().map(|block| block.weight.sqrt() * (block.value - fit.at(block.time))).collect()
    }

    /// The squared errors of the logarithm of the half time and of the plateau, were the noise independent.
    pub fn squared_errors(&self, fit: &Fit) -> [f64; 2] {
        const NUDGE: f64 = 1e-3;
        let slower = Fit { log_half_time: fit.log_half_time + NUDGE, ..*fit };
        let mut normal = [[0.0; 3]; 3];
        for block in &self.blocks {
            let g = fit.shape.at(block.time / fit.half_time());
            let slopes = [(slower.at(block.time) - fit.at(block.time)) / NUDGE, 1.0 - g, g];
            for (row, a) in normal.iter_mut().zip(slopes) {
                row.iter_mut().zip(slopes).for_each(|(sum, b)| *sum += block.weight * a * b);
            }
        }
        // Eliminating the start leaves a 2 × 2 matrix to invert.
        let reduced = |i: usize, j: usize| normal[i][j] - normal[i][2] * normal[j][2] / normal[2][2];
        let determinant = reduced(0, 0) * reduced(1, 1) - square(reduced(0, 1));
        let noise = fit.cost / self.degrees();
        [reduced(1, 1), reduced(0, 0)].map(|minor| (noise * minor / determinant).abs().min(1e100))
    }
}

/// The bottom of the valley in which `start` lies: steps downhill, and then parabolas through the three best places.
pub fn descend(start: f64, step: f64, (low, high): (f64, f64), mut cost: impl FnMut(f64) -> f64) -> f64 {
    const TOLERANCE: f64 = 2e-5;
    const MOST_PARABOLAS: usize = 12;
    let mut probe = |x: f64| (x.clamp(low, high), cost(x.clamp(low, high)));
    let [mut left, mut best, mut right] = [start - step, start, start + step].map(&mut probe);
    while left.1 < best.1 || right.1 < best.1 {
        [left, best, right] = if left.1 < right.1 {
            [probe(left.0 - step), left, best]
        } else {
            [best, right, probe(right.0 + step)]
        };
    }
    for _ in 0..MOST_PARABOLAS {
        let (a, b) = ((best.0 - left.0) * (right.1 - best.1), (right.0 - best.0) * (left.1 - best.1));
        let shift = 0.5 * ((right.0 - best.0) * b - (best.0 - left.0) * a) / (a + b);
        if !shift.is_finite() || shift.abs() < TOLERANCE {
            break;
        }
        let (next, last_cost) = (probe(best.0 + shift), best.1);
        [left, best, right] = match (next.1 < best.1, shift > 0.0) {
            (true, true) => [best, next, right],
            (true, false) => [left, next, best],
            (false, true) => [left, best, next],
            (false, false) => [next, best, right],
        };
        if (last_cost - next.1).abs() < 1e-4 * last_cost.abs() {
            break;
        }
    }
    best.0
}
