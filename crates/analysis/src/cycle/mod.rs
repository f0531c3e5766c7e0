//! Branches of periodic orbits, stable or not, by orthogonal collocation.

mod branch;
mod collocation;
mod condensation;
mod mesh;
mod tracer;

pub use branch::{Cycle, CycleBranch, CycleEnd};
pub(crate) use tracer::CycleTracer;
