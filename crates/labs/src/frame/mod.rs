//! What all labs stand on. `docs/adding-a-lab.md` is the guide.

#[macro_use]
mod table;
mod cache;
mod context;
mod job;
mod session;

pub use context::{Context, Demand};
pub use job::{Job, advance};
pub use session::Session;
pub use table::{Choice, Field, InputFile, Table, Values};

use homeolab_schema::{Error, LabSpec, Value};
use std::pin::Pin;

/// All that a lab's module needs.
pub mod prelude {
    pub use super::{Choice, Context, InputFile, Lab};
    pub use homeolab_schema::figure::*;
    pub use homeolab_schema::{Error, FigureSpec, LabSpec, Param, Preset, ResultSpec, Tone, View, human};
}

/// A lab. It is implemented by the struct that `params!` makes of the lab's table.
pub trait Lab: Table + 'static {
    /// All but `params`, which come from the table.
    fn describe() -> LabSpec;

    /// Checks the rules between parameters and the limit on work, at once. Gives a rough time in a browser, in s.
    fn plan(&self) -> Result<f64, Error>;

    /// The rough time of a sweep's run, if `cx` asks only for results that skip the costly part.
    fn shortcut(&self, _cx: &Context) -> Option<f64> {
        None
    }

    /// Reports all that `cx` asks for and says so, if that takes less time than setting up [`Lab::run`] would.
    fn answer_at_once(&self, _cx: &Context) -> bool {
        false
    }

    /// Reports values and figures to `cx`, and pauses every few ms.
    async fn run(self, cx: Context) -> Result<(), Error>;

    /// Runs without end, for a lab with `live` parameters. Each pause reports the model's time in s.
    async fn live(self, _cx: Context) -> Result<(), Error> {
        Err(Error::new("lab", "this lab has no live mode"))
    }
}

pub type Work = Pin<Box<dyn Future<Output = Result<(), Error>>>>;

/// Gives the estimated seconds and the work, not yet begun.
pub type Start = fn(&[Value], Context) -> Result<(f64, Work), Error>;

/// A lab's line in the catalogue.
pub struct Entry {
    pub describe: fn() -> LabSpec,
    pub start: Start,
}

impl Entry {
    pub const fn of<L: Lab>() -> Self {
        Self {
            describe: || {
                let mut spec = L::describe();
                L::rows(&mut spec.params);
                spec
            },
            start: |values, cx| {
                let lab = L::read(&mut values.iter());
                let whole = lab.plan()?;
                let seconds = if cx.wants_figures() { whole } else { lab.shortcut(&cx).unwrap_or(whole) };
                if !cx.wants_figures() && lab.answer_at_once(&cx) {
                    // A future of no size needs no allocation.
                    return Ok((seconds, Box::pin(std::future::poll_fn(|_| std::task::Poll::Ready(Ok(()))))));
                }
                Ok((seconds, if cx.is_live() { Box::pin(lab.live(cx)) } else { Box::pin(lab.run(cx)) }))
            },
        }
    }
}

pub struct TopicEntry {
    pub question: &'static str,
    pub paper: &'static str,
    pub doi: &'static str,
    pub labs: &'static [Entry],
}
