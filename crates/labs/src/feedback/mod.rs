//! How slow must homeostasis be?

use crate::frame::TopicEntry;

pub const TOPIC: TopicEntry = TopicEntry {
    question: "How slow must homeostasis be?",
    paper: "Harnack et al. (2015)",
    doi: "10.1371/journal.pcbi.1004357",
    labs: &[],
};
