//! A model together with its past and its noise: all that is needed to evaluate it within one step.

use alloc::vec::Vec;
use core::cell::RefCell;

use super::cubic::{self, Cubic};
use super::past::Past;
use crate::algebra::{greater, lesser};
use crate::dynamics::{Dynamics, Instant};

/// What a model reads besides the time and its state.
#[derive(Clone, Debug)]
pub(super) struct Surroundings {
    pub past: Past,
    pub noise: Vec<f64>,
    /// The model is shown no time outside these, so that it stays on one side of each break.
    pub window: (f64, f64),
    /// Room for the values of the delayed terms.
    pub delayed: RefCell<Vec<f64>>,
}

/// The present step so far, from which a delay shorter than the step reads.
#[derive(Clone, Copy)]
pub(super) enum Recent<'a> {
    /// A straight line from this state at the start to the state being evaluated.
    Line(&'a [f64]),
    /// The cubics of a step of this length.
    Curve(&'a [Cubic], f64),
}

/// Times within the step are given as offsets from its start, which keep their digits late in a long run.
#[derive(Clone, Copy)]
pub(super) struct System<'a> {
    pub model: &'a dyn Dynamics,
    pub surroundings: &'a Surroundings,
    pub start: f64,
}

impl System<'_> {
    #[inline]
    pub fn has_delays(&self) -> bool {
        self.surroundings.past.term_count() > 0
    }

    /// Calls `read` with the instant at `offset`.
    #[inline(always)]
    pub fn at<R>(&self, offset: f64, state: &[f64], recent: Recent, read: impl FnOnce(&Instant) -> R) -> R {
        let Surroundings { noise, window, delayed, .. } = self.surroundings;
        let time = lesser(greater(self.start + offset, window.0), window.1);
        let now = Instant { time, state, delayed: &[], noise };
        if !self.has_delays() {
            return read(&now);
        }
        let mut delayed = delayed.borrow_mut();
        self.recall(&now, offset, recent, &mut delayed);
        read(&Instant { delayed: &delayed, ..now })
    }

    fn recall(&self, now: &Instant, offset: f64, recent: Recent, delayed: &mut [f64]) {
        let past = &self.surroundings.past;
        for term in 0..delayed.len() {
            let delay = self.model.delay(term, &Instant { delayed, ..*now });
            let (variable, then) = (past.variable_of(term), offset - delay);
            delayed[term] = match recent {
                _ if delay.is_nan() => f64::NAN,
                _ if delay <= 0.0 => now.state[variable],
                _ if then < 0.0 => past.value(self.model, term, self.start + then),
                Recent::Line(from) => {
                    from[variable] + (now.state[variable] - from[variable]) * (then / offset)
                }
                Recent::Curve(cubics, length) => cubic::value(&cubics[variable], then / length),
            };
        }
    }

    #[inline(always)]
    pub fn slope(&self, offset: f64, state: &[f64], recent: Recent, slope: &mut [f64]) {
        self.at(offset, state, recent, |now| self.model.slope(now, slope));
    }

    /// At the start of a step: the shortest delay, and how much of `length` the echoes of the past allow.
    pub fn delay_limits(&self, state: &[f64], length: f64) -> (f64, f64) {
        let past = &self.surroundings.past;
        self.at(0.0, state, Recent::Line(state), |now| {
            (0..past.term_count()).fold((f64::INFINITY, length), |(shortest, length), term| {
                let delay = self.model.delay(term, now);
                (lesser(shortest, delay), past.clearance(term, delay, self.start, length))
            })
        })
    }
}

/// Where a step begins, and what a method leaves of it.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    /// Until the method has finished a step, these are still the last one's.
    pub cubics: Vec<Cubic>,
    pub length: f64,
}

impl Segment {
    pub fn curve(&self) -> Recent<'_> {
        Recent::Curve(&self.cubics, self.length)
    }

    /// Writes the state at a share of the step.
    #[inline]
    pub fn interpolate(&self, share: f64, state: &mut [f64]) {
        if share == 1.0 {
            return state.copy_from_slice(&self.to);
        }
        state.iter_mut().zip(&self.cubics).for_each(|(x, cubic)| *x = cubic::value(cubic, share));
    }

    /// Keeps only the first `share` of the step.
    pub fn shorten(&mut self, share: f64) {
        if share < 1.0 {
            for (x, cubic) in self.to.iter_mut().zip(&mut self.cubics) {
                (*x, *cubic) = (cubic::value(cubic, share), cubic::shortened(cubic, share));
            }
            self.length *= share;
        }
    }
}
