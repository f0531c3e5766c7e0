//! From the fits of a group to its numbers, or to the reason why the data do not give them.

use super::controls::Controls;
use super::course::{Protocol, late_level, mean_course, promptness};
use super::evidence::{Evidence, Model};
use super::fit::{Fit, Target};
use super::level;
use super::screen::{Pilot, p_of_change};
use crate::sample::Variance;
use crate::statistics::{mean, median, p_of_t, scatter, square};
use crate::{Comparison, Estimate, Point, Sample, Series};
use libm::{exp, log, sqrt};

/// A smaller overshoot, as a share of the first deviation, does not count as one.
pub const SMALLEST_OVERSHOOT: f64 = 0.05;
/// Half times that a recording must last, for its plateau to be seen.
pub const HALF_TIMES_NEEDED: f64 = 3.0;
/// The share of the excursion that must be there at the first point.
const PROMPT: f64 = 2.0 / 3.0;
/// No fit can tell whether a recovery paused or raced before the first point. This share of that time is the error.
const UNSEEN: f64 = 0.35;

/// Why the speed cannot be measured. Times are in s from the start of the fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    TooFew,
    Flat,
    SlowOnset { farthest_time: f64 },
    NoReturn,
    PoorFit,
    TooSparse { starts_late: bool },
    TooShort,
}

/// Times are in s.
pub struct Measured {
    /// Of logarithms.
    log_half_time: Sample,
    /// The error of that logarithm for what may have happened before the first point.
    unseen_error: f64,
    pub tau: Option<Estimate>,
    pub tau_sensor: Option<f64>,
    /// The plateau over the baseline, where there is one.
    pub final_ratio: Option<Estimate>,
    pub overshoot: Estimate,
    /// The mean start over the mean plateau, less 1.
    pub step: f64,
    pub last_time: f64,
}

impl Measured {
    pub fn half_time(&self) -> Estimate {
        self.with_error(self.unseen_error).estimate().map(exp)
    }

    /// What went unseen is taken to be alike in both groups.
    pub(super) fn half_time_over(&self, reference: &Self) -> Option<Comparison> {
        let own = self.with_error(self.unseen_error - reference.unseen_error);
        own.against(&reference.log_half_time).map(|difference| difference.map(exp))
    }

    fn with_error(&self, error: f64) -> Sample {
        let mut sample = self.log_half_time.clone();
        sample.shared.push(Variance::known(square(error)));
        sample
    }

    /// `None` if the data cannot tell.
    pub fn overshoots(&self) -> Option<bool> {
        let (low, high) = self.overshoot.interval?;
        (low > SMALLEST_OVERSHOOT || high < SMALLEST_OVERSHOOT).then_some(low > SMALLEST_OVERSHOOT)
    }
}

/// What rules out a recovery before any series is fitted. `afters` are the points that would be.
pub fn first_obstacle(
    group: &[&Series],
    afters: &[&[Point]],
    pilot: &Pilot,
    protocol: &Protocol,
) -> Option<Obstacle> {
    let whole = mean_course(group.iter().map(|series| &series.points[..]));
    let course = protocol.after(&whole);
    if course.len() < 5 {
        return Some(Obstacle::TooFew);
    }
    let target = Target::new(&course, |_| 1.0);
    let (late, is_prompt) = (late_level(&course), promptness(&course) >= PROMPT);
    // Slow noise can pass for a change in the mean, but series do not agree on it.
    let excursions: Vec<_> = afters.iter().map(|after| pilot.excursion(after)).collect();
    let count = excursions.len() as f64;
    let t = mean(excursions.iter().copied()) / sqrt(scatter(&excursions) / (count * (count - 1.0)));
    let is_agreed = count < 4.0 || p_of_t(t, count - 1.0) < 0.05;
    let is_change = p_of_change(&target, &pilot.fit(&target)) < 0.01 && (is_agreed || !is_prompt);
    let moves_away = |series: &Series, after: &[Point]| {
        let before = protocol.level_before(&series.points);
        before.is_some_and(|before| (late_level(after) - before).abs() > (after[0].1 - before).abs())
    };
    if !is_change {
        Some(Obstacle::Flat)
    } else if !is_prompt {
        let farthest = course.iter().max_by(|a, b| (a.1 - late).abs().total_cmp(&(b.1 - late).abs()))?;
        Some(Obstacle::SlowOnset { farthest_time: farthest.0 })
    } else {
        let away = group.iter().zip(afters).filter(|(series, after)| moves_away(series, after)).count();
        (2 * away > group.len()).then_some(Obstacle::NoReturn)
    }
}

/// A group whose series have been fitted.
pub struct Fitted<'a> {
    /// Corrected by the controls: first those that were fitted, and then those that are flat.
    pub series: &'a [&'a Series],
    /// The same series as they were measured.
    pub raw: &'a [&'a Series],
    pub evidence: &'a Evidence,
    pub controls: Option<&'a Controls>,
    pub protocol: &'a Protocol,
}

