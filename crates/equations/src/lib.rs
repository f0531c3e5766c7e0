//! Typed equations: text → statements → a checked [`Model`] → exact derivatives → fast code.
//!
//! The language is XPPAUT's, with a few additions; `docs/equations/language.md` describes it. A [`System`] is a model with
//! values for its parameters, and is what the solvers take.
//!
//! ```
//! use homeolab_core::dynamics::{Dynamics, Instant};
//! use homeolab_equations::{Model, System};
//!
//! let model = Model::read("tau * dx/dt = 1 - x\ntau = 4")?;
//! let mut slope = [0.0];
//! System::new(model.into()).slope(&Instant::plain(0.0, &[0.0]), &mut slope);
//! assert_eq!(slope, [0.25]);
//! # Ok::<(), homeolab_equations::Refusal>(())
//! ```

mod check;
mod clock;
mod code;
mod course;
mod enclosure;
mod formulas;
mod indeterminate;
mod limits;
mod mend;
mod model;
mod programs;
mod regrowth;
mod rewrite;
mod syntax;
mod system;
#[cfg(test)]
mod tests;
mod typeset;

use homeolab_expr::{derive, function, graph, refusal};

pub use course::{Disagreement, Rerun, Summary, TimeCourse};
pub use homeolab_expr::parameter::{Parameter, Range};
pub use homeolab_expr::typeset::Symbol;
pub use indeterminate::Indeterminate;
pub use limits::{LONGEST_TIME, SHORTEST_TIME};
pub use model::{Model, Options, Output, Preset, Time, Variable};
pub use refusal::{Mend, Refusal};
pub use rewrite::Changes;
pub use system::System;
