//! Will it hold in my circuit?

mod diagram;
mod fi_curve;
mod heterogeneous;
mod matrix_file;
mod network;
mod nonlinear;
mod wiring;

pub use matrix_file::MatrixFile;
pub use wiring::MATRIX;

use crate::frame::{Entry, TopicEntry};

pub const TOPIC: TopicEntry = TopicEntry {
    question: "Will it hold in my circuit?",
    paper: "Harnack et al. (2015)",
    doi: "10.1371/journal.pcbi.1004357",
    labs: &[
        Entry::of::<network::Network>(),
        Entry::of::<nonlinear::Nonlinear>(),
        Entry::of::<heterogeneous::Heterogeneous>(),
    ],
};
