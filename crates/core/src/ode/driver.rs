//! The loop that takes a model from its start to its end, and can be paused between any two steps.
//!
//! The methods and the events are kept out of line. A browser optimises whole functions, and small ones sooner.

use alloc::{boxed::Box, vec, vec::Vec};
use core::cell::RefCell;

use super::adaptive::{Adaptive, Scheme};
use super::events::Events;
use super::fixed::Fixed;
use super::past::Past;
use super::plan::{Ending, Method, Plan};
use super::step::{Observer, Step};
use super::system::{Segment, Surroundings, System};
use super::tolerance::Tolerance;
use crate::dynamics::{Dynamics, Instant};

/// The first adaptive step, as a share of the run, unless the plan gives one.
const FIRST_STEP: f64 = 1e-7;
/// A model's own arithmetic may place a break this share of its time away from where it said.
const BREAK_MARGIN: f64 = 1e-13;

#[derive(Clone)]
enum Stepper {
    Adaptive(Box<Adaptive>),
    Fixed(Fixed),
}

/// A run in progress. Every call must be given the same model.
#[derive(Clone)]
pub struct Driver {
    /// The start and the end.
    span: (f64, f64),
    most_steps: u64,
    bound: f64,
    stepper: Stepper,
    segment: Segment,
    surroundings: Surroundings,
    events: Events,
    /// The time is `origin + elapsed`. The origin moves up to each jump, so microseconds still count after years.
    origin: f64,
    elapsed: f64,
    /// No step goes beyond this: the next break, point of the grid or the end.
    stop: f64,
    next_break: f64,
    follows_jump: bool,
    steps: u64,
    ending: Option<Ending>,
}

impl Driver {
    pub fn new(model: &dyn Dynamics, state: &[f64], plan: Plan) -> Self {
        let Plan { start, end, method, most_steps, bound, seed, first_step, longest_share } = plan;
        let adaptive = |scheme, tolerance: Tolerance| {
            let is_blind = tolerance.absolute.is_empty();
            let first_step = first_step.unwrap_or(FIRST_STEP * (end - start));
            let mut adaptive = Adaptive::new(scheme, tolerance, state, first_step);
            if is_blind {
                adaptive.longest_step = longest_share * (end - start);
                adaptive.scale.regrowing_sets = model.regrowing_sets(&Instant::plain(start, state));
            }
            Stepper::Adaptive(Box::new(adaptive))
        };
        let stepper = match method {
            Method::Auto(tolerance) => adaptive(Scheme::Auto, tolerance),
            Method::Explicit(tolerance) => adaptive(Scheme::Explicit, tolerance),
            Method::Radau(tolerance) => adaptive(Scheme::Radau, tolerance),
            Method::Rosenbrock(tolerance) => adaptive(Scheme::Rosenbrock, tolerance),
            Method::Euler { dt } => Stepper::Fixed(Fixed::new(state.len(), dt, true, seed)),
            Method::Rk4 { dt } => Stepper::Fixed(Fixed::new(state.len(), dt, false, seed)),
        };
        let surroundings = Surroundings {
            past: Past::new(model, state, start),
            noise: vec![0.0; model.noise_count()],
            window: (f64::NEG_INFINITY, f64::INFINITY),
            delayed: RefCell::new(vec![0.0; model.delayed_variables().len()]),
        };
        let cubics: Vec<_> = state.iter().map(|&x| [x, 0.0, 0.0, 0.0]).collect();
        let mut driver = Self {
            span: (start, end),
            most_steps,
            bound,
            stepper,
            segment: Segment { from: state.to_vec(), to: state.to_vec(), cubics, length: 0.0 },
            events: Events::new(&System { model, surroundings: &surroundings, start }, state),
            surroundings,
            origin: start,
            elapsed: 0.0,
            stop: start,
            next_break: start,
            follows_jump: true,
            steps: 0,
            ending: (end <= start).then_some(Ending::Finished),
        };
        driver.look_ahead(model, start);
        driver.aim();
        driver
    }

    pub fn time(&self) -> f64 {
        self.origin + self.elapsed
    }

