//! A running lab's line to its host.

use super::cache::{Cache, Reader};
use super::{Results, Table};
use homeolab_schema::figure::{Adjustments, AxisName};
use homeolab_schema::{
    Datum, Error, FigureSpec, LabSpec, Link, Outcome, Preview, Probe, ResultSpec, ResultTable, Samples,
    TableSpec, View,
};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

pub enum Demand {
    Everything,
    /// These values, and no figure.
    Values(Vec<ResultSpec>),
    Live,
}

pub(super) struct Shared {
    pub lab: Arc<LabSpec>,
    demand: Demand,
    sample: Option<f64>,
    /// The large tables that the link asks for.
    large_tables: Vec<String>,
    pub cache: Rc<Cache>,
    adjustments: Adjustments,
    pub probes: RefCell<Vec<Probe>>,
    /// What has been reported of each result that is asked for.
    pub values: RefCell<Vec<Option<Datum>>>,
    pub samples: RefCell<Option<Samples>>,
    pub tables: RefCell<Vec<(String, ResultTable)>>,
    pub warnings: RefCell<Vec<String>>,
    pub methods: RefCell<Vec<String>>,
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
        let asked = if let Demand::Values(measures) = &demand { measures } else { &link.lab.results }.len();
        Self(Rc::new(Shared {
            lab: Arc::clone(&link.lab),
            sample: link.sample.filter(|_| matches!(demand, Demand::Everything)),
            large_tables: link.tables.clone(),
            demand,
            cache,
            adjustments: link.display.adjustments.clone(),
            probes: RefCell::default(),
            values: RefCell::new(vec![None; asked]),
            samples: RefCell::default(),
            tables: RefCell::default(),
            warnings: RefCell::default(),
            methods: RefCell::default(),
            view: RefCell::default(),
            file: RefCell::default(),
            outcome: RefCell::default(),
            progress: Cell::default(),
            wants_preview: Cell::default(),
            update: RefCell::default(),
        }))
    }

    fn asked(&self) -> &[ResultSpec] {
        if let Demand::Values(measures) = &self.0.demand { measures } else { &self.0.lab.results }
    }

    /// Whether any of these results is asked for. A sweep asks for few, so skip a long stage that gives none.
    pub fn needs<R: Results>(&self) -> bool {
        self.needs_any(R::holds)
    }

    /// The same for results that a text has added.
    pub fn needs_any(&self, is_meant: impl Fn(&str) -> bool) -> bool {
        self.needs_view() || self.asked().iter().any(|result| is_meant(&result.name))
    }

    /// False in a sweep.
    pub fn needs_view(&self) -> bool {
        !matches!(self.0.demand, Demand::Values(_))
    }

    pub(super) fn is_live(&self) -> bool {
        matches!(self.0.demand, Demand::Live)
    }

    /// The last report of a result counts. One that is never reported is `null`.
    pub fn report<R: Results>(&self, results: R) {
        debug_assert!(
            !self.needs_view() || R::specs().iter().all(|result| self.0.lab.result(&result.name).is_some()),
            "the description lacks {}",
            std::any::type_name::<R>()
        );
        for (result, value) in self.asked().iter().zip(self.0.values.borrow_mut().iter_mut()) {
            if let Some(new) = results.get(&result.name) {
                *value = Some(new);
            }
        }
    }

    /// Computes and reports these results, if any of them is asked for.
    pub fn compute<R: Results>(&self, compute: impl FnOnce() -> R) {
        if self.needs::<R>() {
            self.report(compute());
        }
    }

    /// Reports results that [`Lab::shape`](super::Lab::shape) has added, whose names come from a text.
    pub fn report_added<N: AsRef<str>, V: Into<Datum>>(&self, results: impl IntoIterator<Item = (N, V)>) {
        for (name, value) in results {
            let name = name.as_ref();
            debug_assert!(self.0.lab.result(name).is_some(), "the description lacks {name}");
            if let Some(place) = self.asked().iter().position(|result| result.name == name) {
                self.0.values.borrow_mut()[place] = Some(value.into());
            }
        }
    }

    /// Adds to the description's `methods` what holds for this run alone, such as the test that the data called for.
    pub fn methods(&self, sentences: impl FnOnce() -> String) {
        if self.needs_view() {
            self.0.methods.borrow_mut().push(sentences());
        }
    }

    /// The stretch of x that the link zooms `figure` to, the lower end first. A thinned curve should be finer there.
    pub fn zoom(&self, figure: &FigureSpec) -> Option<(f64, f64)> {
        self.zoom_of(figure, 0)
    }

    /// The same for one panel of a row.
    pub fn zoom_of(&self, figure: &FigureSpec, panel: usize) -> Option<(f64, f64)> {
        let (from, to) = self.0.adjustments.window(&figure.name, AxisName { is_x: true, panel }).ends?;
        self.needs_view().then_some((from.min(to), from.max(to)))
    }

    /// The time between samples, if the link asks for any. Ask before the run: it refuses too many.
    pub fn sample_step(&self, duration: f64, variables: usize) -> Result<Option<f64>, Error> {
        self.0.sample.map(|step| Samples::check_size(step, duration, variables).map(|()| step)).transpose()
    }

    pub fn samples(&self, samples: Samples) {
        self.0.samples.replace(Some(samples));
    }

    /// Whether this table is to be made, so that a run knows what it must keep.
    pub fn needs_table(&self, table: &TableSpec) -> bool {
        matches!(self.0.demand, Demand::Everything)
            && (!table.is_large || self.0.large_tables.iter().any(|name| *name == table.name))
    }

    /// Makes and reports a table, if it is asked for.
    pub fn table(&self, table: &TableSpec, make: impl FnOnce() -> ResultTable) {
        debug_assert!(self.0.lab.tables.contains(table), "the description lacks the table {}", table.name);
        if self.needs_table(table) {
            let made = make();
            self.0.tables.borrow_mut().push((table.name.to_string(), made));
        }
    }

    pub fn warn(&self, sentence: &str) {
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
        if self.needs_view() {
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
    /// Whether this is a sweep, and all that it asks for has been reported.
    pub(super) fn is_answered(&self) -> bool {
        !self.needs_view() && self.0.values.borrow().iter().all(Option::is_some)
    }

    /// Hands over each measure of a run that has ended, and is then ready for the next.
    pub(crate) fn take_measures(&self, mut take: impl FnMut(&ResultSpec, Datum)) {
        self.0.progress.set(0.0);
        for (result, value) in self.asked().iter().zip(self.0.values.borrow_mut().iter_mut()) {
            take(result, value.take().unwrap_or_default());
        }
    }

    /// The first warning. It forgets them all.
    pub(crate) fn take_warning(&self) -> Option<String> {
        self.0.warnings.take().into_iter().next()
    }

    pub(crate) fn progress(&self) -> f64 {
        self.0.progress.get()
    }

    pub(crate) fn set_outcome(&self, outcome: Outcome) {
        self.0.outcome.replace(Some(outcome));
    }
}
