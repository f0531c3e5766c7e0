//! A bifurcation diagram: the branches of fixed points, and then those of cycles.

mod curve;
mod hopf;
mod special;
mod steady;

pub use curve::Rest;
pub(crate) use hopf::lyapunov_coefficient;
pub use hopf::{Direction, Hopf};
pub use special::{Kind, Special};
pub(crate) use steady::Effort;

use crate::conserved::Sums;
use crate::continuation::{Branch, End, Leg};
use crate::cycle::{self, Cycle, CycleBranches, Oscillation};
use crate::fixed_points::Found;
use crate::frozen::Frozen;
use crate::span::Span;
use alloc::vec::Vec;
use steady::Steady;

const THOROUGH: Effort = Effort { positions: &[0.0, 1.0, 0.5, 0.25, 0.75], guesses: 24, usual_step: 1e-2 };

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Branches {
    All,
    /// Only that of the chosen fixed point, and its cycles.
    Chosen,
}

/// What is known at the parameters' present values, from which branches are entered.
#[derive(Clone)]
pub struct Seeds {
    pub(crate) branches: Branches,
    pub(crate) start: Vec<f64>,
    pub(crate) scale: Vec<f64>,
    pub(crate) sums: Sums,
    pub(crate) chosen: Option<Vec<f64>>,
    pub(crate) points: Vec<Vec<f64>>,
}

impl Seeds {
    /// `start` is that of the run, and `chosen` counts among the points that were found.
    pub fn new(
        frozen: &mut Frozen,
        start: &[f64],
        found: &Found,
        chosen: Option<usize>,
        branches: Branches,
    ) -> Self {
        let chosen = chosen.map(|index| &found.points[index]);
        // On a curved line of fixed points, no sum tells which point belongs to another branch.
        let on_line = chosen.filter(|point| point.neutral_count > found.sums.count());
        Self {
            branches: if on_line.is_some() { Branches::Chosen } else { branches },
            start: start.to_vec(),
            scale: found.scale.clone(),
            sums: on_line
                .map_or_else(|| found.sums.clone(), |point| Sums::local(frozen, &point.state, &found.scale)),
            chosen: chosen.map(|point| point.state.clone()),
            points: found.points.iter().map(|point| point.state.clone()).collect(),
        }
    }
}

/// Each step changes the varied parameter of the model that it is given.
pub struct Diagram {
    pub span: Span,
    steady: Steady,
    cycles: Option<CycleBranches>,
    has_chosen_point: bool,
    present: f64,
}

impl Diagram {
    /// `present` is the parameter's present value.
    pub fn new(span: Span, present: f64, seeds: &Seeds) -> Self {
        let steady = Steady::new(span, Some(span.position(present)), seeds, THOROUGH);
        Self { span, steady, cycles: None, has_chosen_point: seeds.chosen.is_some(), present }
    }

    /// For a line in the plane of two parameters, on which no fixed point is known.
    pub(crate) fn elsewhere(span: Span, seeds: &Seeds, effort: Effort) -> Self {
        let steady = Steady::new(span, None, seeds, effort);
        Self { span, steady, cycles: None, has_chosen_point: false, present: span.low }
    }

    pub(crate) fn suggest(&mut self, position: f64, state: Vec<f64>) {
        self.steady.suggest(position, state);
    }

    /// Takes one step among the fixed points, and says whether more are left.
    pub fn advance_fixed_points(&mut self, frozen: &mut Frozen) -> bool {
        self.steady.advance(frozen)
    }

    /// Once the fixed points are done, prepares to follow the cycles of each Hopf point, and then those through an
    /// oscillation at the parameter's present value.
    pub fn seek_cycles(&mut self, oscillation: Option<Oscillation>) {
        let oscillation = oscillation.map(|oscillation| (self.span.position(self.present), oscillation));
        self.cycles = Some(CycleBranches::new(self.span, self.specials(), oscillation));
    }

    pub fn advance_cycles(&mut self, frozen: &mut Frozen) -> bool {
        self.cycles.as_mut().is_some_and(|cycles| cycles.advance(frozen))
    }

    pub fn branches(&self) -> &[Branch<Rest>] {
        &self.steady.tracer.branches
    }

    /// The fixed points on either side of the chosen one.
    pub fn chosen_legs(&self) -> &[Leg<Rest>] {
        self.branches().first().filter(|_| self.steady.has_chosen_branch).map_or(&[], |branch| &branch.legs)
    }

    /// The parameter's values at which a branch of fixed points stopped inside the range.
    pub fn lost_at(&self) -> impl Iterator<Item = f64> {
        let at_once = (self.has_chosen_point && !self.steady.has_chosen_branch).then_some(self.present);
        let ends = self.branches().iter().flat_map(|branch| branch.ends(End::Lost));
        at_once.into_iter().chain(ends.map(|rest| rest.parameter))
    }

    pub fn typical_size(&self, variable: usize) -> f64 {
        self.steady.scale[variable]
    }

    /// Whether there were too many branches to follow them all.
    pub fn is_cut_short(&self) -> bool {
        self.steady.is_cut_short
    }

    /// In rising order of the parameter.
    pub fn specials(&self) -> &[Special] {
        &self.steady.specials
    }

    /// Each with the parameter's value.
    pub fn hopf_points(&self) -> impl Iterator<Item = (f64, &Hopf)> {
        self.specials().iter().filter_map(|special| Some((special.parameter, special.hopf()?)))
    }

    pub fn cycle_branches(&self) -> &[Branch<Cycle>] {
        self.cycles.as_ref().map_or(&[], CycleBranches::branches)
    }

    pub fn cycle_folds(&self) -> impl Iterator<Item = &Cycle> {
        let folds = self.cycle_branches().iter().flat_map(|branch| cycle::folds(branch, self.span));
        folds.filter(|cycle| self.holds(cycle))
    }

    pub fn period_doublings(&self) -> impl Iterator<Item = &Cycle> {
        self.cycles.iter().flat_map(CycleBranches::period_doublings).filter(|cycle| self.holds(cycle))
    }

    fn holds(&self, cycle: &Cycle) -> bool {
        (self.span.low..=self.span.high).contains(&cycle.parameter)
    }

    /// A guess, from 0 to 1: no branch tells its length in advance.
    pub fn progress(&self) -> f64 {
        let cycles = self.cycle_branches().iter().flat_map(|branch| &branch.legs).map(|leg| leg.points.len());
        let rests = self.branches().iter().flat_map(|branch| &branch.legs).map(|leg| leg.points.len());
        let work = cycles.sum::<usize>() as f64 + 0.1 * rests.sum::<usize>() as f64;
        work / (work + 100.0)
    }
}
