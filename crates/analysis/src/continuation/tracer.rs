//! Steps along curves, one after another: predicts, corrects, chooses the next step, and knows where to stop.

use super::locate::{self, Zero};
use super::trail::{Chord, Landmark};
use super::{
    Branch, Curve, End, Leg, Point, Step, axis, correct, in_plane, moved, reversed, tangent_at, unit,
};
use crate::frozen::Frozen;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::largest_size;

const FIRST_STEP: f64 = 1e-3;
/// A correction beyond this share of its step may have reached another curve.
const MOST_STRAY: f64 = 0.1;
/// The most that a chord may leave its curve in the plane of two parameters.
const MOST_SAG: f64 = 4e-4;
/// The same in all unknowns, as a share of the step, with room to spare. A mesh adds an error of its own.
const SLACK: f64 = 0.03;
const MESH_ERROR: f64 = 2e-3;
/// On a mesh, a step this short may turn by up to a right angle, as it must at a kink.
const ACROSS_KINK: f64 = 2e-4;
/// A leg cannot have closed in fewer points.
const SHORTEST_LOOP: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Ways {
    Forwards,
    Both,
}

pub struct Tracer<C: Curve> {
    pub branches: Vec<Branch<C::Record>>,
    pub specials: Vec<C::Special>,
    trail: Vec<Chord>,
    walk: Option<Walk<C>>,
    /// Where the second leg of the last branch will set out, the other way.
    waiting: Option<(C, Point<C::Detail>)>,
}

/// The growing end of a leg.
struct Walk<C: Curve> {
    curve: C,
    here: Point<C::Detail>,
    origin: Landmark,
    step: f64,
    attempts: usize,
}

impl<C: Curve> Default for Tracer<C> {
    fn default() -> Self {
        Self { branches: Vec::new(), specials: Vec::new(), trail: Vec::new(), walk: None, waiting: None }
    }
}

impl<C: Curve> Tracer<C> {
    /// Whether a branch so far runs through a point. A landmark with fewer entries is compared with their last ones.
    pub fn has_visited(&self, landmark: &Landmark) -> bool {
        self.trail.iter().any(|chord| chord.is_beside(&landmark.values, landmark.values.len()))
    }

    /// Begins a branch. The last one must be finished.
    pub fn enter(&mut self, curve: C, origin: Point<C::Detail>, ways: Ways) {
        self.waiting = (ways == Ways::Both).then(|| (curve.clone(), origin.clone()));
        self.branches.push(Branch { legs: Vec::new() });
        self.begin_leg(curve, origin);
    }

    fn begin_leg(&mut self, mut curve: C, mut here: Point<C::Detail>) {
        let leg = Leg { points: vec![curve.record(&here, &here)], end: None };
        if let Some(branch) = self.branches.last_mut() {
            branch.legs.push(leg);
        }
        curve.adapt(&mut here);
        here.tangent = unit(&curve, here.tangent.clone()).unwrap_or(here.tangent);
        let origin = curve.landmark(&here.place);
        self.walk = Some(Walk { curve, here, origin, step: FIRST_STEP, attempts: 0 });
    }

    /// Tries one step. Returns `false`, having done nothing, once the branch is finished.
    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        let Some(mut walk) = self.walk.take() else {
            let Some((curve, origin)) = self.waiting.take() else { return false };
            let heading = reversed(&origin.tangent);
            let turned = correct(&curve, frozen, origin.place.clone(), &heading);
            self.begin_leg(curve, turned.unwrap_or(Point { tangent: heading, ..origin }));
            return true;
        };
        let Some(leg) = self.branches.last_mut().and_then(|branch| branch.legs.last_mut()) else {
            return false;
        };
        leg.end = match walk.attempt(frozen) {
            Attempt::Shortened => None,
            Attempt::AtBound(bound) => Some(walk.end_at(bound)),
            Attempt::Stuck => walk.curve.ending(&leg.points, &walk.here, true).or(Some(End::Lost)),
            Attempt::Reached { next, zeros, bound } => {
                let Walk { curve, here, .. } = &walk;
                self.specials.extend(curve.name(frozen, &Step { from: here, to: &next, zeros: &zeros }));
                leg.points.extend(zeros.iter().map(|zero| curve.record(&zero.point, here)));
                leg.points.push(curve.record(&next, &next));
                let chord = walk.chord_to(&next);
                let has_closed = leg.points.len() > SHORTEST_LOOP && chord.passes(&walk.origin.values);
                self.trail.push(chord);
                let end = if has_closed { Some(End::Closed) } else { bound.map(|bound| walk.end_at(bound)) };
                let end = end.or_else(|| curve.ending(&leg.points, &next, false));
                walk.move_to(next);
                end
            }
        };
        match leg.end {
            None => self.walk = Some(walk),
            Some(End::Closed) => self.waiting = None,
            Some(_) => {}
        }
        true
    }
}

