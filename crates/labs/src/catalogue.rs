//! Every lab, grouped by the question that it answers.

use crate::frame::{Entry, TopicEntry};
use crate::{circuit, dual_control, feedback, spiking, sweep, synapse_loss};
use homeolab_schema::{Catalogue, LabSpec, Topic};
use std::sync::OnceLock;

static TOPICS: [TopicEntry; 5] =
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

pub fn entry(lab: &LabSpec) -> &'static Entry {
    let mut pairs = catalogue().labs().zip(TOPICS.iter().flat_map(|topic| topic.labs));
    pairs.find(|(spec, _)| spec.name == lab.name).expect("links are read against this catalogue").1
}