impl Fitted<'_> {
    pub fn measure(&self) -> Result<Measured, Obstacle> {
        let (evidence, fits) = (self.evidence, self.evidence.fits());
        if evidence.residuals.is_poor {
            return Err(Obstacle::PoorFit);
        }
        let [time_errors, ratio_errors] = self.further_errors();
        let with = |errors: &[Variance], mut sample: Sample| {
            sample.shared.extend(errors);
            sample
        };
        let log_half_time = evidence.sample(self.series, |_, fit| Some(fit?.log_half_time));
        let log_half_time = with(&time_errors, log_half_time.ok_or(Obstacle::TooFew)?);
        let last_time = self.check_times(&log_half_time)?;
        let first_time = median(evidence.targets.iter().map(|target| target.blocks[0].time));

        let log_tau = evidence.sample(self.series, |_, fit| fit?.tau().map(log));
        let tau = log_tau.map(|sample| with(&time_errors, sample).estimate().map(exp));
        let baselines = level::baselines(self.series, self.protocol);
        let final_ratio = evidence.sample(self.series, |place, fit| {
            let late = || late_level(self.protocol.split(&self.series[place].points).1);
            Some(fit.map_or_else(late, |fit| fit.plateau) / baselines[place]?)
        });
        let overshoot = evidence.sample(self.series, |_, fit| Some(fit?.shape.overshoot()));
        Ok(Measured {
            unseen_error: UNSEEN * first_time / exp(log_half_time.mean()),
            log_half_time,
            tau,
            tau_sensor: tau
                .zip(fits[0].shape.lag())
                .filter(|_| evidence.model == Model::Loop)
                .map(|(tau, lag)| tau.value * lag),
            final_ratio: final_ratio.map(|sample| with(&ratio_errors, sample).estimate()),
            overshoot: overshoot
                .ok_or(Obstacle::TooFew)?
                .estimate()
                .map(|share| if share > 1e-12 { share } else { 0.0 }),
            step: mean(fits.iter().map(|fit| fit.start)) / mean(fits.iter().map(|fit| fit.plateau)) - 1.0,
            last_time,
        })
    }

    /// Whether the recording is dense and long enough for this half time. Gives its last time.
    fn check_times(&self, log_half_time: &Sample) -> Result<f64, Obstacle> {
        let afters: Vec<_> = self.series.iter().map(|series| self.protocol.after(&series.points)).collect();
        let [first_time, second_time, third_time] =
            [0, 1, 2].map(|place| median(afters.iter().map(|after| after[place].0)));
        let last_time = median(afters.iter().map(|after| after[after.len() - 1].0));
        // Two standard errors, and not Student's interval: having few units does not make a recording too short.
        let margin = exp(2.0 * sqrt(log_half_time.variance().map_or(0.0, |variance| variance.size)));
        let (half_time, earliest) = (exp(log_half_time.mean()), first_time.max(0.5 * second_time));
        if half_time < earliest || (half_time < 0.5 * third_time && half_time / margin < earliest) {
            Err(Obstacle::TooSparse { starts_late: first_time > 0.5 * third_time })
        } else if HALF_TIMES_NEEDED * half_time * margin > last_time {
            Err(Obstacle::TooShort)
        } else {
            Ok(last_time)
        }
    }

    /// The errors of the mean logarithm of the half time, and of the mean final ratio, that the scatter between
    /// units does not show: a lone series' noise, a misfit that all share, and the noise of the controls.
    fn further_errors(&self) -> [Vec<Variance>; 2] {
        let Evidence { targets, residuals, .. } = self.evidence;
        let own = |((target, fit), series): ((&Target, &Fit), &&Series)| {
            let [of_time, of_plateau] = target.squared_errors(fit);
            let of_baseline = level::squared_errors(series, self.protocol)[0] * square(fit.plateau);
            let baseline = self.protocol.baseline_of(&series.points).unwrap_or(f64::INFINITY);
            [of_time, (of_plateau + of_baseline) / square(baseline)]
        };
        let own: Vec<_> = targets.iter().zip(self.evidence.fits()).zip(self.series).map(own).collect();
        let replicas = self.without_each_control();
        let count = own.len() as f64;
        [0, 1].map(|number| {
            let typical = median(own.iter().map(|errors| errors[number]));
            let alone = if own.len() == 1 { residuals.redundancy } else { 0.0 };
            let lone_control = if self.controls.is_some() && replicas.is_empty() { 0.5 } else { 0.0 };
            let size = typical * (alone + lone_control + residuals.excess / count);
            let replicas: Vec<_> = replicas.iter().map(|numbers| numbers[number]).collect();
            [Variance { size, degrees: targets[0].degrees() }]
                .into_iter()
                .chain(Variance::of_jackknife(&replicas))
                .collect()
        })
    }

    /// The mean logarithm of the half time and the mean final ratio, with each unit of controls left out in turn.
    fn without_each_control(&self) -> Vec<[f64; 2]> {
        let drifts = self.controls.map(Controls::jackknife).unwrap_or_default();
        let replica = |drift: &super::controls::Drift| {
            let refit = |((raw, fit), target): ((&&Series, &Fit), &Target)| {
                let series = drift.removed_from(raw);
                let after = Some(self.protocol.after(&series.points)).filter(|after| after.len() > 3)?;
                let fit = target.weighted_alike(&after).fit_near(fit.shape, fit.log_half_time, 1.0);
                Some((
                    fit.log_half_time,
                    self.protocol.baseline_of(&series.points).map(|baseline| fit.plateau / baseline),
                ))
            };
            let numbers: Vec<_> = self
                .raw
                .iter()
                .zip(self.evidence.fits())
                .zip(&self.evidence.targets)
                .filter_map(refit)
                .collect();
            [mean(numbers.iter().map(|pair| pair.0)), mean(numbers.iter().filter_map(|pair| pair.1))]
        };
        drifts.iter().map(replica).collect()
    }
}
