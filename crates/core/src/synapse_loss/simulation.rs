//! One run of one realisation: delays, external input, the record of spikes and the twin.

use super::drive::Drive;
use super::membranes::{Membranes, Spike};
use super::model::{E, I, NetworkParameters};
use super::wiring::{Stream, Wiring};
use crate::random::Random;
use alloc::{boxed::Box, rc::Rc, vec::Vec};

/// A run stops for good after this many synaptic events.
pub const MAX_EVENTS: u64 = 1_000_000_000;
/// A run stops for good after this many spikes.
pub const MAX_SPIKES: usize = 10_000_000;
/// Longer windows would loosen the bound that spares most neurons their replay.
const LONGEST_WINDOW: f64 = 1e-3;
/// The exponentials of one arriving spike cost about as much as this many synaptic events.
const EVENTS_PER_ARRIVAL: u64 = 20;

/// The time that the neurons advance at once, given the synaptic delay.
pub fn window(delay: f64) -> f64 {
    delay.min(LONGEST_WINDOW)
}

/// Why [`Simulation::run_until`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The slice is used up; call again.
    Paused,
    /// The time or the count of spikes is reached.
    Reached,
    /// The run is past [`MAX_EVENTS`] or [`MAX_SPIKES`].
    Exhausted,
}

/// A run that can be continued at any time. Its spikes do not depend on where it was paused.
#[derive(Clone)]
pub struct Simulation {
    wiring: Rc<Wiring>,
    pub(super) membranes: Membranes,
    pub(super) drive: Drive,
    /// Peaks by sending and then receiving population, mV.
    peaks: [[f64; 2]; 2],
    j_x: f64,
    delay: f64,
    window: f64,
    windows_done: u32,
    spikes: Vec<Spike>,
    /// How many of the spikes have reached their targets.
    delivered: usize,
    /// The time and shift of a perturbation that is still ahead.
    perturbation: Option<(f64, f64)>,
    twin: Option<Box<Simulation>>,
}

impl Simulation {
    /// The run at t = 0, with affected synapses multiplied by `scale`. `wiring` is that of `model` and `seed`.
    pub fn new(model: &NetworkParameters, wiring: Rc<Wiring>, scale: f64, delay: f64, seed: u32) -> Self {
        let window = window(delay);
        let mut random = Random::new(seed, Stream::Potentials as u32);
        Self {
            membranes: Membranes::new(model.neuron, window, &wiring, || {
                model.neuron.theta * random.uniform()
            }),
            wiring,
            drive: Drive::new(model, seed),
            peaks: [E, I].map(|sender| [E, I].map(|target| model.peak(target, sender, scale))),
            j_x: model.j_x,
            delay,
            window,
            windows_done: 0,
            spikes: Vec::new(),
            delivered: 0,
            perturbation: None,
            twin: None,
        }
    }

    /// On reaching `time`, the run will split off a twin in which the next spike of source 0 is `shift` late.
    pub fn plan_twin(&mut self, time: f64, shift: f64) {
        self.perturbation = Some((time, shift));
    }

    /// The twin as it was split off, once the run is past that time.
    pub fn take_twin(&mut self) -> Option<Self> {
        self.twin.take().map(|twin| *twin)
    }

    /// How far the run has got.
    pub fn time(&self) -> f64 {
        f64::from(self.windows_done) * self.window
    }

    /// The spikes so far in `[0, end)`, in order of time.
    pub fn spikes_before(&self, end: f64) -> &[Spike] {
        &self.spikes[..self.spikes.partition_point(|spike| spike.time < end)]
    }

    /// Runs until the time `end` or more than `most_spikes`, but for no more than about `slice` events.
    pub fn run_until(&mut self, end: f64, most_spikes: usize, slice: u64) -> Progress {
        let mut pause_at = self.membranes.events.saturating_add(slice);
        while self.time() < end && self.spikes.len() <= most_spikes {
            if self.membranes.events > MAX_EVENTS || self.spikes.len() > MAX_SPIKES {
                return Progress::Exhausted;
            }
            if self.membranes.events >= pause_at {
                return Progress::Paused;
            }
            self.run_window();
            // Testing a neuron against the level takes about half as long as an event.
            pause_at = pause_at.saturating_sub(self.wiring.size() as u64 / 2 + EVENTS_PER_ARRIVAL);
        }
        Progress::Reached
    }

    #[inline(never)]
    fn run_window(&mut self) {
        let (start, end) = (self.time(), f64::from(self.windows_done + 1) * self.window);
        if let Some((time, shift)) = self.perturbation.take_if(|&mut (time, _)| time < end) {
            let mut twin = Box::new(self.clone());
            twin.drive.perturb(time, shift);
            self.twin = Some(twin);
        }
        // The window is no longer than the delay, so all that arrives in it has been fired.
        loop {
            let (external_time, source) = self.drive.peek();
            let recurrent = self.spikes.get(self.delivered).filter(|spike| spike.time <= external_time);
            let arrival = recurrent.map_or(external_time, |spike| spike.time) + self.delay;
            if arrival >= end {
                break;
            }
            let (sender, peaks) = if let Some(spike) = recurrent {
                self.delivered += 1;
                (spike.neuron.into(), self.peaks[self.wiring.population_of(spike.neuron.into())])
            } else {
                self.drive.pop();
                (self.wiring.size() + source, [self.j_x; 2])
            };
            self.membranes.expect(arrival - start, sender, peaks);
            self.membranes.events += EVENTS_PER_ARRIVAL;
        }
        self.membranes.run_window(&self.wiring, start, &mut self.spikes);
        self.windows_done += 1;
    }
}
