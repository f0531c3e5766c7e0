//! Cycles as a curve in the orbit, its period and one parameter.

use super::collocation::{Collocation, Linearised};
use super::folds::STILL;
use crate::continuation::{Control, Curve, End, Landmark, Point, Step, last};
use crate::frozen::Frozen;
use alloc::{rc::Rc, vec, vec::Vec};
use homeolab_core::algebra::modulus;
use num_complex::Complex64;

pub(super) const CONTROL: Control = Control {
    tolerance: 1e-6,
    shortest_step: 1e-6,
    closest_approach: 0.015,
    least_cosine: 0.93,
    most_attempts: 1500,
    is_meshed: true,
    parameter_count: 1,
};
pub(super) const LONGEST_STEP: f64 = 0.06;
/// The most that one step moves the parameter, so that the branch is drawn smoothly.
const LONGEST_SHIFT: f64 = 0.02;
pub(super) const MOST_SLOWING: f64 = 100.0;
/// A cycle this small, in shares of the variables' scales, may have shrunk to nothing.
const SMALLEST: f64 = 1e-3;
/// The second test, after that for a fold, changes its sign where a multiplier passes through −1.
const DOUBLING_TEST: usize = 1;
/// Where the parameter changes more slowly than this, the branch may turn.
const NEAR_FOLD: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Cycle {
    pub parameter: f64,
    pub period: f64,
    /// The extremes of each variable.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// On the way here from the cycle before.
    pub stable: bool,
    pub(super) unstable_count: usize,
    /// Only near a fold, whose curve may be followed from it.
    pub(crate) orbit: Option<Rc<Orbit>>,
}

#[derive(Debug)]
pub struct Orbit {
    pub(super) collocation: Collocation,
    pub(super) place: Vec<f64>,
    pub(super) tangent: Vec<f64>,
}

/// Floquet's, without the one that is always 1. Empty if they could not be found.
pub type Multipliers = Vec<Complex64>;

pub fn unstable_count(multipliers: &Multipliers) -> usize {
    multipliers.iter().filter(|multiplier| multiplier.norm_sqr() > 1.0).count()
}

#[derive(Clone)]
pub struct Cycles {
    pub collocation: Collocation,
    /// The range of positions, stretched to hold the first cycle's.
    bounds: [(f64, f64); 1],
    /// The greatest size so far of each of [`Cycles::vanishing_parts`].
    largest: [f64; 2],
}

impl Cycles {
    pub fn new(collocation: Collocation, position: f64) -> Self {
        Self { collocation, bounds: [(position.min(0.0), position.max(1.0))], largest: [0.0; 2] }
    }

    /// The size, and the speed of shrinking, of the orbit's swing, and of what tells its two halves apart. A step
    /// through the zero of either would come back along the same branch.
    fn vanishing_parts(&self, point: &Point<Multipliers>) -> [(f64, f64); 2] {
        let mesh = &self.collocation.mesh;
        [mesh.swing(&point.place), mesh.odd_part(&point.place)]
            .map(|part| self.collocation.size_and_shrinking(&part, &point.tangent))
    }

    /// Whether the parameter has stood still for so many steps, with the period still growing. Canards stand still
    /// too, but are passed with less slowing, and change their shape.
    fn has_stalled(&self, leg: &[Cycle], steps: usize) -> bool {
        let [earlier, .., last] = &leg[leg.len().saturating_sub(steps)..] else { return false };
        let keeps_shape = (0..last.low.len()).all(|i| {
            let change = (last.low[i] - earlier.low[i]).abs() + (last.high[i] - earlier.high[i]).abs();
            change <= 5e-3 * (last.high[i] - last.low[i])
        });
        let least_slowing = if steps < 10 || keeps_shape { 2.0 } else { 7.0 };
        self.collocation.spans[0].are_within(STILL, last.parameter, earlier.parameter)
            && last.period > earlier.period.max(least_slowing * leg[0].period)
    }
}

impl Curve for Cycles {
    type Linearised = Linearised;
    type Detail = Multipliers;
    type Record = Cycle;
    /// A period doubling.
    type Special = Cycle;

