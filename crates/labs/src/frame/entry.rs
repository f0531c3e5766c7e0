//! A lab with its type hidden, so that the catalogue can list it and a host can run it.

use super::run_queue::{Next, RunQueue};
use super::{Context, Lab, Sketch};
use homeolab_schema::{Error, LabSpec, Link};
use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;

pub type Work = Pin<Box<dyn Future<Output = Result<(), Error>>>>;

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
    /// All the runs that `queue` hands out. They share one lab, of which they change the parameters that vary.
    fn sweep(self: Box<Self>, cx: Context, queue: Rc<RefCell<RunQueue>>) -> Work;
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
            Box::pin(async move { stages(&*self, &cx).await })
        }
    }

    fn sweep(mut self: Box<Self>, cx: Context, queue: Rc<RefCell<RunQueue>>) -> Work {
        Box::pin(async move {
            loop {
                let next = queue.borrow_mut().next(&mut *self);
                match next {
                    Next::Run => {
                        let ending = stages(&*self, &cx).await;
                        queue.borrow_mut().end_run(ending);
                    }
                    Next::Refused(fault) => queue.borrow_mut().end_run(Err(fault)),
                    Next::Wait => cx.pause(0.0).await,
                    Next::Done => return Ok(()),
                }
            }
        })
    }
}

/// Runs the stages of a lab until all that is asked for has been reported.
async fn stages(lab: &impl Lab, cx: &Context) -> Result<(), Error> {
    lab.plan()?;
    lab.theory(cx)?;
    if cx.is_answered() { Ok(()) } else { lab.run(cx).await }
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
