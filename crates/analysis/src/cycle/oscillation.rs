//! From an oscillation that a run has settled on to an orbit on a mesh.

use super::collocation::{Collocation, PERIOD_WEIGHT};
use super::curve::{Cycles, Multipliers};
use super::mesh::{DEGREE, Mesh};
use crate::continuation::{Curve, Point, axis, correct};
use crate::frozen::Frozen;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::modulus;
use homeolab_core::ode::{Driver, Ending, Method, Plan, Step, Tolerance};

/// The first mesh has about so many intervals, each with an equal share of the integrator's steps.
const INTERVALS: usize = 120;
const MOST_STEPS: u32 = 100_000;

#[derive(Clone)]
pub struct Oscillation {
    /// Any state on it.
    pub state: Vec<f64>,
    pub period: f64,
    /// The variables' typical sizes.
    pub scale: Vec<f64>,
}

impl Oscillation {
    /// `None` unless it is an isolated cycle of the frozen model, which a forced or a frictionless one is not.
    pub(super) fn first_point(
        &self,
        frozen: &mut Frozen,
        span: Span,
        position: f64,
    ) -> Option<(Cycles, Point<Multipliers>)> {
        position.is_finite().then(|| span.set(frozen, position))?;
        let mut ends = Vec::new();
        self.run(frozen, &mut |step| ends.push(step.end / self.period))?;
        let mut bounds: Vec<f64> =
            ends.iter().rev().step_by(ends.len().div_ceil(INTERVALS)).copied().collect();
        bounds.push(0.0);
        bounds.reverse();
        let mesh = Mesh {
            size: self.state.len(),
            widths: bounds.windows(2).map(|pair| pair[1] - pair[0]).collect(),
        };

        let share_at = |node: usize| {
            bounds[node / DEGREE] + mesh.widths[node / DEGREE] * (node % DEGREE) as f64 / DEGREE as f64
        };
        let mut times = (0..mesh.node_count()).map(|node| self.period * share_at(node)).peekable();
        let mut place = Vec::new();
        self.run(frozen, &mut |step| {
            while let Some(time) = times.next_if(|&time| time <= step.end) {
                place.extend(
                    self.scale.iter().enumerate().map(|(variable, scale)| step.value(variable, time) / scale),
                );
            }
        })?;
        place.extend([PERIOD_WEIGHT * libm::log(self.period), position]);

        let mut curve =
            Cycles::new(Collocation { spans: vec![span], scale: self.scale.clone(), mesh }, position);
        let solve = |curve: &Cycles, frozen: &mut Frozen, place: Vec<f64>| {
            let heading = axis(place.len(), place.len() - 1);
            correct(curve, frozen, place, &heading)
        };
        let mut rough = solve(&curve, frozen, place)?;
        curve.adapt(&mut rough);
        let point = solve(&curve, frozen, rough.place)?;
        let is_same = (curve.collocation.period(&point.place) / self.period - 1.0).abs() < 0.02;
        let attracts = !point.detail.is_empty() && point.detail.iter().all(|&one| modulus(one) < 1.0 - 1e-5);
        (is_same && attracts).then_some((curve, point))
    }

    /// One period. Every run takes the same steps.
    fn run(&self, frozen: &mut Frozen, observe: &mut dyn FnMut(&Step)) -> Option<()> {
        let plan = Plan::new(self.period, Method::Auto(Tolerance::relative(1e-8)));
        let mut stopped = frozen.as_dynamics();
        let mut driver =
            Driver::new(&stopped, &self.state, Plan { first_step: Some(1e-4 * self.period), ..plan });
        let ending = driver.advance(&mut stopped, MOST_STEPS, &mut |step: &Step| observe(step));
        (ending == Some(Ending::Finished)).then_some(())
    }
}
