//! The language of spiking networks: text → blocks and lines → a checked [`Description`], whose model
//! `homeolab-spikes` runs. `docs/spiking-networks.md` describes it.
//!
//! ```
//! use homeolab_spikes_language::Description;
//!
//! let text = "drive = 2\nneurons E[10]\n 20ms * dv/dt = drive - v\n spike when v > 1 {v = 0}\nend";
//! let network = Description::read(text)?;
//! assert_eq!(network.parameters[0].name, "drive");
//! assert_eq!(network.model.populations[0].name, "E");
//! # Ok::<(), homeolab_expr::refusal::Refusal>(())
//! ```

mod brian2;
mod check;
mod description;
mod syntax;
#[cfg(test)]
mod tests;
mod typeset;

pub use description::{Description, Options, Preset};
