//! What a link asks of the analysis, from its description to its figures.

use super::super::setup::Setup;
use super::super::typed::Typed;
use super::data::Data;
use super::findings::{Findings, MOST_FOR_POINTS, RunSummary};
use super::fitting::{self, Fitting};
use super::options::Options;
use super::study::{self, Study};
use super::subject::{Subject, Units};
use super::{bifurcation, bode, plane, results, sentence};
use crate::frame::prelude::*;
use homeolab_analysis::{Frozen, Span, Watch, sole_point_nearby};

/// Adds what does not depend on the text.
pub fn describe(lab: &mut LabSpec) {
    lab.results.splice(..0, results::specs(Units::SECONDS, ""));
    lab.results.extend(fitting::specs());
    lab.figures.extend([plane::PLANE, plane::ROOTS, bifurcation::BIFURCATION, bode::BODE]);
    lab.featured.extend(texts(&["vary", "cut", "data", "fit"]));
    // These name results, and give them their units.
    lab.shaped_by.extend(texts(&["vary", "fit"]));
}

/// The text's own rows must be in `lab` already. A bad `vary` or `fit` is left for the run to refuse.
pub fn shape(lab: &mut LabSpec, typed: &Typed, options: &Options) {
    Options::add_menus(lab, typed);
    let varied = options.span(typed, lab).ok().flatten().map(|span| &typed.model.parameters[span.parameter]);
    let specs =
        results::specs(Units::of(&typed.model), if varied.is_some_and(|one| one.is_time) { "s" } else { "" });
    lab.results.splice(..specs.len(), specs);
    lab.results.extend(results::coordinate_specs(typed));
    lab.results.extend(fitting::estimate_specs(typed, &options.unknowns(typed).unwrap_or_default()));
}

/// Whether this is a sweep that asks only about the fixed point nearest the start.
pub fn asks_only_for_nearest_point(cx: &Context, options: &Options) -> bool {
    let is_plain = options.fixed_point.is_none() && options.data.is_none() && options.fit.is_empty();
    is_plain && !cx.needs_any(|name| !results::PointResults::holds(name))
}

/// Reports that point, if it is plain to see without a run or a search.
pub fn report_nearest_point(cx: &Context, setup: &mut Setup) {
    let (start, end) = (setup.system.start(), setup.end_time());
    let point = (1..=MOST_FOR_POINTS)
        .contains(&start.len())
        .then(|| sole_point_nearby(&mut Frozen::new(&mut setup.system, end), &start));
    if let Some(point) = point.flatten() {
        cx.report(results::of_point(&point));
    }
}

pub struct Request<'a> {
    cx: &'a Context,
    options: &'a Options,
    subject: Subject,
    span: Option<Span>,
    plane: [usize; 2],
    data: Option<Data>,
    fitting: Option<Fitting>,
}

impl<'a> Request<'a> {
    /// Reads the data and fits them. `setup` then has the fitted values, and lasts to the last point.
    pub async fn new(
        cx: &'a Context,
        options: &'a Options,
        setup: &mut Setup,
        lab: &LabSpec,
    ) -> Result<Self, Error> {
        let typed = setup.typed.clone();
        let (span, unknowns) = (options.span(&typed, lab)?, options.unknowns(&typed)?);
        let read = |file| Data::read(cx, file, &options.sheet, &typed, setup.start_time);
        let (data, mut fitting) = (options.data.as_ref().map(read).transpose()?, None);
        if let Some(data) = &data {
            setup.last_until(data.last_time());
            let times = (setup.start_time, setup.end_time());
            if unknowns.is_empty() {
                fitting::report_misfit(cx, data, &setup.system, times);
            } else {
                fitting = Some(Fitting::run(cx, data, unknowns, setup).await?);
            }
        } else if !unknowns.is_empty() {
            return Err(Error::new("fit", "there is nothing to fit; give a table as data").with("data"));
        }
        Ok(Self {
            cx,
            options,
            subject: Subject::new(setup),
            span,
            plane: options.plane(&typed.model),
            data,
            fitting,
        })
    }

    fn study(&self) -> Study<'_> {
        Study { cx: self.cx, options: self.options, subject: &self.subject, span: self.span }
    }

    /// Answers a sweep with no simulation, unless a run must pick the fixed point or may lead to one.
    pub async fn answer_without_run(&self) -> bool {
        let (cx, subject) = (self.cx, &self.subject);
        let wants_all_points = cx.needs_any(results::is_of_all_points);
        if !wants_all_points && !cx.needs_any(results::is_of_chosen_point) {
            return true;
        }
        if wants_all_points || !(1..=MOST_FOR_POINTS).contains(&subject.start.len()) {
            return false;
        }
        let found = study::search(cx, subject, &[]).await;
        let needs_run = found.met_line || found.points.is_empty() || self.options.fixed_point.is_some();
        if !needs_run {
            results::report(cx, subject, &self.study().of(found, &|_, _| {}).await);
        }
        !needs_run
    }

    pub fn watch(&self) -> Watch {
        Watch::new(self.subject.span, self.plane)
    }

    /// `preview` draws the whole view of what has been found so far.
    pub async fn analyse(&self, run: &RunSummary, preview: &dyn Fn(&mut View, &Findings)) -> Findings {
        let (cx, subject) = (self.cx, &self.subject);
        if subject.start.len() > MOST_FOR_POINTS {
            cx.warn(&format!(
                "Fixed points, bifurcations and margins are left out beyond {MOST_FOR_POINTS} variables."
            ));
        }
        let is_wanted = cx.needs_any(results::is_of_chosen_point) || cx.needs_any(results::is_of_all_points);
        if !is_wanted || !(1..=MOST_FOR_POINTS).contains(&subject.start.len()) {
            return Findings::default();
        }
        let found = study::search(cx, subject, if run.stop.is_some() { &[] } else { &run.states }).await;
        let findings = self.study().of(found, preview).await;
        results::report(cx, subject, &findings);
        findings
    }

    /// The data of one variable or output, for its panel of the time course.
    pub fn data_layers(&self, curve: usize) -> Vec<Layer> {
        self.data.iter().filter_map(|data| data.layer(curve, &self.subject.typed.curves[curve])).collect()
    }

    /// Adds to a view that holds the time course.
    pub fn draw(&self, view: &mut View, run: &RunSummary, findings: &Findings) {
        let subject = &self.subject;
        sentence::write(view, subject, run, findings);
        if let Some((diagram, point)) = findings.diagram.as_ref().zip(findings.point()) {
            let shown = [self.options.plane_x.0.unwrap_or(0), self.plane[1]];
            // Before the time course, which is the last so far.
            view.figures.insert(view.figures.len() - 1, bifurcation::figure(subject, diagram, point, shown));
            view.notes.extend(bifurcation::notes(subject, diagram, findings.without_cycles(subject)));
        }
        if let Some((open, cut)) = findings.open_loop.as_ref().zip(self.options.cut.0) {
            view.figures.extend(open.is_closed().then(|| bode::figure(subject, open, cut)));
            view.note(&bode::note(subject, open, cut));
        }
        view.figures.extend(plane::phase_plane(subject, run, findings, self.plane));
        view.figures.extend(findings.point().and_then(|point| plane::roots(subject, point)));
        if let Some(fitting) = &self.fitting {
            fitting.write(view, &subject.typed);
        }
    }
}
