//! The eigenvalues of a weight matrix, and any one eigenvector.

use alloc::vec;
use alloc::vec::Vec;

use crate::algebra::{modulus, sqrt};
use homeolab_eigen::{Hessenberg, NoConvergence};
use num_complex::Complex64;

use super::Weights;
use super::components::components;
use crate::random::Random;

/// A weight matrix with all that is costly to learn about it.
pub struct Spectrum {
    pub weights: Weights,
    /// One of each conjugate pair, the one above the real axis, from the largest real part down.
    pub eigenvalues: Vec<Complex64>,
    /// The largest real part of an eigenvalue.
    pub recurrence: f64,
    /// The largest modulus of an eigenvalue.
    pub radius: f64,
    /// Whether the recurrence is positive beyond rounding, so that it can be scaled to any other.
    pub can_rescale: bool,
    components: Vec<(Vec<usize>, Hessenberg)>,
}

impl Spectrum {
    /// Takes O(n³) for the largest strongly connected component.
    pub fn new(weights: Weights) -> Result<Self, NoConvergence> {
        let (mut eigenvalues, mut reduced, mut squares) = (Vec::new(), Vec::new(), 0.0);
        for members in components(&weights) {
            let block = weights.among(&members).into_columns();
            squares += block.iter().map(|x| x * x).sum::<f64>();
            let hessenberg = Hessenberg::new(members.len(), block)?;
            eigenvalues.extend(hessenberg.eigenvalues()?.into_iter().filter(|value| value.im >= 0.0));
            reduced.push((members, hessenberg));
        }
        eigenvalues.sort_by(|a, b| b.re.total_cmp(&a.re).then(a.im.total_cmp(&b.im)));
        let recurrence = eigenvalues.first().map_or(0.0, |value| value.re);
        let radius = eigenvalues.iter().map(|&value| modulus(value)).fold(0.0, f64::max);
        // Rounding splits a double zero, as of exactly balanced excitation and inhibition, by √ε of the norm.
        let can_rescale = recurrence > (1e-6 * weights.largest()).max(sqrt(4.0 * f64::EPSILON * squares));
        Ok(Self { weights, eigenvalues, recurrence, radius, can_rescale, components: reduced })
    }

    /// Each neuron's share of the squared eigenvector of `eigenvalue`, by inverse iteration in O(n²).
    pub fn participation(&self, eigenvalue: Complex64) -> Vec<f64> {
        let mut random = Random::new(0, 0);
        let mut vector: Vec<Complex64> =
            (0..self.weights.size()).map(|_| (0.5 + random.uniform()).into()).collect();
        // Just off the eigenvalue, so that neurons which share it exactly are weighed alike.
        let shift = eigenvalue + 1e-11 * if self.radius > 0.0 { self.radius } else { self.weights.largest() };
        for _ in 0..2 {
            self.solve(shift, &mut vector);
        }
        let total: f64 = vector.iter().map(Complex64::norm_sqr).sum();
        vector
            .iter()
            .map(|x| x.norm_sqr() / total)
            .map(|share| if share > 0.0 { share } else { 0.0 })
            .collect()
    }

    /// The direction of `(V − shift)⁻¹ x`, one component after the other.
    fn solve(&self, shift: Complex64, x: &mut [Complex64]) {
        let mut is_solved = vec![false; x.len()];
        for (members, hessenberg) in &self.components {
            let mut part: Vec<_> = members.iter().map(|&i| x[i]).collect();
            hessenberg.solve(shift, &mut part);
            members.iter().for_each(|&i| is_solved[i] = true);
            let unsolved: Vec<_> = (0..x.len()).filter(|&i| !is_solved[i]).collect();
            for (&source, value) in members.iter().zip(part) {
                x[source] = value;
                let outgoing = self.weights.outgoing(source);
                unsolved.iter().for_each(|&target| x[target] -= value * outgoing[target]);
            }
            // Along a chain of equal eigenvalues each link multiplies the solution by the inverse of the offset.
            let largest = x.iter().map(Complex64::l1_norm).fold(f64::MIN_POSITIVE, f64::max);
            x.iter_mut()
                .for_each(|x| *x = if x.l1_norm() > 1e-200 * largest { *x / largest } else { 0.0.into() });
        }
    }
}
