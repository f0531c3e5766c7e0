//! A series as a baseline and a course after the onset, and what can be said of it without a fit.

use crate::series::common_grid;
use crate::statistics::{MEDIAN_SQUARE, mean, median, square};
use crate::{Point, Series, interpolate};
use libm::sqrt;

/// Noise in standard errors: a step of this size is no chance.
const CLEAR: f64 = 4.0;

/// The times of an experiment, in s on its table's clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Protocol {
    pub onset: f64,
    /// The fit starts this long after the onset.
    pub skip: f64,
    /// In place of each series' mean before the onset.
    pub baseline: Option<f64>,
    /// Whether a row at the onset was measured before the perturbation.
    pub is_onset_baseline: bool,
}

impl Protocol {
    pub fn start(&self) -> f64 {
        self.onset + self.skip
    }

    /// The points of the baseline, and those that are fitted.
    pub fn split<'a>(&self, points: &'a [Point]) -> (&'a [Point], &'a [Point]) {
        // A change of unit may leave a time a rounding error away from the onset that it equals.
        let slack = 1e-12 * self.start().abs().max(self.onset.abs());
        let before = points.partition_point(|point| match self.is_onset_baseline {
            true => point.0 <= self.onset + slack,
            false => point.0 < self.onset - slack,
        });
        let skipped = points.partition_point(|point| point.0 < self.start() - slack);
        (&points[..before], &points[skipped.max(before)..])
    }

    /// The points that are fitted, with times from the start of the fit.
    pub fn after(&self, points: &[Point]) -> Vec<Point> {
        self.split(points).1.iter().map(|&(time, value)| ((time - self.start()).max(0.0), value)).collect()
    }

    /// The level before the onset, even if that is 0.
    pub fn level_before(&self, points: &[Point]) -> Option<f64> {
        let before = self.split(points).0;
        self.baseline.or((!before.is_empty()).then(|| level(before)))
    }

    /// The level before the onset, if it is clear enough of 0 to divide by.
    pub fn baseline_of(&self, points: &[Point]) -> Option<f64> {
        let baseline = self.level_before(points)?;
        let is_clear = || {
            let error = noise(points) / sqrt(self.split(points).0.len() as f64);
            let keeps_sign = points.iter().all(|point| point.1 * baseline >= 0.0);
            baseline.abs() > 0.02 * peak(points) && (keeps_sign || baseline.abs() > CLEAR * error)
        };
        (baseline.abs() > 1e-30 && (self.baseline.is_some() || is_clear())).then_some(baseline)
    }

    /// Finds out whether the row at the onset is baseline. One group that shows it speaks for all.
    pub fn fitted_to<'a>(self, mut groups: impl Iterator<Item = &'a [Series]>) -> Self {
        let plain = Self { skip: 0.0, is_onset_baseline: false, ..self };
        Self { is_onset_baseline: groups.any(|group| plain.jumps_after_onset(group)), ..self }
    }

    fn jumps_after_onset(&self, group: &[Series]) -> bool {
        let course = mean_course(group.iter().map(|series| &series.points[..]));
        let (before, after) = self.split(&course);
        let [(time, first), (_, second), (_, third), ..] = *after else { return false };
        if time > self.onset + 1e-12 * self.onset.abs() {
            return false;
        }
        let clear = CLEAR * noise(&course);
        if !before.is_empty() {
            let baseline = level(before);
            return (second - baseline).abs() > clear.max(2.0 * (first - baseline).abs());
        }
        let mut at_onset = group.iter().map(|series| interpolate(&series.points, self.onset));
        let is_normalised = at_onset.all(|value| value == Some(1.0) || value == Some(100.0));
        // The second row jumps away from the late level, by half of the way back.
        let (jump, way_back) = (first - second, late_level(after) - second);
        let turns = jump * way_back > 0.0 && jump.abs() > 0.5 * way_back.abs();
        let stays_away = (late_level(after) - third) * way_back > 0.0;
        is_normalised || (turns && stays_away && jump.abs() > clear && way_back.abs() > 0.5 * clear)
    }

    /// Whether the `others` jump at the onset, and these series do not.
    pub fn are_controls(&self, candidates: &[&Series], others: &[&Series]) -> bool {
        let course = |group: &[&Series]| mean_course(group.iter().map(|series| &series.points[..]));
        let (control, treated) = (course(candidates), course(others));
        let rest = |course: &[Point]| match self.split(course) {
            ([], after) => late_level(after),
            (before, _) => level(&before[before.len().saturating_sub(2)..]),
        };
        let (after, treated_rest) = (self.split(&treated).1, rest(&treated));
        let deviations = after[..after.len().div_ceil(2)].iter().map(|p| (p.0, (p.1 - treated_rest).abs()));
        // The earliest large deviation, since controls may drift or cycle later on.
        let largest = deviations.clone().map(|point| point.1).fold(0.0, f64::max);
        let Some((time, jump)) = deviations.into_iter().find(|point| point.1 > 0.7 * largest) else {
            return false;
        };
        let Some(own) = interpolate(&control, time).map(|value| (value - rest(&control)).abs()) else {
            return false;
        };
        jump > 3.0 * noise(&treated) && own < (CLEAR * noise(&control)).clamp(0.4 * jump, 0.6 * jump)
    }
}

pub fn level(points: &[Point]) -> f64 {
    mean(points.iter().map(|point| point.1))
}

/// The mean of the last quarter.
pub fn late_level(points: &[Point]) -> f64 {
    level(&points[points.len().saturating_sub((points.len() / 4).max(1))..])
}

pub fn peak(points: &[Point]) -> f64 {
    points.iter().map(|point| point.1.abs()).fold(0.0, f64::max)
}

/// By which series of different levels are made alike.
pub fn size(points: &[Point]) -> f64 {
    mean(points.iter().map(|point| point.1.abs())).max(1e-100)
}

/// The standard deviation of one point, from second differences, which neither a trend nor one jump disturbs.
pub fn noise(points: &[Point]) -> f64 {
    let bends = points.windows(3).map(|three| square(three[0].1 - 2.0 * three[1].1 + three[2].1) / 6.0);
    sqrt(median(bends).max(0.0) / MEDIAN_SQUARE)
}

/// The mean of the curves, each divided by its size.
pub fn mean_course<'a>(curves: impl Iterator<Item = &'a [Point]> + Clone) -> Vec<Point> {
    central_course(curves, mean)
}

/// As [`mean_course`], but unmoved by an odd series.
pub fn median_course<'a>(curves: impl Iterator<Item = &'a [Point]> + Clone) -> Vec<Point> {
    central_course(curves, median)
}

fn central_course<'a>(
    curves: impl Iterator<Item = &'a [Point]> + Clone,
    centre: fn(Vec<f64>) -> f64,
) -> Vec<Point> {
    let sized: Vec<_> = curves.clone().map(|points| (points, size(points))).collect();
    let at = |time: f64| {
        let values: Vec<_> =
            sized.iter().filter_map(|(points, size)| Some(interpolate(points, time)? / size)).collect();
        (2 * values.len() >= sized.len()).then(|| (time, centre(values)))
    };
    common_grid(curves).into_iter().filter_map(at).collect()
}

/// How much of its whole excursion the first point has already made.
pub fn promptness(after: &[Point]) -> f64 {
    let late = late_level(after);
    let running = after.windows(3).map(|three| level(three) - late);
    let farthest = running.fold(0.0, |farthest: f64, x| if x.abs() > farthest.abs() { x } else { farthest });
    if farthest == 0.0 { 1.0 } else { (after[0].1 - late) / farthest }
}
