//! The eigenvalues of a weight matrix, and any one eigenvector.

use std::cmp::Ordering;
use std::sync::Arc;

use homeolab_connections::Connections;
use homeolab_core::algebra::{largest_size, modulus, sqrt};
use homeolab_core::random::Random;
use homeolab_eigen::{Hessenberg, NoConvergence};
use num_complex::Complex64;

use crate::{DenseMatrix, Disc};

const MOST_SHARES: usize = 10;

pub struct Spectrum {
    /// One of each conjugate pair, the one above the real axis, from the largest real part down.
    pub eigenvalues: Vec<Complex64>,
    /// The largest real part of an eigenvalue.
    pub recurrence: f64,
    /// False if a search could not settle it. `recurrence` is then the most that it could be.
    pub is_settled: bool,
    /// The largest modulus of an eigenvalue.
    pub radius: f64,
    /// Whether the recurrence is positive beyond rounding, so that it can be scaled to any other.
    pub can_rescale: bool,
    /// If only the outer eigenvalues were sought, the discs that hold the others.
    pub rest: Option<Vec<Disc>>,
}

impl Spectrum {
    pub(crate) fn order(a: &Complex64, b: &Complex64) -> Ordering {
        b.re.total_cmp(&a.re).then(a.im.total_cmp(&b.im))
    }
}

/// Of eigenvalues in their order, those that no other exceeds in both parts. The bound grows with both, so only these
/// can limit.
pub(crate) fn front(eigenvalues: impl Iterator<Item = Complex64>) -> Vec<Complex64> {
    let mut front: Vec<Complex64> = Vec::new();
    for value in eigenvalues {
        if front.last().is_none_or(|last| value.im > last.im) {
            front.push(value);
        }
    }
    front
}

/// The few neurons with the largest shares of a squared eigenvector, from the largest down.
pub type Shares = Vec<(usize, f64)>;

pub(crate) fn largest_shares(squares: impl Iterator<Item = (usize, f64)>) -> Shares {
    let squares: Vec<_> = squares.collect();
    let (total, mut largest): (f64, Shares) = (squares.iter().map(|entry| entry.1).sum(), Vec::new());
    for (neuron, square) in squares {
        let share = (square / total).max(0.0);
        if largest.get(MOST_SHARES - 1).is_some_and(|least| share <= least.1) {
            continue;
        }
        // Shares that differ by rounding alone keep the neurons' order.
        let place = largest.iter().rposition(|other| share <= other.1 + 1e-9).map_or(0, |place| place + 1);
        largest.insert(place, (neuron, share));
        largest.truncate(MOST_SHARES);
    }
    largest
}

/// All eigenvalues of a matrix, and what it takes to find an eigenvector.
pub struct Decomposition {
    connections: Arc<Connections>,
    components: Vec<(Vec<usize>, Hessenberg)>,
    pub spectrum: Spectrum,
}

impl Decomposition {
    /// The most neurons for which this can be afforded.
    pub const MOST_NEURONS: usize = 2000;

    /// Takes O(n³) for the largest strongly connected component.
    pub fn new(connections: Arc<Connections>) -> Result<Self, NoConvergence> {
        let (mut eigenvalues, mut components, mut squares) = (Vec::new(), Vec::new(), 0.0);
        for members in connections.components() {
            let block = DenseMatrix::among(&connections, &members).into_columns();
            squares += block.iter().map(|x| x * x).sum::<f64>();
            let hessenberg = Hessenberg::new(members.len(), block)?;
            eigenvalues.extend(hessenberg.eigenvalues()?.into_iter().filter(|value| value.im >= 0.0));
            components.push((members, hessenberg));
        }
        eigenvalues.sort_by(Spectrum::order);
        let recurrence = eigenvalues.first().map_or(0.0, |value| value.re);
        let radius = eigenvalues.iter().map(|&value| modulus(value)).fold(0.0, f64::max);
        // Rounding splits a double zero, as of exactly balanced excitation and inhibition, by √ε of the norm.
        let noise = (1e-6 * largest_size(connections.weights())).max(sqrt(4.0 * f64::EPSILON * squares));
        let spectrum = Spectrum {
            eigenvalues,
            recurrence,
            is_settled: true,
            radius,
            can_rescale: recurrence > noise,
            rest: None,
        };
        Ok(Self { connections, components, spectrum })
    }

    /// Those of the mode of `eigenvalue`, by inverse iteration in O(n²).
    pub fn shares(&self, eigenvalue: Complex64) -> Shares {
        let (mut random, radius) = (Random::new(0, 0), self.spectrum.radius);
        let mut vector: Vec<Complex64> =
            (0..self.connections.size()).map(|_| (0.5 + random.uniform()).into()).collect();
        // Just off the eigenvalue, so that neurons which share it exactly are weighed alike.
        let shift =
            eigenvalue + 1e-11 * if radius > 0.0 { radius } else { largest_size(self.connections.weights()) };
        for _ in 0..2 {
            self.solve(shift, &mut vector);
        }
        largest_shares(vector.iter().map(Complex64::norm_sqr).enumerate())
    }

    /// The direction of `(V − shift)⁻¹ x`, one component after the other.
    fn solve(&self, shift: Complex64, x: &mut [Complex64]) {
        for (members, hessenberg) in &self.components {
            let mut part: Vec<_> = members.iter().map(|&i| std::mem::take(&mut x[i])).collect();
            // The members' own entries are now 0, and all their other sources are solved.
            for (entry, &neuron) in part.iter_mut().zip(members) {
                *entry -= self
                    .connections
                    .onto(neuron)
                    .map(|input| input.weight * x[input.source])
                    .sum::<Complex64>();
            }
            hessenberg.solve(shift, &mut part);
            members.iter().zip(part).for_each(|(&neuron, value)| x[neuron] = value);
            // Along a chain of equal eigenvalues each link multiplies the solution by the inverse of the offset.
            let largest = x.iter().map(Complex64::l1_norm).fold(f64::MIN_POSITIVE, f64::max);
            x.iter_mut()
                .for_each(|x| *x = if x.l1_norm() > 1e-200 * largest { *x / largest } else { 0.0.into() });
        }
    }
}
