//! Where a branch of cycles turns back.

use super::curve::Cycle;
use crate::continuation::Branch;
use crate::span::Span;
use alloc::vec::Vec;

/// Changes of position: one that the error of the mesh often makes, and one that it does not.
pub const STILL: f64 = 2e-6;
const CLEAR: f64 = 1e-4;

/// Among canards and near a homoclinic orbit the parameter stands still but for the mesh's error. So a turn counts
/// only if the parameter then retreats: clearly, or a little and with a multiplier on the other side of 1.
pub fn folds(branch: &Branch<Cycle>, span: Span) -> Vec<&Cycle> {
    let mut cycles: Vec<&Cycle> = branch.points().collect();
    let count = cycles.len();
    if branch.is_closed() {
        // A second lap sees a fold at the place of entry. The first has already gone a little beyond there.
        cycles.pop();
        cycles.extend_from_within(..);
    }
    let positions: Vec<f64> = cycles.iter().map(|cycle| span.position(cycle.parameter)).collect();
    let (mut folds, mut farthest, mut way) = (Vec::<&Cycle>::new(), 0, 0.0);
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
            let is_known =
                |known: &&Cycle| span.are_within(STILL, known.parameter, cycles[farthest].parameter);
            if way != 0.0 && (index < count || !folds.iter().any(is_known)) {
                folds.push(cycles[farthest]);
            }
            (farthest, way) = (index, moved.signum());
        }
    }
    folds
}
