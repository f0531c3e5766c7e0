//! Grows the bifurcation diagram and the plane of two parameters, and shows them as they grow.
//!
//! The quick parts come first: fixed points along the range, then in the plane, and only then the cycles of each.

use super::bifurcation;
use super::boundaries::{self, Boundaries, PlaneResults};
use super::findings::{Findings, RunSummary};
use super::results::CycleResults;
use super::study::{AFTER_RUN, Preview, steps_per_pause};
use super::subject::Subject;
use crate::frame::prelude::*;
use homeolab_analysis::{Branches, Diagram, Frozen, Oscillation, Plane, Seeds, Span};
use std::rc::Rc;

pub struct Continuation<'a> {
    cx: &'a Context,
    subject: &'a Subject,
    findings: &'a mut Findings,
    preview: Preview<'a>,
    diagram: Rc<Diagram>,
    plane: Option<Plane>,
    stable: Vec<Vec<(f64, f64)>>,
    has_cycles: bool,
    /// While a handle is dragged, the figures of a moment ago stand in for those that are growing.
    earlier: (Option<Rc<Diagram>>, Option<Rc<Boundaries>>),
}

/// Names all that a figure over `spans` depends on, but for the present values of their own parameters.
fn key(subject: &Subject, spans: &[Span], branches: Branches) -> String {
    let others =
        (0..subject.model.parameters.len()).filter(|&index| spans.iter().all(|span| span.parameter != index));
    let others: Vec<f64> = others.map(|index| subject.system.parameter(index)).collect();
    format!("{spans:?} {branches:?} {others:?} {:?} {}", subject.span, subject.model.text())
}

/// Adds the diagram along the first of `spans` to `findings`, and the plane if there is a second.
pub async fn follow(
    cx: &Context,
    subject: &Subject,
    (spans, branches): (&[Span], Branches),
    run: &RunSummary,
    findings: &mut Findings,
    preview: Preview<'_>,
) {
    let Some(found) = &findings.found else { return };
    // Each changes the parameters of its own copy.
    let (mut along, mut across) = (subject.system.clone(), subject.system.clone());
    let (mut along, mut across) =
        (Frozen::new(&mut along, subject.span.1), Frozen::new(&mut across, subject.span.1));
    let seeds = Seeds::new(&mut along, &subject.start, found, findings.chosen, branches);
    let oscillation = run.period.zip(run.states.last()).filter(|_| branches == Branches::All);
    let oscillation = oscillation.map(|(period, state)| Oscillation {
        state: state.clone(),
        period,
        scale: found.scale.clone(),
    });
    let present = |span: &Span| subject.system.parameter(span.parameter);
    let keys = [key(subject, &spans[..1], branches), key(subject, spans, branches)];
    let mut work = Continuation {
        cx,
        subject,
        has_cycles: cx.needs::<CycleResults>() && findings.without_cycles(subject).is_none(),
        findings,
        preview,
        diagram: Rc::new(Diagram::new(spans[0], present(&spans[0]), &seeds)),
        plane: None,
        stable: Vec::new(),
        earlier: (cx.recall(&keys[0]), cx.recall(&keys[1])),
    };

    let quick = steps_per_pause(subject.start.len());
    work.repeat(quick, |work| work.growing().advance_fixed_points(&mut along)).await;
    if let Some(second) = spans.get(1).filter(|_| cx.needs::<PlaneResults>()) {
        work.plane = Some(Plane::new(&work.diagram, *second, present(second), &seeds));
        work.repeat(quick, |work| {
            work.plane.as_mut().is_some_and(|plane| plane.advance_fixed_points(&mut across))
        })
        .await;
    }
    if let Some(mut region) =
        work.plane.as_ref().filter(|_| cx.needs_view()).map(|plane| plane.stable_region(&across))
    {
        work.repeat(2 * quick, |_| region.advance(&mut across)).await;
        work.stable = region.outlines();
    }
    if work.has_cycles {
        work.growing().seek_cycles(oscillation);
        work.repeat(1, |work| work.growing().advance_cycles(&mut along)).await;
        if let Some(plane) = work.plane.as_mut().filter(|_| cx.needs_view()) {
            plane.seek_cycles(&work.diagram);
            work.repeat(1, |work| work.plane.as_mut().is_some_and(|plane| plane.advance_cycles(&mut across)))
                .await;
        }
    }
    work.finish(&keys);
}

impl Continuation<'_> {
    fn growing(&mut self) -> &mut Diagram {
        Rc::get_mut(&mut self.diagram).expect("the findings hold the diagram only while they are drawn")
    }

    fn boundaries(&self) -> Option<Boundaries> {
        self.plane.as_ref().map(|plane| Boundaries::of(plane, &self.stable, self.has_cycles))
    }

    /// Takes steps until none is left, with a pause after every so many.
    async fn repeat(&mut self, steps: usize, mut step: impl FnMut(&mut Self) -> bool) {
        let cx = self.cx;
        while (0..steps).all(|_| step(self)) {
            cx.preview(|view| {
                self.findings.diagram = Some(Rc::clone(self.earlier.0.as_ref().unwrap_or(&self.diagram)));
                self.findings.boundaries = self.earlier.1.clone().or_else(|| self.boundaries().map(Rc::new));
                (self.preview)(view, self.findings);
                self.findings.diagram = None;
            });
            let progress = self.plane.as_ref().map_or_else(|| self.diagram.progress(), Plane::progress);
            cx.pause(AFTER_RUN + (1.0 - AFTER_RUN) * progress).await;
        }
    }

    fn finish(self, keys: &[String; 2]) {
        let (cx, subject) = (self.cx, self.subject);
        let of_plane = self.plane.iter().flat_map(|plane| boundaries::warnings(subject, plane));
        bifurcation::warnings(subject, &self.diagram)
            .into_iter()
            .chain(of_plane)
            .for_each(|warning| cx.warn(&warning));
        self.findings.boundaries = self.boundaries().map(|boundaries| cx.remember(&keys[1], boundaries));
        self.findings.diagram = Rc::into_inner(self.diagram).map(|diagram| cx.remember(&keys[0], diagram));
        self.findings.is_complete = true;
        cx.methods(|| {
            let mut methods = "Branches were followed by pseudo-arclength continuation, and cycles by orthogonal collocation \
                               of degree 4 on an adaptive mesh."
                .to_owned();
            if self.plane.is_some() {
                methods += " Curves of folds and Hopf points were continued as minimally augmented systems.";
            }
            methods
        });
    }
}
