//! What a search knows of one component at one time: some eigenvalues, and a disc that holds all the others.

use std::f64::consts::FRAC_PI_2;

use homeolab_core::algebra::phasor;
use homeolab_core::solve::linspace;
use num_complex::Complex64;

use crate::spectrum::Shares;

/// The points at which a disc's edge is tried.
const EDGE_POINTS: usize = 200;

/// A disc about a point of the real axis.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub centre: f64,
    pub radius: f64,
    /// Whether its eigenvalues are known to be real, as those of symmetric weights are.
    pub is_real: bool,
}

/// An eigenvalue on or above the real axis.
pub struct Found {
    pub value: Complex64,
    pub error: f64,
    /// Empty for a mode that cannot limit, since another exceeds it in both parts.
    pub shares: Shares,
}

pub struct Stage {
    pub found: Vec<Found>,
    /// `None` if there are no others.
    pub rest: Option<Disc>,
    /// Roughly the largest modulus of an eigenvalue.
    pub radius: f64,
}

/// A quantity of a mode that grows with its eigenvalue's real part, and with the size of its imaginary part.
pub type Measure<'a> = &'a dyn Fn(Complex64) -> f64;

pub fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}

impl Disc {
    /// The smallest that holds both.
    pub fn around(self, other: Self) -> Self {
        let left = (self.centre - self.radius).min(other.centre - other.radius);
        let right = (self.centre + self.radius).max(other.centre + other.radius);
        Self {
            centre: 0.5 * (left + right),
            radius: 0.5 * (right - left),
            is_real: self.is_real && other.is_real,
        }
    }

    /// The quarter of its edge from the right to the top, in steps that are finest near the axis.
    pub(crate) fn edge(self) -> impl Iterator<Item = Complex64> {
        let angles = linspace(0.0, 1.0, EDGE_POINTS).map(|share| FRAC_PI_2 * share * share);
        angles
            .take(if self.is_real { 1 } else { EDGE_POINTS })
            .map(move |angle| self.centre + self.radius * phasor(angle))
    }
}

impl Stage {
    /// What some eigenvalue surely reaches.
    pub fn at_least(&self, measure: Measure) -> f64 {
        let nearest = |found: &Found| {
            Complex64::new(found.value.re - found.error, (found.value.im - found.error).max(0.0))
        };
        greatest(self.found.iter().map(nearest).map(measure))
    }

    /// What no eigenvalue exceeds.
    pub fn at_most(&self, measure: Measure) -> f64 {
        let farthest = |found: &Found| found.value + Complex64::new(found.error, found.error);
        greatest(
            self.found.iter().map(farthest).chain(self.rest.into_iter().flat_map(Disc::edge)).map(measure),
        )
    }
}
