//! What is kept of a branch of cycles.

use crate::span::Span;
use alloc::vec::Vec;

/// A change of position that the error of the mesh could make.
const STILL: f64 = 2e-6;

#[derive(Clone, Debug)]
pub struct Cycle {
    pub parameter: f64,
    pub period: f64,
    /// The extremes of each variable.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// On the way here from the cycle before.
    pub stable: bool,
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
    /// Canards stand still too, but are passed in fewer steps and with less slowing.
    pub(super) fn has_stalled(&self) -> bool {
        let Some([earlier, .., last]) = self.cycles.last_chunk::<150>() else { return false };
        self.span.are_within(STILL, last.parameter, earlier.parameter)
            && last.period > earlier.period.max(7.0 * self.cycles[0].period)
    }

    /// The cycles at which the parameter turns back. Among canards and near a homoclinic orbit it stands still
    /// but for the mesh's error, so a turn counts only if the parameter then retreats by more than that.
    pub fn folds(&self) -> Vec<&Cycle> {
        let position = |cycle: &Cycle| self.span.position(cycle.parameter);
        let Some(mut farthest) = self.cycles.first() else { return Vec::new() };
        let (mut folds, mut way) = (Vec::new(), 0.0);
        for cycle in &self.cycles {
            let moved = position(cycle) - position(farthest);
            if moved * way > 0.0 {
                farthest = cycle;
            } else if moved.abs() > STILL {
                if way != 0.0 {
                    folds.push(farthest);
                }
                (farthest, way) = (cycle, moved.signum());
            }
        }
        folds
    }
}
