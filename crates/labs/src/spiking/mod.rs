//! Does the theory hold for spiking neurons?

use crate::frame::TopicEntry;

pub const TOPIC: TopicEntry = TopicEntry {
    question: "Does the theory hold for spiking neurons?",
    paper: "Harnack et al. (2015)",
    doi: "10.1371/journal.pcbi.1004357",
    labs: &[],
};
