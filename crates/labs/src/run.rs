//! Runs a link.

use crate::session::Session;
use crate::{Dataset, Error};
use std::ops::ControlFlow;

/// Runs `link`, a single run or a sweep, to its end on this thread. `files` pairs the names of file parameters with their bytes.
///
/// The result serialises to the document that `homeolab run LINK --json` prints.
///
/// ```
/// use homeolab_labs::Value;
///
/// let result = homeolab_labs::run("lab=loop&w=0.8", &[])?;
/// assert_eq!(result.value("verdict"), Some(Value::Word("damped")));
/// assert_eq!(serde_json::to_value(result)?["values"]["verdict"], "damped");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run(link: &str, files: &[(&str, &[u8])]) -> Result<Dataset, Error> {
    let ended = run_with(link, files, |_| ControlFlow::Continue(()))?;
    Ok(ended.expect("nothing cancels this run"))
}

/// Like [`run`], but calls `on_progress` every few milliseconds with the share that is done, from 0 to 1.
/// If that breaks, the run is dropped and the answer is `None`.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let stop_early = |done| if done < 0.01 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
/// assert!(homeolab_labs::run_with("lab=spiking", &[], stop_early)?.is_none());
/// # Ok::<(), homeolab_labs::Error>(())
/// ```
pub fn run_with(
    link: &str,
    files: &[(&str, &[u8])],
    mut on_progress: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<Option<Dataset>, Error> {
    let mut session = Session::default();
    let link =
        session.read(link, files.iter().map(|(name, bytes)| (name.to_string(), bytes.to_vec())).collect())?;
    let mut job = session.start(&link)?;
    while !job.advance()? {
        if on_progress(job.progress()).is_break() {
            return Ok(None);
        }
    }
    Ok(Some(Dataset::new(link.lab, job.into_outcome())))
}
