//! A lab with its type hidden, so that the catalogue can list it and a host can run it.

use super::{Context, Lab, Sketch};
use homeolab_schema::{Error, LabSpec, Link, Value};
use std::pin::Pin;
use std::rc::Rc;

pub type Work = Pin<Box<dyn Future<Output = Result<(), Error>>>>;

/// Many runs of one lab, one after another.
pub trait Series {
    /// Changes `setting` for the next run, if there is one.
    fn next(&self, setting: &mut dyn Setting) -> Next;
    fn end_run(&self, ending: Result<(), Error>);
}

pub enum Next {
    Run,
    /// The next run's parameters are refused.
    Refused(Error),
    /// Pause, and ask again.
    Wait,
    Done,
}

/// A lab with its parameters read. A sweep reads them once, and then changes the few that it varies.
pub trait Setting {
    fn change(&mut self, name: &str, value: &Value);
    fn extend(&self, lab: &mut LabSpec, cx: &Context) -> Result<(), Error>;
    /// [`Lab::plan`].
    fn estimate(&self) -> Result<f64, Error>;
    fn sketch(&self) -> Option<Sketch>;
    /// The work, not yet begun.
    fn start(self: Box<Self>, cx: Context) -> Work;
    /// The same for a series. Its runs share one piece of work, since making one costs as much as a quick run.
    fn start_series(self: Box<Self>, series: Rc<dyn Series>, cx: Context) -> Work;
}

impl<L: Lab> Setting for L {
    fn change(&mut self, name: &str, value: &Value) {
        self.set(name, value);
    }

    fn extend(&self, lab: &mut LabSpec, cx: &Context) -> Result<(), Error> {
        self.shape(lab, cx)
    }

    fn estimate(&self) -> Result<f64, Error> {
        self.plan()
    }

    fn sketch(&self) -> Option<Sketch> {
        L::SKETCH
    }

    fn start(self: Box<Self>, cx: Context) -> Work {
        if cx.is_live() { Box::pin(self.live(cx)) } else { Box::pin(async move { self.run(&cx).await }) }
    }

    fn start_series(mut self: Box<Self>, series: Rc<dyn Series>, cx: Context) -> Work {
        Box::pin(async move {
            loop {
                match series.next(&mut *self) {
                    Next::Run => series.end_run(match self.plan() {
                        Ok(_) => self.run(&cx).await,
                        Err(fault) => Err(fault),
                    }),
                    Next::Refused(fault) => series.end_run(Err(fault)),
                    Next::Wait => cx.pause(0.0).await,
                    Next::Done => return Ok(()),
                }
            }
        })
    }
}

/// Reads a lab's parameters from a link. All of the lab's code hangs on this one function.
pub type Model = fn(&Link) -> Box<dyn Setting>;

/// A lab's line in the catalogue.
pub struct Entry {
    pub describe: fn() -> LabSpec,
    pub model: Model,
}

impl Entry {
    pub const fn of<L: Lab>() -> Self {
        Self {
            describe: || {
                let mut spec = L::describe();
                L::rows(&mut spec.params);
                spec.figures.splice(..0, L::SKETCH.map(Sketch::spec));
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
