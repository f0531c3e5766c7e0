//! Folds and Hopf points as curves in the variables and two parameters.
//!
//! Both have a root `s = iω`, at which the characteristic matrix Δ(s) is singular. Bordered by two real vectors it is
//! not, and `[Δ b; cᵀ 0] [v; g] = [0; 1]` gives one number g(s) that vanishes with its determinant, with or without
//! delays. A fold has g(0) = 0. A Hopf point has Re g = 0 and Im g/ω = 0, which are smooth in the further unknown
//! ω². So its curve meets the bound ω² = 0 at a Bogdanov-Takens point, beyond which lie only neutral saddles.

use super::{Named, NamedPoint, Node, UNIT_SQUARE};
use crate::conserved::Sums;
use crate::continuation::{Bordered, Control, Curve, End, Landmark, Point, Step, axis, correct, in_plane};
use crate::diagram::{Special, lyapunov_coefficient};
use crate::equilibria::Equilibria;
use crate::frozen::Frozen;
use crate::span::Span;
use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;
use homeolab_core::algebra::{ComplexLu, complex_exp, modulus, sqrt};
use num_complex::Complex64;

const USUAL_STEP: f64 = 0.03;
/// Each step begins with this value for ω², so that 0 is within reach, and decades of frequency cost few steps.
const FREQUENCY_WEIGHT: f64 = 0.01;
/// A frequency that stands for 0. Complex arithmetic then gives Im g/ω = g′(0) to the last digit.
const LEAST_OMEGA: f64 = 1e-60;
/// The step of the differences in a variable, and in ω².
const NUDGE: f64 = 1e-7;
const HOPF_BOUNDS: [(f64, f64); 3] = [(0.0, f64::INFINITY), UNIT_SQUARE[0], UNIT_SQUARE[1]];
/// A fold has this test and then that for a Bogdanov-Takens point. A Hopf point has only that for a Bautin point.
const CUSP_TEST: usize = 0;

#[derive(Clone)]
pub struct Marginal {
    equilibria: Equilibria,
    /// The ω² that the unknown 1 stands for. A fold has none.
    frequency_scale: Option<f64>,
    borders: Borders,
}

#[derive(Clone)]
pub struct Borders {
    /// The factor on each row of Δ.
    rows: Vec<f64>,
    /// b and c, which are near the left and the right null vector.
    left: Vec<f64>,
    right: Vec<f64>,
    /// At a Hopf point: whether the Lyapunov coefficient stands clear of its error.
    has_direction: bool,
}

/// g, with the vectors for which it changes by `−leftᵀ dΔ right`.
struct Singularity {
    defect: Complex64,
    left: Vec<Complex64>,
    right: Vec<Complex64>,
}

pub struct Linearised {
    system: Bordered,
    singularity: Singularity,
    /// The derivatives of Re g by each variable.
    gradient: Vec<f64>,
}

impl Marginal {
    /// From a fold or a Hopf point at `positions`, which was found as the parameter `along` varied.
    pub fn first_point(
        frozen: &mut Frozen,
        special: &Special,
        sums: &Sums,
        spans: [Span; 2],
        positions: [f64; 2],
        along: usize,
    ) -> Option<(Self, Point<Borders>)> {
        let (size, equilibria) =
            (special.state.len(), Equilibria::new(&spans, &special.scale, sums, &special.state));
        let omega = special.hopf().map(|hopf| TAU / hopf.period);
        let rest: Vec<f64> = omega.map(|_| FREQUENCY_WEIGHT).into_iter().chain(positions).collect();
        let place = equilibria.place(&special.state, &rest);
        let rows =
            crate::dense::equilibrate(&mut equilibria.linearise(frozen, &place).1, &vec![1.0; place.len()]);
        // No symmetry of a model is orthogonal to these.
        let generic: Vec<f64> = (0..size).map(|i| libm::log(i as f64 + 2.0)).collect();
        let borders = Borders { rows, left: generic.clone(), right: generic, has_direction: false };
        let frequency_scale = omega.map(|omega| omega * omega / FREQUENCY_WEIGHT);
        let mut curve = Self { equilibria, frequency_scale, borders };
        let state = curve.equilibria.visit(frozen, &place);
        let Singularity { left, right, .. } = curve.singularity(frozen, &state, curve.omega(&place))?;
        (curve.borders.left, curve.borders.right) = (nearest_real(&left), nearest_real(&right));

        // The other parameter can lead, unless the curve touches the line on which it was found.
        let mut leaders = [place.len() - 1 - along].into_iter().chain((0..place.len()).rev());
        let origin =
            leaders.find_map(|leader| correct(&curve, frozen, place.clone(), &axis(place.len(), leader)))?;
        Some((curve, origin))
    }

