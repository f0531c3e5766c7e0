//! Runs the analyses that a link asks for, with pauses.

use super::boundaries::PlaneResults;
use super::continuation;
use super::findings::{Findings, RunSummary};
use super::options::Options;
use super::results::{BranchResults, CycleResults, MarginResults};
use super::subject::Subject;
use crate::frame::prelude::*;
use homeolab_analysis::{Found, Frozen, OpenLoop, Search, Span};

/// The share of the progress bar that the time course takes before this.
pub const AFTER_RUN: f64 = 0.5;

/// How many short steps fit between two pauses. Each factorises a matrix.
pub fn steps_per_pause(size: usize) -> usize {
    // In the operations of a factorisation, which grow as the cube of the size.
    const WORK_PER_PAUSE: usize = 4000;
    const WORK_OF_ANY_STEP: usize = 40;
    (WORK_PER_PAUSE / (size.pow(3) + WORK_OF_ANY_STEP)).max(1)
}

pub async fn search(cx: &Context, subject: &Subject, course: &[Vec<f64>]) -> Found {
    let mut system = subject.system.clone();
    let mut frozen = Frozen::new(&mut system, subject.span.1);
    let (mut search, steps) =
        (Search::new(&mut frozen, &subject.start, course), steps_per_pause(subject.start.len()));
    while (0..steps).all(|_| search.advance(&mut frozen)) {
        cx.pause(AFTER_RUN).await;
    }
    search.finish(&mut frozen)
}

pub struct Study<'a> {
    pub cx: &'a Context,
    pub options: &'a Options,
    pub subject: &'a Subject,
    pub spans: &'a [Span],
}

pub type Preview<'a> = &'a dyn Fn(&mut View, &Findings);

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

    /// Everything about the points that were found.
    pub async fn of(&self, found: Found, run: &RunSummary, preview: Preview<'_>) -> Findings {
        let (cx, is_picked) = (self.cx, self.options.fixed_point.is_some());
        let mut findings =
            Findings { chosen: self.choose(&found), found: Some(found), is_picked, ..Findings::default() };
        self.examine_point(&mut findings).await;
        let is_needed =
            cx.needs::<BranchResults>() || cx.needs::<CycleResults>() || cx.needs::<PlaneResults>();
        if is_needed && !self.spans.is_empty() {
            let request = (self.spans, self.options.branches);
            continuation::follow(cx, self.subject, request, run, &mut findings, preview).await;
        }
        findings
    }

    async fn examine_point(&self, findings: &mut Findings) {
        let (cx, subject) = (self.cx, self.subject);
        let Some((point, found)) = findings.point().zip(findings.found.as_ref()) else {
            if self.options.cut.0.is_some() {
                cx.warn("cut: the loop is opened at a fixed point, and there is none.");
            }
            return;
        };
        let mut system = subject.system.clone();
        let mut frozen = Frozen::new(&mut system, subject.span.1);
        let is_at_kink = frozen.has_kink_at(&point.state, &found.scale);
        if is_at_kink {
            cx.warn("The fixed point lies on a kink of the equations, where their slope jumps. Its roots hold for one side of it only.");
        }
        if point.is_undecided() {
            cx.warn(
                "The leading root of the fixed point is 0, so its roots cannot say whether it is stable.",
            );
        }
        if let Some(cut) = self.options.cut.0.filter(|_| cx.needs::<MarginResults>()) {
            let mut open = OpenLoop::new(&mut frozen, point, cut);
            while (0..8 * steps_per_pause(frozen.size())).all(|_| open.advance()) {
                cx.pause(AFTER_RUN).await;
            }
            findings.open_loop = Some(open);
        }
        findings.is_at_kink = is_at_kink;
    }
}
