//! Whether f-I curves shifted, changed their gain, or both, from a reference to other conditions.

mod curve;
mod rheobase;

pub use curve::FEWEST;

use crate::sample::Variance;
use crate::statistics::{mean, median};
use crate::{Comparison, Point, Sample, Series, correct_by_holm};
use curve::{Firing, ROUNDING};
use libm::{exp, log};
use rheobase::Rheobases;

/// One cell's own numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub rheobase: f64,
    /// The slope of the straight line from the rheobase that has the curve's area over the window.
    pub gain: f64,
    /// Whether it was given a current at which it stayed silent. If not, its rheobase is extrapolated.
    pub is_bracketed: bool,
}

pub struct Condition {
    /// For each series; `None` if it was left out.
    pub cells: Vec<Option<Cell>>,
    pub rheobase: Option<Sample>,
    pub log_gain: Option<Sample>,
}

/// A condition against the reference.
pub struct Contrast {
    /// This and the ratio are `None` with too few cells.
    pub shift: Option<Comparison>,
    pub gain_ratio: Option<Comparison>,
    /// `None` if the cells share no current.
    pub rate_change: Option<Comparison>,
}

pub struct Change {
    /// The reference first.
    pub conditions: Vec<Condition>,
    /// For each condition after the reference, with Holm's correction.
    pub contrasts: Vec<Contrast>,
    /// `None` if no cell fires enough.
    pub window: Option<f64>,
}

impl Change {
    /// If `is_paired`, all conditions list the same cells in the same order, and a cell has the same unit in each.
    pub fn of(groups: &[&[Series]], is_paired: bool, window: Option<f64>) -> Self {
        let mut curves: Vec<Vec<_>> =
            groups.iter().map(|group| group.iter().map(|cell| Firing::of(&cell.points)).collect()).collect();
        // The same stretch of every curve keeps a shift of a bent one from passing for a change of gain.
        let typical_reach = |curves: &Vec<Option<Firing>>| {
            median(
                curves
                    .iter()
                    .flatten()
                    .map(|curve| curve.reach.max(curve.points[FEWEST - 1].0 - curve.first())),
            )
        };
        let window =
            window.or(curves.iter().map(typical_reach).reduce(f64::min).filter(|reach| reach.is_finite()));
        for curve in curves.iter_mut().flatten() {
            curve.take_if(|curve| !curve.fires_enough_within(window.unwrap_or(0.0)));
        }
        for cell in (0..curves[0].len()).filter(|_| is_paired) {
            if curves.iter().any(|curves| curves[cell].is_none()) {
                curves.iter_mut().for_each(|curves| curves[cell] = None);
            }
        }
        let rheobases: Vec<_> = curves
            .iter()
            .map(|curves| Rheobases::of(&curves.iter().flatten().copied().collect::<Vec<_>>()))
            .collect();
        // A window that was asked for may be wider than any cell of some condition reaches.
        let widest = |(curves, rheobases): (&Vec<Option<Firing>>, &Rheobases)| {
            curves
                .iter()
                .flatten()
                .zip(&rheobases.each)
                .map(|(curve, rheobase)| curve.last() - rheobase)
                .reduce(f64::max)
        };
        let window =
            window.map(|window| curves.iter().zip(&rheobases).filter_map(widest).fold(window, f64::min));
        let conditions: Vec<_> = (0..groups.len())
            .map(|place| {
                Condition::of(groups[place], &curves[place], &rheobases[place], window.unwrap_or(0.0))
            })
            .collect();

        let contrast = |place: usize| {
            let (reference, other) = (&conditions[0], &conditions[place]);
            let has_enough = reference.count().min(other.count()) >= FEWEST;
            let compare = |of: fn(&Condition) -> &Option<Sample>| {
                of(other).as_ref().filter(|_| has_enough)?.against(of(reference).as_ref()?)
            };
            Contrast {
                shift: compare(|condition| &condition.rheobase),
                gain_ratio: compare(|condition| &condition.log_gain).map(|ratio| ratio.map(exp)),
                rate_change: rate_change([groups[0], groups[place]]),
            }
        };
        let mut contrasts: Vec<_> = (1..groups.len()).map(contrast).collect();
        correct_by_holm(contrasts.iter_mut().filter_map(|contrast| contrast.shift.as_mut()));
        correct_by_holm(contrasts.iter_mut().filter_map(|contrast| contrast.gain_ratio.as_mut()));
        correct_by_holm(contrasts.iter_mut().filter_map(|contrast| contrast.rate_change.as_mut()));
        Self { conditions, contrasts, window }
    }
}

impl Contrast {
    /// Whether the tests show a shift, and a change of gain.
    pub fn shown(&self) -> Option<[bool; 2]> {
        Some([self.shift?.is_significant(), self.gain_ratio?.is_significant()])
    }
}

impl Condition {
    fn of(group: &[Series], curves: &[Option<Firing>], rheobases: &Rheobases, window: f64) -> Self {
        let fitted: Vec<_> = curves.iter().flatten().zip(rheobases.each.iter().copied()).collect();
        let mut measured = fitted.iter().map(|&(curve, rheobase)| {
            // A curve that ends within the window is continued as those of its group that do not.
            let width = window.min(curve.last() - rheobase);
            let whole = fitted.iter().filter(|(curve, rheobase)| curve.last() - rheobase >= window);
            let bend =
                mean(whole.map(|(curve, rheobase)| {
                    log(curve.gain(*rheobase, window) / curve.gain(*rheobase, width))
                }));
            Cell {
                rheobase,
                gain: curve.gain(rheobase, width) * exp(bend),
                is_bracketed: curve.last_silent.is_some(),
            }
        });
        let cells: Vec<_> = curves
            .iter()
            .map(|curve| curve.and_then(|_| measured.next()).filter(|cell| log(cell.gain).is_finite()))
            .collect();
        let sample = |of: fn(&Cell) -> f64, shared: f64| {
            let mut sample = Sample::of(
                group.iter().zip(&cells).filter_map(|(series, cell)| Some((series, of(cell.as_ref()?)))),
            )?;
            sample.shared.push(Variance::known(shared));
            Some(sample)
        };
        // Moving the rheobase by δ changes the area by the share 2δ/window.
        let of_gain = 4.0 * rheobases.shared_variance / (window * window);
        let (rheobase, log_gain) =
            (sample(|cell| cell.rheobase, rheobases.shared_variance), sample(|cell| log(cell.gain), of_gain));
        Self { cells, rheobase, log_gain }
    }

    /// Of the cells that were measured.
    pub fn count(&self) -> usize {
        self.cells.iter().flatten().count()
    }
}

/// Of each cell's mean rate over the currents that every cell was given.
fn rate_change(groups: [&[Series]; 2]) -> Option<Comparison> {
    let model = &groups[0].first()?.points;
    let slack = ROUNDING * (model.last()?.0 - model[0].0);
    let rate_at = |points: &[Point], current: f64| {
        let next = points.get(points.partition_point(|point| point.0 < current - slack))?;
        (next.0 <= current + slack).then_some(next.1)
    };
    let is_shared = |&current: &f64| {
        groups.iter().copied().flatten().all(|cell| rate_at(&cell.points, current).is_some())
    };
    let shared: Vec<_> = model.iter().map(|point| point.0).filter(is_shared).collect();
    let rate = |cell: &Series| mean(shared.iter().filter_map(|&current| rate_at(&cell.points, current)));
    let [reference, other] = groups.map(|group| Sample::of(group.iter().map(|cell| (cell, rate(cell)))));
    other.filter(|_| !shared.is_empty())?.against(&reference?)
}
