//! Series that are unlike the rest of their group, as a well is that dies halfway.

use super::course::{late_level, median_course, peak, size};
use super::fit::{Fit, Target};
use super::shape::Shape;
use crate::statistics::{autocorrelation, mean, median, p_of_f, square};
use crate::{Point, interpolate};

/// With fewer series, none is the odd one.
const FEWEST: usize = 3;
/// Times the median squared misfit: of a series whose misfit is a pattern, and of any.
const ODD: [f64; 2] = [5.0, 25.0];
/// A misfit below this share of the group's excursion does no harm.
const HARMLESS: f64 = 0.1;
/// In logarithms: how far a series' half time is sought from that of its group.
pub const REACH: f64 = 2.5;

/// The fit of every shape to the median course of a group, from which the fits of its series start.
pub struct Pilot {
    pub fits: Vec<Fit>,
    pub best: Fit,
}

impl Pilot {
    /// `None` if the series share too few times.
    pub fn of(group: &[&[Point]], shapes: &[(Shape, f64)]) -> Option<Self> {
        let course = Some(median_course(group.iter().copied())).filter(|course| course.len() >= 5)?;
        let target = Target::new(&course, |_| 1.0);
        let fits: Vec<_> =
            shapes.iter().map(|(shape, _)| target.fit_within(*shape, 0.0, f64::INFINITY)).collect();
        let score = |place: &usize| {
            0.5 * target.degrees() * libm::log(fits[*place].cost) - libm::log(shapes[*place].1)
        };
        let best = fits[(0..fits.len()).min_by(|a, b| score(a).total_cmp(&score(b)))?];
        Some(Self { fits, best })
    }

    pub fn fit(&self, target: &Target) -> Fit {
        target.fit_within(self.best.shape, self.best.log_half_time, REACH)
    }

    /// How far a series moves at the group's pace, over its size.
    pub fn excursion(&self, after: &[Point]) -> f64 {
        let fit = Target::new(after, |_| 1.0).fit_at(self.best.shape, self.best.log_half_time);
        (fit.at(after[after.len() - 1].0) - fit.at(after[0].0)) / size(after)
    }

    /// Which series show no change of their own, and far less than their group.
    pub fn flat(&self, group: &[&[Point]]) -> Vec<bool> {
        let excursions: Vec<_> = group.iter().map(|after| self.excursion(after)).collect();
        let typical = median(excursions.iter().copied());
        let is_flat = |(after, excursion): (&&[Point], &f64)| {
            let target = Target::new(after, |_| 1.0);
            let is_small = excursion.abs() <= typical.abs() / 4.0;
            target.total == 0.0 || (is_small && p_of_change(&target, &self.fit(&target)) > 0.001)
        };
        group.iter().zip(&excursions).map(is_flat).collect()
    }

    /// Which series the group's shape fits far worse than the others.
    pub fn misfits(&self, group: &[&[Point]]) -> Vec<bool> {
        let residuals = |after: &&[Point]| {
            let (fit, size) = (self.fit(&Target::new(after, |_| 1.0)), size(after));
            after.iter().map(|&(time, value)| (value - fit.at(time)) / size).collect()
        };
        let excursion = median(group.iter().map(|after| self.excursion(after).abs()));
        stand_out(&group.iter().map(residuals).collect::<Vec<_>>(), excursion)
    }
}

/// Of the F test of a fit against a constant.
pub fn p_of_change(target: &Target, fit: &Fit) -> f64 {
    let degrees = [3.0, target.degrees() - 1.0];
    p_of_f((target.total - fit.cost) / degrees[0] / (fit.cost / degrees[1]), degrees)
}

/// Which controls stray far from the median course.
pub fn strays(group: &[&[Point]]) -> Vec<bool> {
    let course = median_course(group.iter().copied());
    let residuals = |points: &&[Point]| {
        let size = size(points);
        points.iter().filter_map(|&(time, value)| Some(value / size - interpolate(&course, time)?)).collect()
    };
    stand_out(&group.iter().map(residuals).collect::<Vec<_>>(), 2.0)
}

/// Which series end in silence while their group does not.
pub fn silenced(group: &[&[Point]]) -> Vec<bool> {
    let ends: Vec<_> =
        group.iter().map(|points| late_level(points).abs() / peak(points).max(1e-100)).collect();
    let is_alive = group.len() >= FEWEST && median(ends.iter().copied()) > 0.3;
    ends.iter().map(|&end| is_alive && end < 0.04).collect()
}

fn stand_out(residuals: &[Vec<f64>], excursion: f64) -> Vec<bool> {
    let misfits: Vec<_> = residuals.iter().map(|each| mean(each.iter().copied().map(square))).collect();
    let typical = median(misfits.iter().copied());
    let is_odd = |(residuals, &misfit): (&Vec<f64>, &f64)| {
        let times = if autocorrelation(residuals) > 0.4 { ODD[0] } else { ODD[1] };
        misfits.len() >= FEWEST && misfit > (times * typical).max(square(HARMLESS * excursion))
    };
    residuals.iter().zip(&misfits).map(is_odd).collect()
}
