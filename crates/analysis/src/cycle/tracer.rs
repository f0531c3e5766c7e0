//! Steps along a branch of cycles from the Hopf point where it is born.

use super::branch::{Cycle, CycleBranch, CycleEnd};
use super::collocation::{Collocation, Orbit, PERIOD_WEIGHT};
use super::mesh::{EXTRAS, Mesh};
use crate::frozen::Frozen;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;
use homeolab_core::algebra::{modulus, phasor, sqrt};
use num_complex::Complex64;

const FIRST_STEP: f64 = 1e-3;
const LONGEST_STEP: f64 = 0.06;
const SHORTEST_STEP: f64 = 1e-6;
/// The most that one step moves the parameter, so that the branch is drawn smoothly.
const LONGEST_SHIFT: f64 = 0.02;
const MOST_ATTEMPTS: usize = 1500;
const MOST_SLOWING: f64 = 100.0;

pub struct CycleTracer {
    pub branch: CycleBranch,
    collocation: Collocation,
    here: Orbit,
    step: f64,
    attempts: usize,
    largest_amplitude: f64,
}

impl CycleTracer {
    /// The first orbit is the fixed point itself, and the branch leaves it along `mode`.
    pub fn new(
        span: Span,
        parameter: f64,
        state: &[f64],
        period: f64,
        mode: &[Complex64],
        scale: &[f64],
    ) -> Self {
        let size = state.len();
        let collocation = Collocation { span, scale: scale.to_vec(), mesh: Mesh::even(size) };
        let count = collocation.mesh.node_count();
        let rest = (0..count * size).map(|k| state[k % size] / scale[k % size]);
        let curve = rest.chain([PERIOD_WEIGHT * libm::log(period), span.position(parameter)]).collect();
        let turn = |node: usize| phasor(TAU * node as f64 / count as f64);
        let wave = (0..count * size).map(|k| (mode[k % size] * turn(k / size)).re / scale[k % size]);
        let mut tangent: Vec<f64> = wave.chain([0.0; EXTRAS]).collect();
        collocation.normalise(&mut tangent);

        let birth = Cycle {
            parameter,
            period,
            low: state.to_vec(),
            high: state.to_vec(),
            stable: false,
            unstable_count: 0,
        };
        let branch =
            CycleBranch { cycles: vec![birth], period_doublings: vec![], end: CycleEnd::Growing, span };
        let here = Orbit { curve, tangent, multipliers: Vec::new(), iterations: 0 };
        Self { branch, collocation, here, step: FIRST_STEP, attempts: 0, largest_amplitude: 0.0 }
    }

    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        self.attempts += 1;
        let parameter_slope = self.here.parameter_slope();
        let room = (if parameter_slope > 0.0 { 1.0 - self.here.position() } else { self.here.position() })
            / parameter_slope.abs();
        let length = self.step.min(room);
        match self.next_orbit(frozen, length, room <= self.step) {
            Some(next) => {
                self.record_between(frozen, &next, length);
                let has_left = room <= self.step;
                self.step = self.next_step(&next, length);
                self.arrive(next);
                if has_left {
                    self.branch.end = CycleEnd::LeftRange;
                }
            }
            None if room < 1e-5 => self.branch.end = CycleEnd::LeftRange,
            None => self.step = 0.5 * length,
        }
        if self.branch.end == CycleEnd::Growing
            && (self.step < SHORTEST_STEP || self.attempts > MOST_ATTEMPTS)
        {
            self.branch.end = if self.branch.has_stalled(5) { CycleEnd::Stalled } else { CycleEnd::Lost };
        }
        self.branch.end == CycleEnd::Growing
    }

    fn predicted(&self, length: f64) -> Vec<f64> {
        self.here.curve.iter().zip(&self.here.tangent).map(|(value, slope)| value + length * slope).collect()
    }

    fn next_orbit(&self, frozen: &mut Frozen, length: f64, lands_on_end: bool) -> Option<Orbit> {
        let mut heading = self.here.tangent.clone();
        if lands_on_end {
            let last = heading.len() - 1;
            heading[..last].fill(0.0);
        }
        let next = self.collocation.correct(frozen, self.predicted(length), &heading)?;
        // Where the equations have a kink, so has the branch, and no step is short enough to smooth it.
        let least_cosine = if length < 2e-4 { 0.0 } else { 0.93 };
        let is_straight = self.collocation.inner(&next.tangent, &self.here.tangent) > least_cosine;
        (is_straight && (-1e-9..=1.0 + 1e-9).contains(&next.position())).then_some(next)
    }

    fn next_step(&self, next: &Orbit, length: f64) -> f64 {
        let cosine = self.collocation.inner(&next.tangent, &self.here.tangent);
        let growth = match next.iterations {
            ..=3 if cosine > 0.99 => 1.7,
            ..=5 if cosine > 0.97 => 1.2,
            _ if length < 1e-3 => 1.2,
            _ => 0.8,
        };
        // Not far past where the parameter would turn, for it might turn twice within the step.
        let slowing = (self.here.parameter_slope().abs() - next.parameter_slope().abs()) / length;
        let nears_fold = slowing > 0.0 && next.parameter_slope().abs() > 1e-5;
        let to_fold = if nears_fold {
            (1.5 * next.parameter_slope().abs() / slowing).max(0.015)
        } else {
            f64::INFINITY
        };
        (growth * length).min(LONGEST_STEP).min(LONGEST_SHIFT / next.parameter_slope().abs()).min(to_fold)
    }

    /// The orbit just past where `side` changes, on the way to `next`.
    fn bisect(
        &self,
        frozen: &mut Frozen,
        next: &Orbit,
        halvings: usize,
        side: impl Fn(&Orbit) -> bool,
    ) -> Orbit {
        let (mut before, mut after) = (self.here.clone(), next.clone());
        for _ in 0..halvings {
            let middle = before.curve.iter().zip(&after.curve).map(|(a, b)| 0.5 * (a + b)).collect();
            let Some(orbit) = self.collocation.correct(frozen, middle, &self.here.tangent) else { break };
            let end = if side(&orbit) == side(next) { &mut after } else { &mut before };
            *end = orbit;
        }
        after
    }

    /// Adds the fold or period doubling within a step, if there is one.
    fn record_between(&mut self, frozen: &mut Frozen, next: &Orbit, length: f64) {
        let (here, was_stable) = (&self.here, self.here.unstable_count() == 0);
        let mut between = Vec::new();
        let shift = length * here.parameter_slope().abs().max(next.parameter_slope().abs());
        if here.parameter_slope() * next.parameter_slope() < 0.0 && shift > 1e-8 {
            between.push(self.bisect(frozen, next, 8, |orbit| orbit.parameter_slope() > 0.0));
        }
        if !here.multipliers.is_empty() && here.is_flipping() != next.is_flipping() {
            let orbit = self.bisect(frozen, next, 16, Orbit::is_flipping);
            // A huge multiplier can also change its sign through infinity.
            if orbit.multipliers.iter().any(|multiplier| modulus(multiplier + 1.0) < 0.2) {
                self.branch.period_doublings.push(self.cycle(&orbit, was_stable));
                between.push(orbit);
            }
        }
        let along = |orbit: &Orbit| self.collocation.inner(&orbit.curve, &here.tangent);
        between.sort_by(|a, b| along(a).total_cmp(&along(b)));
        let cycles: Vec<Cycle> = between.iter().map(|orbit| self.cycle(orbit, was_stable)).collect();
        self.branch.cycles.extend(cycles);
    }

    fn cycle(&self, orbit: &Orbit, stable: bool) -> Cycle {
        let Collocation { span, scale, mesh } = &self.collocation;
        let values =
            |i: usize| (0..mesh.node_count()).map(move |node| mesh.node(&orbit.curve, node)[i] * scale[i]);
        Cycle {
            parameter: span.value(orbit.position()),
            period: orbit.period(),
            low: (0..mesh.size).map(|i| values(i).fold(f64::INFINITY, f64::min)).collect(),
            high: (0..mesh.size).map(|i| values(i).fold(f64::NEG_INFINITY, f64::max)).collect(),
            stable,
            unstable_count: orbit.unstable_count(),
        }
    }

    fn arrive(&mut self, mut next: Orbit) {
        let cycle = self.cycle(&next, !next.multipliers.is_empty() && next.unstable_count() == 0);
        let swing = self.collocation.mesh.swing(&next.curve);
        let amplitude = sqrt(self.collocation.inner(&swing, &swing));
        let shrinking = -self.collocation.inner(&swing, &next.tangent) / amplitude;
        self.largest_amplitude = self.largest_amplitude.max(amplitude);
        if cycle.period > MOST_SLOWING * self.branch.cycles[0].period {
            self.branch.end = CycleEnd::Slowed;
        } else if self.branch.has_stalled(150) {
            self.branch.end = CycleEnd::Stalled;
        } else if shrinking > 0.5 && amplitude < FIRST_STEP.min(0.02 * self.largest_amplitude) {
            self.branch.end = CycleEnd::Shrank;
        } else if shrinking > 0.0 {
            // A step through zero amplitude would come back along the same branch.
            self.step = self.step.min(0.6 * amplitude / shrinking);
        }

        let Collocation { scale, mesh, .. } = &mut self.collocation;
        let count = mesh.node_count() * mesh.size;
        let mut widest: f64 = 0.0;
        for (i, scale) in scale.iter_mut().enumerate() {
            let growth = ((cycle.high[i] - cycle.low[i]) / (2.0 * *scale)).max(1.0);
            for curve in [&mut next.curve, &mut next.tangent] {
                curve[i..count].iter_mut().step_by(mesh.size).for_each(|value| *value /= growth);
            }
            *scale *= growth;
            widest = widest.max((cycle.high[i] - cycle.low[i]) / *scale);
        }
        let adapted = mesh.adapted_to(&next.curve, widest);
        (next.curve, next.tangent) = (mesh.carry(&next.curve, &adapted), mesh.carry(&next.tangent, &adapted));
        *mesh = adapted;
        self.collocation.normalise(&mut next.tangent);
        self.branch.cycles.push(cycle);
        self.here = next;
    }
}
