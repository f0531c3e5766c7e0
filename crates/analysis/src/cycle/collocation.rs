//! Newton's method for a curve that obeys the equations at the Gauss points of every interval.

use super::condensation::{Block, Condensed};
use super::mesh::{DEGREE, EXTRAS, Mesh, basis, basis_slope};
use crate::dense::dot;
use crate::frozen::Frozen;
use crate::roots::matrix_roots;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{Lu, largest_size, modulus, sqrt};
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

#[derive(Clone)]
pub struct Orbit {
    pub curve: Vec<f64>,
    /// Of unit length, in the direction of travel along the branch.
    pub tangent: Vec<f64>,
    /// Floquet's, without the one that is always 1. Empty if they could not be found.
    pub multipliers: Vec<Complex64>,
    pub iterations: usize,
}

impl Orbit {
    pub fn position(&self) -> f64 {
        self.curve[self.curve.len() - 1]
    }

    pub fn parameter_slope(&self) -> f64 {
        self.tangent[self.tangent.len() - 1]
    }

    pub fn period(&self) -> f64 {
        period_of(&self.curve)
    }

    pub fn unstable_count(&self) -> usize {
        self.multipliers.iter().filter(|multiplier| multiplier.norm_sqr() > 1.0).count()
    }

    /// Changes where a multiplier passes through −1.
    pub fn is_flipping(&self) -> bool {
        self.multipliers.iter().filter(|multiplier| multiplier.im == 0.0 && multiplier.re < -1.0).count() % 2
            == 1
    }
}

fn period_of(curve: &[f64]) -> f64 {
    libm::exp(curve[curve.len() - EXTRAS] / PERIOD_WEIGHT)
}

/// Curves hold each variable as a share of its scale.
pub struct Collocation {
    pub span: Span,
    pub scale: Vec<f64>,
    pub mesh: Mesh,
}

impl Collocation {
    pub fn inner(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(&self.mesh.weighted(a), b)
    }

    pub fn normalise(&self, curve: &mut [f64]) {
        let length = sqrt(self.inner(curve, curve));
        curve.iter_mut().for_each(|entry| *entry /= length);
    }

    /// The orbit in the plane through `curve` that is normal to `heading`, and in phase with `curve`.
    pub fn correct(&self, frozen: &mut Frozen, mut curve: Vec<f64>, heading: &[f64]) -> Option<Orbit> {
        let borders = [self.phase_condition(&curve), self.mesh.weighted(heading)];
        let mut last_length = 1.0;
        for iterations in 1..=9 {
            let (system, expansion) = self.linearise(frozen, &curve, &borders);
            let step = system.solve(1.0, 0.0);
            let length = largest_size(&step);
            if length > if iterations > 2 { last_length } else { 1.0 } {
                return None;
            }
            curve.iter_mut().zip(&step).for_each(|(entry, step)| *entry -= step);
            if length < 1e-6 {
                let mut tangent = system.solve(0.0, 1.0);
                self.normalise(&mut tangent);
                let multipliers = multipliers(self.mesh.size, &system, expansion).unwrap_or_default();
                return largest_size(&tangent).is_finite().then_some(Orbit {
                    curve,
                    tangent,
                    multipliers,
                    iterations,
                });
            }
            last_length = length;
        }
        None
    }

    /// A correction must be orthogonal to the curve's own motion, or it would only shift it in time.
    fn phase_condition(&self, curve: &[f64]) -> Vec<f64> {
        let (mesh, count) = (&self.mesh, self.mesh.node_count());
        let motion = |node| mesh.node(curve, node + 1).iter().zip(mesh.node(curve, node + count - 1));
        (0..count).flat_map(motion).map(|(next, last)| next - last).chain([0.0; EXTRAS]).collect()
    }

