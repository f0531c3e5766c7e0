//! The value at one time over the baseline, which needs no fit.

use super::course::{Protocol, noise};
use crate::statistics::{median, square};
use crate::{Point, Series};

/// A series counts if its nearest point is within this share of the time since the onset from that of its group.
const NEAR: f64 = 0.15;

/// Each series' baseline, if most of the group have one that is clear of 0.
pub fn baselines(group: &[&Series], protocol: &Protocol) -> Vec<Option<f64>> {
    let each: Vec<_> = group.iter().map(|series| protocol.baseline_of(&series.points)).collect();
    let is_common = 2 * each.iter().flatten().count() > group.len();
    each.into_iter().map(|baseline| baseline.filter(|_| is_common)).collect()
}

/// The time from the onset that a typical series of every group reaches.
pub fn last_shared_time<'a>(groups: impl Iterator<Item = &'a [Series]>, protocol: &Protocol) -> f64 {
    let last = |group: &[Series]| {
        let mut ends: Vec<_> = group.iter().filter_map(|series| Some(series.points.last()?.0)).collect();
        ends.sort_by(f64::total_cmp);
        ends.get(ends.len() / 2).copied()
    };
    groups.filter_map(last).fold(f64::INFINITY, f64::min) - protocol.onset
}

/// The time from the onset that was typically nearest to `at`, and each series' level there.
pub fn levels(group: &[&Series], protocol: &Protocol, at: f64) -> (f64, Vec<Option<f64>>) {
    let nearest = |series: &&Series| -> Option<Point> {
        let after = Protocol { skip: 0.0, ..*protocol }.split(&series.points).1;
        let from_onset = after.iter().map(|&(time, value)| (time - protocol.onset, value));
        from_onset.min_by(|a, b| (a.0 - at).abs().total_cmp(&(b.0 - at).abs()))
    };
    let points: Vec<_> = group.iter().map(nearest).collect();
    let distance = median(points.iter().flatten().map(|point| (point.0 - at).abs()));
    let time = median(points.iter().flatten().map(|point| point.0));
    let level = |(point, baseline): (&Option<Point>, Option<f64>)| {
        Some(point.filter(|point| (point.0 - at).abs() <= distance + NEAR * time)?.1 / baseline?)
    };
    (time, points.iter().zip(baselines(group, protocol)).map(level).collect())
}

/// The squared relative error of a series' baseline, and that of one point over the baseline.
pub fn squared_errors(series: &Series, protocol: &Protocol) -> [f64; 2] {
    let point =
        protocol.baseline_of(&series.points).map_or(0.0, |baseline| square(noise(&series.points) / baseline));
    let count = if protocol.baseline.is_some() { 0 } else { protocol.split(&series.points).0.len() };
    [if count > 0 { point / count as f64 } else { 0.0 }, point]
}
