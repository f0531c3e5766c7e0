//! The global least squares of one series, and the range of all curves that fit nearly as well.
//!
//! The start and the plateau enter linearly, which leaves a surface over the lag and the logarithm of τh.

use super::shape::Shape;
use homeolab_core::solve::{bisect, geomspace, golden_minimum, linspace};
use libm::{exp, log};

const MOST_LAG: f64 = 10.0;
/// In log τh. Finer than the valleys of the most lasting ringing, which are about 0.3 wide.
const GRID_STEP: f64 = 0.12;
/// How far in log τh a valley may move between neighbouring lags of the grid.
const VALLEY_DRIFT: f64 = 0.3;
/// A longer series is searched in blocks, each of which spans this share of the points before it.
const LONGEST_UNBLOCKED: usize = 400;
const BLOCK_SHARE: usize = 50;

/// `plateau + (start − plateau) g(t / tau)`.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// τh in s.
    pub tau: f64,
    /// τs/τh.
    pub lag: f64,
    pub start: f64,
    pub plateau: f64,
}

impl Fit {
    pub fn at(&self, time: f64) -> f64 {
        self.plateau + (self.start - self.plateau) * Shape::of(self.lag).at(time / self.tau)
    }

    pub fn half_time(&self) -> f64 {
        self.tau * Shape::of(self.lag).half_time()
    }

    pub fn overshoot(&self) -> f64 {
        Shape::of(self.lag).overshoot()
    }
}

/// The lowest and the highest of each quantity.
pub struct Ranges {
    pub tau: (f64, f64),
    pub half_time: (f64, f64),
    pub overshoot: (f64, f64),
}

#[derive(Clone, Copy)]
struct Place {
    lag: f64,
    log_tau: f64,
    /// The residual sum of squares.
    cost: f64,
}

fn lowest(places: impl Iterator<Item = Place>) -> Place {
    places.min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("a search has a place")
}

pub struct Surface {
    /// Time, value less the mean, and the number of points that it stands for.
    blocks: Vec<(f64, f64, f64)>,
    mean: f64,
    /// The cost of a constant.
    total: f64,
    /// Of log τh.
    grid: Vec<f64>,
}

impl Surface {
    /// `points` are three or more, at rising times from 0 on.
    pub fn new(points: &[(f64, f64)]) -> Self {
        let mean = points.iter().map(|point| point.1).sum::<f64>() / points.len() as f64;
        let (mut blocks, mut first) = (Vec::new(), 0);
        while first < points.len() {
            let length = if points.len() > LONGEST_UNBLOCKED { 1 + first / BLOCK_SHARE } else { 1 };
            let block = &points[first..points.len().min(first + length)];
            let (time, value) =
                block.iter().fold((0.0, 0.0), |sum, point| (sum.0 + point.0, sum.1 + point.1 - mean));
            let count = block.len() as f64;
            blocks.push((time / count, value / count, count));
            first += length;
        }
        let total = blocks.iter().map(|(_, value, count)| count * value * value).sum();
        let (low, high) = (log(0.1 * points[2].0), log(10.0 * points[points.len() - 1].0));
        let grid = linspace(low, high, (((high - low) / GRID_STEP) as usize + 2).min(300)).collect();
        Self { blocks, mean, total, grid }
    }

    /// The regression of the values on g: the mean of g, the slope, and the cost.
    fn regress(&self, shape: Shape, log_tau: f64) -> (f64, f64, f64) {
        let rate = exp(-log_tau);
        // Sums about the last g keep their digits where g hardly changes.
        let origin = shape.at(rate * self.blocks[self.blocks.len() - 1].0);
        let [mut points, mut sum, mut squares, mut products] = [0.0; 4];
        for &(time, value, count) in &self.blocks {
            let g = shape.at(rate * time) - origin;
            points += count;
            sum += count * g;
            squares += count * g * g;
            products += count * g * value;
        }
        let spread = squares - sum * sum / points;
        let slope = if spread > 1e-30 { products / spread } else { 0.0 };
        (origin + sum / points, slope, self.total - slope * products)
    }

    fn place(&self, lag: f64, log_tau: f64) -> Place {
        Place { lag, log_tau, cost: self.regress(Shape::of(lag), log_tau).2 }
    }

