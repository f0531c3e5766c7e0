//! One well or cell, and the mean curve of several.

use crate::{Estimate, Sample};

/// (x, value)
pub type Point = (f64, f64);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    /// Unique within the experiment.
    pub name: String,
    /// The animal, dish or plate that it came from. Empty if that is not known.
    pub unit: String,
    /// At least one, by rising x. Events have no x, and may come in any order.
    pub points: Vec<Point>,
}

impl Series {
    pub fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.points.iter().map(|point| point.1)
    }
}

/// The value at `x` on straight lines between the points. `None` outside them.
pub fn interpolate(points: &[Point], x: f64) -> Option<f64> {
    let (first, last) = (points.first()?, points.last()?);
    let slack = 1e-9 * (last.0 - first.0);
    let next = points.partition_point(|point| point.0 < x - slack);
    let after = points.get(next)?;
    if after.0 <= x + slack {
        return Some(after.1);
    }
    let before = points[next.checked_sub(1)?];
    Some(before.1 + (after.1 - before.1) * (x - before.0) / (after.0 - before.0))
}

/// The x of the curve with most points, continued by those of the others where they reach further.
pub fn common_grid<'a>(curves: impl Iterator<Item = &'a [Point]> + Clone) -> Vec<f64> {
    let longest = curves.clone().max_by_key(|points| points.len()).unwrap_or_default();
    let mut grid: Vec<_> = longest.iter().map(|point| point.0).collect();
    let Some(&first) = grid.first() else { return grid };
    let (mut low, mut high) = (first, grid[grid.len() - 1]);
    let slack = 0.1 * (high - low) / grid.len() as f64;
    for points in curves {
        let known = grid.len();
        grid.extend(points.iter().map(|point| point.0).filter(|&x| x < low - slack || x > high + slack));
        (low, high) = grid[known..].iter().fold((low, high), |ends, &x| (ends.0.min(x), ends.1.max(x)));
    }
    grid.sort_by(f64::total_cmp);
    grid
}

/// The mean over units with its interval, at up to `most` places that at least half of the series reach.
pub fn mean_curve(group: &[Series], most: usize) -> Vec<(f64, Estimate)> {
    let grid = common_grid(group.iter().map(|series| &series.points[..]));
    let at = |&x: &f64| {
        let values: Vec<_> =
            group.iter().filter_map(|series| Some((series, interpolate(&series.points, x)?))).collect();
        if 2 * values.len() < group.len() { None } else { Some((x, Sample::of(values)?.estimate())) }
    };
    grid.iter().step_by(grid.len().div_ceil(most).max(1)).filter_map(at).collect()
}
