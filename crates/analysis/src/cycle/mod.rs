//! Branches of periodic orbits, stable or not, by orthogonal collocation.

mod branches;
mod collocation;
mod condensation;
mod curve;
mod fold_curve;
mod folds;
mod mesh;
mod oscillation;

pub(crate) use branches::CycleBranches;
pub use curve::Cycle;
pub(crate) use fold_curve::CycleFolds;
pub(crate) use folds::folds;
pub use oscillation::Oscillation;
