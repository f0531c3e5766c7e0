mod language;
mod plain;
mod random_texts;
mod runs;

use crate::Description;
use homeolab_expr::refusal::Refusal;
use homeolab_spikes::record::{Late, Record, SpikeList};
use homeolab_spikes::{Ending, Network, Place, Settings, Task};
use std::task::{Context, Poll, Waker};

/// The task's result, and how often it paused.
fn count_pauses<T>(mut task: Task<T>) -> (T, usize) {
    let finished = |pauses| match task.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some((result, pauses)),
        Poll::Pending => None,
    };
    (0..).find_map(finished).unwrap()
}

fn finish<T>(task: Task<T>) -> T {
    count_pauses(task).0
}

struct Run {
    description: Description,
    network: Network,
    record: Record,
}

impl Run {
    fn new(text: &str) -> Result<Self, Refusal> {
        Self::with(text, |_| {})
    }

    fn with(text: &str, change: impl FnOnce(&mut Settings)) -> Result<Self, Refusal> {
        let description = Description::read(text)?;
        let mut settings = description.settings(1);
        change(&mut settings);
        let network = finish(Network::build(description.model.clone(), settings))
            .map_err(|fault| description.place(fault))?;
        let record = Record {
            spikes: Some(SpikeList::default()),
            ..Record::new(&network, Late::new(&network, 0..0, 0))
        };
        Ok(Self { description, network, record })
    }

    fn until(&mut self, step: u64) -> Option<Ending> {
        while self.network.steps() < step {
            if let Some(ending) = finish(self.network.advance(step, &mut self.record)) {
                return Some(ending);
            }
        }
        None
    }

    /// The step, the population and the neuron of each.
    fn spikes(&self) -> Vec<(u64, usize, usize)> {
        let list = self.record.spikes.as_ref().unwrap();
        let spike = |k: usize| {
            (
                self.network.settings().steps_in(list.times[k]),
                list.populations[k] as usize,
                list.neurons[k] as usize,
            )
        };
        (0..list.times.len()).map(spike).collect()
    }

    /// The projection, the source, the target and the variables of each, in rising order.
    fn synapses(&mut self) -> Vec<([usize; 3], Vec<f64>)> {
        let mut all = Vec::new();
        for block in 0..self.description.model.blocks.len() {
            finish(self.network.read_synapses(block, 1, &mut |rows| {
                let ends = |k: usize| [rows.projection, rows.sources[k] as usize, rows.targets[k] as usize];
                all.extend(
                    (0..rows.sources.len())
                        .map(|k| (ends(k), rows.values.iter().map(|column| column[k]).collect())),
                );
            }));
        }
        all.sort_by_key(|synapse| synapse.0);
        all
    }

    /// Of the variable that results call `stem`.
    fn mean(&mut self, stem: &str) -> f64 {
        let place = Place::all(&self.description.model)
            .into_iter()
            .position(|place| self.description.stem(place) == stem);
        finish(self.network.moments()).unwrap()[place.unwrap()].mean()
    }
}
