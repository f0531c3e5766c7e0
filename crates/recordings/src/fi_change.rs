//! Whether an f-I curve shifted, changed its gain, or both, between two conditions.

use crate::statistics::{Estimate, logarithms, mean, median};
use libm::exp;

/// Of firing points in a curve, and of cells in a condition.
pub const FEWEST: usize = 3;
/// Currents that differ by this share of their span are the same.
const ROUNDING: f64 = 1e-6;

/// (current, rate), by rising current.
pub type Points<'a> = &'a [(f64, f64)];

/// `gain · max(current − rheobase, 0)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub rheobase: f64,
    pub gain: f64,
    /// The number of points, from the first on, that it was fitted to.
    pub points: usize,
}

/// Each array holds the reference and then the other condition.
pub struct Change {
    /// For each cell; `None` if it was left out.
    pub lines: [Vec<Option<Line>>; 2],
    /// `None` if a condition has no cell that fires enough.
    pub window: Option<f64>,
    pub rheobase: [Option<f64>; 2],
    pub gain: [Option<f64>; 2],
    /// The shift and the ratio of gains; `None` with too few cells.
    pub effects: Option<[Estimate; 2]>,
    /// `None` if the cells share no current.
    pub rate_change: Option<Estimate>,
}

impl Change {
    /// If `is_paired`, both conditions list the same cells in the same order.
    pub fn of(cells: [&[Points]; 2], is_paired: bool, window: Option<f64>) -> Self {
        let rising = cells.map(|cells| cells.iter().map(|points| up_to_peak(points)).collect::<Vec<_>>());
        let typical_reach = |curves: &Vec<Option<Points>>| {
            let mut reaches = curves
                .iter()
                .flatten()
                .map(|points| points[points.len() - 1].0 - first_firing(points))
                .peekable();
            reaches.peek().is_some().then(|| median(reaches))
        };
        let window = window.or_else(|| Some(typical_reach(&rising[0])?.min(typical_reach(&rising[1])?)));
        let fit = |points: Option<Points>| Line::fit(within(points?, window.unwrap_or(f64::INFINITY))?);
        let mut lines = rising.map(|curves| curves.into_iter().map(fit).collect::<Vec<_>>());
        if let ([first, second], true) = (&mut lines, is_paired) {
            for pair in
                first.iter_mut().zip(second).filter(|(first, second)| first.is_none() || second.is_none())
            {
                (*pair.0, *pair.1) = (None, None);
            }
        }
        let each = |of: fn(&Line) -> f64| {
            lines.each_ref().map(|lines| lines.iter().flatten().map(of).collect::<Vec<_>>())
        };
        let (rheobases, log_gains) =
            (each(|line| line.rheobase), each(|line| line.gain).map(|gains| logarithms(&gains)));
        let difference = |[first, second]: &[Vec<f64>; 2]| Estimate::difference([first, second], is_paired);
        let means = |samples: &[Vec<f64>; 2]| {
            samples.each_ref().map(|samples| (!samples.is_empty()).then(|| mean(samples)))
        };
        let has_enough = rheobases.iter().all(|cells| cells.len() >= FEWEST);
        Self {
            window,
            rheobase: means(&rheobases),
            gain: means(&log_gains).map(|mean| mean.map(exp)),
            effects: has_enough.then(|| [difference(&rheobases), difference(&log_gains).map(exp)]),
            rate_change: mean_rates(cells).as_ref().map(difference),
            lines,
        }
    }

    /// Whether the intervals rule out no shift, and no change of gain.
    pub fn shown(&self) -> Option<[bool; 2]> {
        let ([shift, ratio], window) = self.effects.zip(self.window)?;
        Some([shift.excludes(0.0, window), ratio.excludes(1.0, 1.0)])
    }
}

fn fires_enough(points: Points) -> Option<Points> {
    (points.iter().filter(|point| point.1 > 0.0).count() >= FEWEST).then_some(points)
}

fn first_firing(points: Points) -> f64 {
    points.iter().find(|point| point.1 > 0.0).map_or(f64::INFINITY, |point| point.0)
}

/// What follows the first peak may be depolarisation block.
fn up_to_peak(points: Points) -> Option<Points> {
    let highest = points.iter().map(|point| point.1).fold(f64::NEG_INFINITY, f64::max);
    fires_enough(&points[..=points.iter().position(|point| point.1 == highest)?])
}

/// Fitting the same stretch of every curve keeps a shift of a bent curve from passing for a change of gain.
fn within(points: Points, window: f64) -> Option<Points> {
    let end = first_firing(points) + window * (1.0 + ROUNDING);
    fires_enough(&points[..points.partition_point(|point| point.0 <= end)])
}

/// Each cell's mean rate over the currents that every cell was given.
fn mean_rates(cells: [&[Points]; 2]) -> Option<[Vec<f64>; 2]> {
    let model = cells[0].first().filter(|_| !cells[1].is_empty())?;
    let slack = ROUNDING * (model.last()?.0 - model[0].0);
    let rate_at = |points: Points, current: f64| {
        let next = points.get(points.partition_point(|point| point.0 < current - slack))?;
        (next.0 <= current + slack).then_some(next.1)
    };
    let is_shared =
        |&current: &f64| cells.iter().copied().flatten().all(|points| rate_at(points, current).is_some());
    let shared: Vec<_> = model.iter().map(|point| point.0).filter(is_shared).collect();
    let rate = |points: &Points| {
        mean(&shared.iter().filter_map(|&current| rate_at(points, current)).collect::<Vec<_>>())
    };
    (!shared.is_empty()).then(|| cells.map(|cells| cells.iter().map(rate).collect()))
}

impl Line {
    pub fn at(&self, current: f64) -> f64 {
        self.gain * (current - self.rheobase).max(0.0)
    }

    /// The least squares, exactly: the rheobase lies on a current, or else between two at a plain regression.
    fn fit(points: Points) -> Option<Self> {
        let origin = points[points.len() - 1].0;
        // Sums over the points from the split on, of x = current − origin and the rate y.
        let [mut count, mut x, mut xx, mut y, mut xy] = [0.0; 5];
        let mut best: Option<(f64, Self)> = None;
        for (split, &(current, rate)) in points.iter().enumerate().rev() {
            let here = current - origin;
            (count, x, xx) = (count + 1.0, x + here, xx + here * here);
            (y, xy) = (y + rate, xy + here * rate);
            let slope = (count * xy - x * y) / (count * xx - x * x);
            let crossing = (x - y / slope) / count;
            let before = split.checked_sub(1).map_or(f64::NEG_INFINITY, |before| points[before].0 - origin);
            let between =
                Some(crossing).filter(|crossing| crossing.is_finite() && (before..=here).contains(crossing));
            for foot in between.into_iter().chain([here]) {
                let (products, squares) = (xy - foot * y, xx - 2.0 * foot * x + count * foot * foot);
                let (gain, explained) = (products / squares, products * products / squares);
                if gain > 0.0 && gain.is_finite() && best.is_none_or(|best| explained > best.0) {
                    best = Some((explained, Self { rheobase: origin + foot, gain, points: points.len() }));
                }
            }
        }
        best.map(|best| best.1)
    }
}
