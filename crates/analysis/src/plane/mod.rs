//! The plane of two parameters: the curves of folds, Hopf points and folds of cycles, and where a fixed point is stable.
//!
//! Diagrams along lines through the plane find points of the curves, which are then followed both ways.

mod marginal;
mod outline;
mod region;

pub use region::StableRegion;

use crate::continuation::{Branch, End, Landmark, Tracer, Ways};
use crate::cycle::{Cycle, CycleFolds};
use crate::diagram::{Branches, Diagram, Effort, Kind, Seeds, Special};
use crate::frozen::Frozen;
use crate::span::Span;
use alloc::{collections::VecDeque, vec::Vec};
use marginal::Marginal;

pub(crate) const UNIT_SQUARE: [(f64, f64); 2] = [(0.0, 1.0); 2];
/// Besides the edges, so many evenly spaced lines cross the plane.
const LINES_ACROSS: u32 = 7;
/// A line is only searched and not drawn, and it is told where the edges' branches meet it.
const ON_EDGE: Effort = Effort { positions: &[0.0, 1.0, 0.5], guesses: 12, usual_step: 0.04 };
const ON_LINE: Effort = Effort { positions: &[0.5], ..ON_EDGE };
/// A curve that should end at a named point is sought this far to either side of it, and joined to it from this near.
const BESIDE: f64 = 0.01;
/// Named points that are nearer than this are one.
const SAME_POINT: f64 = 2e-6;

/// A point of a curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub positions: [f64; 2],
    pub period: f64,
}

