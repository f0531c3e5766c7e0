//! What can homeostasis repair?

mod diagram;
mod mean_field;
mod network;
mod rows;
mod story;
#[cfg(test)]
mod tests;

use crate::frame::{Entry, TopicEntry};

pub const TOPIC: TopicEntry = TopicEntry {
    question: "What can homeostasis repair?",
    paper: "Bachmann et al. (2020)",
    doi: "10.1371/journal.pcbi.1007790",
    labs: &[Entry::of::<network::SynapseLoss>(), Entry::of::<mean_field::MeanField>()],
};
