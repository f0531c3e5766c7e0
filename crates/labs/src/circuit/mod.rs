//! Will it hold in my circuit?

use crate::frame::TopicEntry;

pub const TOPIC: TopicEntry = TopicEntry {
    question: "Will it hold in my circuit?",
    paper: "Harnack et al. (2015)",
    doi: "10.1371/journal.pcbi.1004357",
    labs: &[],
};
