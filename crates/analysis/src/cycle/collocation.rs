//! The equations of a periodic orbit: a curve that obeys the model at the Gauss points of every interval.
//!
//! An orbit is a flat list: the variables at the mesh's nodes, each as a share of its scale, and then the extras,
//! which are the weighted logarithm of the period and the position of each parameter.

use super::condensation::{Block, Condensed};
use super::mesh::{DEGREE, Mesh, basis, basis_slope};
use crate::continuation::Landmark;
use crate::dense::dot;
use crate::frozen::Frozen;
use crate::roots::matrix_roots;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{Lu, modulus, sqrt};
use num_complex::Complex64;

/// How much the logarithm of the period counts in the length of a step.
pub const PERIOD_WEIGHT: f64 = 0.3;
/// The roots of the fourth Legendre polynomial, moved to 0..1, and their weights.
const GAUSS: [(f64, f64); DEGREE] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
    (0.330_009_478_207_571_9, 0.326_072_577_431_273_07),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
];

#[derive(Clone, Debug)]
pub struct Collocation {
    pub spans: Vec<Span>,
    pub scale: Vec<f64>,
    pub mesh: Mesh,
}

pub struct Linearised {
    pub system: Condensed,
    /// `∫ trace J dt` over the period: the logarithm of the multipliers' product, by Liouville's formula.
    pub expansion: f64,
}

impl Collocation {
    pub fn inner(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(&self.mesh.weighted(a), b)
    }

    pub fn period(&self, orbit: &[f64]) -> f64 {
        libm::exp(self.mesh.extras(orbit)[0] / PERIOD_WEIGHT)
    }

