//! Names the special points within a step along a branch of fixed points.

use super::curve::{CROSSING_TEST, FixedPoints, ROOT_TESTS, TURN_TEST};
use super::hopf::{Direction, Hopf};
use crate::continuation::{Point, Step, Zero, last};
use crate::dense::null_spaces;
use crate::frozen::Frozen;
use crate::roots::Roots;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::modulus;

/// Zeros of different tests within this distance mark one point. Beside a branch point the tangent has few digits.
const SAME_POINT: f64 = 5e-4;
/// At a special point, a root has vanished if it has shrunk to this share of its size at the step's ends.
const VANISHED: f64 = 1e-2;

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
    /// The variables' scales there.
    pub(crate) scale: Vec<f64>,
    /// At a branch point, the directions in which other branches leave.
    pub(super) exits: Vec<Vec<f64>>,
}

impl Special {
    pub fn hopf(&self) -> Option<&Hopf> {
        if let Kind::Hopf(hopf) = &self.kind { Some(hopf) } else { None }
    }
}

/// A change of stability by a jump, as at a kink of the equations, has no name.
pub fn name(curve: &FixedPoints, frozen: &mut Frozen, step: &Step<Roots>) -> Vec<Special> {
    let mut specials = Vec::new();
    if step.zeros.is_empty() {
        return specials;
    }
    let is_always_singular = [step.from, step.to].iter().all(|end| end.detail.zero_count() > 0);
    let mut crossings: Vec<f64> = Vec::new();
    // A root's zero places a branch point more exactly than the determinant's, and so goes first.
    let mut zeros: Vec<&Zero<Roots>> = step.zeros.iter().collect();
    zeros.sort_by_key(|zero| core::cmp::Reverse(zero.test));
    for zero in zeros {
        let is_beside = |distance: f64| (distance - zero.distance).abs() < SAME_POINT;
        let has_zero_of =
            |test| step.zeros.iter().any(|other| other.test == test && is_beside(other.distance));
        let Some(roots) = curve.equilibria.roots(frozen, &zero.point.place) else { continue };
        let root = zero.test.checked_sub(ROOT_TESTS).and_then(|index| roots.0.get(index));
        let vanished = vanished_count(&roots, step);
        let kind = match root {
            Some(root) if root.re.abs() < 1e-5 * root.im.abs() => {
                Kind::Hopf(hopf(curve, frozen, &zero.point, &roots, root.im.abs()))
            }
            _ if is_always_singular || crossings.iter().any(|&distance| is_beside(distance)) => continue,
            // A symmetry may send two roots through 0 together, which the determinant does not feel.
            _ if vanished > 0
                && (has_zero_of(CROSSING_TEST) || (vanished > 1 && !has_zero_of(TURN_TEST))) =>
            {
                crossings.push(zero.distance);
                Kind::BranchPoint
            }
            _ if zero.test == TURN_TEST && last(&step.from.tangent) * last(&step.to.tangent) < 0.0 => {
                Kind::Fold
            }
            _ => continue,
        };
        let exits = match kind {
            Kind::BranchPoint => exits(curve, frozen, &zero.point.place, &step.from.tangent, vanished),
            _ => Vec::new(),
        };
        specials.push(Special {
            kind,
            parameter: curve.span().located(last(&zero.point.place)),
            state: curve.equilibria.state(&zero.point.place),
            scale: curve.equilibria.scale.clone(),
            exits,
        });
    }
    specials
}

/// How many roots are 0. One that passes through infinity, with a time constant through 0, is not.
fn vanished_count(roots: &Roots, step: &Step<Roots>) -> usize {
    let [here, before, after] = [roots, &step.from.detail, &step.to.detail].map(|roots| {
        let mut sizes: Vec<f64> = roots.0.iter().map(|&root| modulus(root)).collect();
        sizes.sort_by(f64::total_cmp);
        sizes
    });
    let sizes = here.iter().zip(before.iter().zip(&after));
    sizes.filter(|&(here, (before, after))| *here <= VANISHED * before.max(*after)).count()
}

fn hopf(curve: &FixedPoints, frozen: &mut Frozen, point: &Point<Roots>, roots: &Roots, omega: f64) -> Hopf {
    let equilibria = &curve.equilibria;
    let state = equilibria.visit(frozen, &point.place);
    let has_normal_form = !frozen.has_delays() && equilibria.sums.count() == 0;
    let mut hopf = Hopf::new(frozen, &state, &equilibria.scale, omega, has_normal_form);
    // Where a symmetry doubles the roots, one coefficient does not tell what is born.
    let twins = roots.0.iter().filter(|root| libm::hypot(root.re, root.im - omega) < 1e-6 * omega);
    if twins.count() > 1 {
        hopf.direction = hopf.direction.and(Some(Direction::Degenerate));
    }
    hopf
}

/// The directions, normal to the branch's own, in which the equations also hold to first order.
fn exits(
    curve: &FixedPoints,
    frozen: &mut Frozen,
    place: &[f64],
    tangent: &[f64],
    count: usize,
) -> Vec<Vec<f64>> {
    let size = curve.equilibria.size();
    // A row may vanish altogether at the branch point, so its size is taken a little way off.
    let aside: Vec<f64> = place.iter().zip(tangent).map(|(entry, slope)| entry + 1e-2 * slope).collect();
    let rows =
        crate::dense::equilibrate(&mut curve.equilibria.linearise(frozen, &aside).1, &vec![1.0; size + 1]);
    let columns = curve.equilibria.linearise(frozen, place).1;
    let bordered = columns.chunks_exact(size).zip(tangent).flat_map(|(column, &border)| {
        column.iter().zip(&rows).map(|(entry, factor)| entry * factor).chain([border])
    });
    let Some((_, directions)) = null_spaces(size + 1, bordered.collect(), count.min(size)) else {
        return Vec::new();
    };
    directions.column_iter().map(|direction| direction.iter().copied().collect()).collect()
}
