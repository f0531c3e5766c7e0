//! The running network: membranes, controllers, refractory times and spike delivery.
//!
//! Between spikes a neuron's conductance `g` and sensor `r₂` only decay, at a rate that all neurons share, and
//! `q = r₃ + (τ₂/τ₃) r₂` falls equally in all; a spike raises it by `1/τ₃`. So `g`, `r₂` and the distance of `q`
//! from its mean are stored as of the start of the bin, a step applies shared factors to them, and only the
//! voltage is written. This is Euler's scheme rearranged, not an approximation of it.

use super::kernel::{self, Column, Membranes, NOISE_MEAN, NOISE_VARIANCE, Noise, Path, Step, TILE, Tile};
use super::neuron::{SetPoint, jitter};
use super::wiring::{BANK, BATCH, Wiring};
use super::{
    BIN, Controller, DT, REFRACTORY_STEPS, RESISTANCE, REST, STEPS_PER_BIN, Sensor, TAU_MEMBRANE, THRESHOLD,
};
use crate::algebra::sqrt;
use crate::random::Random;
use crate::samples::Sampler;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use wide::bytemuck::cast_slice_mut;

/// The spikes of this many neurons, the first ones, are reported one by one.
pub const WATCHED: u32 = 100;
const PURPOSE: u32 = 1;
/// The share of the voltage that one nS removes in a step.
const SHUNT: f64 = DT / TAU_MEMBRANE * RESISTANCE;
const RETENTION: f32 = (1.0 - DT / TAU_MEMBRANE) as f32;
/// Decaying values are flushed to 0 below this, long before they become slow subnormal numbers.
const NEGLIGIBLE: f32 = 1e-20;
/// `advance` returns after this many synaptic events even within a bin.
const EVENTS_PER_CALL: u64 = 4_000_000;

/// The population in one bin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bin {
    /// Spikes per neuron and second.
    pub rate: f64,
    /// The mean r₃ at the end of the bin.
    pub r3: f64,
}

/// A spike of a watched neuron.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spike {
    pub time: f64,
    pub neuron: u32,
}

pub struct Network {
    /// The current into every neuron on top of the drive. It may change between calls of `advance`.
    pub stimulus: f64,
    /// Spikes of the watched neurons, in order of time, for the caller to take away.
    pub watched: Vec<Spike>,
    /// Of the running count of all spikes. Those of one step count as spread evenly over it.
    pub spike_counts: Option<Sampler>,
    spikes_before_bin: u64,
    wiring: Rc<Wiring>,
    set_point: SetPoint,
    controller: Controller,
    tau_syn: f64,
    /// Voltages are counted in steps of the noise, which then needs no scaling. This many make one mV.
    per_mv: f64,
    /// Holds `v`, `g · SHUNT`, `r₂`, and the voltage that `−h (q − mean q)` adds in a step.
    membranes: Membranes,
    path: Path,
    /// The spikes of the last steps, in a ring.
    refractory: [Vec<u32>; REFRACTORY_STEPS],
    /// How far `g` and `r₂` have decayed since the start of the bin.
    g_decay: f64,
    r2_decay: f64,
    /// The controllers are linear, so one that reads the mean rate holds the means of r₂ and r₃.
    mean_r2: f64,
    mean_r3: f64,
    steps: u64,
    spikes_in_bin: u32,
    events: u64,
}

