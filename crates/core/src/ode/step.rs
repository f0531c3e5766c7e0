//! One step of a run, as its observers see it.

use super::cubic::{self, Cubic};
use super::system::{Segment, System};
use crate::algebra::lesser;
use crate::dynamics::Instant;

/// Watches a run, step by step.
pub trait Observer {
    fn observe(&mut self, step: &Step);
}

impl<F: FnMut(&Step)> Observer for F {
    fn observe(&mut self, step: &Step) {
        self(step);
    }
}

impl<A: Observer + ?Sized, B: Observer + ?Sized> Observer for (&mut A, &mut B) {
    fn observe(&mut self, step: &Step) {
        self.0.observe(step);
        self.1.observe(step);
    }
}

/// The solution at any time from `start` to `end`. A step ends at an event, and shows the state before it.
pub struct Step<'a> {
    pub start: f64,
    pub end: f64,
    /// The event that fires at the end; the first, if several do.
    pub fired: Option<usize>,
    /// Whether this is the first step, or comes after an event or a break, so that the state may have jumped.
    pub follows_jump: bool,
    pub(super) segment: &'a Segment,
    pub(super) system: System<'a>,
}

impl Step<'_> {
    /// The share of the step that has gone by at `time`.
    #[inline]
    pub fn share(&self, time: f64) -> f64 {
        if time < self.end { (time - self.start) / (self.end - self.start) } else { 1.0 }
    }

    #[inline]
    pub(super) fn time(&self, share: f64) -> f64 {
        lesser(self.start + share * (self.end - self.start), self.end)
    }

    /// The state at the end.
    #[inline]
    pub fn last(&self) -> &[f64] {
        &self.segment.to
    }

    /// A variable's coefficients of 1, s, s² and s³, where s is the share of the step that has gone by.
    #[inline]
    pub fn cubic(&self, variable: usize) -> Cubic {
        self.segment.cubics[variable]
    }

    #[inline]
    pub fn value(&self, variable: usize, time: f64) -> f64 {
        cubic::value(&self.segment.cubics[variable], self.share(time))
    }

    /// Writes the variables at `time`, and then the outputs if `values` has room for them.
    pub fn read(&self, time: f64, values: &mut [f64]) {
        self.read_share(self.share(time), Some(time), values);
    }

    /// Without an exact `time`, outputs that jump at a break are read on this step's side of it.
    pub(super) fn read_share(&self, share: f64, time: Option<f64>, values: &mut [f64]) {
        let (state, outputs) = values.split_at_mut(self.segment.to.len());
        self.segment.interpolate(share, state);
        if !outputs.is_empty() {
            self.system.at(share * self.segment.length, state, self.segment.curve(), |now| {
                self.system.model.outputs(&Instant { time: time.unwrap_or(now.time), ..*now }, outputs);
            });
        }
    }

    /// Calls `read` with all that the model saw as the step began.
    pub fn at_start<R>(&self, read: impl FnOnce(&Instant) -> R) -> R {
        self.system.at(0.0, &self.segment.from, self.segment.curve(), read)
    }

    /// The times inside the step at which a variable has a peak or a trough, in order.
    #[inline]
    pub fn turning_times(&self, variable: usize) -> impl Iterator<Item = f64> {
        cubic::turns(&self.segment.cubics[variable]).map(|share| self.time(share))
    }

    /// Into how many even pieces the step falls if none is longer than `spacing`.
    #[inline]
    pub fn pieces(&self, spacing: f64) -> u32 {
        if self.segment.length < spacing { 1 } else { 1 + (self.segment.length / spacing) as u32 }
    }

    /// Gives `point` the times and values that draw a variable: the end of each of so many even `pieces`, the
    /// peaks and troughs among them, and the start if it follows a jump.
    #[inline]
    pub fn outline(&self, variable: usize, pieces: u32, mut point: impl FnMut(f64, f64)) {
        let curve = &self.segment.cubics[variable];
        let mut inner = |share: f64| point(self.time(share), cubic::value(curve, share));
        if self.follows_jump {
            inner(0.0);
        }
        let mut even = (1..pieces).map(|piece| f64::from(piece) / f64::from(pieces)).peekable();
        for turn in cubic::turns(curve) {
            while let Some(share) = even.next_if(|&share| share < turn) {
                inner(share);
            }
            inner(turn);
        }
        even.for_each(inner);
        point(self.end, self.segment.to[variable]);
    }
}
