//! How fast and how complete a recovery is, and whether it overshoots, across cultures.

mod culture;
mod search;
mod shape;

pub use culture::{Culture, FEWEST_POINTS, Model};
pub use search::Fit;

use crate::statistics::{Estimate, mean, median};

/// A smaller overshoot, as a share of the first deviation, does not count as one.
pub const SMALLEST_OVERSHOOT: f64 = 0.05;
/// The share of the excursion that must be there at the first point.
const PROMPT: f64 = 2.0 / 3.0;
/// Half times that a recording must last, for its plateau to be seen.
pub const HALF_TIMES_NEEDED: f64 = 3.0;

pub struct Recovery {
    /// First order less the loop, summed over the cultures that are not flat. `None` if all are.
    pub delta_aicc: Option<f64>,
    pub model: Model,
    pub finding: Result<Measured, Obstacle>,
}

/// Why nothing can be measured. Times are in s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    TooFew,
    Flat,
    SlowOnset,
    NoReturn,
    TooSparse { third_time: f64 },
    TooShort { last_time: f64 },
}

/// Times are in s.
pub struct Measured {
    /// Of the cultures that are not flat.
    pub tau_each: Vec<f64>,
    pub half_time_each: Vec<f64>,
    pub tau: Estimate,
    pub half_time: Estimate,
    pub tau_sensor: Option<f64>,
    /// The plateau over the baseline, where there is one.
    pub final_ratio: Option<Estimate>,
    pub overshoot: Estimate,
    /// `None` if the data cannot tell.
    pub overshoots: Option<bool>,
    /// The mean start over the mean plateau, less 1.
    pub step: f64,
    pub last_time: f64,
}

impl Recovery {
    pub fn of(cultures: &[Culture]) -> Self {
        let moving: Vec<_> = cultures.iter().filter(|culture| !culture.is_flat).collect();
        let evidence =
            moving.iter().map(|culture| culture.aicc(Model::FirstOrder) - culture.aicc(Model::Loop));
        let delta_aicc = evidence.reduce(|sum, more| sum + more);
        let model = if delta_aicc.is_some_and(|delta| delta > 0.0) { Model::Loop } else { Model::FirstOrder };
        Self { delta_aicc, model, finding: measure(cultures, &moving, model) }
    }
}

fn measure(cultures: &[Culture], moving: &[&Culture], model: Model) -> Result<Measured, Obstacle> {
    let typical = |of: fn(&Culture) -> f64| median(moving.iter().map(|culture| of(culture)));
    if cultures.is_empty() {
        return Err(Obstacle::TooFew);
    } else if 2 * moving.len() <= cultures.len() {
        return Err(Obstacle::Flat);
    } else if typical(Culture::promptness) < PROMPT {
        return Err(Obstacle::SlowOnset);
    } else if 2 * moving.iter().filter(|culture| culture.moves_away()).count() > moving.len() {
        return Err(Obstacle::NoReturn);
    }

    let [loop_tau, loop_half_time, overshoot] = estimates(moving, Model::Loop);
    let [tau, half_time] = match model {
        Model::Loop => [loop_tau, loop_half_time],
        // A lag that was too small to show would still move both times.
        Model::FirstOrder => {
            let [tau, half_time, _] = estimates(moving, model);
            [tau.widened_to_hold(loop_tau), half_time.widened_to_hold(loop_half_time)]
        }
    };
    let third_time = typical(|culture| culture.points[2].0);
    let last_time = typical(|culture| culture.points[culture.points.len() - 1].0);
    if half_time.value < 0.5 * third_time {
        return Err(Obstacle::TooSparse { third_time });
    } else if half_time.high().is_some_and(|high| HALF_TIMES_NEEDED * high > last_time) {
        return Err(Obstacle::TooShort { last_time });
    }

    let each = |of: fn(&Fit) -> f64| each(moving, model, of);
    let final_ratio = |culture: &Culture| {
        let plateau = if culture.is_flat { culture.late } else { culture.curve(model).plateau };
        Some(plateau / culture.baseline?).filter(|ratio| ratio.abs() < 1e100)
    };
    let ratios: Vec<_> = cultures.iter().filter_map(final_ratio).collect();
    let overshoots = match overshoot.interval {
        Some((low, _)) if model == Model::Loop && low > SMALLEST_OVERSHOOT => Some(true),
        Some((_, high)) if high < SMALLEST_OVERSHOOT => Some(false),
        _ => None,
    };
    Ok(Measured {
        tau_each: each(|fit| fit.tau),
        half_time_each: each(Fit::half_time),
        tau,
        half_time,
        tau_sensor: (model == Model::Loop).then(|| tau.value * mean(&each(|fit| fit.lag))),
        final_ratio: (!ratios.is_empty()).then(|| Estimate::mean(&ratios)),
        overshoot,
        overshoots,
        step: mean(&each(|fit| fit.start)) / mean(&each(|fit| fit.plateau)) - 1.0,
        last_time,
    })
}

fn each(cultures: &[&Culture], model: Model, of: fn(&Fit) -> f64) -> Vec<f64> {
    cultures.iter().map(|culture| of(culture.curve(model))).collect()
}

/// τh, the half time and the overshoot.
fn estimates(cultures: &[&Culture], model: Model) -> [Estimate; 3] {
    if let [only] = cultures {
        let (fit, ranges) = (only.curve(model), only.ranges(model));
        let pairs =
            [(fit.tau, ranges.tau), (fit.half_time(), ranges.half_time), (fit.overshoot(), ranges.overshoot)];
        return pairs.map(|(value, range)| Estimate { value, interval: Some(range) });
    }
    [
        Estimate::geometric_mean(&each(cultures, model, |fit| fit.tau)),
        Estimate::geometric_mean(&each(cultures, model, Fit::half_time)),
        Estimate::mean(&each(cultures, model, Fit::overshoot)).map(|share| share.max(0.0)),
    ]
}
