//! A second Arnoldi process, on the transposed weights, which vouches for the eigenvalues of the first.
//!
//! Along a chain that is stronger forwards than backwards, a travelling pulse is an eigenvector to within rounding,
//! although no eigenvalue lies near. It is told from a true one in that no left eigenvector overlaps it.

use homeolab_core::algebra::{NoConvergence, modulus};
use num_complex::Complex64;

use super::krylov::{Krylov, Projection, RitzPair};

pub struct Witness {
    pub krylov: Krylov,
    /// As of the last look.
    projection: Option<Projection>,
}

impl Witness {
    pub fn new(start: Vec<f64>) -> Self {
        Self { krylov: Krylov::new(start), projection: None }
    }

    pub fn look(&mut self) -> Result<(), NoConvergence> {
        self.krylov.projection().map(|projection| self.projection = Some(projection))
    }

    /// How far `pair` may be from an eigenvalue, by its condition in the whole matrix. `right` is its vector.
    pub fn error(&self, pair: &RitzPair, right: &[Complex64]) -> f64 {
        let gap = |value: &Complex64| modulus(value - pair.value);
        let nearest = |projection: &Projection| {
            let value = projection.values.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
            Some(projection.pair(*value))
        };
        self.projection.as_ref().and_then(nearest).map_or(f64::INFINITY, |left| {
            let overlap = modulus(self.krylov.vector(&left).iter().zip(right).map(|(y, x)| y * x).sum());
            gap(&left.value) + left.residual.max(pair.residual) / overlap
        })
    }

    /// After a look, shrinks the basis to `room` dimensions.
    pub fn restart(&mut self, room: usize) {
        if let Some(projection) = self.projection.take().filter(|_| !self.krylov.is_exhausted()) {
            self.krylov.keep_largest(&projection, room);
        }
    }
}
