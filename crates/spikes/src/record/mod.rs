//! What is kept of a run. Only the list of all spikes grows with simulated time.

mod history;
mod late;

pub use history::{FRAMES, Frame, History, Raster, Sample};
pub use late::{Late, Rates};

use crate::network::Network;

/// Every spike of a run, in order of time.
#[derive(Default)]
pub struct SpikeList {
    pub populations: Vec<u32>,
    pub neurons: Vec<u32>,
    /// In s.
    pub times: Vec<f64>,
}

pub struct Record {
    /// The spikes of each population so far.
    pub counts: Vec<u64>,
    pub late: Late,
    pub history: Option<History>,
    pub spikes: Option<SpikeList>,
}

impl Record {
    pub fn new(network: &Network, late: Late) -> Self {
        Self { counts: vec![0; network.model().populations.len()], late, history: None, spikes: None }
    }

    pub(crate) fn note_step(&mut self, network: &Network) {
        let step = network.steps() - 1;
        for (population, count) in self.counts.iter_mut().enumerate() {
            let spikes = network.spikes(population);
            if spikes.is_empty() {
                continue;
            }
            *count += spikes.len() as u64;
            self.late.add(population, step, spikes);
            if let Some(list) = &mut self.spikes {
                list.neurons.extend(spikes);
                list.populations.resize(list.neurons.len(), population as u32);
                // Unlike the product with 0.0001, the quotient by 10,000 is the nearest number to the decimal.
                list.times.resize(list.neurons.len(), step as f64 / network.settings().dt.recip());
            }
        }
        if let Some(history) = &mut self.history {
            history.note_step(network, step);
        }
    }
}
