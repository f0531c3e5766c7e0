//! Can two controllers share one neuron?

use crate::frame::TopicEntry;

pub const TOPIC: TopicEntry = TopicEntry {
    question: "Can two controllers share one neuron?",
    paper: "Cannon & Miller (2017)",
    doi: "10.1186/s13408-017-0043-7",
    labs: &[],
};
