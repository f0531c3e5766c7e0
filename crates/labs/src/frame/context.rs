//! A running lab's line to its host.

use super::Table;
use super::cache::{Cache, Reader};
use super::measures::{Measures, length_bit};
use homeolab_schema::{Datum, Error, LabSpec, Link, Outcome, Preview, Samples, Text, View};
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

pub enum Demand {
    Everything,
    /// These values, and no figure.
    Values(Measures),
    Live,
}

pub(super) struct Shared {
    pub lab: Arc<LabSpec>,
    demand: Demand,
    /// The [`length_bit`] of every name that is wanted.
    lengths: u64,
    sample: Option<f64>,
    cache: Rc<Cache>,
    pub values: RefCell<Vec<(Text, Datum)>>,
    pub samples: RefCell<Option<Samples>>,
    pub warnings: RefCell<Vec<String>>,
    has_warned: Cell<bool>,
    pub view: RefCell<Option<View>>,
    pub file: RefCell<Option<Box<Preview>>>,
    /// Set by a sweep, whose values are not those of a lab.
    pub outcome: RefCell<Option<Outcome>>,
    progress: Cell<f64>,
    pub wants_preview: Cell<bool>,
    pub update: RefCell<Option<Link>>,
}

#[derive(Clone)]
pub struct Context(pub(super) Rc<Shared>);

impl Context {
    pub(crate) fn new(link: &Link, demand: Demand, cache: Rc<Cache>) -> Self {
        Self(Rc::new(Shared {
            lab: Arc::clone(&link.lab),
            sample: link.sample.filter(|_| matches!(demand, Demand::Everything)),
            lengths: if let Demand::Values(measures) = &demand { measures.lengths } else { u64::MAX },
            demand,
            cache,
            values: RefCell::default(),
            samples: RefCell::default(),
            warnings: RefCell::default(),
            has_warned: Cell::default(),
            view: RefCell::default(),
            file: RefCell::default(),
            outcome: RefCell::default(),
            progress: Cell::default(),
            wants_preview: Cell::default(),
            update: RefCell::default(),
        }))
    }

