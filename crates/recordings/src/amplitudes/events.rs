//! One cell's events, as the sorted logarithms of their sizes.

use crate::Series;
use crate::statistics::quantile;
use libm::log;

/// Of events in a cell.
pub const FEWEST_EVENTS: usize = 5;

pub struct Events<'a> {
    pub series: &'a Series,
    logs: Vec<f64>,
    /// The sum of the logarithms from each place on.
    tails: Vec<f64>,
}

impl<'a> Events<'a> {
    /// Equal sizes are spread evenly over the `resolution` to which they were rounded.
    pub(super) fn of(series: &'a Series, resolution: f64) -> Self {
        let mut sizes: Vec<_> = series.values().map(f64::abs).filter(|&size| size > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        let mut logs = Vec::with_capacity(sizes.len());
        for equal in sizes.chunk_by(|a, b| a == b) {
            let offset = |place: usize| resolution * ((place as f64 + 0.5) / equal.len() as f64 - 0.5);
            logs.extend((0..equal.len()).map(|place| log(equal[0] + offset(place))));
        }
        let mut tails = vec![0.0; logs.len() + 1];
        (0..logs.len()).rev().for_each(|place| tails[place] = tails[place + 1] + logs[place]);
        Self { series, logs, tails }
    }

    /// The logarithms from `cut` on, which is a logarithm too.
    pub fn above(&self, cut: f64) -> &[f64] {
        &self.logs[self.logs.partition_point(|&size| size < cut - 1e-12)..]
    }

    pub fn mean_above(&self, cut: f64) -> Option<f64> {
        let count = self.above(cut).len();
        (count > 0).then(|| self.tails[self.logs.len() - count] / count as f64)
    }

    pub fn quantile_above(&self, cut: f64, share: f64) -> Option<f64> {
        Some(self.above(cut)).filter(|logs| logs.len() >= FEWEST_EVENTS).map(|logs| quantile(logs, share))
    }

    /// From the 10th percentile to the 90th.
    pub fn spread_above(&self, cut: f64) -> Option<f64> {
        Some(self.quantile_above(cut, 0.9)? - self.quantile_above(cut, 0.1)?)
    }
}
