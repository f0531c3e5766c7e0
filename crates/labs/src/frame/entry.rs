//! A lab with its type hidden, so that the catalogue can list it and a host can run it.

use super::{Context, Lab, Sketch};
use homeolab_schema::{Error, LabSpec, Link, Value};
use std::pin::Pin;

pub type Work = Stage<'static>;
type Stage<'a> = Pin<Box<dyn Future<Output = Result<(), Error>> + 'a>>;

/// A lab with its parameters read.
pub trait Setting {
    fn extend(&self, lab: &mut LabSpec, cx: &Context) -> Result<(), Error>;
    /// [`Lab::plan`].
    fn estimate(&self) -> Result<f64, Error>;
    /// [`Lab::check_sweep`].
    fn allows_sweep(&self, link: &Link, cx: &Context) -> Result<(), Error>;
    fn sketch(&self) -> Option<Sketch>;
    /// One run, not yet begun.
    fn start(self: Box<Self>, cx: Context) -> Work;
    /// [`Table::set`](super::Table::set).
    fn change(&mut self, name: &str, value: &Value);
    /// Runs the stages that end at once. Gives the rest, unless all that is asked for has been reported.
    fn begin<'a>(&'a self, cx: &'a Context) -> Result<Option<Stage<'a>>, Error>;
}

impl<L: Lab> Setting for L {
    fn extend(&self, lab: &mut LabSpec, cx: &Context) -> Result<(), Error> {
        self.shape(lab, cx)
    }

    fn estimate(&self) -> Result<f64, Error> {
        self.plan()
    }

    fn allows_sweep(&self, link: &Link, cx: &Context) -> Result<(), Error> {
        self.check_sweep(link, cx)
    }

    fn sketch(&self) -> Option<Sketch> {
        L::SKETCH
    }

    fn start(self: Box<Self>, cx: Context) -> Work {
        if cx.is_live() {
            Box::pin(self.live(cx))
        } else {
            Box::pin(async move { <dyn Setting>::stages(&*self, &cx).await })
        }
    }

    fn change(&mut self, name: &str, value: &Value) {
        self.set(name, value);
    }

    fn begin<'a>(&'a self, cx: &'a Context) -> Result<Option<Stage<'a>>, Error> {
        self.plan()?;
        self.theory(cx)?;
        Ok(if cx.is_answered() { None } else { Some(Box::pin(self.run(cx))) })
    }
}

impl dyn Setting {
    /// Runs the stages of a lab until all that is asked for has been reported.
    pub async fn stages(&self, cx: &Context) -> Result<(), Error> {
        if let Some(run) = self.begin(cx)? { run.await } else { Ok(()) }
    }
}

/// Reads a lab's parameters from a link. All of the lab's code hangs on this one function.
pub type Loader = fn(&Link) -> Box<dyn Setting>;

/// A lab's line in the catalogue.
pub struct Entry {
    pub describe: fn() -> LabSpec,
    pub model: Loader,
}

impl Entry {
    pub const fn of<L: Lab>() -> Self {
        Self {
            describe: || {
                let mut spec = L::describe();
                L::rows(&mut spec.params);
                if let Some(sketch) = L::SKETCH {
                    spec.figures.insert(sketch.place(spec.figures.len()), sketch.spec());
                }
                spec
            },
            model: |link| Box::new(L::read(link)),
        }
    }
}

pub struct TopicEntry {
    pub question: &'static str,
    pub paper: &'static str,
    pub doi: &'static str,
    pub labs: &'static [Entry],
}
