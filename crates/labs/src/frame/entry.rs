//! A lab with its type hidden, so that the catalogue can list it and a host can run it.

use super::ledger::{Ledger, Next};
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
    fn sketch(&self) -> Option<Sketch>;
    /// The work, not yet begun: one run or, for a sweep, all that `ledger` hands out.
    fn start(self: Box<Self>, cx: Context, ledger: Option<Rc<RefCell<Ledger>>>) -> Work;
}

impl<L: Lab> Setting for L {
    fn extend(&self, lab: &mut LabSpec, cx: &Context) -> Result<(), Error> {
        self.shape(lab, cx)
    }

    fn estimate(&self) -> Result<f64, Error> {
        self.plan()
    }

    fn sketch(&self) -> Option<Sketch> {
        L::SKETCH
    }

    fn start(self: Box<Self>, cx: Context, ledger: Option<Rc<RefCell<Ledger>>>) -> Work {
        if cx.is_live() { Box::pin(self.live(cx)) } else { Box::pin(work(*self, cx, ledger)) }
    }
}

/// The runs of a sweep share one lab, of which they change the few parameters that vary.
async fn work(mut lab: impl Lab, cx: Context, ledger: Option<Rc<RefCell<Ledger>>>) -> Result<(), Error> {
    loop {
        let next = match &ledger {
            Some(ledger) => ledger.borrow_mut().next(&mut lab),
            None => Next::Run(Ok(())),
        };
        let ending = match next {
            Next::Run(Ok(())) => match lab.plan() {
                Ok(_) => lab.run(&cx).await,
                Err(fault) => Err(fault),
            },
            Next::Run(refusal) => refusal,
            Next::Wait => {
                cx.pause(0.0).await;
                continue;
            }
            Next::Done => return Ok(()),
        };
        match &ledger {
            Some(ledger) => ledger.borrow_mut().end_run(ending),
            None => return ending,
        }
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
