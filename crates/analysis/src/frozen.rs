//! A model with its clock stopped, its noise and events off, and its past equal to its present.

use crate::dense::equilibrate;
use crate::linear::{DelayedTerm, Linear};
use alloc::{vec, vec::Vec};
use homeolab_core::dynamics::{Dynamics, Instant, jacobian_or_differences};

/// For a model without a Jacobian. The cube root of the precision suits central differences.
fn increment(_variable: usize, value: f64) -> f64 {
    libm::cbrt(f64::EPSILON) * value.abs().max(1.0)
}

/// A model whose parameters can be set. If its variables are much smaller than 1, it should give its Jacobian.
pub trait Parametric: Dynamics {
    fn parameter(&self, index: usize) -> f64;
    fn set_parameter(&mut self, index: usize, value: f64);

    /// Writes the least and the greatest value of each derivative while every variable, present or past, stays within
    /// its `sides`. Returns `false` if they cannot be had, or if a slope may jump there.
    fn jacobian_bounds(&self, _time: f64, _sides: &[(f64, f64)], _columns: &mut [(f64, f64)]) -> bool {
        false
    }
}

pub struct Frozen<'a> {
    pub model: &'a mut dyn Parametric,
    time: f64,
    size: usize,
    silence: Vec<f64>,
    delayed: Vec<f64>,
}

impl<'a> Frozen<'a> {
    pub fn new(model: &'a mut dyn Parametric, time: f64) -> Self {
        let (size, silence) = (model.size(), vec![0.0; model.noise_count()]);
        let delayed = vec![0.0; model.delayed_variables().len()];
        Self { model, time, size, silence, delayed }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn has_delays(&self) -> bool {
        !self.delayed.is_empty()
    }

    fn at<T>(&mut self, state: &[f64], read: impl FnOnce(&dyn Parametric, &Instant) -> T) -> T {
        if self.has_delays() {
            for (value, &variable) in self.delayed.iter_mut().zip(self.model.delayed_variables()) {
                *value = state[variable];
            }
        }
        read(self.model, &Instant { time: self.time, state, delayed: &self.delayed, noise: &self.silence })
    }

    pub fn slope(&mut self, state: &[f64], slope: &mut [f64]) {
        self.at(state, |model, now| model.slope(now, slope));
    }

    /// Whether the derivatives differ between two sides of `state`, so that its roots speak for one side only.
    pub fn has_kink_at(&mut self, state: &[f64], scale: &[f64]) -> bool {
        let size = self.size;
        let [near, far] = [1e-10, 1e-8].map(|way| {
            [way, -way].map(|side| {
                // Unequal shares, since a kink may lie along x = y.
                let shifted = |i: usize| state[i] + side * scale[i] * libm::log(i as f64 + 2.0);
                let mut columns = vec![0.0; size * size];
                self.jacobian(&(0..size).map(shifted).collect::<Vec<_>>(), &mut columns);
                columns
            })
        });
        let jump = |[above, below]: &[Vec<f64>; 2], k: usize| (above[k] - below[k]).abs();
        let rows = equilibrate(&mut far[0].clone(), scale);
        // A smooth change shrinks with the distance, and a jump does not.
        (0..size * size).any(|k| {
            let is_felt = rows[k % size] == 0.0 || jump(&near, k) * scale[k / size] * rows[k % size] > 1e-6;
            is_felt && jump(&near, k) > 0.5 * jump(&far, k)
        })
    }

    /// The derivatives of [`Frozen::slope`], column by column.
    pub(crate) fn jacobian(&mut self, state: &[f64], columns: &mut [f64]) {
        if self.has_delays() {
            columns.copy_from_slice(&self.linearised(state).without_lags());
        } else {
            columns.fill(0.0);
            self.at(state, |model, now| jacobian_or_differences(model, now, increment, columns));
        }
    }

    pub(crate) fn jacobian_bounds(&self, sides: &[(f64, f64)], columns: &mut [(f64, f64)]) -> bool {
        self.model.jacobian_bounds(self.time, sides, columns)
    }

    /// For a model without delays: the same equations, to be run.
    pub(crate) fn as_dynamics(&self) -> impl Dynamics {
        Stopped { model: &*self.model, time: self.time, silence: &self.silence }
    }

    pub(crate) fn linearised(&mut self, state: &[f64]) -> Linear {
        let size = self.size;
        self.at(state, |model, now| {
            let mut present = vec![0.0; size * (size + now.delayed.len())];
            jacobian_or_differences(model, now, increment, &mut present);
            let columns = present[size * size..].chunks(size.max(1)).zip(model.delayed_variables());
            let terms = columns.enumerate().map(|(term, (column, &variable))| DelayedTerm {
                variable,
                lag: model.delay(term, now),
                column: column.to_vec(),
            });
            let terms = terms.collect();
            present.truncate(size * size);
            Linear::new(size, present, terms)
        })
    }
}

struct Stopped<'a> {
    model: &'a dyn Parametric,
    time: f64,
    silence: &'a [f64],
}

impl Dynamics for Stopped<'_> {
    fn size(&self) -> usize {
        self.model.size()
    }

    fn name(&self, index: usize) -> &str {
        self.model.name(index)
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        self.model.slope(&Instant { time: self.time, noise: self.silence, ..*now }, slope);
    }

    fn jacobian(&self, now: &Instant, columns: &mut [f64]) -> bool {
        self.model.jacobian(&Instant { time: self.time, noise: self.silence, ..*now }, columns)
    }
}
