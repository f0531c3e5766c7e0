//! What the languages of typed equations and of spiking networks share: lines and formulas, the graph that formulas
//! become, its derivatives, parameters with their sliders, refusals, and TeX.

pub mod builtin;
pub mod derive;
pub mod function;
pub mod graph;
pub mod limits;
pub mod parameter;
pub mod poisson;
pub mod refusal;
pub mod syntax;
pub mod typeset;
#[cfg(target_arch = "wasm32")]
pub mod wasm;
