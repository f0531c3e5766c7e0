//! Can two controllers share one neuron?

mod calcium;
mod course;
mod diagram;
mod dual;
mod dual_verdict;
mod evidence;
mod histogram;
mod information;
mod integrator;
mod integrator_figures;
mod neuron;
mod plane;
mod poisson;
mod rows;
mod schedule;
mod sigmoid;
mod streaming;

use crate::frame::{Entry, TopicEntry};

pub const TOPIC: TopicEntry = TopicEntry {
    question: "Can two controllers share one neuron?",
    paper: "Cannon & Miller (2017)",
    doi: "10.1186/s13408-017-0043-7",
    labs: &[
        Entry::of::<dual::Dual>(),
        Entry::of::<poisson::Poisson>(),
        Entry::of::<integrator::Integrator>(),
        Entry::of::<information::Information>(),
        Entry::of::<sigmoid::Sigmoid>(),
        Entry::of::<calcium::Calcium>(),
    ],
};
