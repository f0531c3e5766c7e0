//! One attempt on a component: its eigenvalues from the outside in, by their distance from a centre c.
//!
//! It runs Arnoldi's method on `B = (W − c)ᵖ`. A power p above 1 spreads out the eigenvalues at the edge of a full disc,
//! and saves most of the work of keeping the basis orthogonal.

use std::f64::consts::TAU;

use homeolab_core::algebra::{NoConvergence, modulus, phasor};
use homeolab_core::random::Random;
use num_complex::Complex64;

use super::component::Component;
use super::krylov::{Krylov, Projection, RitzPair, dimensions};
use super::stage::{Disc, Found, Stage, greatest};
use super::witness::Witness;
use crate::spectrum::{Shares, largest_shares};
use crate::vectors::dot;

/// The dimensions of the basis before a restart: at first, and at most.
const FEWEST_DIMENSIONS: usize = 60;
const MOST_DIMENSIONS: usize = 150;
/// Those that must be left beside the eigenvalues found, for the search to go on.
const SPARE_DIMENSIONS: usize = 30;
/// The Ritz values are looked at after so many new dimensions, and not before `FIRST_LOOK`.
const LOOK_EVERY: usize = 10;
const FIRST_LOOK: usize = 30;
/// An eigenvalue of B counts as found once its error is below this share of its size. One that matters is then
/// refined for as long as its error does.
const TOLERANCE: f64 = 3e-3;
/// An eigenvector is worked out anew once its error has shrunk by this factor, unless it was this exact already.
const REFINEMENT: f64 = 0.1;
const EXACT_VECTOR: f64 = 1e-7;
/// So many Ritz values next in line could still turn out to lie further out, by as much as their residuals.
const CONTENDERS: usize = 5;
/// An eigenvalue that lies beyond all Ritz values by a factor f grows by fᵈ in d products. By e¹² it would show.
const HIDDEN_GROWTH: f64 = 12.0;
/// Eigenvalues of B below this share of its largest are lost in rounding.
const FAINTEST: f64 = 1e-10;

#[derive(Clone, Copy)]
pub struct Plan {
    pub centre: f64,
    /// Odd, so that λ and −λ stay apart.
    pub power: usize,
    /// Roughly the largest distance of an eigenvalue from the centre. It keeps powers within range.
    pub unit: f64,
    /// At its first look the centre moves left, by this share of the bulk's radius. It takes a power of 1.
    pub drift: f64,
}

/// Tells which p-th root of an eigenvalue of B belongs to its vector x: for any u, `λ = uᵀW x / uᵀx`.
struct RootTest {
    u: Vec<f64>,
    transposed_product: Vec<f64>,
}

pub struct Pass {
    plan: Plan,
    krylov: Krylov,
    root_test: Option<RootTest>,
    witness: Option<Witness>,
    /// The modes whose neurons are known, each as it was when they were worked out.
    carried: Vec<Found>,
    /// The next direction, while the factors of B are applied to it one by one.
    pending: Vec<f64>,
    pub products: usize,
    most_dimensions: usize,
    /// The median distance of the Ritz values from the centre at the first look, which is near the edge of the bulk.
    pub bulk: f64,
    /// The largest modulus of a Ritz value of W.
    pub outermost: f64,
    /// Whether more products would tell nothing new.
    pub is_spent: bool,
}

impl Pass {
    pub fn new(component: &Component, plan: Plan, outermost: f64, random: &mut Random) -> Self {
        let mut draw = || component.members.iter().map(|_| random.uniform() - 0.5).collect::<Vec<_>>();
        Self {
            plan,
            krylov: Krylov::new(draw()),
            root_test: (plan.power > 1).then(|| RootTest { u: draw(), transposed_product: Vec::new() }),
            witness: (component.is_deep && !component.is_symmetric).then(|| Witness::new(draw())),
            carried: Vec::new(),
            pending: Vec::new(),
            products: 0,
            most_dimensions: FEWEST_DIMENSIONS,
            bulk: 0.0,
            outermost,
            is_spent: false,
        }
    }

