//! Where between its last silent current and its first firing one each cell of a group starts to fire.
//!
//! The first firing points are fitted by `a · tanh((I − rheobase)/w)^p`. A group shares the power p, and each cell has
//! its own a and w. The rheobase is the mean over all such curves, weighted by their likelihood.

use super::curve::Firing;
use crate::Point;
use crate::statistics::{mean, median, scatter, shares, square};
use homeolab_core::solve::golden_minimum;
use libm::{exp, log, pow, tanh};
use std::f64::consts::PI;

const FITTED_POINTS: usize = 8;
const POWERS: [f64; 6] = [0.35, 0.5, 0.65, 0.8, 1.0, 1.3];
/// w over the span of the fitted currents. The last leaves the curve unbent.
const WIDTHS: [f64; 6] = [0.25, 0.45, 0.7, 1.1, 2.0, 1e4];
const PLACES: usize = 8;
/// The least share of one cell's uncertainty that is taken to be common to its group.
const COMMON: f64 = 0.25;

pub struct Rheobases {
    pub each: Vec<f64>,
    /// The squared error that averaging over cells does not shrink.
    pub shared_variance: f64,
}

fn cost(points: &[Point], rheobase: f64, width: f64, power: f64) -> f64 {
    let [mut squares, mut products, mut total] = [0.0; 3];
    for &(current, rate) in points {
        let g = pow(tanh((current - rheobase) / width), power);
        squares += g * g;
        products += g * rate;
        total += rate * rate;
    }
    (total - products * products / squares).max(1e-13 * total)
}

/// For each power, the (rheobase, cost) of the curves that are tried.
fn trials(cell: &Firing) -> [Vec<Point>; POWERS.len()] {
    let points = &cell.points[..cell.points.len().min(FITTED_POINTS)];
    let (high, span) = (cell.first(), points[points.len() - 1].0 - cell.first());
    let low = cell.last_silent.unwrap_or(high - 2.0 * span);
    let step = (high - low) / PLACES as f64;
    POWERS.map(|power| {
        let of_width = |width: f64| {
            let at = |rheobase: f64| (rheobase, cost(points, rheobase, width * span, power));
            let mut trials: Vec<_> = (0..PLACES).map(|place| at(low + (place as f64 + 0.5) * step)).collect();
            // The best place moves to the bottom of its step, which matters where there is little noise.
            let best = trials.iter_mut().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are places");
            let is_sharp = best.1 < 1e-3 * points.iter().map(|point| square(point.1)).sum::<f64>();
            if is_sharp {
                *best = at(golden_minimum(
                    (best.0 - step).max(low),
                    (best.0 + step).min(high),
                    1e-5 * step,
                    |x| at(x).1,
                ));
            }
            trials
        };
        WIDTHS.into_iter().flat_map(of_width).collect()
    })
}

impl Rheobases {
    pub fn of(cells: &[Firing]) -> Self {
        let trials: Vec<_> = cells.iter().map(trials).collect();
        let least = |trials: &[Point]| trials.iter().map(|trial| trial.1).fold(f64::INFINITY, f64::min);
        let best = |own: &[Vec<Point>; POWERS.len()]| {
            own.iter().map(|trials| least(trials)).fold(f64::INFINITY, f64::min)
        };
        let degrees: f64 =
            cells.iter().map(|cell| (cell.points.len().min(FITTED_POINTS) as f64 - 3.0).max(0.5)).sum();
        let noise = trials.iter().map(best).sum::<f64>() / degrees;

        // For each power: the group's log-likelihood, and each cell's mean and variance.
        let of_power = |power: usize| {
            let of_cell = |own: &[Vec<Point>; POWERS.len()]| {
                let (trials, least) = (&own[power], least(&own[power]));
                let weights: Vec<_> =
                    trials.iter().map(|trial| exp(-0.5 * (trial.1 - least) / noise)).collect();
                let total: f64 = weights.iter().sum();
                let average = |of: &dyn Fn(f64) -> f64| {
                    trials.iter().zip(&weights).map(|(trial, weight)| weight * of(trial.0)).sum::<f64>()
                        / total
                };
                let centre = average(&|rheobase| rheobase);
                (log(total) - 0.5 * least / noise, (centre, average(&|rheobase| square(rheobase - centre))))
            };
            let (likelihoods, moments): (Vec<f64>, Vec<Point>) = trials.iter().map(of_cell).unzip();
            (likelihoods.iter().sum::<f64>(), moments)
        };
        let by_power: Vec<_> = (0..POWERS.len()).map(of_power).collect();
        let weights = shares(by_power.iter().map(|power| power.0));
        let average = |of: &dyn Fn(&[Point]) -> f64| -> f64 {
            by_power.iter().zip(&weights).map(|(power, weight)| weight * of(&power.1)).sum()
        };
        let each: Vec<_> = (0..cells.len()).map(|cell| average(&|moments| moments[cell].0)).collect();
        let centre = mean(each.iter().copied());
        // Cells whose rheobases lie closer together than the steps of current all err alike.
        let step = median(cells.iter().map(|cell| cell.points[1].0 - cell.first()));
        let likeness = exp(-square(PI / step) * scatter(&each) / each.len() as f64);
        let common = COMMON + (1.0 - COMMON) * likeness;
        let shared_variance = average(&|moments| {
            square(mean(moments.iter().map(|cell| cell.0)) - centre)
                + square(common) * mean(moments.iter().map(|cell| cell.1))
        });
        Self { each, shared_variance }
    }
}
