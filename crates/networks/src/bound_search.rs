//! The bound on τ₃ of a large block, from a few of its roots at a time.
//!
//! Stability is measured by ζ, the largest Re s/|s| of any root s: −1 if all decay without swinging, 0 at the edge.

use num_complex::Complex64;

use super::arnoldi::{Estimate, roots_near};
use super::block::Block;
use homeolab_core::algebra::{NoConvergence, modulus};
use homeolab_core::feedback::Mode;
use homeolab_core::solve::Bracket;

/// Estimates that are rougher than this, and roots that are better damped than this ζ, are ignored.
const ROUGHEST: f64 = 0.3;
const WELL_DAMPED: f64 = -0.5;
/// The weights' own least damped root gets a close look above this ζ.
const LIGHTLY_DAMPED: f64 = -0.2;
/// A close look stands this share of its frequency right of the imaginary axis.
const OFFSET: f64 = 0.02;
/// Frequencies within this share of each other need one look.
const SAME_FREQUENCY: f64 = 0.05;
const MOST_SHIFTS: usize = 8;

/// ζ of one root.
pub fn growth_share(root: Complex64) -> f64 {
    if root == Complex64::ZERO { 0.0 } else { root.re / modulus(root) }
}

fn least_damped(roots: impl Iterator<Item = Complex64>) -> Option<Complex64> {
    roots.max_by(|a, b| growth_share(*a).total_cmp(&growth_share(*b)))
}

/// Finds ζ by a look at the whole spectrum from a real shift, and then closer looks wherever that left doubt.
pub struct Probe<'a> {
    block: &'a Block,
    tau3: f64,
    first_shift: Option<f64>,
    /// The angular frequencies of close looks, still to take and taken.
    waiting: Vec<f64>,
    tried: Vec<f64>,
    /// The largest ζ of a root that is known well, and of one that was never in doubt.
    settled: f64,
    largest: f64,
}

impl<'a> Probe<'a> {
    /// A search for ζ at `tau3`. `modes` are the slow ones, and `spectrum` holds the eigenvalues of W.
    pub fn new(block: &'a Block, tau3: f64, modes: &[Mode], spectrum: &[Complex64]) -> Self {
        let expected = least_damped(modes.iter().flat_map(|mode| mode.roots(tau3)));
        let own = least_damped(spectrum.iter().map(|w| (w - 1.0) / block.tau1));
        Self {
            block,
            tau3,
            first_shift: Some(expected.map_or(1.0 / block.tau1, modulus)),
            waiting: own
                .filter(|&root| growth_share(root) > LIGHTLY_DAMPED)
                .map(modulus)
                .into_iter()
                .collect(),
            tried: Vec::new(),
            settled: WELL_DAMPED,
            largest: WELL_DAMPED,
        }
    }

    /// Takes one look, at the cost of one LU, and returns ζ if that was the last. It fails if doubts do not end.
    pub fn advance(&mut self) -> Result<Option<f64>, NoConvergence> {
        let shift = match self.first_shift.take() {
            Some(real) => real.into(),
            None if self.tried.len() + 1 == MOST_SHIFTS => return Err(NoConvergence),
            None => {
                let Some(omega) = self.waiting.pop() else { return Ok(Some(self.largest)) };
                self.tried.push(omega);
                Complex64::new(OFFSET * omega, omega)
            }
        };
        let doubts = self.weigh(roots_near(self.block, self.tau3, shift)?);
        let is_close_look = shift.im != 0.0;
        let is_news = |root: &Complex64| {
            !is_close_look
                || modulus(root - shift) < 0.5 * modulus(shift) && growth_share(*root) > self.settled
        };
        if let Some(doubt) = least_damped(doubts.into_iter().filter(is_news)) {
            self.waiting.extend((!is_close_look).then_some(shift.re));
            self.waiting.push(modulus(doubt));
        }
        let tried = &self.tried;
        self.waiting.retain(|omega| tried.iter().all(|old| (omega - old).abs() > SAME_FREQUENCY * old));
        Ok((self.settled > 0.0 || self.waiting.is_empty()).then_some(self.largest))
    }