impl Node {
    pub fn distance_to(&self, positions: [f64; 2]) -> f64 {
        crate::dense::distance(&self.positions, &positions)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    Fold,
    Hopf,
    CycleFold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Named {
    Cusp,
    Takens,
    Bautin,
}

#[derive(Clone, Copy)]
pub(crate) struct NamedPoint {
    pub kind: Named,
    pub positions: [f64; 2],
}

/// One parameter varies, and the other stays at a position.
#[derive(Clone, Copy)]
struct Line {
    along: usize,
    other: f64,
}

impl Line {
    fn positions(self, varied: f64) -> [f64; 2] {
        if self.along == 0 { [varied, self.other] } else { [self.other, varied] }
    }
}

enum Entrance {
    Rest(Special),
    Cycle(Cycle),
}

/// Each step changes both parameters of the model that it is given.
pub struct Plane {
    pub spans: [Span; 2],
    seeds: Seeds,
    /// The position of the second parameter's present value.
    present: f64,
    lines: Vec<(Line, Diagram)>,
    /// How many of the lines have had their fixed points followed, and how many their cycles.
    searched: usize,
    searched_for_cycles: usize,
    has_looked_beside: [bool; 2],
    entrances: VecDeque<(Line, Entrance)>,
    folds: Tracer<Marginal>,
    hopf_points: Tracer<Marginal>,
    cycle_folds: Tracer<CycleFolds>,
    /// Points of curves that could not be followed at all.
    unopened: Vec<(Boundary, [f64; 2])>,
    /// Stable fixed points along the present line.
    stable_points: Vec<([f64; 2], Vec<f64>)>,
}

impl Plane {
    /// `diagram` has the fixed points along the first parameter, at the `present` value of the second.
    pub fn new(diagram: &Diagram, second: Span, present: f64, seeds: &Seeds) -> Self {
        let mut plane = Self {
            spans: [diagram.span, second],
            seeds: seeds.clone(),
            present: second.position(present),
            lines: Vec::new(),
            searched: 0,
            searched_for_cycles: 0,
            has_looked_beside: [false; 2],
            entrances: VecDeque::new(),
            folds: Tracer::default(),
            hopf_points: Tracer::default(),
            cycle_folds: Tracer::default(),
            unopened: Vec::new(),
            stable_points: Vec::new(),
        };
        let line = Line { along: 0, other: plane.present };
        if (0.0..=1.0).contains(&line.other) {
            plane.entrances.extend(rest_entrances(line, diagram));
            plane.stable_points.extend(stable_points(line, diagram));
        }
        if seeds.branches == Branches::All {
            [0.0, 1.0].into_iter().for_each(|other| plane.add_line(Line { along: 1, other }, ON_EDGE));
            for nth in 0..=LINES_ACROSS + 1 {
                plane.add_line(
                    Line { along: 0, other: f64::from(nth) / f64::from(LINES_ACROSS + 1) },
                    ON_LINE,
                );
            }
            for (edge, on_edge) in &mut plane.lines[..2] {
                let suggestions = crossings(diagram, edge.other).filter(|_| line.other.is_finite());
                suggestions.for_each(|state| on_edge.suggest(line.other.clamp(0.0, 1.0), state));
            }
        }
        plane
    }

    fn add_line(&mut self, line: Line, effort: Effort) {
        self.lines.push((line, Diagram::elsewhere(self.spans[line.along], &self.seeds, effort)));
    }

    /// Takes one step among the folds and Hopf points, and says whether more are left.
    pub fn advance_fixed_points(&mut self, frozen: &mut Frozen) -> bool {
        self.advance_curves(frozen) || self.search_line(frozen) || self.look_beside(Named::Takens)
    }

    /// Adds the folds of cycles of the diagram that the plane was made from.
    pub fn seek_cycles(&mut self, diagram: &Diagram) {
        let line = Line { along: 0, other: self.present };
        if (0.0..=1.0).contains(&line.other) {
            self.entrances.extend(diagram.cycle_folds().map(|cycle| (line, Entrance::Cycle(cycle.clone()))));
        }
        self.lines.iter_mut().for_each(|(_, diagram)| diagram.seek_cycles(None));
    }

    pub fn advance_cycles(&mut self, frozen: &mut Frozen) -> bool {
        if self.advance_curves(frozen) || self.search_line(frozen) {
            return true;
        }
        let Some((line, diagram)) = self.lines.get_mut(self.searched_for_cycles) else {
            return self.look_beside(Named::Bautin);
        };
        self.spans[1 - line.along].set(frozen, line.other);
        if !diagram.advance_cycles(frozen) {
            self.entrances.extend(diagram.cycle_folds().map(|cycle| (*line, Entrance::Cycle(cycle.clone()))));
            self.searched_for_cycles += 1;
        }
        true
    }

    fn search_line(&mut self, frozen: &mut Frozen) -> bool {
        let Some(((line, diagram), later)) = self.lines[self.searched..].split_first_mut() else {
            return false;
        };
        self.spans[1 - line.along].set(frozen, line.other);
        if diagram.advance_fixed_points(frozen) {
            return true;
        }
        self.entrances.extend(rest_entrances(*line, diagram));
        // A line beside a Bautin point is laid when the others have already been told to seek cycles.
        if self.has_looked_beside[1] {
            diagram.seek_cycles(None);
        }
        // Later lines are told where this one's branches meet them and, if they run beside it, where they may be.
        for (nth, (other_line, other)) in later.iter_mut().enumerate() {
            if other_line.along != line.along {
                crossings(diagram, other_line.other).for_each(|state| other.suggest(line.other, state));
            } else if nth == 0 {
                for position in [0.25, 0.5, 0.75] {
                    crossings(diagram, position).for_each(|state| other.suggest(position, state));
                }
            }
        }
        self.searched += 1;
        true
    }

    /// A short curve from a named point may cross no line, so two more are laid beside each that no curve has reached.
    fn look_beside(&mut self, kind: Named) -> bool {
        if core::mem::replace(&mut self.has_looked_beside[usize::from(kind == Named::Bautin)], true) {
            return false;
        }
        let boundary = if kind == Named::Bautin { Boundary::CycleFold } else { Boundary::Hopf };
        for positions in self.named_positions(kind) {
            let ends = self
                .branches(boundary)
                .iter()
                .flat_map(|branch| &branch.legs)
                .filter_map(|leg| leg.points.last());
            if ends.clone().all(|end| end.distance_to(positions) > BESIDE) {
                let sides = [-BESIDE, BESIDE].map(|side| positions[1] + side).into_iter();
                sides
                    .filter(|other| (0.0..=1.0).contains(other))
                    .for_each(|other| self.add_line(Line { along: 0, other }, ON_EDGE));
            }
        }
        true
    }

    fn advance_curves(&mut self, frozen: &mut Frozen) -> bool {
        if self.folds.advance(frozen) || self.hopf_points.advance(frozen) || self.cycle_folds.advance(frozen)
        {
            return true;
        }
        let Some((line, entrance)) = self.entrances.pop_front() else { return false };
        let (boundary, value) = match &entrance {
            Entrance::Rest(special) if special.hopf().is_some() => (Boundary::Hopf, special.parameter),
            Entrance::Rest(special) => (Boundary::Fold, special.parameter),
            Entrance::Cycle(cycle) => (Boundary::CycleFold, cycle.parameter),
        };
        let positions = line.positions(self.spans[line.along].position(value));
        if self.has_visited(boundary, positions) {
            return true;
        }
        let entered = match entrance {
            Entrance::Rest(special) => {
                let tracer = if boundary == Boundary::Hopf { &mut self.hopf_points } else { &mut self.folds };
                Marginal::first_point(frozen, &special, &self.seeds.sums, self.spans, positions, line.along)
                    .map(|(curve, origin)| tracer.enter(curve, origin, Ways::Both))
            }
            Entrance::Cycle(cycle) => {
                CycleFolds::first_point(frozen, &cycle, self.spans, line.along, line.other)
                    .map(|(curve, origin)| self.cycle_folds.enter(curve, origin, Ways::Both))
            }
        };
        self.unopened.extend(entered.is_none().then_some((boundary, positions)));
        true
    }

    /// Mirror images of a curve run through the same points of the plane, and so count as one.
    fn has_visited(&self, boundary: Boundary, positions: [f64; 2]) -> bool {
        let landmark = Landmark::of_positions(&positions);
        match boundary {
            Boundary::Fold => self.folds.has_visited(&landmark),
            Boundary::Hopf => self.hopf_points.has_visited(&landmark),
            Boundary::CycleFold => self.cycle_folds.has_visited(&landmark),
        }
    }

    fn branches(&self, boundary: Boundary) -> &[Branch<Node>] {
        match boundary {
            Boundary::Fold => &self.folds.branches,
            Boundary::Hopf => &self.hopf_points.branches,
            Boundary::CycleFold => &self.cycle_folds.branches,
        }
    }

    fn values(&self, positions: [f64; 2]) -> (f64, f64) {
        (
            self.spans[0].located(positions[0].clamp(0.0, 1.0)),
            self.spans[1].located(positions[1].clamp(0.0, 1.0)),
        )
    }

    /// Each curve of one kind, as the values of the two parameters.
    pub fn curves(&self, boundary: Boundary) -> Vec<Vec<(f64, f64)>> {
        let goals =
            if boundary == Boundary::CycleFold { self.named_positions(Named::Bautin) } else { Vec::new() };
        let lines = self.branches(boundary).iter().map(|branch| outline::of(branch, &goals, BESIDE));
        lines
            .filter(|line| line.len() > 1)
            .map(|line| line.into_iter().map(|positions| self.values(positions)).collect())
            .collect()
    }

    fn named_positions(&self, kind: Named) -> Vec<[f64; 2]> {
        let specials = self.folds.specials.iter().chain(&self.hopf_points.specials);
        let mut found: Vec<[f64; 2]> =
            specials.filter(|point| point.kind == kind).map(|point| point.positions).collect();
        if kind == Named::Takens {
            // The frequency also falls to 0 at an edge where a rate does.
            let ends = self.hopf_points.branches.iter().flat_map(|branch| branch.ends(End::Slowed));
            found.extend(
                ends.map(|end| end.positions)
                    .filter(|at| at.iter().all(|share| (share - 0.5).abs() < 0.5 - 1e-6)),
            );
        }
        let mut once: Vec<[f64; 2]> = Vec::new();
        for positions in found {
            let is_known = once.iter().any(|known| crate::dense::distance(known, &positions) < SAME_POINT);
            let is_mirror = kind == Named::Cusp
                && self.folds.branches.iter().any(|branch| outline::is_mirrored_at(branch, positions));
            once.extend((!is_known && !is_mirror).then_some(positions));
        }
        once.sort_by(|a, b| a[0].total_cmp(&b[0]));
        once
    }

    /// In rising order of the first parameter.
    pub fn named(&self, kind: Named) -> Vec<(f64, f64)> {
        self.named_positions(kind).into_iter().map(|positions| self.values(positions)).collect()
    }

    /// Where curves of one kind stop inside the plane, for no known reason.
    pub fn lost(&self, boundary: Boundary) -> Vec<(f64, f64)> {
        let bautin_points = self.named_positions(Named::Bautin);
        let ends = self.branches(boundary).iter().flat_map(|branch| branch.ends(End::Lost));
        let ends = ends.filter(|end| {
            boundary != Boundary::CycleFold || bautin_points.iter().all(|&at| end.distance_to(at) > BESIDE)
        });
        let unopened =
            self.unopened.iter().filter(|&&(kind, at)| kind == boundary && !self.has_visited(kind, at));
        ends.map(|end| end.positions)
            .chain(unopened.map(|one| one.1))
            .map(|positions| self.values(positions))
            .collect()
    }

    /// To be called once the fixed points are done.
    pub fn stable_region(&self, frozen: &Frozen) -> StableRegion {
        let on_lines = self.lines.iter().flat_map(|(line, diagram)| stable_points(*line, diagram));
        StableRegion::new(frozen, self.spans, &self.seeds, self.stable_points.iter().cloned().chain(on_lines))
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f64 {
        (0.2 * self.searched as f64 + 0.8 * self.searched_for_cycles as f64) / (self.lines.len() + 1) as f64
    }
}

fn rest_entrances(line: Line, diagram: &Diagram) -> impl Iterator<Item = (Line, Entrance)> {
    let specials = diagram.specials().iter().filter(|special| !matches!(special.kind, Kind::BranchPoint));
    specials.map(move |special| (line, Entrance::Rest(special.clone())))
}

fn stable_points(line: Line, diagram: &Diagram) -> impl Iterator<Item = ([f64; 2], Vec<f64>)> {
    let rests = diagram.branches().iter().flat_map(Branch::points).filter(|rest| rest.stable);
    rests.map(move |rest| (line.positions(diagram.span.position(rest.parameter)), rest.state.clone()))
}

/// A state of each branch near where it passes a position.
fn crossings(diagram: &Diagram, position: f64) -> impl Iterator<Item = Vec<f64>> {
    let pairs =
        diagram.branches().iter().flat_map(|branch| &branch.legs).flat_map(|leg| leg.points.windows(2));
    pairs.filter_map(move |pair| {
        let [before, after] = [0, 1].map(|k| diagram.span.position(pair[k].parameter) - position);
        (before * after < 1e-9).then(|| pair[usize::from(after.abs() < before.abs())].state.clone())
    })
}