    fn omega(&self, place: &[f64]) -> f64 {
        let squared = self.frequency_scale.map_or(0.0, |scale| scale * place[self.equilibria.size()]);
        sqrt(squared.max(LEAST_OMEGA * LEAST_OMEGA))
    }

    /// At a fold, conserved sums stand in for their equations. A pair of roots does not feel them.
    fn replaced_rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.equilibria.sums.rows().filter(|_| self.frequency_scale.is_none())
    }

    fn singularity(&self, frozen: &mut Frozen, state: &[f64], omega: f64) -> Option<Singularity> {
        let (size, Borders { rows, left, right, .. }) = (state.len(), &self.borders);
        let mut characteristic = frozen.linearised(state).characteristic(Complex64::new(0.0, omega));
        for (row, weights) in self.replaced_rows() {
            (0..size).for_each(|j| characteristic[j * size + row] = weights[j].into());
        }
        let entry = |i: usize, j: usize| match (i < size, j < size) {
            (true, true) => characteristic[j * size + i] * (rows[i] * self.equilibria.scale[j]),
            (true, false) => left[i].into(),
            (false, true) => right[j].into(),
            (false, false) => Complex64::ZERO,
        };
        let solve = |entry: &dyn Fn(usize, usize) -> Complex64| {
            let columns = (0..=size).flat_map(|j| (0..=size).map(move |i| entry(i, j)));
            let mut solution = vec![Complex64::ZERO; size + 1];
            solution[size] = Complex64::ONE;
            ComplexLu::new(size + 1, columns.collect()).solve(&mut solution).then_some(solution)
        };
        let (mut left, mut right) = (solve(&|i, j| entry(j, i))?, solve(&entry)?);
        left.pop();
        Some(Singularity { defect: right.pop()?, left, right })
    }

    /// `−leftᵀ Δ right`, without its term in s, which neither the state nor the parameters change.
    fn form(&self, frozen: &mut Frozen, state: &[f64], omega: f64, vectors: &Singularity) -> Complex64 {
        let mut left: Vec<Complex64> =
            vectors.left.iter().zip(&self.borders.rows).map(|(entry, row)| entry * row).collect();
        self.replaced_rows().for_each(|(row, _)| left[row] = Complex64::ZERO);
        let effect = |column: &[f64], variable: usize| {
            let sum: Complex64 = left.iter().zip(column).map(|(weight, entry)| weight * entry).sum();
            sum * vectors.right[variable] * self.equilibria.scale[variable]
        };
        let linear = frozen.linearised(state);
        let present = linear
            .present
            .chunks_exact(state.len())
            .enumerate()
            .map(|(variable, column)| effect(column, variable));
        let delayed = linear.delayed.iter().map(|term| {
            effect(&term.column, term.variable) * complex_exp(Complex64::new(0.0, -omega * term.lag))
        });
        present.chain(delayed).sum()
    }

    /// The derivatives of Re g and Im g/ω by each unknown.
    fn derivatives(
        &self,
        frozen: &mut Frozen,
        place: &[f64],
        singularity: &Singularity,
    ) -> Option<Vec<[f64; 2]>> {
        let (size, omega) = (self.equilibria.size(), self.omega(place));
        let state = self.equilibria.visit(frozen, place);
        let usual = self.form(frozen, &state, omega, singularity);
        let mut nudged = place.to_vec();
        let derivative = |unknown: usize| {
            let span = (unknown + 2).checked_sub(place.len()).map(|index| self.equilibria.spans[index]);
            let nudge = span.map_or(NUDGE, |span| span.nudge(place[unknown]));
            let is_frequency = span.is_none() && unknown == size;
            nudged[unknown] = nudge + if is_frequency { place[unknown].max(0.0) } else { place[unknown] };
            let (state, higher) = (self.equilibria.visit(frozen, &nudged), self.omega(&nudged));
            nudged[unknown] = place[unknown];
            let change = if is_frequency {
                let (before, after) = (singularity.defect, self.singularity(frozen, &state, higher)?.defect);
                [after.re - before.re, after.im / higher - before.im / omega]
            } else {
                let change = self.form(frozen, &state, omega, singularity) - usual;
                [change.re, change.im / omega]
            };
            Some(change.map(|change| change / nudge))
        };
        (0..place.len()).map(derivative).collect()
    }
}

