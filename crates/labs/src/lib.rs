//! The labs of homeolab: give [`run`] a link and get its result.
//!
//! The documented items are stable. [`host`] serves homeolab's own shell and worker and changes with them.

#[macro_use]
mod frame;

mod catalogue;
mod circuit;
mod common;
mod dataset;
#[cfg(test)]
mod decay_example;
mod description;
mod dual_control;
mod feedback;
mod files;
mod marking;
mod model;
mod recording;
mod recordings;
mod run;
mod session;
mod spiking;
mod spiking_model;
mod sweep;
mod synapse_loss;
mod twins;
mod typeset;

pub use dataset::{Column, Dataset, Value};
pub use description::{LabInfo, ParameterInfo, ResultInfo, labs};
pub use homeolab_schema::Error;
pub use run::{run, run_with};

#[doc(hidden)]
pub mod host {
    pub use crate::catalogue::{Models, catalogue, site_catalogue};
    pub use crate::frame::{Job, Reader};
    pub use crate::marking::{Marking, marking_job};
    pub use crate::session::Session;
    pub use crate::sweep::{Share, steady_clock};
}
