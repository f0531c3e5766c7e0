//! Runs the analyses that a link asks for, with pauses.

use super::bifurcation;
use super::findings::Findings;
use super::options::Options;
use super::results::{BranchResults, CycleResults, MarginResults};
use super::subject::Subject;
use crate::frame::prelude::*;
use homeolab_analysis::{Diagram, Found, Frozen, OpenLoop, Search, Span};
use std::rc::Rc;

/// The share of the progress bar that the time course takes before this.
const AFTER_RUN: f64 = 0.5;

/// How many short steps fit between two pauses. Each factorises a matrix.
fn steps_per_pause(size: usize) -> usize {
    // In the operations of a factorisation, which grow as the cube of the size.
    const WORK_PER_PAUSE: usize = 4000;
    const WORK_OF_ANY_STEP: usize = 40;
    (WORK_PER_PAUSE / (size.pow(3) + WORK_OF_ANY_STEP)).max(1)
}

pub async fn search(cx: &Context, subject: &Subject, course: &[Vec<f64>]) -> Found {
    let (mut search, steps) = (Search::new(&subject.start, course), steps_per_pause(subject.start.len()));
    let mut system = subject.system.clone();
    let mut frozen = Frozen::new(&mut system, subject.span.1);
    while (0..steps).all(|_| search.advance(&mut frozen)) {
        cx.pause(AFTER_RUN).await;
    }
    search.finish(&mut frozen)
}

pub struct Study<'a> {
    pub cx: &'a Context,
    pub options: &'a Options,
    pub subject: &'a Subject,
    pub span: Option<Span>,
}

type Preview<'a> = &'a dyn Fn(&mut View, &Findings);

impl Study<'_> {
    fn choose(&self, found: &Found) -> Option<usize> {
        let Some(number) = self.options.fixed_point.map(|number| number as usize) else {
            return found.nearest(&self.subject.start);
        };
        let count = found.points.len();
        if number > count {
            self.cx.warn(&format!("fixed_point: there is no point {number}, as the search found {count}."));
        }
        (number <= count).then(|| number - 1)
    }

    /// Everything about the chosen one of the points that were found.
    pub async fn of(&self, found: Found, preview: Preview<'_>) -> Findings {
        let (cx, subject, scale) = (self.cx, self.subject, found.scale.clone());
        let mut findings =
            Findings { chosen: self.choose(&found), found: Some(found), ..Findings::default() };
        let Some(point) = findings.point().cloned() else {
            if self.span.is_some() || self.options.cut.0.is_some() {
                cx.warn("vary and cut start from a fixed point, and there is none to start from.");
            }
            return findings;
        };

        let mut system = subject.system.clone();
        let mut frozen = Frozen::new(&mut system, subject.span.1);
        findings.is_at_kink = frozen.has_kink_at(&point.state, &scale);
        if findings.is_at_kink {
            cx.warn("The fixed point lies on a kink of the equations, and its roots hold for one side of it only.");
        }
        let steps = steps_per_pause(scale.len());
        if let Some(cut) = self.options.cut.0.filter(|_| cx.needs::<MarginResults>()) {
            let mut open = OpenLoop::new(&mut frozen, &point, cut);
            while (0..8 * steps).all(|_| open.advance()) {
                cx.pause(AFTER_RUN).await;
            }
            findings.open_loop = Some(open);
        }
        let wants_cycles = cx.needs::<CycleResults>();
        if let Some(span) = self.span.filter(|_| wants_cycles || cx.needs::<BranchResults>()) {
            let cycles = wants_cycles && findings.without_cycles(subject).is_none();
            let diagram = Diagram::new(&mut frozen, &point, &scale, span, cycles);
            self.follow(&mut frozen, diagram, &mut findings, preview).await;
        }
        findings
    }

    /// While the handle is dragged, the diagram of a moment ago stands in for the one that is growing.
    async fn follow(
        &self,
        frozen: &mut Frozen<'_>,
        diagram: Diagram,
        findings: &mut Findings,
        preview: Preview<'_>,
    ) {
        let (cx, subject, span) = (self.cx, self.subject, diagram.span);
        let others = (0..subject.model.parameters.len()).filter(|&index| index != span.parameter);
        let others: Vec<f64> = others.map(|index| subject.system.parameter(index)).collect();
        let key = format!("{span:?} {others:?} {:?} {}", subject.span, subject.model.text());
        let (earlier, mut diagram) = (cx.recall::<Diagram>(&key), Rc::new(diagram));
        while let Some(growing) = Rc::get_mut(&mut diagram) {
            let steps =
                if growing.cycle_branches().next().is_some() { 1 } else { steps_per_pause(frozen.size()) };
            if !(0..steps).all(|_| growing.advance(frozen)) {
                break;
            }
            findings.diagram = Some(Rc::clone(earlier.as_ref().unwrap_or(&diagram)));
            cx.preview(|view| preview(view, findings));
            findings.diagram = None;
            cx.pause(AFTER_RUN + (1.0 - AFTER_RUN) * diagram.progress()).await;
        }
        bifurcation::warnings(subject, &diagram).iter().for_each(|warning| cx.warn(warning));
        findings.diagram = Rc::into_inner(diagram).map(|diagram| cx.remember(&key, diagram));
    }
}
