//! Networks of spiking neurons whose equations, spikes and synapses are formulas. It knows no text and no link.
//!
//! A [`Model`](model::Model) and its [`Settings`] make a [`Network`]. Populations are columns of numbers, and synapses
//! are sparse rows. Each formula becomes a kernel, whose instructions each cover a tile of neurons or synapses in SIMD.
//! `docs/spiking-networks.md` gives the order of a step.

mod draft;
mod effect;
mod forecast;
mod kernel;
pub mod linear;
pub mod model;
mod network;
mod neurons;
mod pace;
mod precision;
pub mod random;
pub mod record;
mod settings;
mod stepping;
mod synapses;
mod vector;

pub use network::{Ending, Network, Place};
pub use pace::Task;
pub use settings::{Matrix, Method, Settings};
pub use synapses::Rows;
