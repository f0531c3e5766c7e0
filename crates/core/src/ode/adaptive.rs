//! Chooses the length of each step, and the method that takes it.

use super::dormand_prince::DormandPrince;
use super::radau::Radau;
use super::rosenbrock;
use super::system::{Recent, Segment, System};
use super::tolerance::{ErrorScale, Tolerance};
use crate::algebra::{greater, lesser, sqrt};
use alloc::vec;

/// A step aims at this share of the length that would just meet the tolerance.
const SAFETY: f64 = 0.9;
const MOST_GROWTH: f64 = 8.0;
const MOST_SHRINKING: f64 = 0.1;
/// For a step that had no solution at all.
const RETREAT: f64 = 0.4;
/// An implicit step that could grow by less than this keeps its length, and so its factors.
const STEADY_GROWTH: f64 = 1.3;
/// So many more steps must speak for the other method than against it before it takes over.
const EVIDENCE: u32 = 25;
/// An implicit step must be this many times as long as an explicit one to be worth its cost.
const IMPLICIT_COST: f64 = 2.0;

/// The adaptive ones among the methods of a plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scheme {
    Auto,
    Explicit,
    Radau,
    Rosenbrock,
}

#[derive(Clone, Debug)]
pub(super) struct Adaptive {
    pub scale: ErrorScale,
    pub longest_step: f64,
    first_step: f64,
    next_step: f64,
    explicit: DormandPrince,
    implicit: Radau,
    scheme: Scheme,
    /// While the implicit method runs: the longest step that the explicit one could take.
    stiff_step: Option<f64>,
    /// For a change of method.
    evidence: u32,
}

impl Adaptive {
    pub fn new(scheme: Scheme, tolerance: Tolerance, state: &[f64], first_step: f64) -> Self {
        Self {
            scale: ErrorScale::new(tolerance, state),
            longest_step: f64::INFINITY,
            first_step,
            next_step: first_step,
            explicit: DormandPrince::new(state.len()),
            scheme,
            implicit: Radau::new(state.len()),
            stiff_step: matches!(scheme, Scheme::Radau | Scheme::Rosenbrock).then_some(0.0),
            evidence: 0,
        }
    }

    fn is_explicit(&self) -> bool {
        self.stiff_step.is_none()
    }

    /// Forgets what a jump or a kink has made untrue. An implicit step could leap the transient that follows.
    pub fn restart(&mut self) {
        self.forget();
        if !self.is_explicit() {
            self.next_step = lesser(self.next_step, self.first_step);
        }
        // Steps this short belonged to an upstroke, which is over.
        if self.next_step < 1e-6 * self.first_step {
            self.next_step = self.first_step;
        }
    }

    /// The least time in which a variable moves by as much as it may err.
    #[cold]
    fn time_to_move(&self, system: &System, state: &[f64]) -> f64 {
        let mut slope = vec![0.0; state.len()];
        system.slope(0.0, state, Recent::Line(state), &mut slope);
        let times = state
            .iter()
            .zip(&slope)
            .enumerate()
            .map(|(i, (&x, slope))| self.scale.allowed(i, x, x) / slope.abs());
        times.filter(|time| *time > 0.0).fold(f64::INFINITY, f64::min)
    }

    fn forget(&mut self) {
        self.implicit.restart();
        self.explicit.restart();
    }

    fn change_method(&mut self, stiff_step: Option<f64>) {
        if self.scheme == Scheme::Auto {
            (self.stiff_step, self.evidence) = (stiff_step, 0);
            self.forget();
        }
    }

    /// Takes a step of at most `room`, when `elapsed` has passed since the last jump and `left` of the run is to
    /// come. Returns `false` if no step, however short, has a finite solution.
    #[inline(never)]
    pub fn step(
        &mut self,
        system: &System,
        segment: &mut Segment,
        elapsed: f64,
        room: f64,
        left: f64,
    ) -> bool {
        // A step at the resolution of the clock is taken whatever its error: L-stability makes that safe.
        let mut shortest = greater(4.0 * f64::EPSILON * elapsed, 1e-12 * self.first_step);
        self.scale.learn(&segment.from);
        let (mut longest, mut shortest_delay) = (self.longest_step, f64::INFINITY);
        if system.has_delays() {
            (shortest_delay, longest) = system.delay_limits(&segment.from, lesser(longest, self.next_step));
        }
        let mut most_growth = MOST_GROWTH;
        loop {
            if self.next_step <= shortest && system.model.event_count() > 0 {
                // The upstroke of an exponential spike outruns the clock, which then stands still until the reset.
                shortest = lesser(shortest, self.time_to_move(system, &segment.from));
            }
            let mut wanted = greater(lesser(self.next_step, longest), shortest);
            if self.is_explicit() && lesser(wanted, shortest_delay) <= shortest {
                self.change_method(Some(shortest));
            }
            // An explicit step cannot read its own past.
            let is_held_by_delay = self.is_explicit() && shortest_delay < wanted;
            if is_held_by_delay {
                wanted = greater(shortest_delay, shortest);
            }
            let h = lesser(wanted, room);
            let error = match self.scheme {
                Scheme::Rosenbrock => rosenbrock::attempt(system, &self.scale, segment, h),
                _ if self.is_explicit() => self.explicit.attempt(system, &self.scale, segment, h),
                _ => self.implicit.attempt(system, &self.scale, segment, h),
            };
            match error {
                Some(error) => {
                    // The estimate of the error grows as h³ or as h⁴.
                    let excess =
                        if self.scheme == Scheme::Rosenbrock { libm::cbrt(error) } else { sqrt(sqrt(error)) };
                    let growth = (SAFETY / excess).clamp(MOST_SHRINKING, most_growth);
                    if error <= 1.0 || h <= shortest {
                        let is_steady = self.implicit.has_factors() && (1.0..STEADY_GROWTH).contains(&growth);
                        self.next_step = if h == room || is_steady { wanted } else { growth * h };
                        self.accept(segment, h, is_held_by_delay, left);
                        return true;
                    }
                    self.next_step = growth * h;
                }
                None if h <= shortest => return false,
                None => {
                    self.next_step = RETREAT * h;
                    self.implicit.restart();
                }
            }
            most_growth = 1.0;
        }
    }

    /// Completes the step, and weighs whether the other method would do better.
    fn accept(&mut self, segment: &mut Segment, h: f64, is_held_by_delay: bool, left: f64) {
        segment.length = h;
        let favours_change = match self.stiff_step {
            _ if self.scheme == Scheme::Rosenbrock => false,
            None => {
                let is_stiff = self.explicit.accept(&self.scale, segment, h) || is_held_by_delay;
                // The implicit method's factors cost about as much as size² explicit steps over a run.
                let size = segment.from.len() as f64;
                is_stiff && left > h * size * size
            }
            Some(stiff_step) => {
                self.implicit.accept(segment);
                // Short steps that are growing quickly only follow a restart.
                self.next_step < 2.0 * h && h < IMPLICIT_COST * stiff_step
            }
        };
        self.evidence = if favours_change { self.evidence + 1 } else { self.evidence.saturating_sub(1) };
        if self.evidence >= EVIDENCE {
            self.change_method(self.is_explicit().then_some(h));
        }
    }
}