/// The real vector of size 1 that is nearest to a multiple of `vector`. A real one keeps its sign.
fn nearest_real(vector: &[Complex64]) -> Vec<f64> {
    let largest = vector
        .iter()
        .fold(Complex64::ZERO, |most, &entry| if entry.norm_sqr() > most.norm_sqr() { entry } else { most });
    let divisor = if largest.re < 0.0 { -largest } else { largest };
    vector.iter().map(|entry| (entry / modulus(divisor) * (divisor / modulus(divisor)).conj()).re).collect()
}

impl Curve for Marginal {
    type Linearised = Linearised;
    type Detail = Borders;
    type Record = Node;
    type Special = NamedPoint;

    fn control(&self) -> Control {
        Control {
            tolerance: 1e-8,
            shortest_step: 1e-8,
            closest_approach: 1e-3,
            least_cosine: 0.98,
            most_attempts: 3000,
            is_meshed: false,
            parameter_count: 2,
        }
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &HOPF_BOUNDS[usize::from(self.frequency_scale.is_none())..]
    }

    fn linearise(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Option<Linearised> {
        let (size, omega) = (self.equilibria.size(), self.omega(place));
        let (mut residual, of_rest) = self.equilibria.linearise(frozen, place);
        let singularity = self.singularity(frozen, &self.equilibria.state(place), omega)?;
        let derivatives = self.derivatives(frozen, place, &singularity)?;
        let added = place.len() - 1 - size;
        // An iterate may fall below ω² = 0, where the equations go on in a straight line.
        let below = self.frequency_scale.map_or(0.0, |_| place[size].min(0.0));
        let defects = [singularity.defect.re, singularity.defect.im / omega];
        residual.extend((0..added).map(|k| defects[k] + below * derivatives[size][k]));
        let columns = of_rest
            .chunks_exact(size)
            .zip(&derivatives)
            .flat_map(|(column, more)| column.iter().chain(&more[..added]));
        let system = Bordered::new(columns.copied().collect(), residual, heading);
        Some(Linearised {
            system,
            singularity,
            gradient: derivatives[..size].iter().map(|pair| pair[0]).collect(),
        })
    }

    fn correction(&self, linearised: &Linearised) -> Option<Vec<f64>> {
        linearised.system.correction()
    }

    fn tangent(&self, _: &mut Frozen, linearised: &Linearised) -> Option<Vec<f64>> {
        linearised.system.tangent()
    }

    fn tests(
        &self,
        frozen: &mut Frozen,
        place: &[f64],
        _: &[f64],
        linearised: Linearised,
    ) -> Option<(Vec<f64>, Borders)> {
        let Linearised { system, singularity: Singularity { defect, left, right }, gradient } = linearised;
        let (equilibria, omega) = (&self.equilibria, self.omega(place));
        let state = equilibria.visit(frozen, place);
        equilibria.sums.agree(frozen, &state, &equilibria.scale).then_some(())?;
        let rows = system.row_factors[..state.len()].to_vec();
        let mut borders =
            Borders { rows, left: nearest_real(&left), right: nearest_real(&right), has_direction: false };
        if self.frequency_scale.is_none() {
            let bend = gradient.iter().zip(&right).map(|(slope, entry)| slope * entry.re).sum();
            return Some((vec![bend, defect.im / omega], borders));
        }
        let has_normal_form =
            !frozen.has_delays() && equilibria.sums.count() == 0 && place[state.len()] > 1e-8;
        let coefficient =
            has_normal_form.then(|| lyapunov_coefficient(frozen, &state, &equilibria.scale, omega)).flatten();
        borders.has_direction = coefficient.is_some_and(|(_, is_clear)| is_clear);
        Some((vec![coefficient.map_or(f64::NAN, |(value, _)| value)], borders))
    }

    fn longest_step(&self, from: &Point<Borders>) -> f64 {
        let (usual, size) = (self.equilibria.longest_step(&from.place, USUAL_STEP), self.equilibria.size());
        // The last step, to ω = 0, has no Lyapunov coefficient at its end, and so must be short in the plane.
        let room = -from.place[size] / from.tangent[size];
        let [across, up] = in_plane(&from.tangent);
        let is_early = self.frequency_scale.is_some() && room * libm::hypot(across, up) > 1e-3;
        if is_early { usual.min(0.7 * room) } else { usual }
    }

    fn adapt(&mut self, point: &mut Point<Borders>) {
        let size = self.equilibria.size();
        self.equilibria.widen(&mut point.place, &mut point.tangent);
        self.borders = point.detail.clone();
        let growth = point.place[size] / FREQUENCY_WEIGHT;
        if let Some(scale) = self.frequency_scale.as_mut().filter(|_| growth > 1e-6) {
            *scale *= growth;
            point.place[size] /= growth;
            point.tangent[size] /= growth;
        }
    }

    fn landmark(&self, place: &[f64]) -> Landmark {
        self.equilibria.landmark(place)
    }

    fn record(&self, point: &Point<Borders>, _: &Point<Borders>) -> Node {
        Node { positions: in_plane(&point.place), period: TAU / self.omega(&point.place) }
    }

    fn name(&self, _: &mut Frozen, step: &Step<Borders>) -> Vec<NamedPoint> {
        let named = step.zeros.iter().filter_map(|zero| {
            let [before, at, after] = [step.from, &zero.point, step.to].map(|point| point.tests[zero.test]);
            // A test also changes its sign at a pole or a jump, as the Lyapunov coefficient does where a real root
            // passes through 0.
            let is_zero = before * after < 0.0 && at.abs() < 1e-2 * before.abs().max(after.abs());
            let kind = match self.frequency_scale {
                None if zero.test == CUSP_TEST => {
                    // At a true cusp the curve turns back on itself in the plane.
                    let ([a, b], [c, d]) = (in_plane(&step.from.tangent), in_plane(&step.to.tangent));
                    (a * c + b * d < 0.0).then_some(Named::Cusp)?
                }
                None => Named::Takens,
                Some(_) => (step.from.detail.has_direction || step.to.detail.has_direction)
                    .then_some(Named::Bautin)?,
            };
            is_zero.then_some(NamedPoint { kind, positions: in_plane(&zero.point.place) })
        });
        named.collect()
    }

    fn ending(&self, _: &[Node], point: &Point<Borders>, is_stuck: bool) -> Option<End> {
        // At the very edge the equations often break down, as when a time constant reaches 0.
        let is_at_edge =
            is_stuck && in_plane(&point.place).iter().any(|position| (position - 0.5).abs() > 0.5 - 1e-3);
        if self.equilibria.has_escaped() { Some(End::Escaped) } else { is_at_edge.then_some(End::LeftRange) }
    }
}