    /// Takes one product, and now and then says what is known.
    pub fn advance(
        &mut self,
        component: &Component,
        rates: &mut [f64],
    ) -> Result<Option<Stage>, NoConvergence> {
        let Plan { centre, power, unit, .. } = self.plan;
        if let Some(test) = self.root_test.as_mut().filter(|_| self.products == 0) {
            test.transposed_product = test.u.clone();
            component.apply_transposed(&mut test.transposed_product, 0.0, 1.0, rates);
        }
        if self.pending.is_empty() {
            self.pending = self.krylov.next().to_vec();
        }
        component.apply(&mut self.pending, centre, unit, rates);
        self.products += 1;
        if !self.products.is_multiple_of(power) {
            return Ok(None);
        }
        self.krylov.extend(std::mem::take(&mut self.pending));
        if let Some(Witness { krylov, .. }) =
            self.witness.as_mut().filter(|witness| !witness.krylov.is_exhausted())
        {
            let mut product = krylov.next().to_vec();
            (0..power).for_each(|_| component.apply_transposed(&mut product, centre, unit, rates));
            krylov.extend(product);
        }
        let size = self.krylov.size();
        let is_due = size.is_multiple_of(LOOK_EVERY) && size >= FIRST_LOOK;
        if is_due || self.krylov.is_exhausted() { self.look(component).map(Some) } else { Ok(None) }
    }

    fn look(&mut self, component: &Component) -> Result<Stage, NoConvergence> {
        if self.bulk == 0.0 {
            let values = self.krylov.projection()?.values;
            self.bulk = self.distance(modulus(values[values.len() / 2]));
            let drift = self.plan.drift * self.bulk;
            self.plan.centre -= drift;
            let processes =
                [&mut self.krylov].into_iter().chain(self.witness.as_mut().map(|it| &mut it.krylov));
            processes.for_each(|krylov| krylov.shift(drift / self.plan.unit));
        }
        self.witness.as_mut().map_or(Ok(()), Witness::look)?;
        let projection = self.krylov.projection()?;
        if self.plan.power == 1 {
            let moduli =
                projection.values.iter().map(|value| modulus(self.plan.centre + self.plan.unit * value));
            self.outermost = greatest(moduli);
        }
        let stage = self.stage(component, &projection);
        self.make_room(&projection, stage.found.len());
        Ok(stage)
    }

    /// Restarts a full basis, or lets it grow with the number of eigenvalues that are `found`.
    fn make_room(&mut self, projection: &Projection, found: usize) {
        let taken: usize = projection.values[..found].iter().map(|&value| dimensions(value)).sum();
        self.is_spent = self.krylov.is_exhausted() || taken + SPARE_DIMENSIONS > MOST_DIMENSIONS;
        let wanted = (2 * taken + SPARE_DIMENSIONS).next_multiple_of(LOOK_EVERY);
        self.most_dimensions = wanted.clamp(self.most_dimensions, MOST_DIMENSIONS);
        if self.krylov.size() >= self.most_dimensions && !self.is_spent {
            let room = (taken + self.most_dimensions) / 2;
            self.krylov.keep_largest(projection, room);
            self.witness.iter_mut().for_each(|witness| witness.restart(room));
        }
    }

    /// From the centre, of an eigenvalue of W whose eigenvalue of B has this modulus.
    fn distance(&self, size: f64) -> f64 {
        self.plan.unit * libm::pow(size, 1.0 / self.plan.power as f64)
    }

