//! The roots of a large circuit that lie near a shift σ, by Arnoldi's method on (σ − A)⁻¹.
//!
//! A is the state matrix of `τ₁ dr/dt = (W − I) r − θ`, `τ₂ dy/dt = r − y` and `τ₃ dθ/dt = G y`.

use homeolab_dense::{LargeComplexLu, LargeLu, eigenpairs};
use num_complex::Complex64;

use super::block::Block;
use homeolab_core::algebra::{NoConvergence, modulus, sqrt};
use homeolab_core::random::Random;

const STEPS: usize = 60;
/// A new direction that keeps less than this share of its length lies in the span of the others.
const EXHAUSTED: f64 = 1e-12;

/// An approximate root, in 1/s.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub root: Complex64,
    /// As a share of its modulus.
    pub error: f64,
}

/// A real shift needs a quarter of the work.
enum Factors {
    Real(LargeLu),
    Complex(LargeComplexLu),
}

/// Solves `(σ − A) x = b`. With y and θ eliminated, that takes the factors of one N×N matrix.
struct Resolvent<'a> {
    block: &'a Block,
    tau3: f64,
    shift: Complex64,
    /// Of `(1 + τ₁σ) I − W + G/(τ₃σ (1 + τ₂σ))`.
    factors: Factors,
}

impl<'a> Resolvent<'a> {
    fn new(block: &'a Block, tau3: f64, shift: Complex64) -> Self {
        let (size, weights) = (block.gains.len(), block.weights.entries());
        let controller = (tau3 * shift * (1.0 + block.tau2 * shift)).inv();
        let diagonal = block.gains.iter().map(|gain| 1.0 + block.tau1 * shift + gain * controller);
        let factors = if shift.im == 0.0 {
            let mut matrix: Vec<f64> = weights.iter().map(|weight| -weight).collect();
            matrix.iter_mut().step_by(size + 1).zip(diagonal).for_each(|(entry, own)| *entry += own.re);
            Factors::Real(LargeLu::new(size, &matrix))
        } else {
            let mut matrix: Vec<Complex64> = weights.iter().map(|weight| (-weight).into()).collect();
            matrix.iter_mut().step_by(size + 1).zip(diagonal).for_each(|(entry, own)| *entry += own);
            Factors::Complex(LargeComplexLu::new(size, &matrix))
        };
        Self { block, tau3, shift, factors }
    }

    /// In place, on rates, sensors and thresholds in turn. The last two stay 0 for a neuron of gain 0.
    fn apply(&self, state: &mut [Complex64]) {
        let (Block { tau1, tau2, gains, .. }, size) = (self.block, self.block.gains.len());
        let (rates, rest) = state.split_at_mut(size);
        let (sensors, thresholds) = rest.split_at_mut(size);
        let (filter, integral) = ((1.0 + tau2 * self.shift).inv(), self.shift.inv());
        // First the parts of y and θ that do not depend on r.
        for i in 0..size {
            sensors[i] *= tau2 * filter;
            thresholds[i] = (thresholds[i] + gains[i] / self.tau3 * sensors[i]) * integral;
            rates[i] = tau1 * rates[i] - thresholds[i];
        }
        match &self.factors {
            Factors::Complex(factors) => factors.solve(rates),
            Factors::Real(factors) => {
                let mut real: Vec<f64> = rates.iter().map(|rate| rate.re).collect();
                factors.solve(&mut real);
                rates.iter_mut().zip(real).for_each(|(rate, real)| *rate = real.into());
            }
        }
        for i in (0..size).filter(|&i| gains[i] > 0.0) {
            sensors[i] += rates[i] * filter;
            thresholds[i] += gains[i] / self.tau3 * rates[i] * filter * integral;
        }
    }
}

fn length(vector: &[Complex64]) -> f64 {
    sqrt(vector.iter().map(Complex64::norm_sqr).sum())
}

/// Takes the parts along `basis` out of `vector`, and adds their sizes to `overlaps`.
fn orthogonalise(basis: &[Vec<Complex64>], vector: &mut [Complex64], overlaps: &mut [Complex64]) {
    for (direction, overlap) in basis.iter().zip(overlaps) {
        let part: Complex64 = direction.iter().zip(&*vector).map(|(q, x)| q.conj() * x).sum();
        vector.iter_mut().zip(direction).for_each(|(x, q)| *x -= part * q);
        *overlap += part;
    }
}

/// The roots nearest to `shift` come out best.
pub(super) fn roots_near(block: &Block, tau3: f64, shift: Complex64) -> Result<Vec<Estimate>, NoConvergence> {
    let (resolvent, size, mut random) =
        (Resolvent::new(block, tau3, shift), block.gains.len(), Random::new(0, 0));
    let exists = |variable: usize| variable < size || block.gains[variable % size] > 0.0;
    let mut next: Vec<Complex64> = (0..3 * size)
        .map(|variable| (f64::from(exists(variable)) * (random.uniform() - 0.5)).into())
        .collect();
    let (mut basis, mut hessenberg, mut left) = (Vec::new(), Vec::new(), length(&next));
    while basis.len() < STEPS && left > 0.0 {
        next.iter_mut().for_each(|x| *x /= left);
        basis.push(next.clone());
        resolvent.apply(&mut next);
        let (whole, mut column) = (length(&next), vec![Complex64::ZERO; STEPS + 1]);
        if !whole.is_finite() {
            return Err(NoConvergence);
        }
        // Twice, since the first pass leaves rounding of the size of what it took out.
        (0..2).for_each(|_| orthogonalise(&basis, &mut next, &mut column));
        left = Some(length(&next)).filter(|&left| left > EXHAUSTED * whole).unwrap_or(0.0);
        column[basis.len()] = left.into();
        hessenberg.push(column);
    }

    let steps = basis.len();
    let square: Vec<_> = hessenberg.iter().flat_map(|column| &column[..steps]).copied().collect();
    let estimate = |(value, vector): (Complex64, Vec<Complex64>)| {
        let (root, residual) = (shift - value.inv(), left * modulus(vector[steps - 1]) / length(&vector));
        Estimate { root, error: residual / (value.norm_sqr() * modulus(root)) }
    };
    Ok(eigenpairs(steps, &square).ok_or(NoConvergence)?.into_iter().map(estimate).collect())
}
