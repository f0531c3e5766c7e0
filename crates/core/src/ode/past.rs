//! What the delayed terms of a model remember.

use alloc::vec::Vec;
use core::cell::Cell;

use super::cubic::{self, Cubic};
use crate::dynamics::Dynamics;

/// The most cubics and steps that are kept: about 130 MB.
const CAPACITY: usize = 4_000_000;
/// A step may reach this many times the length of an old step beyond that step's echo.
const ECHO_REACH: f64 = 3.0;

#[derive(Clone, Debug)]
pub(super) struct Past {
    /// When the run began.
    began: f64,
    longest_delay: f64,
    /// The variables that some term reads, each with its starting value.
    variables: Vec<(usize, f64)>,
    /// For each term, its place in `variables`.
    places: Vec<usize>,
    /// For each term, the step that it last read, which is nearly always the one that it reads next.
    bookmarks: Vec<Cell<usize>>,
    /// For each term, when the last step began and what its delay was then.
    last_delays: Vec<Cell<(f64, f64)>>,
    /// The start and the end of each step.
    steps: Vec<(f64, f64)>,
    /// For each step, one for each of `variables`.
    cubics: Vec<Cubic>,
}

impl Past {
    pub fn new(model: &dyn Dynamics, state: &[f64], began: f64) -> Self {
        let mut variables: Vec<(usize, f64)> = Vec::new();
        let mut place_of = |&variable: &usize| {
            variables.iter().position(|known| known.0 == variable).unwrap_or_else(|| {
                variables.push((variable, state[variable]));
                variables.len() - 1
            })
        };
        let places: Vec<_> = model.delayed_variables().iter().map(&mut place_of).collect();
        let bookmarks = places.iter().map(|_| Cell::new(0)).collect();
        let last_delays = places.iter().map(|_| Cell::new((began, 0.0))).collect();
        let longest_delay = model.longest_delay();
        Self {
            began,
            longest_delay,
            variables,
            places,
            bookmarks,
            last_delays,
            steps: Vec::new(),
            cubics: Vec::new(),
        }
    }

    #[inline]
    pub fn term_count(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub fn variable_of(&self, term: usize) -> usize {
        self.variables[self.places[term]].0
    }

    pub fn is_full(&self) -> bool {
        self.steps.len() + self.cubics.len() > CAPACITY
    }

    /// Adds a step, given the cubics of all variables, and forgets what is out of reach.
    pub fn remember(&mut self, start: f64, end: f64, cubics: &[Cubic]) {
        if end > start {
            self.steps.push((start, end));
            self.cubics.extend(self.variables.iter().map(|&(variable, _)| cubics[variable]));
        }
        // Half at a time, so that moving the rest costs little per step.
        let half = self.steps.len() / 2;
        if half > 32 && self.steps[half].1 < end - self.longest_delay {
            self.steps.drain(..half);
            self.cubics.drain(..half * self.variables.len());
        }
    }

    /// The last step that starts no later than `time`, or else the first.
    #[inline]
    fn step_at(&self, term: usize, time: f64) -> usize {
        let holds = |index: usize| self.steps.get(index).is_some_and(|step| step.0 <= time && time < step.1);
        let last = self.bookmarks[term].get();
        let index = [last, last + 1].into_iter().find(|&index| holds(index));
        let index =
            index.unwrap_or_else(|| self.steps.partition_point(|step| step.0 <= time).saturating_sub(1));
        self.bookmarks[term].set(index);
        index
    }

    /// What a term reads at `time`, which lies before the present step.
    #[inline]
    pub fn value(&self, model: &dyn Dynamics, term: usize, time: f64) -> f64 {
        let place = self.places[term];
        if time < self.began || self.steps.is_empty() {
            let (variable, start) = self.variables[place];
            return model.history(variable, time).unwrap_or(start);
        }
        let index = self.step_at(term, time);
        let (start, end) = self.steps[index];
        let share = ((time - start) / (end - start)).clamp(0.0, 1.0);
        cubic::value(&self.cubics[index * self.variables.len() + place], share)
    }

    /// How long a step from `now` may be, up to `length`, without passing over detail that is about to arrive
    /// through a term's `delay`.
    pub fn clearance(&self, term: usize, delay: f64, now: f64, mut length: f64) -> f64 {
        // How fast the term moves through the past: 1 if its delay is constant.
        let (before, delay_before) = self.last_delays[term].replace((now, delay));
        let speed = if now > before { 1.0 - (delay - delay_before) / (now - before) } else { 1.0 };
        for &(start, end) in &self.steps[self.step_at(term, now - delay)..] {
            if start + delay - now >= speed * length {
                break;
            }
            let limit = (end + delay + ECHO_REACH * (end - start) - now) / speed;
            if limit > 0.0 && limit < length {
                length = limit;
            }
        }
        length
    }
}
