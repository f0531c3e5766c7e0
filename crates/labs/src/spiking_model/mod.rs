//! A spiking network that the reader types.

mod diagram;
mod divergence;
pub mod drafts;
mod examples;
mod figures;
mod lab;
mod live;
mod results;
mod rows;
mod setup;
mod simulation;
mod tables;
mod verdict;
mod weights;

pub use lab::OwnNetwork;