enum Attempt<D> {
    /// With the bound that it lies on, if any.
    Reached {
        next: Point<D>,
        zeros: Vec<Zero<D>>,
        bound: Option<usize>,
    },
    Shortened,
    AtBound(usize),
    Stuck,
}

impl<C: Curve> Walk<C> {
    /// A bound that is no parameter's is that of a frequency.
    fn end_at(&self, bound: usize) -> End {
        let is_parameter = bound + self.curve.control().parameter_count >= self.curve.bounds().len();
        if is_parameter { End::LeftRange } else { End::Slowed }
    }

    /// How far the tangent runs to a bound, and which that is.
    fn room(&self) -> (f64, usize) {
        let bounds = self.curve.bounds();
        let first = self.here.place.len() - bounds.len();
        let room = |(bound, &(low, high)): (usize, &(f64, f64))| {
            let (value, slope) = (self.here.place[first + bound], self.here.tangent[first + bound]);
            let gap = if slope > 0.0 { high - value } else { value - low };
            // A curve may run along an edge.
            (if slope.abs() > 1e-12 { gap / slope.abs() } else { f64::INFINITY }, bound)
        };
        bounds.iter().enumerate().map(room).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0))
    }

    fn attempt(&mut self, frozen: &mut Frozen) -> Attempt<C::Detail> {
        let (control, (room, bound)) = (self.curve.control(), self.room());
        self.attempts += 1;
        if room < 10.0 * control.shortest_step {
            return Attempt::AtBound(bound);
        }
        if self.attempts > control.most_attempts {
            return Attempt::Stuck;
        }
        let length = self.step.min(self.curve.longest_step(&self.here)).min(room);
        let bound = (length == room).then_some(bound);
        if let Some(next) = self.next_point(frozen, length, bound) {
            self.step = self.next_step(&next, length);
            return Attempt::Reached {
                zeros: locate::zeros(&self.curve, frozen, &self.here, &next),
                next,
                bound,
            };
        }
        if length > control.shortest_step {
            self.step = 0.5 * length;
            return Attempt::Shortened;
        }
        let Some(next) = (!control.is_meshed).then(|| self.round_kink(frozen)).flatten() else {
            return Attempt::Stuck;
        };
        self.step = FIRST_STEP;
        let at_kink = |test| Zero { test, distance: 0.0, point: self.here.clone() };
        Attempt::Reached {
            zeros: locate::flipped(&self.here, &next).map(at_kink).collect(),
            next,
            bound: None,
        }
    }

    /// A step to a bound lands on it exactly.
    fn next_point(&self, frozen: &mut Frozen, length: f64, bound: Option<usize>) -> Option<Point<C::Detail>> {
        let (curve, here, control) = (&self.curve, &self.here, self.curve.control());
        let (count, bounds) = (here.place.len(), curve.bounds());
        let (first, predicted) = (count - bounds.len(), moved(&here.place, &here.tangent, length));
        let heading = bound.map(|bound| {
            let along = axis(count, first + bound);
            if here.tangent[first + bound] > 0.0 { along } else { reversed(&along) }
        });
        let next = correct(curve, frozen, predicted.clone(), heading.as_ref().unwrap_or(&here.tangent))?;

        let is_inside =
            |(value, (low, high)): (&f64, &(f64, f64))| (low - 1e-9..=high + 1e-9).contains(value);
        let least_cosine = if control.is_meshed && length < ACROSS_KINK { 0.0 } else { control.least_cosine };
        let stray = largest_size(&moved(&next.place, &predicted, -1.0));
        let is_sound = next.place[first..].iter().zip(bounds).all(is_inside)
            && curve.inner(&here.tangent, &next.tangent) > least_cosine
            && (control.is_meshed || stray < MOST_STRAY * length + control.tolerance)
            && self.sag(&next, length) < MOST_SAG;
        is_sound.then_some(next)
    }

    /// How far a step's chord leaves the curve, in the plane of two parameters.
    fn sag(&self, next: &Point<C::Detail>, length: f64) -> f64 {
        if self.curve.control().parameter_count < 2 {
            return 0.0;
        }
        let (before, after) = (in_plane(&self.here.tangent), in_plane(&next.tangent));
        length * libm::hypot(after[0] - before[0], after[1] - before[1]) / 8.0
    }

    /// Past a kink the curve leaves along the tangent of the other side, one way or the other.
    fn round_kink(&self, frozen: &mut Frozen) -> Option<Point<C::Detail>> {
        let (curve, here) = (&self.curve, &self.here);
        let beyond = moved(&here.place, &here.tangent, 20.0 * curve.control().shortest_step);
        let axes = (0..beyond.len()).map(|unknown| axis(beyond.len(), unknown));
        let mut headings = [here.tangent.clone()].into_iter().chain(axes);
        let tangent = headings.find_map(|heading| tangent_at(curve, frozen, &beyond, &heading))?;
        [tangent.clone(), reversed(&tangent)].into_iter().find_map(|heading| {
            let next = correct(curve, frozen, moved(&here.place, &heading, 1e-5), &heading)?;
            // At a jump of the equations the curve just ends, and the only way on is back.
            let is_retreat = curve.inner(&next.tangent, &here.tangent) < -1.0 + 1e-9;
            let is_on_other_side = !is_retreat && curve.inner(&next.tangent, &heading) > 1.0 - 1e-4;
            (is_on_other_side && largest_size(&moved(&next.place, &here.place, -1.0)) < 1e-4).then_some(next)
        })
    }

    /// Longer after an easy step, but not far past where a test would reach 0 at its present speed: it might come
    /// back within the step, and two special points would go unseen.
    fn next_step(&self, next: &Point<C::Detail>, length: f64) -> f64 {
        let control = self.curve.control();
        let turn = (1.0 - self.curve.inner(&next.tangent, &self.here.tangent)) / (1.0 - control.least_cosine);
        let strain = turn.max(self.sag(next, length) / MOST_SAG);
        let growth = match next.iterations {
            ..=3 if strain < 0.2 => 1.7,
            ..=5 if strain < 0.5 => 1.2,
            _ if length < FIRST_STEP => 1.2,
            _ => 0.8,
        };
        let to_zero =
            self.here.tests.iter().zip(&next.tests).fold(f64::INFINITY, |least, (before, after)| {
                let gain = before.abs() - after.abs();
                if before * after > 0.0 && gain > 0.0 {
                    least.min(length * after.abs() / gain)
                } else {
                    least
                }
            });
        (growth * length).min((1.4 * to_zero).max(control.closest_approach))
    }

    fn chord_to(&self, next: &Point<C::Detail>) -> Chord {
        let (curve, control) = (&self.curve, self.curve.control());
        let step = moved(&next.place, &self.here.place, -1.0);
        let length = libm::sqrt(curve.inner(&step, &step));
        let slack = SLACK * length + if control.is_meshed { MESH_ERROR } else { 1e-6 };
        Chord { from: curve.landmark(&self.here.place).values, to: curve.landmark(&next.place), slack }
    }

    fn move_to(&mut self, mut next: Point<C::Detail>) {
        self.curve.adapt(&mut next);
        next.tangent = unit(&self.curve, next.tangent.clone()).unwrap_or(next.tangent);
        self.here = next;
    }
}
