//! Puts a predicted point back on the branch of fixed points, by Keller's pseudo-arclength method.
//!
//! A place is a state followed by the parameter's position. Directions are in units of each entry's scale.

use crate::dense::{dot, equilibrate, null_spaces};
use crate::fixed_points::FixedPoint;
use crate::frozen::Frozen;
use crate::roots::Roots;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{Lu, largest_size, sqrt};
use nalgebra::{DMatrix, DVector};

/// A solution on the branch.
#[derive(Clone)]
pub struct CurvePoint {
    pub place: Vec<f64>,
    /// Of unit length, in the direction of travel.
    pub tangent: Vec<f64>,
    pub roots: Roots,
}

impl CurvePoint {
    pub fn position(&self) -> f64 {
        self.place[self.place.len() - 1]
    }

    pub fn state(&self) -> &[f64] {
        &self.place[..self.place.len() - 1]
    }

    /// How fast the position changes along the branch.
    pub fn parameter_slope(&self) -> f64 {
        self.tangent[self.tangent.len() - 1]
    }
}

pub struct Corrector {
    pub span: Span,
    /// Of each variable, then 1 for the position.
    pub scale: Vec<f64>,
    pub neutral_count: usize,
    laws: Option<ConservationLaws>,
}

/// On a line of fixed points, a force that vanishes only where the conserved sums have their first values.
struct ConservationLaws {
    anchor: DVector<f64>,
    /// From a displacement to the changes of the sums.
    sums: DMatrix<f64>,
    /// From those changes to slopes.
    force: DMatrix<f64>,
}

impl ConservationLaws {
    fn new(frozen: &mut Frozen, point: &FixedPoint, scale: &[f64]) -> Option<Self> {
        let (size, count) = (scale.len(), point.neutral_count);
        let mut jacobian = vec![0.0; size * size];
        frozen.jacobian(&point.state, &mut jacobian);
        let mut rows = equilibrate(&mut jacobian, scale);
        rows.iter_mut().filter(|factor| **factor == 0.0).for_each(|factor| *factor = 1.0);
        let (left, _) = null_spaces(size, jacobian, count)?;
        let sums = DMatrix::from_fn(size, count, |i, k| left[(i, k)] * rows[i] * scale[i]).qr().q();
        Some(Self {
            anchor: DVector::from_column_slice(&point.state),
            sums: DMatrix::from_fn(count, size, |k, i| sums[(i, k)] / scale[i]),
            force: DMatrix::from_fn(size, count, |i, k| left[(i, k)] / rows[i]),
        })
    }

    fn violation(&self, state: &[f64]) -> DVector<f64> {
        &self.sums * (DVector::from_column_slice(state) - &self.anchor)
    }
}

impl Corrector {
    pub fn new(frozen: &mut Frozen, point: &FixedPoint, scale: &[f64], span: Span) -> Self {
        let mut scale: Vec<f64> =
            scale.iter().zip(&point.state).map(|(size, x)| x.abs().max(*size)).collect();
        let laws = (point.neutral_count > 0).then(|| ConservationLaws::new(frozen, point, &scale)).flatten();
        scale.push(1.0);
        Self { span, scale, neutral_count: point.neutral_count, laws }
    }

    pub fn moved(&self, place: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
        (0..place.len()).map(|i| place[i] + length * direction[i] * self.scale[i]).collect()
    }

    pub fn offset(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        (0..from.len()).map(|i| (to[i] - from[i]) / self.scale[i]).collect()
    }

    /// The direction in which only one entry changes.
    pub fn axis(&self, entry: usize) -> Vec<f64> {
        (0..self.scale.len()).map(|i| if i == entry { 1.0 } else { 0.0 }).collect()
    }

    /// The factors of `[∂f/∂x ∂f/∂position; border]`, and the slopes scaled like its rows.
    fn linearise(&self, frozen: &mut Frozen, place: &[f64], border: &[f64]) -> (Lu, Vec<f64>) {
        let size = frozen.size();
        let (state, position) = (&place[..size], place[size]);
        let (mut columns, mut slope) = (vec![0.0; size * (size + 1)], vec![0.0; size]);
        let (jacobian, by_position) = columns.split_at_mut(size * size);
        let nudge = self.span.nudge(position);
        self.span.set(frozen, position + nudge);
        frozen.slope(state, by_position);
        self.span.set(frozen, position);
        frozen.slope(state, &mut slope);
        frozen.jacobian(state, jacobian);
        by_position.iter_mut().zip(&slope).for_each(|(nudged, slope)| *nudged = (*nudged - slope) / nudge);
        if let Some(laws) = &self.laws {
            let (pull, stiffness) = (&laws.force * laws.violation(state), &laws.force * &laws.sums);
            slope.iter_mut().zip(&pull).for_each(|(slope, pull)| *slope += pull);
            jacobian.iter_mut().zip(&stiffness).for_each(|(entry, stiffness)| *entry += stiffness);
        }
        let rows = equilibrate(&mut columns, &self.scale);
        for (slope, factor) in slope.iter_mut().zip(rows).filter(|(_, factor)| *factor > 0.0) {
            *slope *= factor;
        }
        slope.push(0.0);
        let bordered =
            columns.chunks_exact(size).zip(border).flat_map(|(column, last)| column.iter().chain([last]));
        (Lu::new(size + 1, bordered.copied().collect()), slope)
    }

    /// The branch's direction at `place`, on the side of `heading`.
    pub fn tangent(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Option<Vec<f64>> {
        let mut tangent = self.axis(place.len() - 1);
        let solved = self.linearise(frozen, place, heading).0.solve(&mut tangent);
        let length = sqrt(dot(&tangent, &tangent));
        (solved && length.is_normal()).then(|| tangent.iter().map(|x| x / length).collect())
    }

    /// The point of the branch in the plane through `place` that is normal to `heading`.
    pub fn correct(&self, frozen: &mut Frozen, mut place: Vec<f64>, heading: &[f64]) -> Option<CurvePoint> {
        let size = frozen.size();
        for _ in 0..10 {
            let (factors, mut step) = self.linearise(frozen, &place, heading);
            if largest_size(&step) != 0.0 && !(factors.solve(&mut step) && largest_size(&step) < 0.5) {
                return None;
            }
            place = self.moved(&place, &step, -1.0);
            if largest_size(&step) < 1e-10 {
                if self.laws.as_ref().is_some_and(|laws| laws.violation(&place[..size]).amax() > 1e-7) {
                    return None;
                }
                let tangent = self.tangent(frozen, &place, heading).unwrap_or_else(|| heading.to_vec());
                let mut roots = Roots::of(&frozen.linearised(&place[..size]))?;
                roots.set_aside(self.neutral_count);
                return Some(CurvePoint { place, tangent, roots });
            }
        }
        None
    }
}