    /// Whether any of these results is asked for. A sweep asks for few, so skip the costly rest.
    #[inline(always)]
    pub fn wants(&self, names: &[&'static str]) -> bool {
        #[cfg(debug_assertions)]
        names.iter().for_each(|name| self.check_declared(name));
        match &self.0.demand {
            Demand::Values(measures) => measures.holds_any(names),
            Demand::Everything | Demand::Live => true,
        }
    }

    /// Every test that runs a lab thus finds a mistyped name.
    #[inline(always)]
    fn check_declared(&self, name: &str) {
        debug_assert!(self.0.lab.result(name).is_some(), "{} does not declare {name}", self.0.lab.name);
    }

    /// The same for results whose names are not known in advance.
    #[inline]
    pub fn wants_any(&self, is_meant: impl Fn(&str) -> bool) -> bool {
        match &self.0.demand {
            Demand::Values(measures) => measures.names().any(is_meant),
            Demand::Everything | Demand::Live => true,
        }
    }

    pub fn wants_figures(&self) -> bool {
        !matches!(self.0.demand, Demand::Values(_))
    }

    pub(super) fn is_live(&self) -> bool {
        matches!(self.0.demand, Demand::Live)
    }

    /// Reports a result; the last report counts. One that is never reported is `null`.
    #[inline(always)]
    pub fn value(&self, name: impl Into<Text> + Deref<Target = str>, value: impl Into<Datum>) {
        self.check_declared(&name);
        if self.0.lengths & length_bit(&name) != 0 {
            self.keep(name, value);
        }
    }

    #[inline(never)]
    fn keep(&self, name: impl Into<Text>, value: impl Into<Datum>) {
        let (name, value) = (name.into(), value.into());
        match &self.0.demand {
            Demand::Values(measures) => measures.record(&name, &value),
            Demand::Everything | Demand::Live => self.store(name, value),
        }
    }

    fn store(&self, name: Text, value: Datum) {
        let mut values = self.0.values.borrow_mut();
        match values.iter_mut().find(|(known, _)| *known == name) {
            Some(entry) => entry.1 = value,
            None => values.push((name, value)),
        }
    }

    /// The time between samples, if the link asks for any. Ask before the run: it refuses too many.
    pub fn sample_step(&self, duration: f64, variables: usize) -> Result<Option<f64>, Error> {
        self.0.sample.map(|step| Samples::check_size(step, duration, variables).map(|()| step)).transpose()
    }

    pub fn samples(&self, samples: Samples) {
        self.0.samples.replace(Some(samples));
    }

    pub fn warn(&self, sentence: &str) {
        self.0.has_warned.set(true);
        let mut warnings = self.0.warnings.borrow_mut();
        if !warnings.iter().any(|known| known == sentence) {
            warnings.push(sentence.to_owned());
        }
    }

    pub fn reader(&self) -> Reader {
        self.0.cache.reader
    }

    /// Shows how a file was read, with the outcome or with any later refusal.
    pub fn show_file(&self, preview: Preview) {
        self.0.file.replace(Some(Box::new(preview)));
    }

    /// Draws the whole view anew, unless this is a sweep.
    pub fn draw(&self, draw: impl FnOnce(&mut View)) {
        if self.wants_figures() {
            let mut view = View::default();
            draw(&mut view);
            self.0.view.replace(Some(view));
        }
    }

    /// Draws the view so far, if the host is waiting for one. Call it before each pause.
    pub fn preview(&self, draw: impl FnOnce(&mut View)) {
        if self.0.wants_preview.replace(false) {
            self.draw(draw);
        }
    }

    /// Lets the host report progress (0 to 1), serve others, or drop the run.
    pub fn pause(&self, progress: f64) -> impl Future<Output = ()> + use<> {
        self.0.progress.set(progress);
        let mut resumed = false;
        std::future::poll_fn(move |_| {
            if std::mem::replace(&mut resumed, true) { Poll::Ready(()) } else { Poll::Pending }
        })
    }

    /// In live mode, the parameters if they have changed since the last call.
    pub fn changed<P: Table>(&self) -> Option<P> {
        self.0.update.take().map(|link| P::read(&link))
    }

    /// The `T` that was made for `key`, which must name all its inputs. Warnings belong outside `make`.
    pub fn cached<T: 'static>(
        &self,
        key: &str,
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Rc<T>, Error> {
        self.recall(key).map_or_else(|| Ok(self.remember(key, make()?)), Ok)
    }

    /// The two halves of [`Context::cached`], for a stage that pauses.
    pub fn recall<T: 'static>(&self, key: &str) -> Option<Rc<T>> {
        self.0.cache.get(key)
    }

    pub fn remember<T: 'static>(&self, key: &str, value: T) -> Rc<T> {
        self.0.cache.put(key, value)
    }
}

/// What a sweep needs, and no lab.
impl Context {
    /// Writes the measures of a run that has ended from `start` on, and says where they end.
    #[inline(always)]
    pub(super) fn move_measures(&self, samples: &mut [f64], start: usize) -> usize {
        self.0.progress.set(0.0);
        if let Demand::Values(measures) = &self.0.demand { measures.move_into(samples, start) } else { start }
    }

    #[inline(always)]
    pub(super) fn has_warned(&self) -> bool {
        self.0.has_warned.get()
    }

    /// The first warning. It forgets them all.
    #[inline(never)]
    pub(super) fn take_warning(&self) -> Option<String> {
        self.0.has_warned.set(false);
        self.0.warnings.take().into_iter().next()
    }

    pub(crate) fn progress(&self) -> f64 {
        self.0.progress.get()
    }

    pub(crate) fn set_outcome(&self, outcome: Outcome) {
        self.0.outcome.replace(Some(outcome));
    }

    pub(crate) fn preview_outcome(&self, make: impl FnOnce() -> Outcome) {
        if self.0.wants_preview.replace(false) {
            self.set_outcome(make());
        }
    }
}
