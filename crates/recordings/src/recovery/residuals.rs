//! What the fits of a group leave over: how its noise grows, how alike neighbours are, and what all series share.

use super::fit::{Fit, Target};
use crate::statistics::{autocorrelation, mean, p_of_f, scatter, square};
use libm::{log, pow, sqrt};

/// The chance that a right shape is called a poor fit.
const POOR_FIT_LEVEL: f64 = 0.002;
/// A shared misfit below this share of the excursion widens the intervals, and does not forbid them.
const TOLERATED: f64 = 0.04;
/// Residuals that are more alike than this are a misfit rather than noise.
const MOST_CORRELATION: f64 = 0.9;
/// Noise is taken to shrink no further below this share of a series' highest level.
const LOWEST_LEVEL: f64 = 0.2;

/// The variance of a point grows as its level to this power.
#[derive(Clone, Copy)]
pub struct Growth(f64);

impl Growth {
    /// The likeliest, from unweighted fits.
    pub fn of(fitted: &[(Target, Fit)]) -> Self {
        let cost = |growth: &Self| -> f64 {
            let of_series = |(target, fit): &(Target, Fit)| {
                let weight = growth.weight(target, fit);
                let weights: Vec<_> = target.blocks.iter().map(|block| weight(block.time)).collect();
                let squares: f64 = target.residuals(fit).iter().zip(&weights).map(|(r, w)| w * r * r).sum();
                weights.len() as f64 * log(squares.max(f64::MIN_POSITIVE))
                    - weights.into_iter().map(log).sum::<f64>()
            };
            fitted.iter().map(of_series).sum()
        };
        let costs = [0.0, 0.5, 1.0, 1.5, 2.0].map(|power| (Self(power), cost(&Self(power))));
        costs.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are powers").0
    }

    /// Of a point at a time.
    pub fn weight(self, target: &Target, fit: &Fit) -> impl Fn(f64) -> f64 + use<> {
        let levels = target.blocks.iter().map(|block| fit.at(block.time).abs());
        let (highest, fit) = (levels.fold(1e-100, f64::max), *fit);
        move |time| pow((fit.at(time).abs() / highest).max(LOWEST_LEVEL), -self.0)
    }
}

/// The number of correlated points that hold the evidence of one independent point.
fn redundancy(correlation: f64) -> f64 {
    let correlation = correlation.clamp(0.0, MOST_CORRELATION);
    (1.0 + correlation) / (1.0 - correlation)
}

pub struct Residuals {
    /// See [`redundancy`].
    pub redundancy: f64,
    /// The variance of the mean residuals over what their scatter between series explains; at least 1.
    pub sharing: f64,
    /// What the shared part adds to the squared error of a mean, in units of that error, beyond the controls' part.
    pub excess: f64,
    pub is_poor: bool,
}

impl Residuals {
    /// `units` lists the places of each unit's series. The controls' noise alone would give the sharing `expected`.
    pub fn of(targets: &[Target], fits: &[Fit], units: &[Vec<usize>], expected: f64) -> Self {
        let each: Vec<_> = targets.iter().zip(fits).map(|(target, fit)| target.residuals(fit)).collect();
        // A fit takes up about this much of the correlation.
        let correlation = mean(each.iter().map(|own| autocorrelation(own) + 2.0 / own.len() as f64));
        let longest = targets.iter().max_by_key(|target| target.blocks.len()).expect("a group has a series");
        let times: Vec<_> = longest.blocks.iter().map(|block| block.time).collect();
        let excursions = targets.iter().zip(fits).map(|(target, fit)| {
            let (first, last) = (&target.blocks[0], &target.blocks[target.blocks.len() - 1]);
            let noise = fit.cost / target.blocks.iter().map(|block| block.weight).sum::<f64>();
            square(fit.at(last.time) - fit.at(first.time)) / noise
        });
        // The misfit that is tolerated, in units of the noise's variance.
        let tolerated = square(TOLERATED) * crate::statistics::median(excursions);

        let standardised = |place: usize| {
            let deviation = sqrt(fits[place].cost / each[place].len() as f64);
            let blocks = targets[place].blocks.iter().zip(&each[place]);
            blocks.map(move |(block, residual)| (block.time, residual / deviation))
        };
        let mut at_times = vec![Vec::new(); times.len()];
        for places in units {
            let mut own = vec![Vec::new(); times.len()];
            for (time, residual) in places.iter().flat_map(|&place| standardised(place)) {
                own[nearest(&times, time)].push(residual);
            }
            for (all, own) in at_times.iter_mut().zip(own).filter(|pair| !pair.1.is_empty()) {
                all.push(mean(own));
            }
        }
        at_times.retain(|residuals| residuals.len() > 1);
        let own =
            Self { redundancy: redundancy(correlation), sharing: expected, excess: 0.0, is_poor: false };
        if at_times.len() < 6 {
            // Without replicates, only a strong pattern tells a misfit from noise.
            let is_pattern = correlation > (3.0 / sqrt(times.len() as f64)).max(0.6);
            return Self { is_poor: is_pattern && correlation > tolerated, ..own };
        }

        let means: Vec<_> = at_times.iter().map(|residuals| mean(residuals.iter().copied())).collect();
        let count = mean(at_times.iter().map(|residuals| residuals.len() as f64));
        let degrees = [means.len() as f64 - 4.0, (count - 1.0) * (means.len() as f64 - 3.0)];
        let between: f64 =
            at_times.iter().zip(&means).map(|(all, mean)| all.len() as f64 * mean * mean).sum();
        let within = at_times.iter().map(|all| scatter(all)).sum::<f64>() / degrees[1];
        let f = (between / degrees[0] / within).min(1e6);
        let shared_variance = (between / degrees[0] - expected * within) / count;

        // Correlated noise has fewer independent times than it seems.
        let lagged: f64 = means.windows(2).map(|pair| pair[0] * pair[1]).sum();
        let own_correlation = (correlation - lagged / means.len() as f64)
            / (1.0 - between / count / means.len() as f64).max(1e-9);
        let own_square = square(own_correlation.clamp(0.0, MOST_CORRELATION));
        let independent = degrees.map(|degrees| (degrees * (1.0 - own_square) / (1.0 + own_square)).max(1.0));
        // Less its standard error, so that chance alone seldom widens an interval.
        let sharing = expected.max(f / (1.0 + sqrt(2.0 / degrees[0])));
        Self {
            sharing,
            excess: (sharing - expected) * redundancy(autocorrelation(&means)),
            is_poor: p_of_f(f / expected, independent) < POOR_FIT_LEVEL && shared_variance > tolerated,
            ..own
        }
    }
}

/// The place of the nearest of the rising `times`.
pub fn nearest(times: &[f64], time: f64) -> usize {
    let next = times.partition_point(|&other| other < time).min(times.len() - 1);
    if next > 0 && time - times[next - 1] < times[next] - time { next - 1 } else { next }
}
