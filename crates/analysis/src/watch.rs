//! Keeps what the analysis needs of a run: a few whole states, and its path in one plane.

use alloc::{collections::VecDeque, vec::Vec};
use homeolab_core::algebra::greater;
use homeolab_core::ode::{Observer, Step};

/// How many times the whole state is kept.
const STATES: usize = 128;
/// A point joins the path once the run has moved this share of the path's extent.
const STRIDE: f64 = 2e-3;
/// A long path keeps this many points of its beginning, and as many of its end.
const KEPT: usize = 4000;

pub struct Watch {
    /// At even times from the start. The last is where the run ended.
    pub states: Vec<Vec<f64>>,
    span: (f64, f64),
    next_time: f64,
    plane: [usize; 2],
    /// The least and greatest value so far on each axis.
    extent: [(f64, f64); 2],
    last: [f64; 2],
    beginning: Vec<(f64, f64)>,
    end: VecDeque<(f64, f64)>,
    has_gap: bool,
}

impl Watch {
    pub fn new(span: (f64, f64), plane: [usize; 2]) -> Self {
        let (extent, last) = ([(f64::INFINITY, f64::NEG_INFINITY); 2], [f64::INFINITY; 2]);
        let (states, beginning, end) = (Vec::new(), Vec::new(), VecDeque::new());
        Self { states, span, next_time: span.0, plane, extent, last, beginning, end, has_gap: false }
    }

    /// The share of the run that has gone by at one of the states.
    pub fn share_of(index: usize) -> f64 {
        index as f64 / STATES as f64
    }

    /// A point that is not a number stands for a jump, or for the middle of a long path.
    pub fn path(&self) -> Vec<(f64, f64)> {
        let gap = self.has_gap.then_some((f64::NAN, f64::NAN));
        self.beginning.iter().copied().chain(gap).chain(self.end.iter().copied()).collect()
    }

    fn push(&mut self, point: (f64, f64)) {
        if self.beginning.len() < KEPT {
            return self.beginning.push(point);
        }
        if self.end.len() == KEPT {
            self.end.pop_front();
            self.has_gap = true;
        }
        self.end.push_back(point);
    }

    fn visit(&mut self, point: [f64; 2]) {
        for ((low, high), value) in self.extent.iter_mut().zip(point) {
            (*low, *high) = (low.min(value), high.max(value));
        }
        self.last = point;
        self.push(point.into());
    }

    fn stride(&self, axis: usize) -> f64 {
        let (low, high) = self.extent[axis];
        STRIDE * (high - low) + f64::MIN_POSITIVE
    }

    /// How far `point` is from the last, in strides.
    fn strides_to(&self, point: [f64; 2]) -> f64 {
        let along = |axis: usize| (point[axis] - self.last[axis]).abs() / self.stride(axis);
        greater(along(0), along(1))
    }

    #[inline(never)]
    fn keep(&mut self, step: &Step) {
        let state = step.last();
        while self.next_time <= step.end && self.states.len() <= STATES {
            self.states.push((0..state.len()).map(|variable| step.value(variable, self.next_time)).collect());
            let share = Self::share_of(self.states.len());
            self.next_time = (self.span.0 + share * (self.span.1 - self.span.0)).min(self.span.1);
        }
        let plane = self.plane;
        let at = |time: f64| plane.map(|variable| step.value(variable, time));
        if step.follows_jump {
            let first = at(step.start);
            if !self.beginning.is_empty() && self.strides_to(first) > 2.0 {
                self.push((f64::NAN, f64::NAN));
            }
            self.visit(first);
        }
        let end = plane.map(|variable| state[variable]);
        let strides = self.strides_to(end);
        if strides > 1.0 || step.fired.is_some() || step.end >= self.span.1 {
            let pieces = ((strides / 8.0) as u32).clamp(1, 8);
            for piece in 1..pieces {
                self.visit(at(step.start + (step.end - step.start) * f64::from(piece) / f64::from(pieces)));
            }
            self.visit(end);
        }
    }
}

impl Observer for Watch {
    fn observe(&mut self, step: &Step) {
        let state = step.last();
        let has_moved = |axis: usize| (state[self.plane[axis]] - self.last[axis]).abs() > self.stride(axis);
        let is_due = step.end >= self.next_time || step.follows_jump || step.fired.is_some();
        if !state.is_empty() && (is_due || has_moved(0) || has_moved(1)) {
            self.keep(step);
        }
    }
}
