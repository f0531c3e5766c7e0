//! What a link asks of the analysis, from its description to its figures.

use super::super::setup::Setup;
use super::super::typed::Typed;
use super::data::Data;
use super::findings::{Findings, MOST_FOR_POINTS, RunSummary};
use super::fitting::{self, Fitting};
use super::options::{Options, Unknown};
use super::study::{self, Study};
use super::subject::{Subject, Units};
use super::{bifurcation, bode, boundaries, plane, results, sentence};
use crate::frame::prelude::*;
use homeolab_analysis::{Frozen, Span, sole_point_nearby};

/// Adds what does not depend on the text.
pub fn describe(lab: &mut LabSpec) {
    lab.results.splice(..0, results::specs(Units::SECONDS, [""; 2]));
    lab.results.extend(fitting::specs());
    lab.figures.extend([
        plane::PLANE,
        plane::ROOTS,
        boundaries::FIGURE,
        bifurcation::BIFURCATION,
        bode::BODE,
    ]);
    lab.featured.extend(texts(&["vary", "vary_y", "cut", "data", "fit"]));
    // These name results, and give them their units.
    lab.shaped_by.extend(texts(&["vary", "vary_y", "fit"]));
}

/// The text's own rows must be in `lab` already. A bad `vary` or `fit` is left for the run to refuse.
pub fn shape(lab: &mut LabSpec, typed: &Typed, options: &Options) {
    Options::add_menus(lab, typed);
    let spans = options.spans(typed, lab).unwrap_or_default();
    let unit =
        |nth: usize| spans.get(nth).map_or("", |span| Unknown::Parameter(span.parameter).unit(&typed.model));
    let specs = results::specs(Units::of(&typed.model), [unit(0), unit(1)]);
    lab.results.splice(..specs.len(), specs);
    lab.results.extend(results::coordinate_specs(typed));
    lab.results.extend(fitting::estimate_specs(typed, &options.unknowns(typed).unwrap_or_default()));
}

/// Whether this is a sweep that asks only about the fixed point nearest the start.
pub fn asks_only_for_nearest_point(cx: &Context, options: &Options) -> bool {
    let is_plain = options.fixed_point.is_none() && options.data.is_none() && options.fit.is_empty();
    is_plain && !cx.needs_any(|name| !results::PointResults::holds(name))
}

/// Whether any result of the fixed points is asked for.
pub fn is_wanted(cx: &Context) -> bool {
    cx.needs_any(results::is_of_chosen_point) || cx.needs_any(results::is_of_all_points)
}

/// Reports that point, if it can be proven the nearest without a run or a search.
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
    spans: Vec<Span>,
    /// The variables of the phase plane.
    pub plane: [usize; 2],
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
        let (spans, unknowns) = (options.spans(&typed, lab)?, options.unknowns(&typed)?);
        let read = |file| Data::read(cx, file, options, &typed, setup.start_time);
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
            spans,
            plane: options.plane(&typed.model),
            data,
            fitting,
        })
    }

    /// `preview` draws the whole view of what has been found so far.
    pub async fn analyse(&self, run: &RunSummary, preview: &dyn Fn(&mut View, &Findings)) -> Findings {
        let (cx, subject) = (self.cx, &self.subject);
        if subject.start.len() > MOST_FOR_POINTS {
            cx.warn(&format!(
                "Fixed points, bifurcations and margins are left out beyond {MOST_FOR_POINTS} variables."
            ));
        }
        if !is_wanted(cx) || !(1..=MOST_FOR_POINTS).contains(&subject.start.len()) {
            return Findings::default();
        }
        let found = study::search(cx, subject, if run.stop.is_some() { &[] } else { &run.states }).await;
        let findings =
            Study { cx, options: self.options, subject, spans: &self.spans }.of(found, run, preview).await;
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
        // These go before the time course, which is the last so far.
        if let Some(boundaries) = &findings.boundaries {
            view.figures.insert(view.figures.len() - 1, boundaries.figure(subject));
        }
        if let Some(diagram) = findings.diagram.as_ref().filter(|diagram| !diagram.branches().is_empty()) {
            let shown = [self.options.plane_x.0.unwrap_or(0), self.plane[1]];
            let state = findings.point().map_or(&subject.start, |point| &point.state);
            view.figures.insert(view.figures.len() - 1, bifurcation::figure(subject, diagram, state, shown));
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
