//! The size from which every event is detected, as far as the events themselves show it.

use crate::Series;
use crate::statistics::quantile;
use libm::log;

/// Rounding to under this share of the smallest event does no harm.
const FINE: f64 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Given,
    SmallestEvent,
    /// The smallest step of coarsely rounded sizes may be only partly detected, and is left out.
    Rounding,
    /// Events thin out towards the same size in groups that differ above it.
    Fade,
}

#[derive(Clone, Copy, Debug)]
pub struct Threshold {
    pub size: f64,
    pub origin: Origin,
    /// The step to which sizes were rounded, if that is coarse; else 0.
    pub(super) resolution: f64,
}

impl Threshold {
    pub fn of(groups: &[&[Series]], given: Option<f64>) -> Self {
        let sorted = |group: &&[Series]| {
            let mut sizes: Vec<_> =
                group.iter().flat_map(Series::values).map(f64::abs).filter(|&size| size > 0.0).collect();
            sizes.sort_by(f64::total_cmp);
            sizes
        };
        let mut pooled: Vec<_> = groups.iter().map(sorted).filter(|sizes| !sizes.is_empty()).collect();
        pooled.sort_by(|a, b| quantile(a, 0.5).total_cmp(&quantile(b, 0.5)));
        let smallest = pooled.iter().map(|sizes| sizes[0]).reduce(f64::min).unwrap_or(1.0);
        let steps = pooled.iter().flat_map(|sizes| sizes.windows(2)).map(|pair| pair[1] - pair[0]);
        let has_ties = 2 * steps.clone().filter(|&step| step == 0.0).count() > steps.clone().count();
        let step = steps.filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
        let resolution = if has_ties && (FINE * smallest..=smallest).contains(&step) { step } else { 0.0 };
        let (size, origin) = match (given, &pooled[..]) {
            (Some(size), _) => (size.abs(), Origin::Given),
            (None, [lowest, .., highest]) if fades(lowest, highest) => (quantile(lowest, 0.4), Origin::Fade),
            _ if resolution > 0.0 => (smallest + 0.5 * resolution, Origin::Rounding),
            _ => (smallest, Origin::SmallestEvent),
        };
        Self { size, origin, resolution }
    }
}

/// Whether the group of the `lowest` sizes has no sharp lower edge, and the two edges are closer than the medians.
fn fades(lowest: &[f64], highest: &[f64]) -> bool {
    const FEWEST: usize = 200;
    let at = |sizes: &[f64], share: f64| log(quantile(sizes, share));
    let is_soft = at(lowest, 0.02) - at(lowest, 0.001) > 0.6 * (at(lowest, 0.1) - at(lowest, 0.02));
    let apart = |share: f64| at(highest, share) - at(lowest, share);
    lowest.len().min(highest.len()) >= FEWEST
        && is_soft
        && apart(0.5) > 0.05
        && apart(0.02) < 0.85 * apart(0.5)
}