    /// The equations `dy/dσ = width · period · f` and their derivatives; also `∫ trace J dt` over the period.
    fn linearise(
        &self,
        frozen: &mut Frozen,
        curve: &[f64],
        borders: &[Vec<f64>; EXTRAS],
    ) -> (Condensed, f64) {
        let (mesh, size) = (&self.mesh, self.mesh.size);
        let (values, slopes) = (GAUSS.map(|(x, _)| basis(x)), GAUSS.map(|(x, _)| basis_slope(x)));
        let (period, position) = (period_of(curve), curve[curve.len() - 1]);

        let mut states = vec![0.0; mesh.node_count() * size];
        let mut nudged = states.clone();
        let nudge = self.span.nudge(position);
        self.span.set(frozen, position + nudge);
        for (point, (state, slope)) in
            states.chunks_exact_mut(size).zip(nudged.chunks_exact_mut(size)).enumerate()
        {
            mesh.combine(curve, point / DEGREE, &values[point % DEGREE], state);
            state.iter_mut().zip(&self.scale).for_each(|(x, scale)| *x *= scale);
            frozen.slope(state, slope);
        }
        self.span.set(frozen, position);

        let (mut slope, mut motion, mut jacobian) =
            (vec![0.0; size], vec![0.0; size], vec![0.0; size * size]);
        let (extras, mut expansion) = ((DEGREE + 1) * size, 0.0);
        let mut blocks = Vec::with_capacity(mesh.widths.len());
        for (interval, width) in mesh.widths.iter().enumerate() {
            let (mut block, duration) = (Block::of_interval(size), width * period);
            for point in 0..DEGREE {
                let at = (interval * DEGREE + point) * size;
                frozen.slope(&states[at..at + size], &mut slope);
                frozen.jacobian(&states[at..at + size], &mut jacobian);
                mesh.combine(curve, interval, &slopes[point], &mut motion);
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
                    row[extras] = -factor * slope[i] / PERIOD_WEIGHT;
                    row[extras + 1] = -factor * (nudged[at + i] - slope[i]) / nudge;
                    row[extras + 2] = motion[i] - factor * slope[i];
                }
            }
            for (index, border) in borders.iter().enumerate() {
                let row = block.row(DEGREE * size + index);
                for k in 0..DEGREE {
                    row[Block::column_of(size, k)..][..size]
                        .copy_from_slice(mesh.node(border, interval * DEGREE + k));
                }
                if interval == 0 {
                    row[extras..extras + EXTRAS].copy_from_slice(&border[border.len() - EXTRAS..]);
                }
            }
            blocks.push(block);
        }
        (Condensed::new(size, blocks), expansion)
    }
}

/// The μ of `A v + μ B v = 0`. They come from the eigenvalues `1/(σ − μ)` of `(A + σB)⁻¹ B`, in which a huge
/// multiplier cannot swamp those near the unit circle.
fn multipliers(size: usize, system: &Condensed, expansion: f64) -> Option<Vec<Complex64>> {
    /// Any number that is unlikely to be a multiplier.
    const SHIFT: f64 = 2.618;
    if size == 2 {
        // Liouville's formula gives the multipliers' product, and one of them is 1.
        return Some(vec![libm::exp(expansion.min(300.0)).into()]);
    }
    let [start, mut end] = system.period_map();
    let shifted = Lu::new(size, start.iter().zip(&end).map(|(a, b)| a + SHIFT * b).collect());
    end.chunks_exact_mut(size).all(|column| shifted.solve(column)).then_some(())?;
    // Beyond 10¹² even the sign is rounding.
    let multiplier = |root: Complex64| if modulus(root) < 1e-12 { 1e12.into() } else { SHIFT - root.inv() };
    let mut multipliers: Vec<Complex64> = matrix_roots(size, &end)?.into_iter().map(multiplier).collect();
    multipliers.sort_unstable_by(|a, b| modulus(b - 1.0).total_cmp(&modulus(a - 1.0)));
    multipliers.pop();
    Some(multipliers)
}
