//! Enters the branch of cycles that is born at each Hopf point, and then that of the run's own oscillation.

use super::collocation::{Collocation, PERIOD_WEIGHT};
use super::curve::{Cycle, Cycles};
use super::mesh::Mesh;
use super::oscillation::Oscillation;
use crate::continuation::{Branch, Curve, End, Point, Tracer, Ways, unit};
use crate::diagram::{Direction, Hopf, Special};
use crate::frozen::Frozen;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;
use homeolab_core::algebra::phasor;

pub struct CycleBranches {
    span: Span,
    tracer: Tracer<Cycles>,
    /// The Hopf points whose cycles are still to be followed, the next one last.
    births: Vec<Special>,
    /// With the parameter's position.
    oscillation: Option<(f64, Oscillation)>,
}

impl CycleBranches {
    pub fn new(span: Span, specials: &[Special], oscillation: Option<(f64, Oscillation)>) -> Self {
        let direction = |special: &Special| special.hopf()?.direction;
        let births = specials
            .iter()
            .rev()
            .filter(|one| direction(one).is_some_and(|way| way != Direction::Degenerate));
        Self { span, tracer: Tracer::default(), births: births.cloned().collect(), oscillation }
    }

    pub fn branches(&self) -> &[Branch<Cycle>] {
        &self.tracer.branches
    }

    pub fn period_doublings(&self) -> impl Iterator<Item = &Cycle> {
        let from_beyond = self.branches().iter().flat_map(|branch| branch.ends(End::Halved));
        let is_new = |cycle: &&Cycle| {
            !self
                .tracer
                .specials
                .iter()
                .any(|known| self.span.are_within(1e-4, known.parameter, cycle.parameter))
        };
        self.tracer.specials.iter().chain(from_beyond.filter(is_new))
    }

    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        if self.tracer.advance(frozen) {
            return true;
        }
        if let Some(birth) = self.births.pop() {
            if let Some(hopf) = birth.hopf().filter(|_| !self.has_arrived_at(&birth)) {
                self.enter_at(&birth, hopf);
            }
            return true;
        }
        let Some((position, oscillation)) = self.oscillation.take() else { return false };
        if let Some((curve, origin)) = oscillation.first_point(frozen, self.span, position)
            && !self.tracer.has_visited(&curve.landmark(&origin.place))
        {
            self.tracer.enter(curve, origin, Ways::Both);
        }
        true
    }

    /// A branch that joins two Hopf points must not be followed back from the second.
    fn has_arrived_at(&self, birth: &Special) -> bool {
        self.branches().iter().flat_map(|branch| branch.ends(End::Shrank)).any(|last| {
            let is_near = |i: usize| (last.low[i] - birth.state[i]).abs() < 0.05 * birth.scale[i];
            self.span.are_within(2e-3, last.parameter, birth.parameter) && (0..birth.state.len()).all(is_near)
        })
    }

    /// The first orbit is the fixed point itself, and the branch leaves it along the mode.
    fn enter_at(&mut self, birth: &Special, hopf: &Hopf) {
        let (Special { state, scale, .. }, position) = (birth, self.span.position(birth.parameter));
        let (size, mesh) = (state.len(), Mesh::even(state.len()));
        let count = mesh.node_count();
        let rest = (0..count * size).map(|k| state[k % size] / scale[k % size]);
        let place = rest.chain([PERIOD_WEIGHT * libm::log(hopf.period), position]).collect();
        let turn = |node: usize| phasor(TAU * node as f64 / count as f64);
        let wave = (0..count * size).map(|k| (hopf.mode[k % size] * turn(k / size)).re / scale[k % size]);
        let curve = Cycles::new(Collocation { spans: vec![self.span], scale: scale.clone(), mesh }, position);
        if let Some(tangent) = unit(&curve, wave.chain([0.0; 2]).collect()) {
            let origin =
                Point { place, tangent, tests: vec![f64::NAN; 2], detail: Vec::new(), iterations: 0 };
            self.tracer.enter(curve, origin, Ways::Forwards);
        }
    }
}
