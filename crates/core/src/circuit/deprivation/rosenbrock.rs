//! The L-stable Rosenbrock method of order 2(3) of Shampine and Reichelt (1997), doi:10.1137/S1064827594276424.
//!
//! A step takes one LU and no iteration, so it passes the rectifier's corner by error control alone.

use alloc::{vec, vec::Vec};
use core::f64::consts::SQRT_2;

use libm::cbrt;

use super::network::DeprivedNetwork;
use super::record::Record;
use crate::circuit::Rule;
use crate::dynamics::{Dynamics, Instant};
use crate::feedback::course::HIGHEST_RATE;
use crate::ode::Ending;

pub const MOST_STEPS: u64 = 200_000;
const D: f64 = 1.0 / (2.0 + SQRT_2);
const E32: f64 = 6.0 + SQRT_2;
/// The error allowed in a step, as a share of the largest size that any variable of the same kind has had.
const TOLERANCE: f64 = 3e-5;

pub(super) struct Rosenbrock {
    pub state: Vec<f64>,
    slope: Vec<f64>,
    time: f64,
    end: f64,
    length: f64,
    steps: u64,
    /// Of the rates, the sensors and the controllers.
    scales: [f64; 3],
}

fn slope_at(network: &DeprivedNetwork, state: &[f64]) -> Vec<f64> {
    let mut slope = vec![0.0; state.len()];
    network.slope(&Instant::plain(0.0, state), &mut slope);
    slope
}

impl Rosenbrock {
    pub fn new(network: &DeprivedNetwork, scales: [f64; 3], first_step: f64, end: f64) -> Self {
        let state = vec![0.0; network.size()];
        Self { slope: slope_at(network, &state), state, time: 0.0, end, length: first_step, steps: 0, scales }
    }

    /// Tries one step, and records it if it is accurate.
    pub fn step(&mut self, network: &DeprivedNetwork, record: &mut Record) -> Option<Ending> {
        let (x, f0, h) = (&self.state, &self.slope, self.length.min(self.end - self.time));
        let each = |entry: &dyn Fn(usize) -> f64| (0..x.len()).map(entry).collect::<Vec<_>>();
        let linear = network.linearised(x, D * h);
        let k1 = linear.solve(f0.clone());
        let f1 = slope_at(network, &each(&|i| x[i] + 0.5 * h * k1[i]));
        let turn = linear.solve(each(&|i| f1[i] - k1[i]));
        let k2 = each(&|i| k1[i] + turn[i]);
        let next = each(&|i| x[i] + h * k2[i]);
        let f2 = slope_at(network, &next);
        let k3 = linear.solve(each(&|i| f2[i] - E32 * (k2[i] - f1[i]) - 2.0 * (k1[i] - f0[i])));

        let scale = |i: usize| self.scales[i / network.neurons()].max(x[i].abs());
        let errors = each(&|i| (h / 6.0 * (k1[i] - 2.0 * k2[i] + k3[i])).abs() / (TOLERANCE * scale(i)));
        let error = errors.into_iter().fold(0.0, |worst: f64, error| worst.max(error.min(f64::MAX)));
        self.length = h * (0.8 / cbrt(error)).clamp(0.1, 5.0);
        self.steps += 1;
        if error <= 1.0 {
            let (start, end) = (self.time, if h < self.end - self.time { self.time + h } else { self.end });
            let curve = |i: usize| {
                let bend = h * turn[i] / (1.0 - 2.0 * D);
                [x[i], h * k2[i] - bend, bend, 0.0]
            };
            record.add(start, end, &curve);
            (self.state, self.slope, self.time) = (next, f2, end);
            self.widen_scales(network);
        }
        match () {
            () if self.state.iter().any(|x| x.abs() > HIGHEST_RATE) => Some(Ending::Diverged),
            () if self.time == self.end => Some(Ending::Finished),
            () => (self.steps == MOST_STEPS).then_some(Ending::TooManySteps),
        }
    }

    fn widen_scales(&mut self, network: &DeprivedNetwork) {
        for (scale, kind) in self.scales.iter_mut().zip(self.state.chunks(network.neurons())) {
            *scale = kind.iter().fold(*scale, |largest, x| largest.max(x.abs()));
        }
        // An error in ln s is a share of s, however far another neuron's factor has run.
        if network.plasticity.rule == Rule::Scaling {
            self.scales[2] = self.scales[2].min(1.0);
        }
    }
}
