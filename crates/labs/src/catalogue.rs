//! Every lab, grouped by the question that it answers.

use crate::frame::{Start, TopicEntry};
use crate::{circuit, dual_control, feedback, spiking, sweep, synapse_loss};
use homeolab_schema::{Catalogue, Error, LabSpec, Topic};
use std::sync::OnceLock;

const TOPICS: [TopicEntry; 5] =
    [feedback::TOPIC, circuit::TOPIC, spiking::TOPIC, dual_control::TOPIC, synapse_loss::TOPIC];

pub fn catalogue() -> &'static Catalogue {
    static CATALOGUE: OnceLock<Catalogue> = OnceLock::new();
    let describe = |&TopicEntry { question, paper, doi, labs }| Topic {
        question,
        paper,
        doi,
        labs: labs.iter().map(|entry| with_sweeps((entry.describe)())).collect(),
    };
    CATALOGUE.get_or_init(|| Catalogue { topics: TOPICS.iter().map(describe).collect() })
}

fn with_sweeps(mut lab: LabSpec) -> LabSpec {
    lab.presets.extend(sweep::presets(lab.name));
    lab
}

/// More than the catalogue holds.
const MOST_LABS: usize = 64;

/// How to start each lab, in the order of the catalogue.
pub struct Models([Option<Start>; MOST_LABS]);

impl Models {
    /// Those of one topic, or of all. As a `static`, it leaves all other code out of the program.
    pub const fn of(only_topic: Option<usize>) -> Self {
        let (mut starts, mut place, mut topic) = ([None; MOST_LABS], 0, 0);
        while topic < TOPICS.len() {
            let mut lab = 0;
            while lab < TOPICS[topic].labs.len() {
                if !matches!(only_topic, Some(only) if only != topic) {
                    starts[place] = Some(TOPICS[topic].labs[lab].start);
                }
                (lab, place) = (lab + 1, place + 1);
            }
            topic += 1;
        }
        Self(starts)
    }

    pub(crate) fn get(&self, catalogue: &Catalogue, lab: &LabSpec) -> Start {
        let place = catalogue.labs().position(|known| known.name == lab.name);
        let absent: Start = |_, _| Err(Error::new("lab", "its model is not part of this module"));
        place.and_then(|place| self.0[place]).unwrap_or(absent)
    }
}
