//! Enters every branch of fixed points that can be found, each once.

use super::curve::{FixedPoints, LEAST_SLOPE};
use super::special::{Kind, Special};
use super::{Branches, Seeds};
use crate::conserved::Sums;
use crate::continuation::{Curve, Point, Tracer, Ways, axis, correct, last, moved, reversed, tangent_at};
use crate::equilibria::Equilibria;
use crate::fixed_points::scattered_seed;
use crate::frozen::Frozen;
use crate::newton;
use crate::roots::Roots;
use crate::span::Span;
use alloc::{collections::VecDeque, vec, vec::Vec};

/// How far from a branch point the crossing branch is looked for.
const SIDESTEP: f64 = 3e-3;
/// A periodic right-hand side has branches without end.
const MOST_BRANCHES: usize = 60;

/// How closely a range is combed.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The positions at which further fixed points are sought, each from so many scattered guesses.
    pub positions: &'static [f64],
    pub guesses: usize,
    pub usual_step: f64,
}

enum Entrance {
    /// A fixed point at the parameter's present value.
    Present(Vec<f64>),
    Guess {
        position: f64,
        state: Vec<f64>,
    },
    /// From a branch point, in a direction.
    Exit(Special, Vec<f64>),
}

pub struct Steady {
    pub tracer: Tracer<FixedPoints>,
    /// Within the range, each once, in rising order of the parameter.
    pub specials: Vec<Special>,
    /// Whether the first branch is that of the chosen point.
    pub has_chosen_branch: bool,
    /// Whether branches were left out, as there were too many.
    pub is_cut_short: bool,
    span: Span,
    present: f64,
    pub scale: Vec<f64>,
    sums: Sums,
    branches: Branches,
    effort: Effort,
    chosen: Option<Vec<f64>>,
    entrances: VecDeque<Entrance>,
}

impl Steady {
    /// `present` is the position of the parameter's value at which the seeds' points lie, if they lie on this line.
    pub fn new(span: Span, present: Option<f64>, seeds: &Seeds, effort: Effort) -> Self {
        let mut entrances = VecDeque::new();
        if seeds.branches == Branches::All {
            entrances.extend(present.iter().flat_map(|_| &seeds.points).cloned().map(Entrance::Present));
            let count = if seeds.scale.len() > 20 { effort.guesses / 6 } else { effort.guesses };
            for (nth, &position) in effort.positions.iter().enumerate() {
                let scattered =
                    (0..count).map(|k| scattered_seed(nth * count + k, &seeds.start, &seeds.scale));
                let guesses = seeds.points.iter().chain([&seeds.start]).cloned().chain(scattered);
                entrances.extend(guesses.map(|state| Entrance::Guess { position, state }));
            }
        }
        Self {
            tracer: Tracer::default(),
            specials: Vec::new(),
            has_chosen_branch: false,
            is_cut_short: false,
            span,
            // A logarithmic range cannot reach a value of 0 or below.
            present: present.filter(|position| position.is_finite()).unwrap_or(0.0),
            scale: seeds.scale.clone(),
            sums: seeds.sums.clone(),
            branches: seeds.branches,
            effort,
            chosen: present.and(seeds.chosen.clone()),
            entrances,
        }
    }

