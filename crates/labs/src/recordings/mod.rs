//! What do my recordings say?

mod amplitudes;
mod diagram;
mod estimates;
mod fi_change;
mod marks;
mod recovery;
mod selection;
mod study;
mod wording;

use crate::frame::{Entry, TopicEntry};

pub const TOPIC: TopicEntry = TopicEntry {
    question: "What do my recordings say?",
    paper: "Harnack et al. (2015)",
    doi: "10.1371/journal.pcbi.1004357",
    labs: &[
        Entry::of::<recovery::Recovery>(),
        Entry::of::<fi_change::FiChange>(),
        Entry::of::<amplitudes::Amplitudes>(),
    ],
};
