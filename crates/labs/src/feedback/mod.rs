//! How slow must homeostasis be?

mod cascade;
mod diagram;
mod family;
mod maps;
mod noise;
mod parallel;
mod single_loop;

use crate::frame::{Entry, TopicEntry};

pub const TOPIC: TopicEntry = TopicEntry {
    question: "How slow must homeostasis be?",
    paper: "Harnack et al. (2015)",
    doi: "10.1371/journal.pcbi.1004357",
    labs: &[
        Entry::of::<single_loop::SingleLoop>(),
        Entry::of::<cascade::Stages>(),
        Entry::of::<parallel::Controllers>(),
        Entry::of::<noise::Noise>(),
    ],
};
