//! Finds where in a step an event fires, and fires it.

use alloc::{vec, vec::Vec};

use super::cubic;
use super::system::{Recent, Segment, Surroundings, System};
use crate::dynamics::{Dynamics, Instant};
use crate::solve::Bracket;

/// An adaptive step is also probed at these shares. With its ends they give each condition a cubic, whose turns
/// show a condition that comes up and goes down again within the step.
const PROBES: [f64; 2] = [1.0 / 3.0, 2.0 / 3.0];

/// An event piles up once it has come sooner so many times running, and its gaps have shrunk to this share.
const PILE_UP_STREAK: u32 = 4;
const PILE_UP_SHARE: f64 = 1e-5;

/// The last firings of one event.
#[derive(Clone, Copy, Debug)]
struct Firings {
    time: f64,
    gap: f64,
    /// How many gaps running have been shorter than the one before, and the first of those.
    streak: u32,
    first_gap: f64,
}

impl Firings {
    /// Says whether the event now piles up.
    fn add(&mut self, time: f64) -> bool {
        let gap = time - self.time;
        self.streak = if gap < self.gap { self.streak + 1 } else { 0 };
        if self.streak == 1 {
            self.first_gap = gap;
        }
        (self.time, self.gap) = (time, gap);
        self.streak >= PILE_UP_STREAK && gap < PILE_UP_SHARE * self.first_gap
    }
}

#[derive(Clone, Debug)]
pub(super) struct Events {
    pub fired_count: u64,
    pub pile_up: bool,
    firings: Vec<Firings>,
    /// The conditions at the start of the step, at the two probes and at the end.
    conditions: [Vec<f64>; 4],
    /// The events that fire at the end of the step.
    due: Vec<usize>,
    state: Vec<f64>,
    scratch: Vec<f64>,
}

impl Events {
    pub fn new(system: &System, state: &[f64]) -> Self {
        let blank = vec![0.0; system.model.event_count()];
        let mut conditions: [_; 4] = core::array::from_fn(|_| blank.clone());
        if !blank.is_empty() {
            system
                .at(0.0, state, Recent::Line(state), |now| system.model.conditions(now, &mut conditions[0]));
        }
        let firings = vec![Firings { time: f64::NAN, gap: f64::NAN, streak: 0, first_gap: 0.0 }; blank.len()];
        Self {
            fired_count: 0,
            pile_up: false,
            firings,
            conditions,
            due: Vec::new(),
            state: state.to_vec(),
            scratch: blank,
        }
    }

    #[inline]
    pub fn are_possible(&self) -> bool {
        !self.scratch.is_empty()
    }

    /// Leaves the conditions at a share of the step in `scratch`.
    fn probe(&mut self, system: &System, segment: &Segment, share: f64) {
        segment.interpolate(share, &mut self.state);
        let read = |now: &Instant| system.model.conditions(now, &mut self.scratch);
        system.at(share * segment.length, &self.state, segment.curve(), read);
    }

    /// Cuts the step short at its first event, and returns that.
    #[inline(never)]
    pub fn find(&mut self, system: &System, segment: &mut Segment, looks_inside: bool) -> Option<usize> {
        let probes = [(1, PROBES[0]), (2, PROBES[1]), (3, 1.0)];
        for &(place, share) in &probes[if looks_inside { 0 } else { 2 }..] {
            self.probe(system, segment, share);
            core::mem::swap(&mut self.conditions[place], &mut self.scratch);
        }
        let mut first = f64::INFINITY;
        self.due.clear();
        for event in 0..self.scratch.len() {
            let Some(share) = self.crossing(system, segment, event, looks_inside) else { continue };
            if share < first {
                first = share;
                self.due.clear();
            }
            if share == first {
                self.due.push(event);
            }
        }
        if self.due.is_empty() {
            self.conditions.swap(0, 3);
            return None;
        }
        // Rounding may have carried other conditions past 0 by then.
        self.probe(system, segment, first);
        self.take_conditions();
        segment.shorten(first);
        self.due.first().copied()
    }

    /// Makes `scratch` the conditions at the start of the next step. Those that have passed 0 are due.
    fn take_conditions(&mut self) {
        for (event, (before, &now)) in self.conditions[0].iter_mut().zip(&self.scratch).enumerate() {
            if *before < 0.0 && now >= 0.0 && !self.due.contains(&event) {
                self.due.push(event);
            }
            *before = now;
        }
    }

    /// The first share of the step at which an event's condition has risen to 0.
    fn crossing(
        &mut self,
        system: &System,
        segment: &Segment,
        event: usize,
        looks_inside: bool,
    ) -> Option<f64> {
        let [start, early, late, end] = self.conditions.each_ref().map(|conditions| conditions[event]);
        let mut points =
            [(0.0, start), (1.0, end), (PROBES[0], early), (PROBES[1], late), (1.0, end), (1.0, end)];
        let mut count = 2;
        if looks_inside {
            count = 4;
            let curve = cubic::through(start, PROBES, [early - start, late - start, end - start]);
            let spread = (early - start).abs() + (late - early).abs() + (end - late).abs();
            for turn in cubic::turns(&curve).filter(|&turn| cubic::value(&curve, turn).abs() < spread) {
                self.probe(system, segment, turn);
                points[count] = (turn, self.scratch[event]);
                count += 1;
            }
        }
        let points = &points[..count];
        let earliest = |a: &&(f64, f64), b: &&(f64, f64)| a.0.total_cmp(&b.0);
        let below = points.iter().filter(|point| point.1 < 0.0).min_by(earliest)?;
        let above = points.iter().filter(|point| point.1 >= 0.0 && point.0 > below.0).min_by(earliest)?;
        let bracket = Bracket::new(*below, (above.0, above.1.max(f64::MIN_POSITIVE))).closed(&mut |share| {
            self.probe(system, segment, share);
            // A condition may stay at 0 for a while, and it is the start of that while that counts.
            if self.scratch[event] == 0.0 { f64::MIN_POSITIVE } else { self.scratch[event] }
        });
        Some(bracket.not_negative_end())
    }

    /// Fires the events that are due, and then those whose conditions a jump has carried past 0, each once.
    pub fn fire(
        &mut self,
        model: &mut dyn Dynamics,
        surroundings: &Surroundings,
        time: f64,
        state: &mut [f64],
    ) {
        let mut done = 0;
        loop {
            while let Some(&event) = self.due.get(done) {
                self.state.copy_from_slice(state);
                let system = System { model, surroundings, start: time };
                let (time, delayed) =
                    system.at(0.0, state, Recent::Line(state), |now| (now.time, now.delayed.to_vec()));
                let now = Instant { time, state: &self.state, delayed: &delayed, noise: &surroundings.noise };
                model.fire(event, &now, state);
                done += 1;
            }
            let system = System { model, surroundings, start: time };
            system.at(0.0, state, Recent::Line(state), |now| model.conditions(now, &mut self.scratch));
            self.take_conditions();
            if done == self.due.len() {
                break;
            }
        }
        self.fired_count += done as u64;
        self.due.iter().for_each(|&event| self.pile_up |= self.firings[event].add(time));
        self.due.clear();
    }
}
