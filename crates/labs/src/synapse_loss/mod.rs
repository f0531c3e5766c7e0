//! What can homeostasis repair?

use crate::frame::TopicEntry;

pub const TOPIC: TopicEntry = TopicEntry {
    question: "What can homeostasis repair?",
    paper: "Bachmann et al. (2020)",
    doi: "10.1371/journal.pcbi.1007790",
    labs: &[],
};
