//! Fixed points as a curve in the variables and one parameter.

use super::special::{self, Special};
use crate::continuation::{Bordered, Control, Curve, End, Landmark, Point, Step, last};
use crate::equilibria::Equilibria;
use crate::frozen::Frozen;
use crate::roots::Roots;
use crate::span::Span;
use alloc::vec::Vec;

/// The tests: how fast the parameter changes, the bordered determinant, and then the real part of each root.
pub const TURN_TEST: usize = 0;
pub const CROSSING_TEST: usize = 1;
pub const ROOT_TESTS: usize = 2;

/// Where the parameter changes more slowly than this, the sign is rounding.
pub const LEAST_SLOPE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Rest {
    pub parameter: f64,
    pub state: Vec<f64>,
    /// The real part of the leading root.
    pub growth_rate: f64,
    /// On the way here from the point before.
    pub stable: bool,
}

#[derive(Clone)]
pub struct FixedPoints {
    pub equilibria: Equilibria,
    /// The range of positions, stretched to hold the parameter's present value.
    pub bounds: [(f64, f64); 1],
    pub usual_step: f64,
}

impl FixedPoints {
    pub fn span(&self) -> Span {
        self.equilibria.spans[0]
    }
}

impl Curve for FixedPoints {
    type Linearised = Bordered;
    type Detail = Roots;
    type Record = Rest;
    type Special = Special;

    fn control(&self) -> Control {
        Control {
            tolerance: 1e-9,
            shortest_step: 1e-8,
            closest_approach: 2e-4,
            least_cosine: 0.99,
            most_attempts: 6000,
            is_meshed: false,
            parameter_count: 1,
        }
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    fn linearise(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Option<Bordered> {
        let (residual, columns) = self.equilibria.linearise(frozen, place);
        Some(Bordered::new(columns, residual, heading))
    }

    fn correction(&self, system: &Bordered) -> Option<Vec<f64>> {
        system.correction()
    }

    fn tangent(&self, _: &mut Frozen, system: &Bordered) -> Option<Vec<f64>> {
        system.tangent()
    }

    fn tests(
        &self,
        frozen: &mut Frozen,
        place: &[f64],
        tangent: &[f64],
        system: Bordered,
    ) -> Option<(Vec<f64>, Roots)> {
        let roots = self.equilibria.roots(frozen, place)?;
        let tests =
            [last(tangent) - LEAST_SLOPE, system.determinant()].into_iter().chain(roots.instabilities());
        Some((tests.collect(), roots))
    }

    fn longest_step(&self, from: &Point<Roots>) -> f64 {
        self.equilibria.longest_step(&from.place, self.usual_step)
    }

    fn adapt(&mut self, point: &mut Point<Roots>) {
        self.equilibria.widen(&mut point.place, &mut point.tangent);
    }

    fn landmark(&self, place: &[f64]) -> Landmark {
        self.equilibria.landmark(place)
    }

    fn record(&self, point: &Point<Roots>, approach: &Point<Roots>) -> Rest {
        Rest {
            parameter: self.span().located(last(&point.place)),
            state: self.equilibria.state(&point.place),
            growth_rate: point.detail.leading().map_or(f64::NAN, |root| root.re),
            stable: approach.detail.is_stable(),
        }
    }

    fn name(&self, frozen: &mut Frozen, step: &Step<Roots>) -> Vec<Special> {
        special::name(self, frozen, step)
    }

    fn ending(&self, leg: &[Rest], point: &Point<Roots>, is_stuck: bool) -> Option<End> {
        // At the very end of a range the equations often break down, as when a time constant reaches 0.
        let is_at_edge = is_stuck && leg.len() > 1 && !(1e-4..1.0 - 1e-4).contains(&last(&point.place));
        if self.equilibria.has_escaped() { Some(End::Escaped) } else { is_at_edge.then_some(End::LeftRange) }
    }
}
