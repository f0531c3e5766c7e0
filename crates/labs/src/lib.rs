//! The labs of homeolab: give [`run`] a link and get its result.
//!
//! The documented items are stable. [`host`] serves homeolab's own shell and worker and changes with them.

#[macro_use]
mod frame;

mod catalogue;
mod circuit;
mod dual_control;
mod feedback;
mod files;
mod spiking;
mod sweep;
mod synapse_loss;

pub use homeolab_schema::Error;

#[doc(hidden)]
pub mod host {
    pub use crate::catalogue::{Models, catalogue};
    pub use crate::files::text_rows;
    pub use crate::frame::{Job, Session};
    pub use crate::sweep::{Share, estimate as estimate_sweep};
}

/// Runs `link`, a single run or a sweep, to its end on this thread. `files` pairs the names of file parameters with their bytes.
///
/// The result serialises to the document that `homeolab run LINK --json` prints.
///
/// ```
/// let result = serde_json::to_value(homeolab_labs::run("lab=loop&w=0.8", &[])?)?;
/// assert_eq!(result["values"]["verdict"], "damped");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run(link: &str, files: &[(&str, &[u8])]) -> Result<impl serde::Serialize + use<>, Error> {
    struct Finished(homeolab_schema::Outcome);
    impl serde::Serialize for Finished {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.0.result().serialize(serializer)
        }
    }
    let mut session = host::Session::default();
    let link =
        session.read(link, files.iter().map(|(name, bytes)| (name.to_string(), bytes.to_vec())).collect())?;
    session.start(&link)?.finish(|_| {}).map(Finished)
}
