//! A run that advances in slices.

use super::{Context, Facts, Loader, Work};
use homeolab_schema::{Error, Link, Outcome, View};
use std::task::{Poll, Waker};

pub struct Job {
    model: Loader,
    link: Link,
    seconds: f64,
    work: Work,
    cx: Context,
}

/// Runs `work` to its next pause. True once it has finished.
pub fn advance(work: &mut Work) -> Result<bool, Error> {
    match work.as_mut().poll(&mut std::task::Context::from_waker(Waker::noop())) {
        Poll::Ready(end) => end.map(|()| true),
        Poll::Pending => Ok(false),
    }
}

impl Job {
    /// `work` reports to `cx`, and is estimated at so many `seconds`.
    pub(crate) fn new(model: Loader, link: &Link, seconds: f64, work: Work, cx: Context) -> Self {
        Self { model, link: link.clone(), seconds, work, cx }
    }

    /// A rough time for the whole run in a browser, in s. Of a sweep it is only a bound: hosts time its first runs.
    pub fn estimate(&self) -> f64 {
        self.seconds
    }

    /// Does a few ms of work. True once the run has finished; do not call it again then.
    pub fn advance(&mut self) -> Result<bool, Error> {
        advance(&mut self.work).map_err(|fault| fault.showing(self.cx.0.file.take()))
    }

    /// From 0 to 1, or in live mode the model's time in s.
    pub fn progress(&self) -> f64 {
        self.cx.progress()
    }

    /// Asks the lab to draw what it has, when it next can.
    pub fn request_preview(&self) {
        self.cx.0.wants_preview.set(true);
    }

    /// The outcome so far, if the lab has drawn since the last call.
    pub fn take_preview(&self) -> Option<Outcome> {
        self.cx.0.view.take().map(|view| self.outcome(view, false))
    }

    /// Hands a live run the parameters of `link`, unless the lab refuses them.
    pub fn update(&mut self, link: &Link) -> Result<(), Error> {
        if link.lab.name != self.cx.0.lab.name {
            return Err(Error::new("lab", "a live run cannot change its lab"));
        }
        (self.model)(link).estimate()?;
        self.link = link.clone();
        self.cx.0.update.replace(Some(link.clone()));
        Ok(())
    }

    /// The outcome of a run that has finished.
    pub fn into_outcome(self) -> Outcome {
        self.cx
            .0
            .outcome
            .take()
            .unwrap_or_else(|| self.outcome(self.cx.0.view.take().unwrap_or_default(), true))
    }

    /// Runs to the end, and reports progress on the way.
    pub fn finish(mut self, mut on_progress: impl FnMut(f64)) -> Result<Outcome, Error> {
        while !self.advance()? {
            on_progress(self.progress());
        }
        Ok(self.into_outcome())
    }

    fn outcome(&self, mut view: View, finished: bool) -> Outcome {
        let reported = self.cx.0.values.borrow();
        let results = self.cx.0.lab.results.iter().zip(reported.iter());
        let values = results
            .filter(|(_, value)| finished || value.is_some())
            .map(|(result, value)| (result.name.to_string(), value.clone().unwrap_or_default()));
        let values: Vec<_> = values.collect();
        if let Some(sketch) = (self.model)(&self.link).sketch().filter(|_| !view.figures.is_empty()) {
            view.figures.insert(
                sketch.place(view.figures.len()),
                sketch.figure(&Facts { link: &self.link, results: &values }),
            );
        }
        let mut warnings = self.cx.0.warnings.borrow().clone();
        if finished {
            warnings.extend(self.link.display.adjustments.misfits(&view.figures));
        }
        let link = self.link.to_string();
        Outcome {
            lab: self.cx.0.lab.name.to_string(),
            methods: self.cx.0.lab.methods_of(&self.cx.0.methods.borrow(), &link),
            link,
            values,
            samples: if finished { self.cx.0.samples.take() } else { None },
            tables: if finished { self.cx.0.tables.take() } else { Vec::new() },
            warnings,
            entries: Vec::new(),
            probes: self.cx.0.probes.borrow().clone(),
            view: View { file: self.cx.0.file.borrow().clone(), ..view },
        }
    }
}
