//! Follows a branch of fixed points both ways from one of them, round its folds and kinks.

use super::corrector::{Corrector, CurvePoint};
use super::special::{self, Change, Kind, Special};
use crate::dense::dot;
use crate::fixed_points::FixedPoint;
use crate::frozen::Frozen;
use crate::newton;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{largest_size, sqrt};

const FIRST_STEP: f64 = 1e-3;
const LONGEST_STEP: f64 = 1e-2;
/// A step this short that still fails has met a kink, or the end of the branch.
const SHORTEST_STEP: f64 = 1e-8;
/// The cosine of the most that the branch may turn in one step, about 8°.
const STRAIGHT: f64 = 0.99;
const MOST_POINTS: usize = 6000;
/// A branch that has grown this many times over is on its way to infinity.
const MOST_GROWTH: f64 = 1e6;

#[derive(Clone, Debug)]
pub struct Rest {
    pub parameter: f64,
    pub state: Vec<f64>,
    /// The real part of the leading root.
    pub growth_rate: f64,
    /// On the way here from the point before.
    pub stable: bool,
}

pub struct SteadyTracer {
    pub legs: Vec<Vec<Rest>>,
    pub specials: Vec<Special>,
    pub lost_at: Option<f64>,
    corrector: Corrector,
    /// The range of positions, stretched to hold the start.
    limits: (f64, f64),
    origin: Option<CurvePoint>,
    here: Option<CurvePoint>,
    step: f64,
}

impl SteadyTracer {
    pub fn new(frozen: &mut Frozen, point: &FixedPoint, scale: &[f64], span: Span) -> Self {
        let mut corrector = Corrector::new(frozen, point, scale, span);
        let present = frozen.model.parameter(span.parameter);
        let (mut position, mut state) = (span.position(present), Some(point.state.clone()));
        if !position.is_finite() {
            // A logarithmic range cannot reach a value of 0 or below.
            position = 0.0;
            span.set(frozen, position);
            state = newton::solve(frozen, &point.state, scale);
        }
        let origin = state.and_then(|mut place| {
            place.push(position);
            first_point(frozen, &mut corrector, place)
        });
        let limits = (position.min(0.0), position.max(1.0));
        let (legs, specials, lost_at) = (vec![], vec![], origin.is_none().then_some(present));
        Self { legs, specials, lost_at, corrector, limits, origin, here: None, step: FIRST_STEP }
    }

