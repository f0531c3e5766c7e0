//! Folds of cycles as a curve in the orbit, its period and two parameters.
//!
//! The cycles form a surface. It folds where its two directions move the parameters along one line, so that the
//! determinant of those moves is 0. With two variables the logarithm of the multiplier serves better, as it keeps its
//! digits among canards. The derivatives of either along the surface are differences.

use super::collocation::{Collocation, Linearised};
use super::curve::{CONTROL, Cycle, LONGEST_STEP, MOST_SLOWING};
use crate::continuation::{Control, Curve, End, Landmark, Point, Step, axis, correct, in_plane, moved, unit};
use crate::frozen::Frozen;
use crate::plane::{Node, UNIT_SQUARE};
use crate::span::Span;
use alloc::{vec, vec::Vec};
use core::convert::Infallible;

/// The step of the differences, as a share of the orbit's swing.
const NUDGE: f64 = 1e-4;
/// The curve ends this near to a Bautin point, as a share of the largest swing. Nearer, it has few digits.
const SMALLEST: f64 = 0.03;

#[derive(Clone)]
pub struct CycleFolds {
    collocation: Collocation,
    /// The direction in the surface that crosses the curve.
    across: Vec<f64>,
    largest_swing: f64,
}

pub struct Folding {
    /// Newton's step onto the surface, and the place that it leads to.
    onto_surface: Vec<f64>,
    place: Vec<f64>,
    heading: Vec<f64>,
    /// The surface's directions there: across the curve and along the heading.
    directions: [Vec<f64>; 2],
    /// What vanishes at a fold, and its derivative across the curve.
    defect: f64,
    slope: f64,
    nudge: f64,
}

impl CycleFolds {
    /// From a fold that was found as the parameter `along` varied, with the other at a position.
    pub fn first_point(
        frozen: &mut Frozen,
        fold: &Cycle,
        spans: [Span; 2],
        along: usize,
        other: f64,
    ) -> Option<(Self, Point<Vec<f64>>)> {
        let orbit = fold.orbit.as_ref()?;
        let (mut place, mut across) = (orbit.place.clone(), orbit.tangent.clone());
        let added = place.len() - along;
        place.insert(added, other);
        across.insert(added, 0.0);
        let collocation = Collocation { spans: spans.to_vec(), ..orbit.collocation.clone() };
        let (curve, heading) = (Self { collocation, across, largest_swing: 0.0 }, axis(place.len(), added));
        let origin = correct(&curve, frozen, place, &heading)?;
        Some((curve, origin))
    }

    fn surface(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Linearised {
        self.collocation.linearise(frozen, place, &[&self.across, heading])
    }

    fn defect(&self, surface: &Linearised) -> f64 {
        if self.collocation.mesh.size == 2 {
            return surface.expansion;
        }
        let [[a, b], [c, d]] = [0, 1].map(|heading| in_plane(&surface.system.direction(heading)));
        a * d - b * c
    }

    fn swing(&self, point: &Point<Vec<f64>>) -> (f64, f64) {
        self.collocation.size_and_shrinking(&self.collocation.mesh.swing(&point.place), &point.tangent)
    }
}

impl Curve for CycleFolds {
    type Linearised = Folding;
    /// The direction across the curve.
    type Detail = Vec<f64>;
    type Record = Node;
    type Special = Infallible;

    fn control(&self) -> Control {
        Control { tolerance: 1e-5, shortest_step: 1e-5, most_attempts: 600, parameter_count: 2, ..CONTROL }
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &UNIT_SQUARE
    }

    fn linearise(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Option<Folding> {
        let onto_surface = self.surface(frozen, place, heading).system.correction();
        let place = moved(place, &onto_surface, -1.0);
        let surface = self.surface(frozen, &place, heading);
        let (directions, defect) =
            ([0, 1].map(|heading| surface.system.direction(heading)), self.defect(&surface));
        let swing = self.collocation.mesh.swing(&place);
        let nudge = NUDGE * libm::sqrt(self.inner(&swing, &swing));
        let slope = (self.defect(&self.surface(frozen, &moved(&place, &directions[0], nudge), heading))
            - defect)
            / nudge;
        slope.is_normal().then(|| Folding {
            onto_surface,
            place,
            heading: heading.to_vec(),
            directions,
            defect,
            slope,
            nudge,
        })
    }

    fn correction(&self, folding: &Folding) -> Option<Vec<f64>> {
        Some(moved(&folding.onto_surface, &folding.directions[0], folding.defect / folding.slope))
    }

    fn tangent(&self, frozen: &mut Frozen, folding: &Folding) -> Option<Vec<f64>> {
        let Folding { place, heading, directions: [across, along], defect, slope, nudge, .. } = folding;
        let ahead = self.defect(&self.surface(frozen, &moved(place, along, *nudge), heading));
        Some(moved(along, across, (defect - ahead) / nudge / slope))
    }

    fn tests(
        &self,
        _: &mut Frozen,
        _: &[f64],
        tangent: &[f64],
        folding: Folding,
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let across = &folding.directions[0];
        Some((Vec::new(), unit(self, moved(across, tangent, -self.inner(across, tangent)))?))
    }

    fn inner(&self, a: &[f64], b: &[f64]) -> f64 {
        self.collocation.inner(a, b)
    }

    fn longest_step(&self, from: &Point<Vec<f64>>) -> f64 {
        let (swing, shrinking) = self.swing(from);
        if shrinking > 0.0 { LONGEST_STEP.min(0.5 * swing / shrinking) } else { LONGEST_STEP }
    }

    fn adapt(&mut self, point: &mut Point<Vec<f64>>) {
        self.largest_swing = self.largest_swing.max(self.swing(point).0);
        self.collocation.adapt(&mut point.place, &mut [&mut point.tangent, &mut point.detail]);
        self.across.clone_from(&point.detail);
    }

    fn landmark(&self, place: &[f64]) -> Landmark {
        self.collocation.landmark(place)
    }

    fn record(&self, point: &Point<Vec<f64>>, _: &Point<Vec<f64>>) -> Node {
        Node { positions: in_plane(&point.place), period: self.collocation.period(&point.place) }
    }

    fn name(&self, _: &mut Frozen, _: &Step<Vec<f64>>) -> Vec<Infallible> {
        vec![]
    }

    fn ending(&self, leg: &[Node], point: &Point<Vec<f64>>, is_stuck: bool) -> Option<End> {
        let ((swing, shrinking), period) = (self.swing(point), self.collocation.period(&point.place));
        let earlier = &leg[leg.len().saturating_sub(12)];
        let stands_still = leg.len() > 12 && earlier.distance_to(in_plane(&point.place)) < 1e-5;
        let is_slowing = period > earlier.period && period > 1.5 * leg[0].period;
        if shrinking > 0.0 && swing < SMALLEST * self.largest_swing {
            Some(End::Shrank)
        } else {
            (period > MOST_SLOWING * leg[0].period || (is_slowing && (is_stuck || stands_still)))
                .then_some(End::Slowed)
        }
    }
}