impl Network {
    pub fn new(
        wiring: Rc<Wiring>,
        set_point: SetPoint,
        controller: Controller,
        tau_syn: f64,
        seed: u32,
    ) -> Self {
        let neurons = wiring.neurons();
        let mut random = Random::new(seed, PURPOSE);
        let zeros = Column([0.0; TILE]);
        let tiles = vec![
            Tile { v: Column([f32::NAN; TILE]), integral: zeros, sensor: zeros };
            neurons.div_ceil(TILE)
        ];
        // Whole banks, so that no two-byte target can be out of bounds.
        let g = vec![zeros; neurons.next_multiple_of(BANK) / TILE];
        let mut network = Self {
            stimulus: 0.0,
            watched: Vec::new(),
            wiring,
            set_point,
            controller,
            tau_syn,
            per_mv: sqrt(NOISE_VARIANCE) / jitter(set_point.sigma),
            membranes: Membranes { crossed: vec![0; tiles.len()], tiles, g, noise: Noise::new(&mut random) },
            path: kernel::paths().next().unwrap_or(kernel::BASELINE),
            refractory: core::array::from_fn(|_| Vec::new()),
            g_decay: 1.0,
            r2_decay: 1.0,
            mean_r2: controller.goal,
            mean_r3: 0.0,
            steps: 0,
            spikes_in_bin: 0,
            spikes_before_bin: 0,
            spike_counts: None,
            events: 0,
        };
        let (per_mv, per_q) = (network.per_mv, network.per_q());
        let staggered = controller.sensor == Sensor::OwnStaggered;
        for i in 0..neurons {
            let phase = if staggered { (i as f64 + 0.5) / neurons as f64 - 0.5 } else { 0.0 };
            let q = phase * controller.speed();
            let (tile, lane) = (&mut network.membranes.tiles[i / TILE], i % TILE);
            tile.v.0[lane] = (per_mv * (REST + (THRESHOLD - REST) * random.uniform())) as f32;
            tile.integral.0[lane] = (per_q * q) as f32;
            tile.sensor.0[lane] = controller.goal as f32;
            network.membranes.g[i / TILE].0[lane] = flushed((SHUNT * set_point.conductance) as f32);
        }
        network
    }

    /// The simulated time so far.
    pub fn time(&self) -> f64 {
        self.steps as f64 * DT
    }

    /// The number of spikes delivered to targets so far.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// Changes drive and weight from now on. The goal and the noise must stay as they were.
    pub fn set_recurrence(&mut self, set_point: SetPoint) {
        self.set_point = set_point;
    }

    /// Changes τ₃ from now on. The mean r₃ stays, and each neuron's distance from it scales as `1/τ₃`.
    ///
    /// That distance counts how many spikes the neuron is ahead, so the network goes on like one that always
    /// had the new τ₃. Leaving every r₃ in place would stagger the controllers a little with each change, and
    /// after a slow drag no τ₃ would bring the rhythm back.
    pub fn set_tau3(&mut self, tau3: f64) {
        let scale = (self.controller.tau3 / tau3) as f32;
        self.controller.tau3 = tau3;
        self.membranes.tiles.iter_mut().flat_map(|tile| &mut tile.integral.0).for_each(|q| *q *= scale);
    }

    /// Runs to the end of the bin and returns it, or returns `None` earlier if that would take long.
    pub fn advance(&mut self) -> Option<Bin> {
        let limit = self.events + EVENTS_PER_CALL;
        while self.events < limit {
            let before = self.count();
            self.step();
            let after = self.count();
            if let Some(counts) = &mut self.spike_counts {
                counts.take_between((before.0, &[before.1]), (after.0, &[after.1]));
            }
            if self.steps_in_bin() == 0 {
                self.spikes_before_bin += u64::from(self.spikes_in_bin);
                return Some(self.close_bin());
            }
        }
        None
    }

    /// The time, and the number of spikes up to it.
    fn count(&self) -> (f64, f64) {
        (self.time(), (self.spikes_before_bin + u64::from(self.spikes_in_bin)) as f64)
    }

    fn steps_in_bin(&self) -> u64 {
        self.steps % STEPS_PER_BIN as u64
    }

    fn mean_spikes_in_bin(&self) -> f64 {
        f64::from(self.spikes_in_bin) / self.wiring.neurons() as f64
    }

    fn has_own_controllers(&self) -> bool {
        matches!(self.controller.sensor, Sensor::Own | Sensor::OwnStaggered)
    }

    /// The voltage that one Hz of r₃ adds in a step.
    fn per_q(&self) -> f64 {
        -self.per_mv * SHUNT * self.controller.h
    }

    fn shared_terms(&self) -> Step {
        let (tau2, speed) = (self.controller.tau2, self.controller.speed());
        let own_controllers = self.has_own_controllers();
        // With controllers of their own, this is the mean q less what the stored values have gained in this bin.
        let own_part =
            if own_controllers { speed * (tau2 * self.mean_r2 - self.mean_spikes_in_bin()) } else { 0.0 };
        let shared_r3 = self.mean_r3 + own_part;
        // The leak is taken from the rounded retention, so that rounding does not move the resting potential.
        let pull = (1.0 - f64::from(RETENTION)) * REST + SHUNT * (self.set_point.drive + self.stimulus);
        Step {
            retention: RETENTION,
            g_scale: self.g_decay as f32,
            sensor_scale: (-self.per_q() * tau2 * speed * self.r2_decay) as f32,
            common: (self.per_mv * pull + self.per_q() * shared_r3 - NOISE_MEAN) as f32,
            threshold: (self.per_mv * THRESHOLD) as f32,
            own_controllers,
            backwards: self.steps % 2 == 1,
        }
    }