    /// Takes in the estimates that are clear, and returns those that may lie on either side of the imaginary axis.
    fn weigh(&mut self, estimates: Vec<Estimate>) -> Vec<Complex64> {
        let mut doubts = Vec::new();
        for Estimate { root, error } in estimates {
            let share = growth_share(root);
            if !(error <= ROUGHEST && share >= WELL_DAMPED) {
                continue;
            }
            let is_settled = error < (0.01 * share.abs()).max(1e-6);
            if is_settled {
                self.settled = self.settled.max(share);
            }
            if is_settled || share + error <= 0.0 {
                self.largest = self.largest.max(share);
            } else {
                doubts.push(root);
            }
        }
        doubts
    }
}

/// Looks for the τ₃ at which ζ changes sign: by halving or doubling, and then by closing in.
pub struct BoundSearch {
    next: f64,
    last: Option<(f64, f64)>,
    bracket: Option<Bracket>,
    /// The |ζ| nearest to 0 so far.
    closest: f64,
}

impl BoundSearch {
    /// The relative width of the last bracket, and the |ζ| that counts as a crossing there rather than a jump.
    const TOLERANCE: f64 = 1e-5;
    const CROSSED: f64 = 1e-5;

    pub fn starting_at(tau3: f64) -> Self {
        Self { next: tau3, last: None, bracket: None, closest: f64::INFINITY }
    }

    /// The τ₃ whose ζ is wanted now.
    pub fn place(&self) -> f64 {
        self.next
    }

    /// Takes that ζ, and returns the bound once it is known. It fails if ζ jumps there.
    pub fn tell(&mut self, share: f64) -> Result<Option<f64>, NoConvergence> {
        let probe = (self.next, share);
        self.closest = self.closest.min(share.abs());
        match (&mut self.bracket, self.last.replace(probe)) {
            (Some(bracket), _) => bracket.narrow(probe),
            (None, Some(last)) if (last.1 < 0.0) != (share < 0.0) => {
                self.bracket = Some(Bracket::new(probe, last));
            }
            (None, _) => self.next *= if share < 0.0 { 0.5 } else { 2.0 },
        }
        let Some(bracket) = &self.bracket else { return Ok(None) };
        match bracket.next_place(Self::TOLERANCE) {
            Some(place) => self.next = place,
            None if self.closest > Self::CROSSED => return Err(NoConvergence),
            None => return Ok(Some(bracket.root())),
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Circuit, Decomposition, DenseMatrix, Neuron, Pattern};
    use homeolab_connections::Connections;
    use homeolab_core::random::Random;
    use libm::exp2;

    #[test]
    fn the_search_finds_the_bound_that_all_roots_confirm() {
        for (seed, pattern) in (1..).zip([Pattern::Ei, Pattern::Random, Pattern::Symmetric, Pattern::Uniform])
        {
            let (plain, mut random) = (pattern.generate(60, seed), Random::new(seed, 1));
            let raw = Decomposition::new(plain.clone().into()).unwrap().spectrum;
            let factor = 0.7 / raw.recurrence;
            // Neurons of very different sizes have the same roots, which tests the balancing.
            let size = |neuron: usize| exp2((neuron % 12) as f64);
            let weights = DenseMatrix::from_fn(60, |i, j| factor * plain.at(i, j) * size(i) / size(j));
            let gains: Vec<f64> = (0..60).map(|i| f64::from(i % 7 > 0) * (1.0 + random.uniform())).collect();
            let spectrum: Vec<_> = raw.eigenvalues.iter().map(|w| factor * w).collect();

            let block = Block::new(weights.clone(), gains.clone(), 0.01, 0.05);
            let (modes, mut search) = (block.slow_modes().unwrap().unwrap(), BoundSearch::starting_at(1.0));
            let bound = loop {
                let mut probe = Probe::new(&block, search.place(), &modes, &spectrum);
                let share = std::iter::repeat_with(|| probe.advance().unwrap()).flatten().next().unwrap();
                if let Some(bound) = search.tell(share).unwrap() {
                    break bound;
                }
            };
            let growth = |tau3: f64| {
                let neuron =
                    |&gain: &f64| Neuron { tau1: 0.01, tau2: 0.05, tau3: (gain > 0.0).then(|| tau3 / gain) };
                Circuit::new(&Connections::from_fn(60, |i, j| weights.at(i, j)), 1.0)
                    .growth_rate(1.0, &gains.iter().map(neuron).collect::<Vec<_>>())
                    .unwrap()
            };
            assert!(growth(1.0001 * bound) < 0.0 && growth(0.9999 * bound) > 0.0, "{pattern:?}");
        }
    }
}
