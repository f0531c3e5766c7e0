//! What is kept of a branch of cycles.

use crate::span::Span;
use alloc::vec::Vec;

/// Changes of position: one that the error of the mesh often makes, and one that it does not.
const STILL: f64 = 2e-6;
const CLEAR: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct Cycle {
    pub parameter: f64,
    pub period: f64,
    /// The extremes of each variable.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// On the way here from the cycle before.
    pub stable: bool,
    pub(super) unstable_count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CycleEnd {
    Growing,
    LeftRange,
    /// To a point, which is another Hopf point.
    Shrank,
    /// The period grew a hundredfold, as it does on the way to a homoclinic orbit.
    Slowed,
    /// The period keeps growing, ever more slowly, while the parameter stands still.
    Stalled,
    /// No further cycle could be found.
    Lost,
}

#[derive(Clone, Debug)]
pub struct CycleBranch {
    /// In order from the Hopf point.
    pub cycles: Vec<Cycle>,
    pub period_doublings: Vec<Cycle>,
    pub end: CycleEnd,
    pub(super) span: Span,
}

impl CycleBranch {
    /// Whether the parameter has stood still for so many steps, with the period still growing. Canards stand
    /// still too, but are passed with less slowing.
    pub(super) fn has_stalled(&self, steps: usize) -> bool {
        let [earlier, .., last] = &self.cycles[self.cycles.len().saturating_sub(steps)..] else {
            return false;
        };
        self.span.are_within(STILL, last.parameter, earlier.parameter)
            && last.period > earlier.period.max(7.0 * self.cycles[0].period)
    }

    /// The cycles at which the parameter turns back. Among canards and near a homoclinic orbit it stands still
    /// but for the mesh's error. So a turn counts only if the parameter then retreats: clearly, or a little
    /// and with a multiplier on the other side of 1.
    pub fn folds(&self) -> Vec<&Cycle> {
        let cycles = &self.cycles;
        let positions: Vec<f64> = cycles.iter().map(|cycle| self.span.position(cycle.parameter)).collect();
        let (mut folds, mut farthest, mut way) = (Vec::new(), 0, 0.0);
        for (index, cycle) in cycles.iter().enumerate() {
            let moved_to = |other: usize| positions[other] - positions[farthest];
            let has_changed = || {
                let approach = (0..farthest).rev().find(|&other| moved_to(other).abs() > STILL);
                approach.is_none_or(|approach| cycles[approach].unstable_count != cycle.unstable_count)
            };
            let moved = moved_to(index);
            if moved * way > 0.0 {
                farthest = index;
            } else if moved.abs() > CLEAR || (moved.abs() > STILL && has_changed()) {
                if way != 0.0 {
                    folds.push(&cycles[farthest]);
                }
                (farthest, way) = (index, moved.signum());
            }
        }
        folds
    }
}
