//! The outer eigenvalues of a network too large to have them all found, from products with its weights alone.
//!
//! Small components are solved whole. In each large one a search finds eigenvalues from the outside in, and a disc
//! that holds the others, until nothing in any disc could change the answer.

mod component;
mod krylov;
mod pass;
mod search;
mod stage;
#[cfg(test)]
mod tests;
mod witness;

use std::sync::Arc;

use homeolab_connections::Connections;
use homeolab_core::algebra::{NoConvergence, eigenvalues, largest_size, modulus};
use homeolab_core::feedback::Mode;
use num_complex::Complex64;

use crate::DenseMatrix;
use crate::spectrum::{Decomposition, Shares, Spectrum, front};
use component::Component;
use search::Search;
pub use stage::Disc;
use stage::{Measure, Stage, greatest};

/// A component up to this size is solved whole, in under a tenth of a second.
const LARGEST_SMALL: usize = 300;
/// The work between two pauses, in passes over one connection.
const SLICE: usize = 2_000_000;
/// An answer is settled once its least and its greatest possible value are within this share of each other.
const TOLERANCE: f64 = 0.004;
/// A scaled recurrence that is this close to 1 counts as 1.
pub(crate) const ROUNDING: f64 = 1e-9;

/// How the weights are scaled.
#[derive(Clone, Copy)]
pub enum Scaling {
    By(f64),
    ToRecurrence(f64),
}

/// What a search must settle.
#[derive(Clone, Copy)]
pub enum Goal {
    Recurrence,
    /// That, and the bound on τ₃ for neurons like this one.
    Bound(Mode, Scaling),
}

/// The stage of each search that one run has reached.
#[derive(Clone, Default)]
pub struct Progress(Vec<usize>);

pub struct OuterSpectrum {
    connections: Arc<Connections>,
    small: Vec<Vec<usize>>,
    /// How many of those are solved, and their eigenvalues on or above the axis, each with its component.
    solved: usize,
    whole: Vec<(Complex64, usize)>,
    /// Those of them that no other exceeds in both parts.
    whole_front: Vec<Complex64>,
    searches: Vec<Search>,
    largest_weight: f64,
    /// A 0 for each neuron, between products.
    rates: Vec<f64>,
}

impl OuterSpectrum {
    pub fn new(connections: &Arc<Connections>) -> Self {
        let (small, large): (Vec<_>, Vec<_>) =
            connections.components().into_iter().partition(|members| members.len() <= LARGEST_SMALL);
        Self {
            connections: Arc::clone(connections),
            small,
            solved: 0,
            whole: Vec::new(),
            whole_front: Vec::new(),
            searches: large
                .into_iter()
                .map(|members| Search::new(Component::new(connections, members)))
                .collect(),
            largest_weight: largest_size(connections.weights()),
            rates: vec![0.0; connections.size()],
        }
    }

