//! Does the theory hold for spiking neurons?

mod activity;
mod diagram;
mod lab;
mod lag;
mod live;
mod parameters;
mod results;
mod simulation;
mod step;
#[cfg(test)]
mod tests;
mod theory;

use crate::frame::{Entry, TopicEntry};

pub const TOPIC: TopicEntry = TopicEntry {
    question: "Does the theory hold for spiking neurons?",
    paper: "Harnack et al. (2015)",
    doi: "10.1371/journal.pcbi.1004357",
    labs: &[Entry::of::<parameters::Spiking>()],
};