    /// The best τh for this lag within `reach` of `centre`.
    fn polish(&self, lag: f64, centre: f64, reach: f64) -> Place {
        let (low, high) =
            ((centre - reach).max(self.grid[0]), (centre + reach).min(self.grid[self.grid.len() - 1]));
        self.place(lag, golden_minimum(low, high, 1e-7, |log_tau| self.place(lag, log_tau).cost))
    }

    /// The best of all τh for this lag.
    fn profile(&self, lag: f64) -> Place {
        let rough = lowest(self.grid.iter().map(|&log_tau| self.place(lag, log_tau)));
        lowest([self.polish(lag, rough.log_tau, self.grid[1] - self.grid[0]), rough].into_iter())
    }

    fn lags() -> impl Iterator<Item = f64> {
        [0.0, 0.005, 0.015].into_iter().chain(geomspace(0.03, MOST_LAG, 22))
    }

    fn fit(&self, place: Place) -> Fit {
        let (mean_g, slope, _) = self.regress(Shape::of(place.lag), place.log_tau);
        let plateau = self.mean - slope * mean_g;
        Fit { tau: exp(place.log_tau), lag: place.lag, start: plateau + slope, plateau }
    }

    pub fn first_order(&self) -> Fit {
        self.fit(self.profile(0.0))
    }

    pub fn closed_loop(&self) -> Fit {
        let rough: Vec<_> = Self::lags().map(|lag| self.profile(lag)).collect();
        let neighbours =
            |index: usize| (rough[index.saturating_sub(1)], rough[(index + 1).min(rough.len() - 1)]);
        let is_valley =
            |&index: &usize| rough[index].cost <= neighbours(index).0.cost.min(neighbours(index).1.cost);
        let mut valleys: Vec<_> = (0..rough.len()).filter(is_valley).collect();
        valleys.sort_by(|&a, &b| rough[a].cost.total_cmp(&rough[b].cost));
        let refined = valleys.into_iter().take(3).map(|index| {
            let (before, after) = neighbours(index);
            let along = |lag| self.polish(lag, rough[index].log_tau, VALLEY_DRIFT);
            along(golden_minimum(before.lag, after.lag, 1e-6 * after.lag, |lag| along(lag).cost))
        });
        self.fit(lowest(rough.iter().copied().chain(refined)))
    }

    /// Over all curves that cost at most `slack` more than `best`: of its lag only, or of any.
    pub fn ranges(&self, best: &Fit, slack: f64, is_lag_free: bool) -> Ranges {
        const SLICES: usize = 25;
        let centre = self.place(best.lag, log(best.tau));
        let most = centre.cost + slack;
        let mut lags = vec![best.lag];
        if is_lag_free {
            let (low, high) =
                extremes(&Self::lags().collect::<Vec<_>>(), best.lag, |lag| self.profile(lag).cost <= most);
            lags.extend(linspace(low, high, SLICES));
        }
        let hold =
            |range: &mut (f64, f64), low: f64, high: f64| *range = (range.0.min(low), range.1.max(high));
        let [tau, half_time, overshoot] = [best.tau, best.half_time(), best.overshoot()].map(|x| (x, x));
        let mut ranges = Ranges { tau, half_time, overshoot };
        for inside in lags.into_iter().map(|lag| self.profile(lag)).filter(|place| place.cost <= most) {
            let (low, high) =
                extremes(&self.grid, inside.log_tau, |log_tau| self.place(inside.lag, log_tau).cost <= most);
            let shape = Shape::of(inside.lag);
            let (low, high, half) = (exp(low), exp(high), shape.half_time());
            hold(&mut ranges.tau, low, high);
            hold(&mut ranges.half_time, low * half, high * half);
            hold(&mut ranges.overshoot, shape.overshoot(), shape.overshoot());
        }
        ranges
    }
}

/// The outermost points that pass `is_in`, found on a rising `grid` and then refined. `inside` is one that passes.
fn extremes(grid: &[f64], inside: f64, is_in: impl Fn(f64) -> bool) -> (f64, f64) {
    let outermost = |inwards: &mut dyn Iterator<Item = &f64>| {
        let mut outside = None;
        for x in inwards.copied().chain([inside]) {
            if x == inside || is_in(x) {
                return outside.map_or(x, |outside| bisect(outside, x, &is_in));
            }
            outside = Some(x);
        }
        inside
    };
    let (below, above) = grid.split_at(grid.partition_point(|&x| x < inside));
    (outermost(&mut below.iter()), outermost(&mut above.iter().rev()))
}
