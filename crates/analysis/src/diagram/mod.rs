//! A bifurcation diagram: the branch of fixed points, then the cycles born at its Hopf points.

mod corrector;
mod hopf;
mod special;
mod steady;

pub use hopf::{Direction, Hopf};
pub use special::{Kind, Special};
pub use steady::Rest;

use crate::cycle::{CycleBranch, CycleEnd, CycleTracer};
use crate::fixed_points::FixedPoint;
use crate::frozen::Frozen;
use crate::span::Span;
use alloc::vec::Vec;
use steady::SteadyTracer;

pub struct Diagram {
    pub span: Span,
    follows_cycles: bool,
    steady: SteadyTracer,
    /// The Hopf points whose cycles are still to be followed. `None` until the fixed points are done.
    waiting: Option<Vec<Special>>,
    growing: Option<CycleTracer>,
    finished: Vec<CycleBranch>,
}

impl Diagram {
    /// Starts from `point`, a fixed point at the model's present parameters.
    pub fn new(frozen: &mut Frozen, point: &FixedPoint, scale: &[f64], span: Span, cycles: bool) -> Self {
        let present = frozen.model.parameter(span.parameter);
        let steady = SteadyTracer::new(frozen, point, scale, span);
        frozen.model.set_parameter(span.parameter, present);
        Self { span, follows_cycles: cycles, steady, waiting: None, growing: None, finished: Vec::new() }
    }

    /// Takes one step along a branch, and leaves the model's parameters as they were.
    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        let present = frozen.model.parameter(self.span.parameter);
        let more = self.step(frozen);
        frozen.model.set_parameter(self.span.parameter, present);
        more
    }

    fn step(&mut self, frozen: &mut Frozen) -> bool {
        let Some(waiting) = &mut self.waiting else {
            if !self.steady.advance(frozen) {
                let gives_cycles = |special: &&Special| {
                    special
                        .hopf()
                        .and_then(|hopf| hopf.direction)
                        .is_some_and(|way| way != Direction::Degenerate)
                };
                let births =
                    self.specials().iter().rev().filter(gives_cycles).filter(|_| self.follows_cycles);
                self.waiting = Some(births.cloned().collect());
            }
            return true;
        };
        match &mut self.growing {
            Some(tracer) => {
                if tracer.advance(frozen) {
                    return true;
                }
                if let (CycleEnd::Shrank, Some(last)) = (tracer.branch.end, tracer.branch.cycles.last()) {
                    // The branch has joined two Hopf points, and must not be followed back from the second.
                    let (span, scale) = (self.span, self.steady.scale());
                    waiting.retain(|special| {
                        let near = |i: usize| (last.low[i] - special.state[i]).abs() < 0.05 * scale[i];
                        !span.are_within(2e-3, last.parameter, special.parameter)
                            || !(0..scale.len()).all(near)
                    });
                }
                self.finished.extend(self.growing.take().map(|tracer| tracer.branch));
            }
            None => {
                let Some(Special { kind: Kind::Hopf(hopf), parameter, state }) = waiting.pop() else {
                    return false;
                };
                let (span, scale) = (self.span, self.steady.scale());
                self.growing =
                    Some(CycleTracer::new(span, parameter, &state, hopf.period, &hopf.mode, scale));
            }
        }
        true
    }

    /// The fixed points on either side of the one it started from, each in order away from it.
    pub fn legs(&self) -> &[Vec<Rest>] {
        &self.steady.legs
    }

    /// Whether the branch of fixed points stopped inside the range, without closing.
    pub fn lost_at(&self) -> Option<f64> {
        self.steady.lost_at
    }

    /// In rising order of the parameter.
    pub fn specials(&self) -> &[Special] {
        &self.steady.specials
    }

    /// Each with the parameter's value.
    pub fn hopf_points(&self) -> impl Iterator<Item = (f64, &Hopf)> {
        self.specials().iter().filter_map(|special| Some((special.parameter, special.hopf()?)))
    }

    pub fn cycle_branches(&self) -> impl Iterator<Item = &CycleBranch> {
        self.finished.iter().chain(self.growing.as_ref().map(|tracer| &tracer.branch))
    }

    /// A guess, from 0 to 1: no branch tells its length in advance.
    pub fn progress(&self) -> f64 {
        let steps: usize = self.cycle_branches().map(|branch| branch.cycles.len()).sum();
        let work = steps as f64 + 0.1 * self.legs().iter().map(Vec::len).sum::<usize>() as f64;
        work / (work + 100.0)
    }
}