    /// The eigenvalue of W and its error, if the pair has converged. `tests` holds `Vᵀu` and `VᵀWᵀu`.
    fn eigenvalue(
        &self,
        component: &Component,
        pair: &RitzPair,
        tests: &[Vec<f64>],
    ) -> Option<(Complex64, f64)> {
        let Plan { centre, power, unit, .. } = self.plan;
        let (distance, spacing) = (self.distance(modulus(pair.value)), TAU / power as f64);
        let (value, error) = match tests {
            [below, above] => {
                let along =
                    |test: &[f64]| test.iter().zip(&pair.vector).map(|(t, y)| t * y).sum::<Complex64>();
                let angle = |z: Complex64| libm::atan2(z.im, z.re);
                let (rough, first) = (along(above) / along(below) - centre, angle(pair.value) / power as f64);
                let root = distance * phasor(first + spacing * ((angle(rough) - first) / spacing).round());
                let is_clear = modulus(rough - root) < 0.25 * spacing * distance;
                let im = if pair.value.im == 0.0 { 0.0 } else { root.im.abs() };
                let share = pair.error / modulus(pair.value) / power as f64;
                is_clear.then_some((Complex64::new(centre + root.re, im), share * distance))?
            }
            _ => (centre + unit * pair.value, unit * pair.error),
        };
        // A far centre must not loosen the test, nor an eigenvalue of 0 make it impossible.
        let size = modulus(value - component.centroid).max(1e-3 * self.outermost);
        (error <= TOLERANCE * size / power as f64).then_some((value, error))
    }

    /// Those of a mode's neurons that are strongest.
    fn shares(&mut self, component: &Component, pair: &RitzPair, value: Complex64, error: f64) -> Shares {
        let is_same = |known: &Found| modulus(known.value - value) <= known.error + error;
        let is_good =
            |known: &Found| REFINEMENT * known.error <= error || known.error <= EXACT_VECTOR * modulus(value);
        if let Some(known) = self.carried.iter().find(|known| is_same(known) && is_good(known)) {
            return known.shares.clone();
        }
        let squares = self.krylov.vector(pair).into_iter().map(|x| x.norm_sqr());
        let shares = largest_shares(component.members.iter().copied().zip(squares));
        self.carried.retain(|known| !is_same(known));
        self.carried.push(Found { value, error, shares: shares.clone() });
        shares
    }

    fn stage(&mut self, component: &Component, projection: &Projection) -> Stage {
        let projected = |vector: &Vec<f64>| self.krylov.basis().iter().map(|v| dot(v, vector)).collect();
        let tests: Vec<Vec<f64>> = self
            .root_test
            .iter()
            .flat_map(|test| [&test.u, &test.transposed_product])
            .map(projected)
            .collect();
        let converged = |&value: &Complex64| {
            let mut pair = projection.pair(value);
            if let Some(witness) = &self.witness {
                pair.error = pair.error.max(witness.error(&pair, &self.krylov.vector(&pair)));
            }
            self.eigenvalue(component, &pair, &tests).map(|(value, error)| (value, error, pair))
        };
        let leading: Vec<_> = projection.values.iter().map_while(converged).collect();
        let mut found = Vec::new();
        for &(value, error, ref pair) in &leading {
            let is_outdone = leading.iter().any(|other| other.0.re > value.re && other.0.im >= value.im);
            let shares = if is_outdone { Vec::new() } else { self.shares(component, pair, value, error) };
            found.push(Found { value, error, shares });
        }
        let rest = self.rest_radius(component, projection, leading.len()).map(|radius| Disc {
            centre: self.plan.centre,
            radius,
            is_real: component.is_symmetric,
        });
        Stage { found, rest, radius: self.outermost }
    }

    /// Of the disc that holds all but the first `found` Ritz values' eigenvalues.
    fn rest_radius(&self, component: &Component, projection: &Projection, found: usize) -> Option<f64> {
        let (values, faintest) = (&projection.values, FAINTEST * modulus(projection.values[0]));
        if self.krylov.is_exhausted() && found == values.len() {
            return (self.plan.power > 1).then(|| self.distance(faintest));
        }
        // A residual that is no number must widen the disc.
        let reach = |&value: &Complex64| modulus(value) + projection.pair(value).residual.min(f64::MAX);
        let frontier =
            self.distance(greatest(values[found..].iter().take(CONTENDERS).map(reach)).max(faintest));
        let with_margin = frontier * libm::exp(HIDDEN_GROWTH / self.products as f64);
        let last_found = found.checked_sub(1).map(|last| self.distance(modulus(values[last])));
        Some(match last_found {
            _ if self.krylov.is_exhausted() => frontier,
            // Real Ritz values keep their order.
            Some(last) if component.is_symmetric => last,
            Some(last) if found < values.len() => last.max(frontier).min(with_margin),
            Some(last) => last,
            None => with_margin,
        })
    }
}
