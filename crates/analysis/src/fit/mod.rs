//! Least squares from several starts.
//!
//! The first descent sets out from the given values. Unless it leaves nothing but noise, each unknown is then scanned
//! over a factor of four either way. Where the sum of squares goes up and down along a scan, as it does for a period,
//! each of its points is a further start. Otherwise only its best is.

mod descent;

pub use descent::{Estimate, Fitted};

use alloc::{vec, vec::Vec};
use descent::{Descent, Misfit};

/// Five cycles are found from a period that is within about 10%.
const SCAN_STEPS_PER_OCTAVE: i32 = 8;
const SCAN_OCTAVES: i32 = 2;
const MOST_STARTS: usize = 48;
/// Another start wins only if it lowers the sum of squares to this share.
const CLEARLY_LOWER: f64 = 0.999;
/// A start is given up unless it leads after so many rounds.
const TRIAL_ROUNDS: usize = 2;
/// A fit is beyond doubt if it leaves less than this share of the variance, and what it leaves looks like noise.
const LITTLE_LEFT: f64 = 0.2;
const EXACT_FIT: f64 = 1e-6;

/// One value of the data.
#[derive(Clone, Copy)]
pub struct Measured {
    /// Which column it is from. Within one, values come in order of time.
    pub column: usize,
    pub value: f64,
}

pub struct Fit {
    data: Vec<Measured>,
    /// For each point, the range of its column.
    ranges: Vec<f64>,
    /// The sum of squares about the columns' means.
    variation: f64,
    start: Vec<f64>,
    descent: Option<Descent>,
    /// The unknowns that are still to be scanned, and the starts to be tried, each with its sum of squares.
    unscanned: Vec<usize>,
    starts: Vec<(f64, Vec<f64>)>,
    best: Option<Fitted>,
    rounds: usize,
}

impl Fit {
    /// Of the runs that give the result. Those on the way there may have a looser one.
    pub const TOLERANCE: f64 = descent::EXACT.tolerance;

    /// There must be more points than unknowns.
    pub fn new(start: &[f64], data: Vec<Measured>) -> Self {
        let mut columns = vec![Vec::new(); data.iter().fold(0, |count, point| count.max(point.column + 1))];
        data.iter().for_each(|point| columns[point.column].push(point.value));
        let range = |values: &Vec<f64>| {
            let [low, high] =
                [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(0.0));
            (high - low).max(1e-4 * high.abs())
        };
        let variation = |values: &Vec<f64>| {
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>()
        };
        let ranges: Vec<f64> = columns.iter().map(range).collect();
        Self {
            ranges: data.iter().map(|point| ranges[point.column]).collect(),
            variation: columns.iter().map(variation).sum(),
            data,
            start: start.to_vec(),
            descent: Some(Descent::new(start)),
            unscanned: (0..start.len()).rev().collect(),
            starts: Vec::new(),
            best: None,
            rounds: 0,
        }
    }

    /// Runs one round or one scan, and says whether more are left.
    pub fn advance(&mut self, misfit: Misfit) -> bool {
        self.rounds += 1;
        if let Some(descent) = &mut self.descent {
            let goal = self.best.as_ref().map_or(f64::INFINITY, |best| CLEARLY_LOWER * best.sum_of_squares);
            let is_unfinished = descent.advance(misfit, &self.ranges);
            let is_beaten = descent.sum_of_squares >= goal
                && (descent.rounds >= TRIAL_ROUNDS || descent.is_near_its_end());
            if is_unfinished && !is_beaten {
                return true;
            }
            let fitted = self.descent.take().and_then(|descent| descent.fitted);
            if let Some(fitted) = fitted.filter(|fitted| fitted.sum_of_squares < goal) {
                let is_beyond_doubt = self.leaves_only_noise(&fitted, misfit);
                self.best = Some(fitted);
                return !is_beyond_doubt;
            }
        } else if let Some(unknown) = self.unscanned.pop() {
            self.scan(unknown, misfit);
        } else {
            self.descent = self.starts.pop().map(|(_, start)| Descent::new(&start));
            return self.descent.is_some();
        }
        true
    }

    /// `None` if no descent converged, or if the best is worse than the columns' means.
    pub fn finish(self) -> Option<Fitted> {
        self.best.filter(|best| self.variation == 0.0 || best.sum_of_squares <= (1.0 + 1e-6) * self.variation)
    }

    pub fn progress(&self) -> f64 {
        self.rounds as f64 / (self.rounds + 6) as f64
    }

    fn residuals(&self, values: &[f64], misfit: Misfit) -> Option<Vec<f64>> {
        let mut residuals = vec![0.0; self.data.len()];
        misfit(values, descent::ROUGH.tolerance, &mut residuals).then_some(residuals)
    }

    /// By Durbin and Watson's ratio, which is near 2 for noise and near 0 for a shape that the model has missed.
    fn leaves_only_noise(&self, fitted: &Fitted, misfit: Misfit) -> bool {
        let left = fitted.sum_of_squares / self.variation;
        if !(EXACT_FIT..=LITTLE_LEFT).contains(&left) {
            return left < EXACT_FIT;
        }
        let values: Vec<f64> = fitted.estimates.iter().map(|estimate| estimate.value).collect();
        let Some(residuals) = self.residuals(&values, misfit) else { return false };
        let mut previous = vec![None; self.data.iter().fold(0, |count, point| count.max(point.column + 1))];
        let jump = |(point, &residual): (&Measured, &f64)| {
            previous[point.column]
                .replace(residual)
                .map_or(0.0, |last: f64| (residual - last) * (residual - last))
        };
        self.data.iter().zip(&residuals).map(jump).sum::<f64>() > 1.3 * fitted.sum_of_squares
    }

    fn scan(&mut self, unknown: usize, misfit: Misfit) {
        let reach = if self.start[unknown] == 0.0 { 0 } else { SCAN_OCTAVES * SCAN_STEPS_PER_OCTAVE };
        let point = |step: i32| {
            let mut values = self.start.clone();
            values[unknown] *= libm::exp2(f64::from(step) / f64::from(SCAN_STEPS_PER_OCTAVE));
            let sum =
                self.residuals(&values, misfit)?.iter().map(|residual| residual * residual).sum::<f64>();
            sum.is_finite().then_some((sum, values))
        };
        let mut points: Vec<(f64, Vec<f64>)> = (-reach..=reach).filter_map(point).collect();
        let changes = points.windows(2).filter(|pair| (pair[1].0 - pair[0].0).abs() > 1e-4 * pair[0].0);
        let rises: Vec<bool> = changes.map(|pair| pair[1].0 > pair[0].0).collect();
        if rises.windows(2).filter(|pair| pair[0] != pair[1]).count() < 3 {
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points.truncate(usize::from(!rises.is_empty()));
        }
        self.starts.extend(points.into_iter().filter(|(_, values)| *values != self.start));
        self.starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.starts.drain(..self.starts.len().saturating_sub(MOST_STARTS));
    }
}
