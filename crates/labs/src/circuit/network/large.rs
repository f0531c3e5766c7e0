//! Unequal gains in more than 100 neurons: a search for the bound that needs only a few roots at a time.

use homeolab_core::feedback::Complex64;
use homeolab_networks::{Block, BoundSearch, DenseMatrix, NoConvergence, Probe, growth_share};

use super::findings::{Bound, Findings, RootResults, SafeBound, judge};
use super::study::Study;
use super::unequal::{Coupled, MOST_SEARCHED_WHOLE};
use super::{figures, spectrum_figures};
use crate::circuit::wiring::no_roots;
use crate::common::figures::root_plane;
use crate::frame::prelude::*;

/// Up to this size, a full eigenproblem takes a few seconds.
pub const MOST_CHECKED: usize = 400;
/// A bound is confirmed at this multiple of it.
const JUST_ABOVE: f64 = 1.001;
/// The probes that a search may take: by Arnoldi's method, by full eigenproblems, and as a rule.
const MOST_PROBES: usize = 20;
const MOST_FULL_PROBES: usize = 60;
const USUAL_PROBES: f64 = 8.0;

/// What the quick search gave.
#[derive(Clone, Copy)]
struct Found {
    bound: Bound,
    /// The bound of the slow modes, as if they were those of equal neurons.
    guess: f64,
}

struct Search<'a> {
    cx: &'a Context,
    study: &'a Study<'a>,
    network: Coupled<'a>,
    /// The share of the work that the quick search is.
    quick_share: f64,
}

pub async fn run(cx: &Context, study: &Study<'_>) -> Result<(), Error> {
    let lab = study.lab;
    let is_checked = study.wiring.size() <= MOST_CHECKED || lab.all_roots;
    let search = Search {
        cx,
        study,
        network: Coupled::new(cx, study),
        quick_share: if is_checked { 0.3 } else { 1.0 },
    };
    let draw = |view: &mut View, findings: &Findings, roots: &[Complex64]| {
        findings.tell(view, study);
        study.tell(view);
        view.note(
            "With unequal gains in over 100 neurons, the largest safe scale of the weights (scale_max), its curve and the response to a step are left out. \
             A simulation shows how the network answers.",
        );
        if !lab.simulation.simulate {
            view.offer("Simulate a deprivation", "simulate=true");
        }
        view.figures.extend((!roots.is_empty()).then(|| figures::ROOTS.single(root_plane(roots, &[]))));
        view.figure(spectrum_figures::eigenvalues(study, None, None));
        view.figure(figures::matrix(cx, study));
    };

    let key = format!("{} {}", lab.scale, search.network.key);
    let found = match cx.recall::<Found>(&key) {
        _ if !cx.needs::<SafeBound>() => None,
        Some(known) => Some(*known),
        None => Some(*cx.remember(&key, search.quickly().await?)),
    };
    let mut findings = Findings { roots: None, bound: found.map_or(Bound::Unknown, |found| found.bound) };
    let mut roots = Vec::new();
    if is_checked {
        if let Bound::Above(_) = findings.bound {
            // The bound is shown now, since each of the two checks takes longer than finding it did.
            findings.report(cx, study);
            search.show(|view| draw(view, &findings, &[])).await;
        }
        if cx.needs::<RootResults>() || found.is_some() {
            roots = search.roots(lab.tau3)?;
            findings.roots = Some(judge(cx, &mut roots));
        }
        if let Some(found) = found {
            findings.bound = search.confirmed(found, &key, &roots).await?;
        }
    }
    findings.report(cx, study);
    cx.methods(|| {
        let check = if is_checked { "and confirmed by all its eigenvalues" } else { "and not confirmed by the others" };
        format!(
            "The bound on τ₃ was found to a relative 10⁻⁵ from a few eigenvalues of the state matrix, by Arnoldi's \
             method with shifts, {check}."
        )
    });
    match findings.bound {
        Bound::Above(_) if !is_checked => cx.warn(
            "The bound is unconfirmed: the search follows a few roots, and can miss one. With all_roots=true it checks every root, in up to half a minute a check.",
        ),
        Bound::Unknown if found.is_some() => cx.warn(
            "The search for the bound on τ₃ got stuck among roots that lie close together, as those of a long one-way \
             ring do. With all_roots=true it computes every root, in up to half a minute a step.",
        ),
        _ => {}
    }
    cx.draw(|view| {
        draw(view, &findings, &roots);
        if !is_checked {
            view.offer("Check every root", "all_roots=true");
        }
    });
    Ok(())
}

/// Unequal gains in too many neurons for a search. Only their simulation has an answer.
pub fn without_bound(cx: &Context, study: &Study) {
    let findings = Findings { roots: None, bound: Bound::NotSought };
    findings.report(cx, study);
    cx.warn("With unequal gains in over 1,000 neurons, the bound on τ₃ is not found. Equal gains have a larger limit.");
    cx.draw(|view| {
        findings.tell(view, study);
        study.tell(view);
        view.figure(spectrum_figures::eigenvalues(study, None, None));
        view.figure(figures::matrix(cx, study));
    });
}

