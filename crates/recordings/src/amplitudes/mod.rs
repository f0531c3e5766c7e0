//! Whether the amplitudes of miniature currents were all multiplied by one factor.
//!
//! Events under a threshold go undetected. So a trial factor f is tested only on the events that both groups would
//! show if it were true: those above the threshold, and in the larger group those above the threshold times f.

mod events;
mod threshold;

pub use events::{Events, FEWEST_EVENTS};
pub use threshold::{Origin, Threshold};

use crate::sample::Difference;
use crate::statistics::LEVEL;
use crate::{Comparison, Estimate, Sample, Series, correct_by_holm};
use homeolab_core::solve::bisect;
use libm::{exp, log};

pub const FEWEST_CELLS: usize = 3;
/// A divergence within this factor of 1 counts as uniform.
pub const UNIFORM: f64 = 1.2;
/// In logarithms: the step in which factors are tried, and the largest.
const STEP: f64 = 0.02;
const MOST_STEPS: u32 = 350;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    TooFew,
    Divergent,
    Convergent,
    Unclear,
    Uniform,
    Changed,
}

/// A group against the reference.
#[derive(Default)]
pub struct Contrast {
    /// `None` with too few cells, or if the data put no bounds on it.
    pub factor: Option<Comparison>,
    pub divergence: Option<Comparison>,
    pub has_enough: bool,
}

pub struct Scaling<'a> {
    pub threshold: Threshold,
    /// Of each group, the cells with [`FEWEST_EVENTS`] above the threshold. The reference is first.
    pub groups: Vec<Vec<Events<'a>>>,
    /// For each group after the reference, with Holm's correction.
    pub contrasts: Vec<Contrast>,
}

impl<'a> Scaling<'a> {
    pub fn of(groups: &[&'a [Series]], threshold: Option<f64>) -> Self {
        let threshold = Threshold::of(groups, threshold);
        let cells = |group: &&'a [Series]| {
            let all = group.iter().map(|series| Events::of(series, threshold.resolution));
            all.filter(|events| events.above(log(threshold.size)).len() >= FEWEST_EVENTS).collect()
        };
        let mut scaling =
            Self { threshold, groups: groups.iter().map(cells).collect(), contrasts: Vec::new() };
        let mut contrasts: Vec<_> = (1..groups.len()).map(|group| scaling.contrast(group)).collect();
        correct_by_holm(contrasts.iter_mut().filter_map(|contrast| contrast.factor.as_mut()));
        correct_by_holm(contrasts.iter_mut().filter_map(|contrast| contrast.divergence.as_mut()));
        scaling.contrasts = contrasts;
        scaling
    }

    /// The logarithms of the smallest sizes that are compared, in the reference and in the other group.
    pub fn cuts(&self, log_factor: f64) -> [f64; 2] {
        [-log_factor, log_factor].map(|raise| log(self.threshold.size) + raise.max(0.0))
    }

    /// The samples of the reference and of `group`, of a number that `of` takes from a cell's events above a cut.
    /// `None` if that leaves either under half of its cells.
    pub fn samples(
        &self,
        group: usize,
        log_factor: f64,
        of: impl Fn(&Events, f64) -> Option<f64>,
    ) -> Option<[Sample; 2]> {
        let sample = |cells: &[Events], cut: f64| {
            let numbers: Vec<_> =
                cells.iter().filter_map(|cell| Some((cell.series, of(cell, cut)?))).collect();
            if 2 * numbers.len() < cells.len() { None } else { Sample::of(numbers) }
        };
        let cuts = self.cuts(log_factor);
        Some([sample(&self.groups[0], cuts[0])?, sample(&self.groups[group], cuts[1])?])
    }

    /// The geometric mean of a group's detected events.
    pub fn typical_size(&self, group: usize) -> Option<Estimate> {
        let means = self.groups[group]
            .iter()
            .filter_map(|cell| Some((cell.series, cell.mean_above(log(self.threshold.size))?)));
        Some(Sample::of(means)?.estimate().map(exp))
    }

    /// What a trial factor leaves of the difference between the cells' mean logarithms.
    fn remainder(&self, group: usize, log_factor: f64) -> Option<Difference> {
        let [reference, other] = self.samples(group, log_factor, |cell, cut| cell.mean_above(cut))?;
        let difference = other.difference(&reference)?;
        Some(Difference { value: difference.value - log_factor, ..difference })
    }

    fn factor(&self, group: usize) -> Option<Comparison> {
        let unscaled = self.remainder(group, 0.0)?;
        let direction = unscaled.value.signum();
        let has_crossed = |at: f64| Some(self.remainder(group, at)?.value * direction <= 0.0);
        let best = if unscaled.value.abs() < 1e-12 { 0.0 } else { first_place(0.0, direction, has_crossed)? };
        // Where too few events are left to test a factor, it would have put most cells under the threshold.
        let is_rejected = |at: f64| Some(self.remainder(group, at).is_none_or(|left| left.p() < LEVEL));
        let interval = (first_place(best, -1.0, is_rejected)?, first_place(best, 1.0, is_rejected)?);
        let estimate = Estimate { value: best, interval: Some(interval) }.map(exp);
        Some(Comparison { estimate, p: unscaled.p(), is_paired: unscaled.is_paired })
    }

    fn contrast(&self, group: usize) -> Contrast {
        if self.groups[0].len().min(self.groups[group].len()) < FEWEST_CELLS {
            return Contrast::default();
        }
        let factor = self.factor(group);
        let divergence = factor.and_then(|factor| {
            let [reference, other] =
                self.samples(group, log(factor.estimate.value), |cell, cut| cell.spread_above(cut))?;
            Some(other.against(&reference)?.map(exp))
        });
        Contrast { factor, divergence, has_enough: true }
    }
}

/// The nearest place from `start` in a `direction` that passes `test`. `None` if the test first has no answer.
fn first_place(start: f64, direction: f64, test: impl Fn(f64) -> Option<bool>) -> Option<f64> {
    let place = |distance: f64| start + direction * distance;
    for step in 1..=MOST_STEPS {
        let distance = STEP * f64::from(step);
        if test(place(distance))? {
            return Some(place(bisect(distance - STEP, distance, |distance| {
                test(place(distance)).unwrap_or(true)
            })));
        }
    }
    None
}

impl Contrast {
    pub fn verdict(&self) -> Verdict {
        let is_uniform = |divergence: Comparison| {
            divergence.estimate.interval.is_some_and(|(low, high)| low >= 1.0 / UNIFORM && high <= UNIFORM)
        };
        match self.divergence.filter(Comparison::is_significant) {
            _ if !self.has_enough => Verdict::TooFew,
            Some(divergence) if divergence.estimate.value > 1.0 => Verdict::Divergent,
            Some(_) => Verdict::Convergent,
            None if !self.factor.is_some_and(|factor| factor.is_significant()) => Verdict::Unclear,
            None if self.divergence.is_some_and(is_uniform) => Verdict::Uniform,
            None => Verdict::Changed,
        }
    }
}
