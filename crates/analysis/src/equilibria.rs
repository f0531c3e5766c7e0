//! The equations of a fixed point, as a curve's unknowns see them: the variables come first, as shares of their
//! scales, and the positions of the parameters last.

use crate::conserved::Sums;
use crate::continuation::Landmark;
use crate::frozen::Frozen;
use crate::roots::Roots;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::greater;

/// A variable that has grown this many times over is far off, and then on its way to infinity.
const FAR: f64 = 100.0;
const ESCAPED: f64 = 1e6;

#[derive(Clone)]
pub struct Equilibria {
    pub spans: Vec<Span>,
    pub scale: Vec<f64>,
    first_scale: Vec<f64>,
    pub sums: Sums,
}

impl Equilibria {
    /// `scale` holds the variables' typical sizes, and `state` is where a curve will be entered.
    pub fn new(spans: &[Span], scale: &[f64], sums: &Sums, state: &[f64]) -> Self {
        let mut scale: Vec<f64> = scale.iter().zip(state).map(|(size, x)| greater(x.abs(), *size)).collect();
        sums.angles.iter().for_each(|&angle| scale[angle] = 1.0);
        Self { spans: spans.to_vec(), first_scale: scale.clone(), scale, sums: sums.clone() }
    }

    pub fn size(&self) -> usize {
        self.scale.len()
    }

    /// `rest` holds the unknowns after the variables.
    pub fn place(&self, state: &[f64], rest: &[f64]) -> Vec<f64> {
        state.iter().zip(&self.scale).map(|(x, scale)| x / scale).chain(rest.iter().copied()).collect()
    }

    pub fn state(&self, place: &[f64]) -> Vec<f64> {
        place.iter().zip(&self.scale).map(|(share, scale)| share * scale).collect()
    }

    pub fn positions<'a>(&self, place: &'a [f64]) -> &'a [f64] {
        &place[place.len() - self.spans.len()..]
    }

    /// Sets the model's parameters, and gives the state.
    pub fn visit(&self, frozen: &mut Frozen, place: &[f64]) -> Vec<f64> {
        self.spans.iter().zip(self.positions(place)).for_each(|(span, &position)| span.set(frozen, position));
        self.state(place)
    }

    /// The residual, and its derivatives by each unknown. Unknowns between the variables and the positions get zeros.
    pub fn linearise(&self, frozen: &mut Frozen, place: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (size, state) = (self.size(), self.visit(frozen, place));
        let (mut residual, mut columns) = (vec![0.0; size], vec![0.0; size * place.len()]);
        self.sums.residual(frozen, &state, &mut residual);
        self.sums.jacobian(frozen, &state, &mut columns[..size * size]);
        for (column, scale) in columns.chunks_exact_mut(size).zip(&self.scale) {
            column.iter_mut().for_each(|entry| *entry *= scale);
        }
        let by_positions = columns.chunks_exact_mut(size).skip(place.len() - self.spans.len());
        for ((span, &position), column) in self.spans.iter().zip(self.positions(place)).zip(by_positions) {
            let nudge = span.nudge(position);
            span.set(frozen, position + nudge);
            self.sums.residual(frozen, &state, column);
            span.set(frozen, position);
            column.iter_mut().zip(&residual).for_each(|(nudged, usual)| *nudged = (*nudged - usual) / nudge);
        }
        (residual, columns)
    }

    /// Without those that the sums make 0. `None` if the place is no fixed point after all.
    pub fn roots(&self, frozen: &mut Frozen, place: &[f64]) -> Option<Roots> {
        let state = self.visit(frozen, place);
        let mut roots = Roots::of(&frozen.linearised(&state))?;
        roots.set_aside(self.sums.count());
        self.sums.agree(frozen, &state, &self.scale).then_some(roots)
    }

    /// Lets each scale grow with its variable.
    pub fn widen(&mut self, place: &mut [f64], tangent: &mut [f64]) {
        for (variable, ((scale, share), slope)) in self.scale.iter_mut().zip(place).zip(tangent).enumerate() {
            let growth = if self.sums.angles.contains(&variable) { 1.0 } else { greater(share.abs(), 1.0) };
            (*scale, *share, *slope) = (*scale * growth, *share / growth, *slope / growth);
        }
    }

    /// Says that a variable will move this many times as far as its scale suggests.
    pub fn expect_motion(&mut self, variable: usize, factor: f64) {
        self.scale[variable] *= factor;
        self.first_scale[variable] *= factor;
    }

    fn growth(&self) -> f64 {
        self.scale.iter().zip(&self.first_scale).fold(0.0, |most, (now, first)| greater(now / first, most))
    }

    /// Steps lengthen where nobody looks: outside the ranges, and on the way to infinity.
    pub fn longest_step(&self, place: &[f64], usual: f64) -> f64 {
        let outside =
            self.positions(place).iter().fold(0.0, |most, at| greater((at - 0.5).abs() - 0.5, most));
        greater(0.2 * outside, if self.growth() > FAR { 5.0 * usual } else { usual })
    }

    pub fn has_escaped(&self) -> bool {
        self.scale.iter().zip(&self.first_scale).any(|(now, first)| *now > ESCAPED * greater(*first, 1.0))
    }

    pub fn landmark(&self, place: &[f64]) -> Landmark {
        let mut landmark = Landmark { values: self.state(place), scale: self.scale.clone() };
        // An angle is a point on a circle, so that its branch closes after a turn.
        for &angle in &self.sums.angles {
            let (sine, cosine) = libm::sincos(landmark.values[angle]);
            landmark.values[angle] = sine;
            landmark.values.push(cosine);
            landmark.scale.push(self.scale[angle]);
        }
        landmark.values.extend(self.positions(place));
        landmark.scale.resize(landmark.values.len(), 1.0);
        landmark
    }
}
