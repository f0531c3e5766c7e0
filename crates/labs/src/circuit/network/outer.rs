//! More neurons than can have all their eigenvalues found: the bound from the outer ones alone.

use std::cell::RefCell;
use std::sync::Arc;

use homeolab_connections::Connections;
use homeolab_networks::{Goal, Loss, OuterSpectrum, Progress, Scaling, Shares};

use super::equal::Equal;
use super::findings::{Bound, Findings, ScaleLimit, sufficient};
use super::parameters::Network;
use super::study::Study;
use super::{figures, large, spectrum_figures};
use crate::circuit::wiring::{Wiring, no_roots};
use crate::files::READING_SHARE;
use crate::frame::prelude::*;

/// The length of a search is not known beforehand. After so many slices its bar has gone half of its way.
const USUAL_SLICES: f64 = 100.0;
const NAMED_NEURONS: usize = 3;

/// One run's way through a search, which other runs may share.
struct Inquiry<'a> {
    cx: &'a Context,
    search: &'a RefCell<OuterSpectrum>,
    progress: Progress,
    slices: f64,
}

impl<'a> Inquiry<'a> {
    fn new(cx: &'a Context, search: &'a RefCell<OuterSpectrum>) -> Self {
        Self { cx, search, progress: Progress::default(), slices: 0.0 }
    }

    /// Whether `goal` could be settled.
    async fn settle(&mut self, goal: Goal) -> Result<bool, Error> {
        loop {
            if let Some(is_settled) =
                self.search.borrow_mut().advance(&mut self.progress, goal).map_err(no_roots)?
            {
                return Ok(is_settled);
            }
            self.slices += 1.0;
            self.cx.pause(1.0 - (1.0 - READING_SHARE) * USUAL_SLICES / (USUAL_SLICES + self.slices)).await;
        }
    }
}

/// Of any large matrix. `None` if the search cannot settle it.
pub async fn recurrence(cx: &Context, connections: Arc<Connections>) -> Result<Option<f64>, Error> {
    let search = RefCell::new(OuterSpectrum::new(&connections));
    let mut inquiry = Inquiry::new(cx, &search);
    Ok(inquiry
        .settle(Goal::Recurrence)
        .await?
        .then(|| search.borrow().spectrum(&inquiry.progress).recurrence))
}

fn bound_goal(study: &Study, scale: f64) -> Goal {
    let factor = study.unit_gain().times(scale).to;
    let scaling = if study.rescaled { Scaling::ToRecurrence(factor) } else { Scaling::By(factor) };
    Goal::Bound(study.lab.neuron.mode(0.0), scaling)
}

pub async fn run(cx: &Context, lab: &Network, wiring: &Wiring, speeds: Vec<f64>) -> Result<(), Error> {
    let search = cx.cached(&wiring.key, || Ok(RefCell::new(OuterSpectrum::new(&wiring.connections))))?;
    let mut inquiry = Inquiry::new(cx, &search);
    // The recurrence comes first, since it decides how the weights are scaled.
    inquiry.settle(Goal::Recurrence).await?;
    let (first, first_progress) = (search.borrow().spectrum(&inquiry.progress), inquiry.progress.clone());
    let draft = Study::new(lab, wiring, &first, lab.is_rescaled(wiring, &first), speeds.clone());
    let is_equal = draft.gains.are_equal(lab.scale);
    let is_settled = is_equal && first.is_settled && inquiry.settle(bound_goal(&draft, lab.scale)).await?;
    let progress = if is_settled { inquiry.progress } else { first_progress };

    let spectrum = search.borrow().spectrum(&progress);
    let mut study = Study::new(lab, wiring, &spectrum, draft.rescaled, speeds);
    study.open(cx).await?;
    cx.methods(|| {
        "The outer eigenvalues of the weights were found by the implicitly restarted Arnoldi method (Sorensen, 1992, \
         doi:10.1137/0613025), in each strongly connected component, until no other could change the recurrence or \
         the bound on τ₃ by more than 1%."
            .into()
    });
    if is_settled {
        conclude(cx, &study, &search.borrow(), &progress)?;
    } else if is_equal {
        leave_open(cx, &study);
    } else {
        large::without_bound(cx, &study);
    }
    Ok(())
}

fn conclude(cx: &Context, study: &Study, search: &OuterSpectrum, progress: &Progress) -> Result<(), Error> {
    let equal = Equal::new(study);
    let findings = Findings { roots: None, bound: equal.limit.map(|limit| limit.0).into() };
    findings.report(cx, study);
    equal.report_limiting_mode(cx);
    equal.report_recurrence_bounds(cx);
    if cx.needs::<ScaleLimit>() && study.gains.stay_equal() {
        // At another scale, an eigenvalue that was not sought may limit.
        let is_sure = |loss: &Loss| match *loss {
            Loss::AtStart => true,
            Loss::At(scale) => search.settles(progress, bound_goal(study, scale)),
            Loss::Never => false,
        };
        cx.report(Some(equal.scale_max()).filter(is_sure).map(ScaleLimit::of));
    }
    if cx.needs_view() {
        let shares = search.shares(progress, equal.leading()).map_err(no_roots)?;
        cx.draw(|view| {
            findings.tell(view, study);
            tell_carriers(view, study, &shares);
            study.tell(view);
            view.note(
                "In so large a network only the outer eigenvalues are found. The recurrence and the bound are good to \
                 1%, and the results that need every eigenvalue are left out.",
            );
            equal.draw(cx, view, &shares);
        });
    }
    Ok(())
}

fn tell_carriers(view: &mut View, study: &Study, shares: &Shares) {
    let named = |&(neuron, share): &(usize, f64)| {
        format!("{} ({})", Error::quote(&study.wiring.name(neuron)), human::percent(share))
    };
    let names: Vec<_> = shares.iter().take(NAMED_NEURONS).map(named).collect();
    if !names.is_empty() {
        view.note(&format!("The limiting mode is strongest in {}.", names.join(", ")));
    }
}

/// For equal gains whose bound the search could not settle.
fn leave_open(cx: &Context, study: &Study) {
    let (equal, is_recurrence_settled) = (Equal::new(study), study.spectrum.is_settled);
    let bound = sufficient(equal.lone, study.recurrence()).map_or(Bound::Unknown, Bound::AtMost);
    let findings = Findings { roots: None, bound };
    findings.report(cx, study);
    if is_recurrence_settled {
        equal.report_recurrence_bounds(cx);
    }
    cx.warn(&format!(
        "The search could not settle {}. That happens where many eigenvalues lie about equally far out, as in a long \
         ring or chain.{}",
        if is_recurrence_settled { "the bound on τ₃" } else { "the recurrence, nor the bound on τ₃" },
        if bound == Bound::Unknown { "" } else { " The τ₃ that is called safe may be longer than it needs to be." },
    ));
    cx.draw(|view| {
        findings.tell(view, study);
        study.tell(view);
        view.figure(spectrum_figures::eigenvalues(study, Some(equal.lone), None));
        view.figure(figures::matrix(cx, study));
    });
}
