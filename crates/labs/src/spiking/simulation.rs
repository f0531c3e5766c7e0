//! From the lab's parameters to a running network, in slices and within a limit on work.

use super::parameters::{Mode, Sensing, Spiking, Start};
use crate::frame::prelude::*;
use homeolab_core::spiking::neuron::SetPoint;
use homeolab_core::spiking::{BIN, Bin, Controller, Network, Sensor, Wiring};
use std::rc::Rc;

/// A run stops once it has delivered this many spikes more than the goal rate would have.
const EXTRA_EVENTS: f64 = 2e10;
/// A slice of work holds about this many bins of single neurons, which is 2 ms in a browser.
const NEURON_BINS_PER_SLICE: u32 = 30_000;

impl Spiking {
    pub fn inputs(&self) -> u32 {
        self.indegree.min(self.n - 1)
    }

    pub fn bins(&self) -> usize {
        (self.duration / BIN).round() as usize
    }

    pub fn controller(&self) -> Controller {
        let sensor = match (self.sensor, self.start) {
            _ if !self.homeostasis || self.mode == Mode::Lag => Sensor::None,
            (Sensing::Population, _) => Sensor::Population,
            (Sensing::Own, Start::Aligned) => Sensor::Own,
            (Sensing::Own, Start::Staggered) => Sensor::OwnStaggered,
        };
        Controller { sensor, tau2: self.tau2, tau3: self.tau3, goal: self.goal, h: self.h }
    }

    fn synapses(&self) -> f64 {
        f64::from(self.n * self.inputs())
    }

    /// Rough times in a browser.
    pub fn wiring_seconds(&self) -> f64 {
        1e-8 * self.synapses()
    }

    pub fn run_seconds(&self) -> f64 {
        self.duration * (6e-6 * f64::from(self.n) + 1e-9 * self.synapses() * self.goal)
    }

    /// The wiring, which the next run with the same size and seed reuses. `progress` maps the share done.
    pub async fn wiring(&self, cx: &Context, connected: bool, progress: impl Fn(f64) -> f64) -> Rc<Wiring> {
        if !connected {
            return Rc::new(Wiring::unconnected(self.n));
        }
        let key = format!("{} {} {}", self.n, self.inputs(), self.seed);
        if let Some(wiring) = cx.recall(&key) {
            return wiring;
        }
        let (mut builder, mut done) = (Wiring::builder(self.n, self.inputs(), self.seed), 0.0);
        while done < 1.0 {
            cx.pause(progress(done)).await;
            done = builder.wire_more();
        }
        cx.remember(&key, builder.finish())
    }

    pub fn network(&self, wiring: Rc<Wiring>, set_point: SetPoint) -> Network {
        Network::new(wiring, set_point, self.controller(), self.tau_syn, self.seed)
    }

    /// Whether a slice of work ends with bin number `bin`.
    pub fn ends_slice(&self, bin: usize) -> bool {
        bin.is_multiple_of(NEURON_BINS_PER_SLICE.div_ceil(self.n) as usize)
    }

    /// Warns, and is true, if the run has gone past the limit on work.
    pub fn is_over_limit(&self, cx: &Context, network: &Network) -> bool {
        let over = network.events() as f64 > EXTRA_EVENTS + self.synapses() * self.goal * network.time();
        if over {
            cx.warn(&format!(
                "The run stopped at {}: the network fires so far above its goal that it passed the limit of {} \
                 extra synaptic events. Fewer neurons, a smaller step or a shorter duration will finish.",
                human::time(network.time()),
                human::number(EXTRA_EVENTS),
            ));
        }
        over
    }
}

/// Runs one bin, and pauses within it if the spikes are many.
pub async fn next_bin(cx: &Context, network: &mut Network, progress: f64) -> Bin {
    loop {
        if let Some(bin) = network.advance() {
            return bin;
        }
        cx.pause(progress).await;
    }
}