    pub fn state(&self) -> &[f64] {
        &self.segment.from
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn event_count(&self) -> u64 {
        self.events.fired_count
    }

    /// Whether the run stopped because an event came ever sooner, so that it would fire without end.
    pub fn events_pile_up(&self) -> bool {
        self.events.pile_up
    }

    /// From 0 to 1: the share of the time that is done, or of the steps allowed if that is larger.
    pub fn progress(&self) -> f64 {
        let of_time = (self.time() - self.span.0) / (self.span.1 - self.span.0);
        if self.ending.is_some() { 1.0 } else { of_time.max(self.steps as f64 / self.most_steps as f64) }
    }

    /// The absolute tolerances and the longest step of an adaptive method, which may be changed between steps.
    /// A long implicit step damps an oscillation that is below the tolerance, even a growing one.
    pub fn limits(&mut self) -> Option<(&mut [f64], &mut f64)> {
        let Stepper::Adaptive(adaptive) = &mut self.stepper else { return None };
        Some((&mut adaptive.scale.tolerance.absolute, &mut adaptive.longest_step))
    }

    /// Takes up to so many steps, and returns the ending once there is one.
    pub fn advance(
        &mut self,
        model: &mut dyn Dynamics,
        steps: u32,
        observer: &mut dyn Observer,
    ) -> Option<Ending> {
        for _ in 0..steps {
            if self.ending.is_some() {
                break;
            }
            self.ending = self.step(model, observer);
        }
        self.ending
    }

    #[inline]
    fn step(&mut self, model: &mut dyn Dynamics, observer: &mut dyn Observer) -> Option<Ending> {
        self.steps += 1;
        let (start, room) = (self.time(), (self.stop - self.origin) - self.elapsed);
        let (system, segment) =
            (System { model, surroundings: &self.surroundings, start }, &mut self.segment);
        let is_solved = match &mut self.stepper {
            Stepper::Adaptive(adaptive) => {
                adaptive.step(&system, segment, self.elapsed, room, self.span.1 - start)
            }
            Stepper::Fixed(fixed) => {
                fixed.step(&system, segment, room);
                true
            }
        };
        if !is_solved || !segment.to.iter().all(|x| x.is_finite()) {
            return Some(Ending::Diverged);
        }
        let looks_inside = matches!(self.stepper, Stepper::Adaptive(_));
        let fired =
            if self.events.are_possible() { self.events.find(&system, segment, looks_inside) } else { None };
        self.elapsed += segment.length;
        let has_arrived = segment.length >= room || self.origin + self.elapsed >= self.stop;
        let end = if has_arrived { self.stop } else { self.origin + self.elapsed };
        observer.observe(&Step { start, end, fired, follows_jump: self.follows_jump, segment, system });

        if system.has_delays() {
            self.surroundings.past.remember(start, end, &segment.cubics);
        }
        core::mem::swap(&mut segment.from, &mut segment.to);
        if fired.is_some() {
            // `end` may be rounded to just before the crossing, where the event would be armed again.
            let window = &mut self.surroundings.window;
            window.0 = window.0.max((start + segment.length).min(window.1));
        }
        self.follows_jump = fired.is_some() || (end >= self.next_break && end < self.span.1);
        if has_arrived || self.follows_jump {
            (self.origin, self.elapsed) = (end, 0.0);
        }
        if self.follows_jump {
            self.jump(model, end);
        }
        if !self.segment.from.iter().all(|x| x.abs() <= self.bound) {
            return Some(Ending::Diverged);
        }
        if has_arrived && end >= self.span.1 {
            return Some(Ending::Finished);
        }
        if has_arrived {
            self.aim();
        }
        let is_spent = self.steps >= self.most_steps || self.surroundings.past.is_full();
        (is_spent || self.events.pile_up).then_some(Ending::TooManySteps)
    }

    /// Passes the break and fires the events that are due at `time`.
    #[inline(never)]
    fn jump(&mut self, model: &mut dyn Dynamics, time: f64) {
        if self.next_break <= time && time < self.span.1 {
            model.pass_break(self.next_break, &mut self.segment.from);
            self.look_ahead(model, time);
        }
        if self.events.are_possible() {
            let fired_before = self.events.fired_count;
            self.events.fire(model, &self.surroundings, time, &mut self.segment.from);
            // An event may set a parameter that moves the breaks.
            if self.events.fired_count > fired_before {
                self.look_ahead(model, time);
            }
        }
        if let Stepper::Adaptive(adaptive) = &mut self.stepper {
            adaptive.restart();
            self.aim();
        }
    }

    /// Asks for the first break after `time`.
    fn look_ahead(&mut self, model: &dyn Dynamics, time: f64) {
        self.next_break = model.next_break(time).max(time.next_up());
        if let Stepper::Adaptive(_) = self.stepper {
            let margin = |time: f64| BREAK_MARGIN * time.abs() + f64::EPSILON * (self.span.1 - self.span.0);
            let last = self.next_break.min(self.span.1);
            let inset = margin(time).max(margin(last)).min(0.5 * (last - time));
            self.surroundings.window = (time + margin(time).min(inset), last - inset);
        }
    }

    /// Sets the next stop.
    #[inline]
    fn aim(&mut self) {
        self.stop = match &mut self.stepper {
            Stepper::Adaptive(_) => self.next_break.min(self.span.1),
            Stepper::Fixed(fixed) => {
                fixed.next_interval(self.span, self.origin, &mut self.surroundings.noise)
            }
        };
    }
}
