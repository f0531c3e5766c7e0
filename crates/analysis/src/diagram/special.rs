//! Finds and names the special points between two points of a branch of fixed points.

use super::corrector::{Corrector, CurvePoint};
use super::hopf::{Direction, Hopf};
use crate::dense::{distance, dot};
use crate::frozen::Frozen;
use alloc::vec::Vec;
use homeolab_core::algebra::{modulus, sqrt};

#[derive(Clone, Debug)]
pub enum Kind {
    Fold,
    BranchPoint,
    Hopf(Hopf),
}

#[derive(Clone, Debug)]
pub struct Special {
    pub kind: Kind,
    pub parameter: f64,
    pub state: Vec<f64>,
}

impl Special {
    pub fn hopf(&self) -> Option<&Hopf> {
        if let Kind::Hopf(hopf) = &self.kind { Some(hopf) } else { None }
    }
}

/// Two points as close as can be told, between which something changes.
pub struct Change {
    pub before: CurvePoint,
    pub after: CurvePoint,
}

/// What stays the same between special points: the number of unstable roots, and the way that the parameter moves.
fn signature(point: &CurvePoint) -> (usize, bool) {
    (point.roots.unstable_count(), point.parameter_slope() > 0.0)
}

/// Bisects for each change of signature from `from` to `to`, in order.
pub fn changes(
    frozen: &mut Frozen,
    corrector: &Corrector,
    from: &CurvePoint,
    to: &CurvePoint,
) -> Vec<Change> {
    let mut changes: Vec<Change> = Vec::new();
    while changes.len() < 12 {
        let start = changes.last().map_or(from, |change| &change.after);
        if signature(start) == signature(to) {
            break;
        }
        let (mut before, mut after) = (start.clone(), to.clone());
        for _ in 0..40 {
            let chord = corrector.offset(&before.place, &after.place);
            if sqrt(dot(&chord, &chord)) < 1e-11 {
                break;
            }
            let middle = corrector.moved(&before.place, &chord, 0.5);
            let Some(point) = corrector.correct(frozen, middle.clone(), &from.tangent) else { break };
            // Next to a branch point, the correction may land on the other branch.
            let stray = corrector.offset(&middle, &point.place);
            if dot(&stray, &stray) > dot(&chord, &chord) {
                break;
            }
            let end = if signature(&point) == signature(&before) { &mut before } else { &mut after };
            *end = point;
        }
        changes.push(Change { before, after });
    }
    changes
}

impl Change {
    /// `None` if stability changes by a jump, as at a kink of the equations. `ends` are the step's two points.
    pub fn name(
        &self,
        frozen: &mut Frozen,
        corrector: &Corrector,
        ends: [&CurvePoint; 2],
    ) -> Option<Special> {
        let ((count_before, rose), (count_after, rises)) = (signature(&self.before), signature(&self.after));
        let (point, count) = if count_after > count_before {
            (&self.after, count_after)
        } else {
            (&self.before, count_before)
        };
        let kind = if rose != rises {
            // A branch that turns while no root crosses is the curved arm of a pitchfork.
            let at_kink = distance(&self.before.tangent, &self.after.tangent) > 0.05;
            if count_before != count_after || at_kink { Kind::Fold } else { Kind::BranchPoint }
        } else {
            let crossing = point.roots.0[count - 1];
            let slowest =
                |end: &CurvePoint| end.roots.0.iter().map(|&s| modulus(s)).fold(f64::INFINITY, f64::min);
            if modulus(crossing) <= 1e-2 * slowest(ends[0]).max(slowest(ends[1])) {
                Kind::BranchPoint
            } else if crossing.re < 1e-5 * crossing.im.abs() {
                corrector.span.set(frozen, point.position());
                let has_normal_form = !frozen.has_delays() && corrector.neutral_count == 0;
                let scale = &corrector.scale[..frozen.size()];
                let mut hopf = Hopf::new(frozen, point.state(), scale, crossing.im.abs(), has_normal_form);
                // Where a symmetry doubles the roots, one coefficient does not tell what is born.
                let twins =
                    point.roots.0.iter().filter(|&root| modulus(root - crossing) < 1e-6 * crossing.im.abs());
                if twins.count() > 1 {
                    hopf.direction = hopf.direction.and(Some(Direction::Degenerate));
                }
                Kind::Hopf(hopf)
            } else {
                return None;
            }
        };
        let parameter = corrector.span.located(0.5 * (self.before.position() + self.after.position()));
        Some(Special { kind, parameter, state: point.state().to_vec() })
    }
}
