//! Vehicle controls: their mean course, by which the treated series are corrected for drift.

use super::course::{Protocol, size};
use crate::sample::units;
use crate::series::common_grid;
use crate::statistics::mean;
use crate::{Point, Series, interpolate};

/// More units than this are left out in batches, which gives the same variance at less cost.
const MOST_BATCHES: usize = 12;

pub struct Controls {
    /// Of each unit, over its baseline; or less its baseline, where that is about 0.
    courses: Vec<Vec<Option<f64>>>,
    times: Vec<f64>,
    is_ratio: bool,
    pub series_count: usize,
}

impl Controls {
    /// `None` of no series.
    pub fn of(group: &[&Series], protocol: &Protocol) -> Option<Self> {
        let scale = |series: &Series| match protocol.level_before(&series.points) {
            Some(_) => protocol.baseline_of(&series.points),
            None => series.values().all(|value| value >= 0.0).then(|| size(&series.points)),
        };
        let is_ratio = 2 * group.iter().filter(|series| scale(series).is_some()).count() > group.len();
        let group: Vec<_> =
            group.iter().copied().filter(|series| !is_ratio || scale(series).is_some()).collect();
        let times = common_grid(group.iter().map(|series| &series.points[..]));
        let relative = |series: &&Series| -> Vec<_> {
            let (scale, offset) = match scale(series).filter(|_| is_ratio) {
                Some(scale) => (scale, 0.0),
                None => (1.0, protocol.level_before(&series.points).unwrap_or(0.0)),
            };
            times.iter().map(|&time| Some((interpolate(&series.points, time)? - offset) / scale)).collect()
        };
        let each: Vec<_> = group.iter().map(relative).collect();
        let of_unit = |(_, places): (_, Vec<usize>)| {
            (0..times.len()).map(|step| mean_at(places.iter().map(|&place| &each[place]), step)).collect()
        };
        let courses = units(group.iter().copied()).into_iter().map(of_unit).collect();
        (!group.is_empty()).then_some(Self { courses, times, is_ratio, series_count: group.len() })
    }

    fn course(&self, keeps: impl Fn(usize) -> bool) -> Drift {
        let kept = || self.courses.iter().enumerate().filter(|unit| keeps(unit.0)).map(|unit| unit.1);
        let at = |(step, &time): (usize, &f64)| Some((time, mean_at(kept(), step)?));
        Drift { points: self.times.iter().enumerate().filter_map(at).collect(), is_ratio: self.is_ratio }
    }

    pub fn drift(&self) -> Drift {
        self.course(|_| true)
    }

    /// The drift without each unit in turn. Empty if there is only one.
    pub fn jackknife(&self) -> Vec<Drift> {
        let batches = if self.courses.len() > 1 { self.courses.len().min(MOST_BATCHES) } else { 0 };
        (0..batches).map(|batch| self.course(|unit| unit % batches != batch)).collect()
    }
}

fn mean_at<'a>(courses: impl Iterator<Item = &'a Vec<Option<f64>>>, step: usize) -> Option<f64> {
    Some(mean(courses.filter_map(|course| course[step]))).filter(|mean| mean.is_finite())
}

pub struct Drift {
    pub points: Vec<Point>,
    pub is_ratio: bool,
}

impl Drift {
    /// Without the points at which the controls were not measured, or were silent.
    pub fn removed_from(&self, series: &Series) -> Series {
        let corrected = |&(time, value): &Point| match (interpolate(&self.points, time)?, self.is_ratio) {
            (control, true) => (control > 1e-3).then_some((time, value / control)),
            (control, false) => Some((time, value - control)),
        };
        let points = series.points.iter().filter_map(corrected).collect();
        Series { name: series.name.clone(), unit: series.unit.clone(), points }
    }
}
