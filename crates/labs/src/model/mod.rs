//! A model that the reader types.

mod analysis;
mod checked_run;
mod diagram;
mod examples;
mod lab;
mod rows;
mod setup;
mod simulation;
mod time_course;
mod typed;

use crate::frame::{Entry, TopicEntry};

// What a typed network shares with a typed model.
pub use diagram::{bend, untangled};
pub use examples::Example;
pub use rows::parameter_row;
pub use typed::{parameter_keys, refused};

pub const TOPIC: TopicEntry = TopicEntry {
    question: "What if the model were your own?",
    paper: "Ermentrout (2002)",
    doi: "10.1137/1.9780898718195",
    labs: &[Entry::of::<lab::OwnModel>(), Entry::of::<crate::spiking_model::OwnNetwork>()],
};