    pub fn scale(&self) -> &[f64] {
        &self.corrector.scale[..self.corrector.scale.len() - 1]
    }

    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        let Some(here) = self.here.take() else { return self.begin_leg() };
        let (low, high) = self.limits;
        let room = (if here.parameter_slope() > 0.0 { high } else { low } - here.position())
            / here.parameter_slope();
        if room.abs() < 10.0 * SHORTEST_STEP {
            return true;
        }
        match self.next_point(frozen, &here, room.abs()) {
            Some(next) => {
                for change in special::changes(frozen, &self.corrector, &here, &next) {
                    self.record(frozen, &change, [&here, &next]);
                }
                self.step = self.next_step(&here, &next);
                self.arrive(&here, next);
            }
            None if self.step > SHORTEST_STEP => {
                self.step = 0.5 * self.step.min(room.abs());
                self.here = Some(here);
            }
            None => match self.round_kink(frozen, &here) {
                Some(next) => {
                    let after = CurvePoint { place: here.place.clone(), ..next.clone() };
                    let change = Change { before: here.clone(), after };
                    if (here.parameter_slope() > 0.0) != (next.parameter_slope() > 0.0) {
                        self.record(frozen, &change, [&here, &next]);
                    }
                    self.step = FIRST_STEP;
                    self.arrive(&here, next);
                }
                None => self.lose(&here),
            },
        }
        true
    }

    fn begin_leg(&mut self) -> bool {
        let Some(mut start) = self.origin.clone().filter(|_| self.legs.len() < 2) else { return false };
        if !self.legs.is_empty() {
            start.tangent.iter_mut().for_each(|entry| *entry = -*entry);
        }
        self.legs.push(Vec::new());
        self.add_rest(&start, &start);
        (self.here, self.step) = (Some(start), FIRST_STEP);
        true
    }

    /// `room` is how far the tangent runs to the end of the range, where the last step lands exactly.
    fn next_point(&self, frozen: &mut Frozen, here: &CurvePoint, room: f64) -> Option<CurvePoint> {
        let (corrector, length) = (&self.corrector, self.step.min(room));
        let predicted = corrector.moved(&here.place, &here.tangent, length);
        let mut heading = here.tangent.clone();
        if room <= self.step {
            heading =
                corrector.axis(frozen.size()).iter().map(|x| x * here.parameter_slope().signum()).collect();
        }
        let next = corrector.correct(frozen, predicted.clone(), &heading)?;
        let stray = largest_size(&corrector.offset(&predicted, &next.place));
        let inside = (self.limits.0 - 1e-9..=self.limits.1 + 1e-9).contains(&next.position());
        (inside && stray < 0.1 * length + 1e-10 && dot(&here.tangent, &next.tangent) > STRAIGHT)
            .then_some(next)
    }

    /// Past a kink the branch leaves along the tangent of the other side, one way or the other.
    fn round_kink(&self, frozen: &mut Frozen, here: &CurvePoint) -> Option<CurvePoint> {
        let corrector = &self.corrector;
        let beyond = corrector.moved(&here.place, &here.tangent, 20.0 * SHORTEST_STEP);
        let mut headings =
            [here.tangent.clone()].into_iter().chain((0..beyond.len()).map(|i| corrector.axis(i)));
        let tangent = headings.find_map(|heading| corrector.tangent(frozen, &beyond, &heading))?;
        [1.0, -1.0].into_iter().find_map(|way| {
            let heading: Vec<f64> = tangent.iter().map(|entry| way * entry).collect();
            let next = corrector.correct(frozen, corrector.moved(&here.place, &heading, 1e-5), &heading)?;
            // At a jump of the equations the branch just ends, and the only way on is back.
            let is_retreat = dot(&next.tangent, &here.tangent) < -1.0 + 1e-9;
            let on_other_side = !is_retreat && dot(&next.tangent, &heading) > 1.0 - 1e-4;
            (on_other_side && largest_size(&corrector.offset(&here.place, &next.place)) < 1e-4)
                .then_some(next)
        })
    }

    /// Longer after a success, but not far past where a pair of roots would cross the axis at its present
    /// speed: it might cross back within the step, and two Hopf points would go unseen.
    fn next_step(&self, here: &CurvePoint, next: &CurvePoint) -> f64 {
        let gap = |point: &CurvePoint| {
            let pairs = point.roots.0.iter().filter(|root| root.im > 0.0);
            pairs.map(|root| root.re.abs() / root.im).fold(f64::INFINITY, f64::min)
        };
        let closing = (gap(here) - gap(next)) / self.step;
        let to_axis = if closing > 1e-9 && closing.is_finite() { gap(next) / closing } else { f64::INFINITY };
        (1.6 * self.step).min(LONGEST_STEP).min((1.2 * to_axis).max(1e-4))
    }

    fn arrive(&mut self, here: &CurvePoint, mut next: CurvePoint) {
        self.add_rest(&next, &next);
        let Some(origin) = &self.origin else { return };
        let chord = self.corrector.offset(&here.place, &next.place);
        let to_origin = self.corrector.offset(&here.place, &origin.place);
        let (length, along) = (dot(&chord, &chord), dot(&chord, &to_origin));
        let aside = dot(&to_origin, &to_origin) - along * along / length;
        let count = self.legs.last().map_or(0, Vec::len);
        if count > 8 && (0.0..=length).contains(&along) && aside < 0.01 * length {
            // The branch has closed, so there is no second leg.
            self.origin = None;
            return;
        }
        let has_escaped = |(x, first): (&f64, &f64)| x.abs() > MOST_GROWTH * first.abs().max(1.0);
        if count > MOST_POINTS || next.state().iter().zip(origin.state()).any(has_escaped) {
            return self.lose(&next);
        }
        let size = next.state().len();
        for (i, scale) in self.corrector.scale[..size].iter_mut().enumerate() {
            let grown = scale.max(next.place[i].abs());
            next.tangent[i] *= *scale / grown;
            *scale = grown;
        }
        let length = sqrt(dot(&next.tangent, &next.tangent));
        next.tangent.iter_mut().for_each(|entry| *entry /= length);
        self.here = Some(next);
    }

    fn lose(&mut self, last: &CurvePoint) {
        // At the very end of a range the equations often break down, as when a time constant reaches 0.
        if (1e-4..1.0 - 1e-4).contains(&last.position()) || self.legs.iter().all(|leg| leg.len() < 2) {
            self.lost_at = Some(self.corrector.span.value(last.position()));
        }
    }

    fn add_rest(&mut self, point: &CurvePoint, stability_of: &CurvePoint) {
        let rest = Rest {
            parameter: self.corrector.span.located(point.position()),
            state: point.state().to_vec(),
            growth_rate: point.roots.leading().map_or(f64::NAN, |root| root.re),
            stable: stability_of.roots.unstable_count() == 0,
        };
        if let Some(leg) = self.legs.last_mut() {
            leg.push(rest);
        }
    }

    fn record(&mut self, frozen: &mut Frozen, change: &Change, ends: [&CurvePoint; 2]) {
        self.add_rest(&change.after, &change.before);
        let special = change.name(frozen, &self.corrector, ends);
        let Some(special) = special.filter(|_| (0.0..=1.0).contains(&change.before.position())) else {
            return;
        };
        let (span, scale) = (self.corrector.span, &self.corrector.scale);
        let is_hopf = |special: &Special| special.hopf().is_some();
        let same = self.specials.iter_mut().find(|known| {
            let near = |i: usize| (known.state[i] - special.state[i]).abs() < 1e-4 * scale[i];
            let is_level = span.are_within(1e-6, known.parameter, special.parameter);
            is_hopf(known) == is_hopf(&special) && is_level && (0..special.state.len()).all(near)
        });
        match same {
            Some(known) if matches!(special.kind, Kind::BranchPoint) => known.kind = Kind::BranchPoint,
            Some(_) => {}
            None => {
                let place = self.specials.partition_point(|known| known.parameter <= special.parameter);
                self.specials.insert(place, special);
            }
        }
    }
}

/// Also widens the scale of a variable that is small here but will move far.
fn first_point(frozen: &mut Frozen, corrector: &mut Corrector, place: Vec<f64>) -> Option<CurvePoint> {
    let size = frozen.size();
    if let Some(tangent) = corrector.tangent(frozen, &place, &corrector.axis(size)) {
        for (scale, change) in corrector.scale[..size].iter_mut().zip(&tangent) {
            *scale *= (0.02 * change / tangent[size]).abs().clamp(1.0, 1e3);
        }
    }
    // At a fold the parameter cannot lead, and some variable must. At a branch point nothing can.
    let mut axes = (0..=size).rev().map(|entry| corrector.axis(entry));
    let heading = axes.find_map(|axis| corrector.tangent(frozen, &place, &axis));
    corrector.correct(frozen, place, &heading.unwrap_or_else(|| corrector.axis(size)))
}