    pub fn positions<'a>(&self, orbit: &'a [f64]) -> &'a [f64] {
        &self.mesh.extras(orbit)[1..]
    }

    /// The least and the greatest share of a variable.
    pub fn extremes(&self, orbit: &[f64], variable: usize) -> (f64, f64) {
        let values = self.mesh.nodes(orbit).iter().skip(variable).step_by(self.mesh.size);
        values
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
    }

    /// The size of `part`, which is some linear part of an orbit, and how fast it shrinks along `tangent`.
    pub fn size_and_shrinking(&self, part: &[f64], tangent: &[f64]) -> (f64, f64) {
        let size = sqrt(self.inner(part, part));
        (size, if size > 0.0 { -self.inner(part, tangent) / size } else { 0.0 })
    }

    /// Each variable's mean and spread, and the extras. None depends on where the period begins.
    pub fn landmark(&self, orbit: &[f64]) -> Landmark {
        let (mesh, swing) = (&self.mesh, self.mesh.swing(orbit));
        let weighted = mesh.weighted(&swing);
        let spread = |i: usize| {
            sqrt((i..mesh.nodes(orbit).len()).step_by(mesh.size).map(|k| weighted[k] * swing[k]).sum())
        };
        let shares =
            (0..mesh.size).flat_map(|i| [orbit[i] - swing[i], spread(i)].map(|share| share * self.scale[i]));
        let extras = mesh.extras(orbit);
        Landmark {
            values: shares.chain(extras.iter().copied()).collect(),
            scale: self
                .scale
                .iter()
                .flat_map(|&scale| [scale; 2])
                .chain(extras.iter().map(|_| 1.0))
                .collect(),
        }
    }

    /// Fits the scales and the mesh to an orbit, and carries it and some directions over to them.
    pub fn adapt(&mut self, orbit: &mut Vec<f64>, directions: &mut [&mut Vec<f64>]) {
        let (size, count) = (self.mesh.size, self.mesh.nodes(orbit).len());
        let mut widest: f64 = 0.0;
        for variable in 0..size {
            let (low, high) = self.extremes(orbit, variable);
            let growth = (0.5 * (high - low)).max(1.0);
            for list in directions.iter_mut().map(|direction| &mut **direction).chain([&mut *orbit]) {
                list[variable..count].iter_mut().step_by(size).for_each(|value| *value /= growth);
            }
            self.scale[variable] *= growth;
            widest = widest.max((high - low) / growth);
        }
        let adapted = self.mesh.adapted_to(orbit, widest);
        for list in directions.iter_mut().map(|direction| &mut **direction).chain([orbit]) {
            *list = self.mesh.carry(list, &adapted);
        }
        self.mesh = adapted;
    }

    /// A correction must be orthogonal to the orbit's own motion, or it would only shift it in time.
    fn phase_condition(&self, orbit: &[f64]) -> Vec<f64> {
        let (mesh, count) = (&self.mesh, self.mesh.node_count());
        let motion = |node| mesh.node(orbit, node + 1).iter().zip(mesh.node(orbit, node + count - 1));
        let mut condition: Vec<f64> = (0..count).flat_map(motion).map(|(next, last)| next - last).collect();
        condition.resize(orbit.len(), 0.0);
        condition
    }

    /// The equations `dy/dσ = width · period · f` and their derivatives. A correction keeps the phase, and is normal
    /// to `headings`, of which there is one for each parameter.
    pub fn linearise(&self, frozen: &mut Frozen, orbit: &[f64], headings: &[&[f64]]) -> Linearised {
        let (mesh, size, extras) = (&self.mesh, self.mesh.size, self.spans.len() + 1);
        let (values, slopes) = (GAUSS.map(|(x, _)| basis(x)), GAUSS.map(|(x, _)| basis_slope(x)));
        let (period, positions) = (self.period(orbit), self.positions(orbit));
        let weighted = headings.iter().map(|heading| mesh.weighted(heading));
        let borders: Vec<Vec<f64>> = [self.phase_condition(orbit)].into_iter().chain(weighted).collect();

        let mut states = vec![0.0; mesh.node_count() * size];
        for (point, state) in states.chunks_exact_mut(size).enumerate() {
            mesh.combine(orbit, point / DEGREE, &values[point % DEGREE], state);
            state.iter_mut().zip(&self.scale).for_each(|(x, scale)| *x *= scale);
        }
        self.spans.iter().zip(positions).for_each(|(span, &position)| span.set(frozen, position));
        let nudged = |(span, &position): (&Span, &f64)| {
            let (nudge, mut slopes) = (span.nudge(position), vec![0.0; states.len()]);
            span.set(frozen, position + nudge);
            let pairs = states.chunks_exact(size).zip(slopes.chunks_exact_mut(size));
            pairs.for_each(|(state, slope)| frozen.slope(state, slope));
            span.set(frozen, position);
            (nudge, slopes)
        };
        let nudged: Vec<(f64, Vec<f64>)> = self.spans.iter().zip(positions).map(nudged).collect();

        let (mut slope, mut motion, mut jacobian) =
            (vec![0.0; size], vec![0.0; size], vec![0.0; size * size]);
        let (first_extra, mut expansion) = ((DEGREE + 1) * size, 0.0);
        let mut blocks = Vec::with_capacity(mesh.widths.len());
        for (interval, width) in mesh.widths.iter().enumerate() {
            let (mut block, duration) = (Block::of_interval(size, extras), width * period);
            for point in 0..DEGREE {
                let at = (interval * DEGREE + point) * size;
                frozen.slope(&states[at..at + size], &mut slope);
                frozen.jacobian(&states[at..at + size], &mut jacobian);
                mesh.combine(orbit, interval, &slopes[point], &mut motion);
                expansion += duration * GAUSS[point].1 * jacobian.iter().step_by(size + 1).sum::<f64>();
                for i in 0..size {
                    let (row, factor) = (block.row(point * size + i), duration / self.scale[i]);
                    for j in 0..size {
                        let coupling = factor * jacobian[j * size + i] * self.scale[j];
                        for k in 0..=DEGREE {
                            let own = if i == j { slopes[point][k] } else { 0.0 };
                            row[Block::column_of(size, k) + j] = own - coupling * values[point][k];
                        }
                    }
                    row[first_extra] = -factor * slope[i] / PERIOD_WEIGHT;
                    for (entry, (nudge, slopes)) in row[first_extra + 1..].iter_mut().zip(&nudged) {
                        *entry = -factor * (slopes[at + i] - slope[i]) / nudge;
                    }
                    row[first_extra + extras] = motion[i] - factor * slope[i];
                }
            }
            for (index, border) in borders.iter().enumerate() {
                let row = block.row(DEGREE * size + index);
                for k in 0..DEGREE {
                    row[Block::column_of(size, k)..][..size]
                        .copy_from_slice(mesh.node(border, interval * DEGREE + k));
                }
                if interval == 0 {
                    row[first_extra..][..extras].copy_from_slice(mesh.extras(border));
                }
            }
            blocks.push(block);
        }
        Linearised { system: Condensed::new(size, extras, blocks), expansion }
    }

    /// Floquet's multipliers, without the one that is always 1: the μ of `A v + μ B v = 0`. They come from the
    /// eigenvalues `1/(σ − μ)` of `(A + σB)⁻¹ B`, in which a huge multiplier cannot swamp those near the unit circle.
    pub fn multipliers(&self, linearised: &Linearised) -> Option<Vec<Complex64>> {
        /// Any number that is unlikely to be a multiplier.
        const SHIFT: f64 = 2.618;
        let size = self.mesh.size;
        if size == 2 {
            return Some(vec![libm::exp(linearised.expansion.min(300.0)).into()]);
        }
        let [start, mut end] = linearised.system.period_map();
        let shifted = Lu::new(size, start.iter().zip(&end).map(|(a, b)| a + SHIFT * b).collect());
        end.chunks_exact_mut(size).all(|column| shifted.solve(column)).then_some(())?;
        // Beyond 10¹² even the sign is rounding.
        let multiplier =
            |root: Complex64| if modulus(root) < 1e-12 { 1e12.into() } else { SHIFT - root.inv() };
        let mut multipliers: Vec<Complex64> = matrix_roots(size, &end)?.into_iter().map(multiplier).collect();
        multipliers.sort_unstable_by(|a, b| modulus(b - 1.0).total_cmp(&modulus(a - 1.0)));
        multipliers.pop();
        Some(multipliers)
    }
}
