//! One culture's recovery: both fits, and how much evidence its noise leaves.

use super::search::{Fit, Ranges, Surface};
use crate::statistics::{is_significant, student};
use libm::log;

pub const FEWEST_POINTS: usize = 8;
/// Residuals that are more alike than this are a misfit rather than noise.
const MOST_CORRELATION: f64 = 0.9;
/// A residual sum of squares below this share of a constant's is rounding.
const EXACT: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    FirstOrder,
    Loop,
}

impl Model {
    /// The start, the plateau, τh, and for the loop τs.
    fn parameters(self) -> f64 {
        if self == Self::Loop { 4.0 } else { 3.0 }
    }
}

pub struct Culture {
    /// (time in s, value), at rising times from 0 on.
    pub points: Vec<(f64, f64)>,
    pub baseline: Option<f64>,
    /// The mean of the last quarter of the points.
    pub late: f64,
    /// Whether the loop fails to beat a constant.
    pub is_flat: bool,
    surface: Surface,
    /// Each [`Model`]'s fit and its residual sum of squares.
    fits: [(Fit, f64); 2],
    /// The number of correlated points that hold the evidence of one independent point.
    redundancy: f64,
}

impl Culture {
    /// `None` with fewer than [`FEWEST_POINTS`].
    pub fn fit(points: Vec<(f64, f64)>, baseline: Option<f64>) -> Option<Self> {
        if points.len() < FEWEST_POINTS {
            return None;
        }
        let (surface, count) = (Surface::new(&points), points.len());
        let level =
            |points: &[(f64, f64)]| points.iter().map(|point| point.1).sum::<f64>() / points.len() as f64;
        let (mean, late) = (level(&points), level(&points[count - count / 4..]));
        let constant: f64 = points.iter().map(|point| (point.1 - mean) * (point.1 - mean)).sum();
        let residuals =
            |fit: &Fit| points.iter().map(|&(time, value)| value - fit.at(time)).collect::<Vec<_>>();
        let fits = [surface.first_order(), surface.closed_loop()].map(|fit| {
            let squares: f64 = residuals(&fit).iter().map(|residual| residual * residual).sum();
            (fit, squares.max(EXACT * constant).max(f64::MIN_POSITIVE))
        });

        let (fit, squares) = &fits[Model::Loop as usize];
        let lagged: f64 = residuals(fit).windows(2).map(|pair| pair[0] * pair[1]).sum();
        let correlation = (lagged / squares).clamp(0.0, MOST_CORRELATION);
        let redundancy = (1.0 + correlation) / (1.0 - correlation);

        let degrees = [Model::Loop.parameters() - 1.0, count as f64 - Model::Loop.parameters()];
        let f = (constant - squares) / degrees[0] / (squares / degrees[1]);
        let is_flat = points.iter().all(|point| point.1 == points[0].1) || !is_significant(f, degrees);
        Some(Self { points, baseline, late, is_flat, surface, fits, redundancy })
    }

    pub fn curve(&self, model: Model) -> &Fit {
        &self.fits[model as usize].0
    }

    /// Akaike's criterion, corrected for few points and for their correlation. The noise counts as a parameter.
    pub(super) fn aicc(&self, model: Model) -> f64 {
        let (count, parameters) = (self.points.len() as f64, model.parameters() + 1.0);
        let penalty = 2.0 * parameters * count / (count - parameters - 1.0);
        count * log(self.fits[model as usize].1) / self.redundancy + penalty
    }

    /// Intervals from this culture alone: over all curves that the data cannot tell from the best.
    pub(super) fn ranges(&self, model: Model) -> Ranges {
        let (fit, squares) = &self.fits[model as usize];
        let degrees = self.points.len() as f64 - model.parameters();
        let t = student(degrees);
        self.surface.ranges(fit, squares * self.redundancy * t * t / degrees, model == Model::Loop)
    }

    /// How much of its whole excursion the first point has already made.
    pub(super) fn promptness(&self) -> f64 {
        let running =
            self.points.windows(3).map(|three| (three[0].1 + three[1].1 + three[2].1) / 3.0 - self.late);
        let farthest =
            running.fold(0.0, |farthest: f64, x| if x.abs() > farthest.abs() { x } else { farthest });
        if farthest == 0.0 { 1.0 } else { (self.points[0].1 - self.late) / farthest }
    }

    /// Whether it ends farther from its baseline than it starts.
    pub(super) fn moves_away(&self) -> bool {
        self.baseline
            .is_some_and(|baseline| (self.late - baseline).abs() > (self.points[0].1 - baseline).abs())
    }
}