    /// Does a few ms of work, or one product. At the end it says whether `goal` is settled.
    pub fn advance(&mut self, progress: &mut Progress, goal: Goal) -> Result<Option<bool>, NoConvergence> {
        if self.solved < self.small.len() {
            return self.solve_small().map(|()| None);
        }
        progress.0.resize(self.searches.len(), 0);
        let waiting = |(search, &stage): (&Search, &usize)| search.stages.len() <= stage;
        if let Some(index) = self.searches.iter().zip(&progress.0).position(waiting) {
            let search = &mut self.searches[index];
            for _ in 0..=SLICE / (search.component.cost + 50 * search.component.members.len()) {
                if search.stages.len() <= progress.0[index] {
                    search.advance(&mut self.rates)?;
                }
            }
            return Ok(None);
        }
        let Some(index) = self.in_doubt(progress, goal) else { return Ok(Some(true)) };
        let search = &self.searches[index];
        if search.has_ended() && progress.0[index] + 1 == search.stages.len() {
            // The last stage need not be the one that knows most.
            let edges = search.stages.iter().map(|stage| stage.at_most(&|w| w.re)).enumerate();
            progress.0[index] = edges.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(stage, _)| stage);
            return Ok(Some(false));
        }
        progress.0[index] += 1;
        Ok(None)
    }

    fn solve_small(&mut self) -> Result<(), NoConvergence> {
        let mut work = 0;
        while let Some(members) = self.small.get(self.solved).filter(|_| work < SLICE) {
            let values =
                eigenvalues(members.len(), DenseMatrix::among(&self.connections, members).into_columns())?;
            self.whole
                .extend(values.into_iter().filter(|value| value.im >= 0.0).map(|value| (value, self.solved)));
            work += (members.len() + 5).pow(3);
            self.solved += 1;
        }
        if self.solved == self.small.len() {
            self.whole.sort_by(|a, b| Spectrum::order(&a.0, &b.0));
            // Most neurons outside any loop have the same eigenvalue.
            self.whole.dedup_by_key(|entry| entry.0);
            self.whole_front = front(self.whole.iter().map(|entry| entry.0));
        }
        Ok(())
    }

    fn stages<'a>(&'a self, progress: &'a Progress) -> impl Iterator<Item = &'a Stage> {
        self.searches.iter().zip(&progress.0).map(|(search, &stage)| &search.stages[stage])
    }

    fn at_least(&self, progress: &Progress, measure: Measure) -> f64 {
        let whole = self.whole_front.iter().map(|&value| measure(value));
        greatest(whole.chain(self.stages(progress).map(|stage| stage.at_least(measure))))
    }

    /// The greatest that any large component might reach, and which one that is.
    fn at_most(&self, progress: &Progress, measure: Measure) -> Option<(usize, f64)> {
        self.stages(progress)
            .map(|stage| stage.at_most(measure))
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The search that most stands in the way of `goal`, if any does.
    fn in_doubt(&self, progress: &Progress, goal: Goal) -> Option<usize> {
        let (least, (rightmost, most)) =
            (self.at_least(progress, &|w| w.re), self.at_most(progress, &|w| w.re)?);
        let radius = greatest(self.stages(progress).map(|stage| stage.radius));
        // A recurrence of 0 has no share to be within.
        let slack = (TOLERANCE * least.abs()).max(1e-6 * radius.max(self.largest_weight));
        if least.is_infinite() || most > least + slack {
            return Some(rightmost);
        }
        let Goal::Bound(lone, scaling) = goal else { return None };
        let bound = |w: Complex64| {
            Mode { w, ..lone }.tau3_stable().filter(|_| w.re < 1.0 - ROUNDING).unwrap_or(f64::INFINITY)
        };
        let most = most.max(least);
        // A factor that comes from the recurrence shares its doubt, but makes the scaled recurrence exact.
        let (factors, [low, high]) = match scaling {
            Scaling::By(factor) => ([factor; 2], [factor * least, factor * most]),
            Scaling::ToRecurrence(_) if least <= 0.0 => return Some(rightmost),
            Scaling::ToRecurrence(w) => ([w / most, w / least], [w; 2]),
        };
        let at_most = |w: Complex64| bound(Complex64::new((factors[1] * w.re).min(high), factors[1] * w.im));
        let needed =
            (1.0 + TOLERANCE) * self.at_least(progress, &|w| bound(factors[0] * w)).max(bound(low.into()));
        let (worst, possible) = self.at_most(progress, &at_most)?;
        if possible > needed {
            Some(worst)
        } else {
            // The small components are exact, and in doubt only through the factor.
            (greatest(self.whole_front.iter().copied().map(at_most)) > needed).then_some(rightmost)
        }
    }

    /// Whether what is known by now settles `goal`.
    pub fn settles(&self, progress: &Progress, goal: Goal) -> bool {
        self.in_doubt(progress, goal).is_none()
    }

    /// What is known by now.
    pub fn spectrum(&self, progress: &Progress) -> Spectrum {
        let found = self.stages(progress).flat_map(|stage| &stage.found).map(|found| found.value);
        let mut eigenvalues: Vec<_> = self.whole.iter().map(|entry| entry.0).chain(found).collect();
        eigenvalues.sort_by(Spectrum::order);
        let moduli = eigenvalues.iter().map(|&value| modulus(value));
        let radius = greatest(moduli.chain(self.stages(progress).map(|stage| stage.radius)));
        let is_settled = self.settles(progress, Goal::Recurrence);
        let recurrence = match self.at_most(progress, &|w| w.re) {
            Some((_, most)) if !is_settled => most,
            _ => eigenvalues[0].re,
        };
        let can_rescale = is_settled && recurrence > 1e-5 * radius.max(self.largest_weight);
        let rest = Some(self.stages(progress).filter_map(|stage| stage.rest).collect());
        Spectrum { eigenvalues, recurrence, is_settled, radius, can_rescale, rest }
    }

    /// The neurons with the largest shares of a mode that could limit, among those of the component that makes it.
    pub fn shares(&self, progress: &Progress, eigenvalue: Complex64) -> Result<Shares, NoConvergence> {
        let mut found = self.stages(progress).flat_map(|stage| &stage.found);
        if let Some(found) = found.find(|found| found.value == eigenvalue) {
            return Ok(found.shares.clone());
        }
        // Every neuron outside a loop has the eigenvalue 0, and none of them stands out.
        let Some(&(_, component)) =
            self.whole.iter().find(|entry| entry.0 == eigenvalue && eigenvalue != Complex64::ZERO)
        else {
            return Ok(Vec::new());
        };
        let members = &self.small[component];
        let alone = Connections::from_fn(members.len(), |i, j| self.connections.at(members[i], members[j]));
        let shares = Decomposition::new(alone.into())?.shares(eigenvalue);
        Ok(shares.into_iter().map(|(member, share)| (members[member], share)).collect())
    }
}
