//! Pseudo-arclength continuation (Keller's method) of any curve that has one equation fewer than unknowns.
//!
//! Fixed points, cycles, folds, Hopf points and folds of cycles are each a [`Curve`], and one [`Tracer`] follows them
//! all. A place on a curve is a list of unknowns, each as a share of its own scale. It ends in the positions of the
//! parameters in their ranges.

mod bordered;
mod branch;
mod locate;
mod tracer;
mod trail;

pub(crate) use bordered::Bordered;
pub use branch::{Branch, End, Leg};
pub(crate) use locate::Zero;
pub(crate) use tracer::{Tracer, Ways};
pub(crate) use trail::Landmark;

use crate::dense::dot;
use crate::frozen::Frozen;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{largest_size, sqrt};

const MOST_ITERATIONS: usize = 10;

/// How a kind of curve is stepped along. Lengths are measured between places.
#[derive(Clone, Copy)]
pub(crate) struct Control {
    /// Newton's method has converged once no unknown moves by more than this.
    pub tolerance: f64,
    /// A step this short that still fails has met a kink, or the end of the curve.
    pub shortest_step: f64,
    /// The step that may always be taken towards the zero of a test.
    pub closest_approach: f64,
    /// The cosine of the most that the curve may turn in one step.
    pub least_cosine: f64,
    /// For each leg.
    pub most_attempts: usize,
    /// Whether the unknowns are a mesh that changes from step to step. Then a correction also holds the mesh's error,
    /// and a kink of the equations is spread over many small ones.
    pub is_meshed: bool,
    /// One for a diagram. In the plane of two, curves are told apart by the parameters alone.
    pub parameter_count: usize,
}

#[derive(Clone)]
pub(crate) struct Point<D> {
    pub place: Vec<f64>,
    /// Of unit length, in the direction of travel.
    pub tangent: Vec<f64>,
    /// Each changes its sign at one kind of special point. One that cannot be had is not a number.
    pub tests: Vec<f64>,
    pub detail: D,
    /// How many of Newton's steps found it.
    pub iterations: usize,
}

/// One accepted step, with the zeros of the tests within it, in order.
pub(crate) struct Step<'a, D> {
    pub from: &'a Point<D>,
    pub to: &'a Point<D>,
    pub zeros: &'a [Zero<D>],
}

pub(crate) trait Curve: Clone {
    /// The residual and the factors of its Jacobian.
    type Linearised;
    /// What else is known at a point, such as its roots.
    type Detail: Clone;
    /// What is kept of each point, and of each special one.
    type Record;
    type Special;

    fn control(&self) -> Control;

    /// The least and the greatest value of each of the last few unknowns.
    fn bounds(&self) -> &[(f64, f64)];

    /// The equations at `place`, with one more that keeps a correction normal to `heading`.
    fn linearise(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Option<Self::Linearised>;

    /// What Newton's method takes away from the place.
    fn correction(&self, system: &Self::Linearised) -> Option<Vec<f64>>;

    /// The curve's direction, with a component of 1 along the heading.
    fn tangent(&self, frozen: &mut Frozen, system: &Self::Linearised) -> Option<Vec<f64>>;

    /// The tests and the detail at a solution. `None` rejects it.
    fn tests(
        &self,
        frozen: &mut Frozen,
        place: &[f64],
        tangent: &[f64],
        system: Self::Linearised,
    ) -> Option<(Vec<f64>, Self::Detail)>;

    fn inner(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(a, b)
    }

    fn longest_step(&self, from: &Point<Self::Detail>) -> f64;

    /// Fits the scales, or the mesh, to a point from which the next step sets out, and rewrites it in them.
    fn adapt(&mut self, point: &mut Point<Self::Detail>);

    fn landmark(&self, place: &[f64]) -> Landmark;

    /// `approach` is a point on the stretch that leads to `point`, whose stability it tells.
    fn record(&self, point: &Point<Self::Detail>, approach: &Point<Self::Detail>) -> Self::Record;

    /// Says what the zeros within a step are.
    fn name(&self, frozen: &mut Frozen, step: &Step<Self::Detail>) -> Vec<Self::Special>;

    /// Whether a leg ends at `point` for a reason of the curve's own. `is_stuck` if no further step can be found.
    fn ending(&self, leg: &[Self::Record], point: &Point<Self::Detail>, is_stuck: bool) -> Option<End>;
}

/// The solution in the plane through `place` that is normal to `heading`.
pub(crate) fn correct<C: Curve>(
    curve: &C,
    frozen: &mut Frozen,
    mut place: Vec<f64>,
    heading: &[f64],
) -> Option<Point<C::Detail>> {
    let mut longest = 1.0;
    for iterations in 1..=MOST_ITERATIONS {
        let system = curve.linearise(frozen, &place, heading)?;
        let correction = curve.correction(&system)?;
        let length = largest_size(&correction);
        if length > longest {
            return None;
        }
        place.iter_mut().zip(&correction).for_each(|(entry, change)| *entry -= change);
        if length < curve.control().tolerance {
            // Where two curves cross there is no one tangent.
            let tangent = curve.tangent(frozen, &system).and_then(|tangent| unit(curve, tangent));
            let tangent = tangent.or_else(|| unit(curve, heading.to_vec()))?;
            let (tests, detail) = curve.tests(frozen, &place, &tangent, system)?;
            return Some(Point { place, tangent, tests, detail, iterations });
        }
        if iterations > 1 {
            longest = length;
        }
    }
    None
}

/// The unit tangent at a place on or beside the curve, on the side of `heading`.
pub(crate) fn tangent_at<C: Curve>(
    curve: &C,
    frozen: &mut Frozen,
    place: &[f64],
    heading: &[f64],
) -> Option<Vec<f64>> {
    let system = curve.linearise(frozen, place, heading)?;
    unit(curve, curve.tangent(frozen, &system)?)
}

pub(crate) fn unit<C: Curve>(curve: &C, mut direction: Vec<f64>) -> Option<Vec<f64>> {
    let length = sqrt(curve.inner(&direction, &direction));
    direction.iter_mut().for_each(|entry| *entry /= length);
    length.is_normal().then_some(direction)
}

pub(crate) fn moved(place: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
    place.iter().zip(direction).map(|(entry, slope)| entry + length * slope).collect()
}

pub(crate) fn reversed(direction: &[f64]) -> Vec<f64> {
    direction.iter().map(|entry| -entry).collect()
}

/// The direction in which only one of so many unknowns changes.
pub(crate) fn axis(count: usize, unknown: usize) -> Vec<f64> {
    let mut axis = vec![0.0; count];
    axis[unknown] = 1.0;
    axis
}

/// The last entry: the position of the last parameter or, of a tangent, how fast that changes.
pub(crate) fn last(entries: &[f64]) -> f64 {
    entries[entries.len() - 1]
}

/// The last two entries, which in the plane of two parameters are theirs.
pub(crate) fn in_plane(entries: &[f64]) -> [f64; 2] {
    [entries[entries.len() - 2], last(entries)]
}