    /// Adds a state near which a fixed point may lie at a position. It is tried before the scattered ones.
    pub fn suggest(&mut self, position: f64, state: Vec<f64>) {
        self.entrances.push_front(Entrance::Guess { position, state });
    }

    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        if self.tracer.advance(frozen) {
            core::mem::take(&mut self.tracer.specials).into_iter().for_each(|special| self.keep(special));
            return true;
        }
        if let Some(state) = self.chosen.take() {
            let entered = self.enter_chosen(frozen, &state);
            self.has_chosen_branch = entered.is_some();
            entered.into_iter().for_each(|(curve, origin)| self.tracer.enter(curve, origin, Ways::Both));
            return true;
        }
        let Some(entrance) = self.entrances.pop_front() else { return false };
        if let Some((curve, origin)) = self.open(frozen, entrance) {
            self.is_cut_short = self.tracer.branches.len() == MOST_BRANCHES;
            if self.is_cut_short {
                self.entrances.clear();
                return false;
            }
            self.tracer.enter(curve, origin, Ways::Both);
        }
        true
    }

    fn curve(&self, scale: &[f64], state: &[f64]) -> FixedPoints {
        FixedPoints {
            equilibria: Equilibria::new(&[self.span], scale, &self.sums, state),
            bounds: [(self.present.min(0.0), self.present.max(1.0))],
            usual_step: self.effort.usual_step,
        }
    }

    /// The first point of a branch that has not been followed.
    fn open(&self, frozen: &mut Frozen, entrance: Entrance) -> Option<(FixedPoints, Point<Roots>)> {
        let (position, guess) = match entrance {
            Entrance::Present(state) => (self.present, state),
            Entrance::Guess { position, state } => (position, state),
            Entrance::Exit(special, direction) => {
                let curve = self.curve(&special.scale, &special.state);
                let place = curve.equilibria.place(&special.state, &[self.span.position(special.parameter)]);
                let origin = correct(&curve, frozen, moved(&place, &direction, SIDESTEP), &direction)?;
                let is_inside = (curve.bounds[0].0..=curve.bounds[0].1).contains(&last(&origin.place));
                let is_new = !self.tracer.has_visited(&curve.landmark(&origin.place));
                return (is_inside && is_new && is_regular(&origin)).then_some((curve, origin));
            }
        };
        self.span.set(frozen, position);
        let state = newton::solve(frozen, &self.sums, &guess, &self.scale)?;
        let curve = self.curve(&self.scale, &state);
        if self.tracer.has_visited(&curve.landmark(&curve.equilibria.place(&state, &[position]))) {
            return None;
        }
        first_point(frozen, curve, &state, position).filter(|(_, origin)| is_regular(origin))
    }

    /// The chosen point may itself be a fold or a branch point, which then has to be passed to be seen. Or it may
    /// have a root that is 0 all along its branch.
    fn enter_chosen(&self, frozen: &mut Frozen, state: &[f64]) -> Option<(FixedPoints, Point<Roots>)> {
        let solved_at = |frozen: &mut Frozen, position: f64| {
            self.span.set(frozen, position);
            let state = newton::solve(frozen, &self.sums, state, &self.scale)?;
            first_point(frozen, self.curve(&self.scale, &state), &state, position)
        };
        let at_present = solved_at(frozen, self.present);
        if let Some((curve, origin)) = &at_present {
            if is_regular(origin) {
                return at_present;
            }
            let beside = [1e-3, -1e-3].into_iter().find_map(|way| {
                let point =
                    correct(curve, frozen, moved(&origin.place, &origin.tangent, way), &origin.tangent)?;
                is_regular(&point).then(|| (curve.clone(), point))
            });
            if beside.is_some() {
                return beside;
            }
        }
        let aside = self.present + 1e-3_f64.copysign(0.5 - self.present);
        solved_at(frozen, aside).filter(|(_, origin)| is_regular(origin)).or_else(|| {
            self.span.set(frozen, self.present);
            let mut curve = self.curve(&self.scale, state);
            curve.equilibria.sums = Sums::local(frozen, state, &curve.equilibria.scale);
            first_point(frozen, curve, state, self.present)
        })
    }

    fn keep(&mut self, special: Special) {
        let is_same = |known: &Special| {
            // The tip of a branch that leaves a branch point is only placed to a few digits.
            let is_crossing = [known, &special].iter().any(|one| matches!(one.kind, Kind::BranchPoint));
            let reach = if is_crossing { 2e-2 } else { 1e-4 };
            let is_near = |i: usize| (known.state[i] - special.state[i]).abs() < reach * special.scale[i];
            known.hopf().is_some() == special.hopf().is_some()
                && self.span.are_within(1e-6, known.parameter, special.parameter)
                && (0..special.state.len()).all(is_near)
        };
        let known = self.specials.iter().position(is_same);
        if self.branches == Branches::All && known.is_none() {
            for direction in special.exits.iter().flat_map(|exit| [exit.clone(), reversed(exit)]) {
                self.entrances.push_front(Entrance::Exit(special.clone(), direction));
            }
        }
        match known {
            Some(index) if matches!(special.kind, Kind::BranchPoint) => {
                self.specials[index].kind = special.kind
            }
            None if (0.0..=1.0).contains(&self.span.position(special.parameter)) => {
                let index = self.specials.partition_point(|known| known.parameter <= special.parameter);
                self.specials.insert(index, special);
            }
            _ => {}
        }
    }
}

/// Whether the parameter moves here, and no root is 0. Otherwise the point may lie on a line of them.
fn is_regular(point: &Point<Roots>) -> bool {
    last(&point.tangent).abs() > LEAST_SLOPE && point.detail.0.iter().all(|root| root.norm_sqr() > 0.0)
}

/// Also widens the scale of a variable that is small here but will move far.
fn first_point(
    frozen: &mut Frozen,
    mut curve: FixedPoints,
    state: &[f64],
    position: f64,
) -> Option<(FixedPoints, Point<Roots>)> {
    let size = state.len();
    let place = curve.equilibria.place(state, &[position]);
    let tangent = tangent_at(&curve, frozen, &place, &axis(size + 1, size)).unwrap_or(vec![0.0; size + 1]);
    // Beside a fold the variables seem to move without bound, but will not.
    let further = moved(&place, &tangent, 1e-2);
    if tangent_at(&curve, frozen, &further, &tangent)
        .is_some_and(|next| (last(&next) / last(&tangent) - 1.0).abs() < 0.5)
    {
        for (variable, change) in tangent[..size].iter().enumerate() {
            curve.equilibria.expect_motion(variable, (0.02 * change / tangent[size]).abs().clamp(1.0, 1e3));
        }
    }
    let place = curve.equilibria.place(state, &[position]);
    // At a fold the parameter cannot lead, and some variable must.
    let mut axes = (0..=size).rev().map(|unknown| axis(size + 1, unknown));
    let heading = axes.find_map(|axis| tangent_at(&curve, frozen, &place, &axis))?;
    let origin = correct(&curve, frozen, place, &heading)?;
    Some((curve, origin))
}