    fn control(&self) -> Control {
        CONTROL
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    fn linearise(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Option<Linearised> {
        Some(self.collocation.linearise(frozen, place, &[heading]))
    }

    fn correction(&self, linearised: &Linearised) -> Option<Vec<f64>> {
        Some(linearised.system.correction())
    }

    fn tangent(&self, _: &mut Frozen, linearised: &Linearised) -> Option<Vec<f64>> {
        Some(linearised.system.direction(0))
    }

    fn tests(
        &self,
        _: &mut Frozen,
        _: &[f64],
        tangent: &[f64],
        linearised: Linearised,
    ) -> Option<(Vec<f64>, Multipliers)> {
        let multipliers = self.collocation.multipliers(&linearised).unwrap_or_default();
        let factors = multipliers.iter().map(|&multiplier| (multiplier + 1.0) / (modulus(multiplier) + 1.0));
        let doubling =
            factors.reduce(|product, factor| product * factor).map_or(f64::NAN, |product| product.re);
        // Among canards the parameter stands still but for rounding.
        Some((vec![last(tangent) - 1e-7, doubling], multipliers))
    }

    fn inner(&self, a: &[f64], b: &[f64]) -> f64 {
        self.collocation.inner(a, b)
    }

    fn longest_step(&self, from: &Point<Multipliers>) -> f64 {
        let outside = (last(&from.place) - 0.5).abs() - 0.5;
        let usual = LONGEST_STEP.min(LONGEST_SHIFT / last(&from.tangent).abs()).max(0.1 * outside);
        let shrinking =
            self.vanishing_parts(from).into_iter().filter(|&(size, speed)| speed > 0.0 && size > 1e-9);
        shrinking.fold(usual, |longest, (size, speed)| longest.min(0.6 * size / speed))
    }

    fn adapt(&mut self, point: &mut Point<Multipliers>) {
        let parts = self.vanishing_parts(point);
        self.largest = [0, 1].map(|k| self.largest[k].max(parts[k].0));
        // At a Hopf point there is no shape yet to fit a mesh to.
        if point.iterations > 0 {
            self.collocation.adapt(&mut point.place, &mut [&mut point.tangent]);
        }
    }

    fn landmark(&self, place: &[f64]) -> Landmark {
        self.collocation.landmark(place)
    }

    fn record(&self, point: &Point<Multipliers>, approach: &Point<Multipliers>) -> Cycle {
        let (collocation, Point { place, tangent, .. }) = (&self.collocation, point);
        let extremes = collocation.scale.iter().enumerate().map(|(variable, scale)| {
            let (low, high) = collocation.extremes(place, variable);
            (low * scale, high * scale)
        });
        let (low, high) = extremes.unzip();
        let orbit =
            || Orbit { collocation: collocation.clone(), place: place.clone(), tangent: tangent.clone() };
        Cycle {
            parameter: collocation.spans[0].value(last(place)),
            period: collocation.period(place),
            low,
            high,
            stable: !approach.detail.is_empty() && unstable_count(&approach.detail) == 0,
            unstable_count: unstable_count(&point.detail),
            orbit: (last(tangent).abs() < NEAR_FOLD).then(|| Rc::new(orbit())),
        }
    }

    fn name(&self, _: &mut Frozen, step: &Step<Multipliers>) -> Vec<Cycle> {
        // A huge multiplier can also change its sign through infinity.
        let is_doubling =
            |point: &Point<Multipliers>| point.detail.iter().any(|&one| modulus(one + 1.0) < 0.2);
        let zeros = step.zeros.iter().filter(|zero| zero.test == DOUBLING_TEST && is_doubling(&zero.point));
        zeros.map(|zero| self.record(&zero.point, step.from)).collect()
    }

    fn ending(&self, leg: &[Cycle], point: &Point<Multipliers>, is_stuck: bool) -> Option<End> {
        let parts = self.vanishing_parts(point);
        let has_vanished = |k: usize| {
            let (size, speed) = parts[k];
            speed > 0.5 && size < SMALLEST.min(0.02 * self.largest[k]) * if is_stuck { 10.0 } else { 1.0 }
        };
        let has_slowed = self.collocation.period(&point.place) > MOST_SLOWING * leg[0].period;
        if has_slowed || self.has_stalled(leg, if is_stuck { 5 } else { 150 }) {
            Some(End::Slowed)
        } else if has_vanished(0) || (has_vanished(1) && parts[0].0 < 2.0 * parts[1].0) {
            Some(End::Shrank)
        } else {
            has_vanished(1).then_some(End::Halved)
        }
    }
}