    fn step(&mut self) {
        let terms = self.shared_terms();
        let slot = (self.steps % REFRACTORY_STEPS as u64) as usize;
        let mut spikes = core::mem::take(&mut self.refractory[slot]);
        let recovered = spikes.len();
        (self.path)(&mut self.membranes, &terms, &mut spikes);
        let reset = (self.per_mv * REST) as f32;
        for neuron in spikes.drain(..recovered) {
            self.membranes.tiles[neuron as usize / TILE].v.0[neuron as usize % TILE] = reset;
        }

        let Controller { tau2, goal, .. } = self.controller;
        let rate_kick = spikes.len() as f64 / self.wiring.neurons() as f64;
        self.steps += 1;
        self.g_decay *= 1.0 - DT / self.tau_syn;
        self.r2_decay *= 1.0 - DT / tau2;
        self.mean_r3 += DT * self.controller.speed() * (self.mean_r2 - goal);
        self.mean_r2 += (rate_kick - DT * self.mean_r2) / tau2;
        if !spikes.is_empty() {
            self.fire(&spikes);
            self.deliver(&spikes);
        }
        self.refractory[slot] = spikes;
    }

    fn fire(&mut self, spikes: &[u32]) {
        let q_kick = (self.per_q() * self.controller.speed()) as f32;
        let r2_kick = (1.0 / (self.controller.tau2 * self.r2_decay)) as f32;
        for &neuron in spikes {
            let (tile, lane) = (&mut self.membranes.tiles[neuron as usize / TILE], neuron as usize % TILE);
            tile.v.0[lane] = f32::NAN;
            tile.integral.0[lane] += q_kick;
            tile.sensor.0[lane] += r2_kick;
            if neuron < WATCHED {
                self.watched.push(Spike { time: self.time(), neuron });
            }
        }
        self.spikes_in_bin += spikes.len() as u32;
    }

    fn deliver(&mut self, spikes: &[u32]) {
        let weight = self.set_point.weight(self.wiring.inputs(), self.tau_syn);
        let kick = flushed((SHUNT * weight / self.g_decay) as f32);
        let banks = cast_slice_mut::<_, f32>(&mut self.membranes.g).as_chunks_mut::<BANK>().0;
        for batch in spikes.chunks(BATCH) {
            self.wiring.warm(batch);
            for (bank, g) in banks.iter_mut().enumerate() {
                for &source in batch {
                    let row = self.wiring.targets(bank, source);
                    self.events += row.len() as u64;
                    let (eights, rest) = row.as_chunks::<8>();
                    for eight in eights {
                        eight.iter().for_each(|&target| g[usize::from(target)] += kick);
                    }
                    rest.iter().for_each(|&target| g[usize::from(target)] += kick);
                }
            }
        }
    }

    /// Brings the stored values up to the present, and reports the bin.
    fn close_bin(&mut self) -> Bin {
        let (g_decay, r2_decay) = (self.g_decay as f32, self.r2_decay as f32);
        let fall = (self.per_q() * self.controller.speed() * self.mean_spikes_in_bin()) as f32;
        for (tile, g) in self.membranes.tiles.iter_mut().zip(&mut self.membranes.g) {
            g.0.iter_mut().for_each(|g| *g = flushed(*g * g_decay));
            tile.sensor.0.iter_mut().for_each(|r2| *r2 = flushed(*r2 * r2_decay));
            tile.integral.0.iter_mut().for_each(|q| *q -= fall);
        }
        (self.g_decay, self.r2_decay) = (1.0, 1.0);
        self.mean_r2 = self.mean_r2.max(1e-200);
        let spikes = f64::from(core::mem::take(&mut self.spikes_in_bin));
        Bin { rate: spikes / (self.wiring.neurons() as f64 * BIN), r3: self.mean_r3 }
    }
}

fn flushed(x: f32) -> f32 {
    if x < NEGLIGIBLE { 0.0 } else { x }
}

#[cfg(test)]
#[path = "network_tests.rs"]
mod tests;
