//! What a lab is.

use super::{Context, Sketch, Table};
use homeolab_schema::{Error, LabSpec, Link};

/// It is implemented by the struct that `params!` makes of the lab's table.
pub trait Lab: Table + 'static {
    /// The picture of its system.
    const SKETCH: Option<Sketch> = None;

    /// All but `params`, which come from the table.
    fn describe() -> LabSpec;

    /// Adds to `lab` what the parameters in its `shaped_by` bring: rows, results, presets and equations. The other
    /// parameters have their defaults here. A field of the type [`Added`](super::Added) gets the new rows' values.
    fn shape(&self, _lab: &mut LabSpec, _cx: &Context) -> Result<(), Error> {
        Ok(())
    }

    /// Checks the rules between parameters and the limit on work, at once. Gives a rough time in a browser, in s.
    fn plan(&self) -> Result<f64, Error>;

    /// Checks the rules between the parameters and the sweep of `link`, before any of its runs.
    fn check_sweep(&self, _link: &Link, _cx: &Context) -> Result<(), Error> {
        Ok(())
    }

    /// The first stage: reports what is known at once. A sweep that asks for nothing else ends here.
    fn theory(&self, _cx: &Context) -> Result<(), Error> {
        Ok(())
    }

    /// The second stage: reports the other results and the samples, and pauses every few ms. It hands the third, the
    /// view, to [`Context::draw`].
    async fn run(&self, cx: &Context) -> Result<(), Error>;

    /// Runs without end, for a lab with `live` parameters. Each pause reports the model's time in s.
    async fn live(self, _cx: Context) -> Result<(), Error> {
        Err(Error::new("lab", "this lab has no live mode"))
    }
}