/// ζ: the largest share of growth among these roots.
fn largest_share(roots: &[Complex64]) -> f64 {
    roots.iter().copied().map(growth_share).fold(-1.0, f64::max)
}

impl Search<'_> {
    async fn show(&self, draw: impl FnOnce(&mut View)) {
        self.cx.draw(draw);
        self.cx.pause(self.quick_share).await;
    }

    fn roots(&self, tau3: f64) -> Result<Vec<Complex64>, Error> {
        self.network.roots(self.study.lab.scale, tau3)
    }

    /// Each strongly connected component alone, since it has roots of its own.
    async fn quickly(&self) -> Result<Found, Error> {
        let (lab, gain) = (self.study.lab, self.study.gain());
        let never = Ok(Found { bound: Bound::Never, guess: 0.0 });
        let (small, large) = self.network.circuit.parted_at(MOST_SEARCHED_WHOLE);
        let Some(mut bound) = self.network.bound_of(&small, lab.scale, 0.0).await? else { return never };

        let (gains, mut blocks) = (self.study.gains.at(lab.scale), Vec::new());
        for (members, raw) in large {
            let weights = DenseMatrix::from_fn(raw.size(), |i, j| gain.apply(raw.at(i, j)));
            let gains = members.iter().map(|&neuron| gains[neuron]).collect();
            let block = Block::new(weights, gains, lab.neuron.tau1, lab.neuron.tau2);
            let Some(modes) = block.slow_modes().map_err(no_roots)? else { return never };
            blocks.extend((!modes.is_empty()).then_some((block, modes)));
            self.cx.pause(0.1 * self.quick_share).await;
        }

        let spectrum = self.study.spectrum;
        let eigenvalues: Vec<_> =
            spectrum.eigenvalues.iter().map(|&raw| gain.eigenvalue(spectrum, raw)).collect();
        for (done, (block, modes)) in blocks.iter().enumerate() {
            let guess = modes.iter().filter_map(|mode| mode.tau3_stable()).fold(0.0, f64::max);
            let share_at = async |tau3: f64, probes: usize| {
                let part = (done as f64 + 1.0 - libm::exp(-2.0 * probes as f64 / USUAL_PROBES))
                    / blocks.len() as f64;
                let mut probe = Probe::new(block, tau3, modes, &eigenvalues);
                loop {
                    self.cx.pause((0.15 + 0.85 * part) * self.quick_share).await;
                    if let Some(share) = probe.advance()? {
                        return Ok(share);
                    }
                }
            };
            match close_in(2.0 * guess, MOST_PROBES, share_at).await {
                Ok(own) => bound = bound.max(own),
                Err(NoConvergence) => return Ok(Found { bound: Bound::Unknown, guess: guess.max(bound) }),
            }
        }
        Ok(Found { bound: Bound::Above(bound), guess: bound })
    }

    /// The bound, once full eigenproblems agree with it. `present` are the roots at the present τ₃.
    async fn confirmed(&self, found: Found, key: &str, present: &[Complex64]) -> Result<Bound, Error> {
        let bound = match (self.cx.recall::<Bound>(key), found.bound) {
            (Some(known), _) => *known,
            (None, Bound::Unknown) => *self.cx.remember(key, self.thoroughly(2.0 * found.guess).await),
            (None, Bound::Above(bound)) if bound > 0.0 => {
                self.cx.pause(0.65).await;
                let holds = largest_share(&self.roots(JUST_ABOVE * bound)?) < 0.0;
                *self.cx.remember(
                    key,
                    if holds { found.bound } else { self.thoroughly(JUST_ABOVE * bound).await },
                )
            }
            (None, bound) => bound,
        };
        let tau3 = self.study.lab.tau3;
        Ok(match bound {
            // A window of instability above the bound, which the search stepped over.
            Bound::Above(bound) if tau3 > JUST_ABOVE * bound && largest_share(present) >= 0.0 => {
                self.thoroughly(tau3).await
            }
            _ => bound,
        })
    }

    /// The same search with a full eigenproblem for each probe.
    async fn thoroughly(&self, start: f64) -> Bound {
        let share_at = async |tau3: f64, probes: usize| {
            self.cx.pause(1.0 - 0.35 * libm::exp(-(probes as f64) / USUAL_PROBES)).await;
            self.roots(tau3).map(|roots| largest_share(&roots)).map_err(|_| NoConvergence)
        };
        close_in(start, MOST_FULL_PROBES, share_at).await.map_or(Bound::Unknown, Bound::Above)
    }
}

/// The τ₃ at which `share_at` changes sign. That is told how many probes have gone before.
async fn close_in(
    start: f64,
    most_probes: usize,
    share_at: impl AsyncFn(f64, usize) -> Result<f64, NoConvergence>,
) -> Result<f64, NoConvergence> {
    let mut search = BoundSearch::starting_at(start);
    for probes in 0..most_probes {
        if let Some(bound) = search.tell(share_at(search.place(), probes).await?)? {
            return Ok(bound);
        }
    }
    Err(NoConvergence)
}
