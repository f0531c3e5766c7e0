//! A way to a fixed point where Newton's method finds none from any guess.
//!
//! The zeros of `λ f(x) + (1 − λ)(a − x)` form a curve from the guess a, at λ = 0. If the flow points into some box
//! round a, the curve cannot leave it, and for almost every a it reaches a fixed point at λ = 1 (Chow, Mallet-Paret and
//! Yorke 1978, doi:10.1090/S0025-5718-1978-0492046-9).

use crate::continuation::{
    Bordered, Control, Curve, End, Landmark, Point, Step, Tracer, Ways, axis, correct, last,
};
use crate::dense::equilibrate;
use crate::frozen::Frozen;
use alloc::{vec, vec::Vec};
use core::convert::Infallible;
use homeolab_core::algebra::largest_size;

/// So many times its scale from the guess, a variable is on its way to infinity.
const FAR: f64 = 1e3;

/// A place holds each variable's distance from the guess, as a share of its scale, and then λ.
#[derive(Clone)]
struct Homotopy<'a> {
    guess: &'a [f64],
    scale: &'a [f64],
    /// Each slope's factor, which takes its unit away.
    rows: Vec<f64>,
}

/// A state near a fixed point, if the curve gets there.
pub fn follow(frozen: &mut Frozen, guess: &[f64], scale: &[f64]) -> Option<Vec<f64>> {
    let size = guess.len();
    let mut jacobian = vec![0.0; size * size];
    frozen.jacobian(guess, &mut jacobian);
    let curve = Homotopy { guess, scale, rows: equilibrate(&mut jacobian, scale) };
    let origin = correct(&curve, frozen, vec![0.0; size + 1], &axis(size + 1, size))?;
    let mut tracer = Tracer::default();
    tracer.enter(curve.clone(), origin, Ways::Forwards);
    while tracer.advance(frozen) {}
    tracer.branches[0].ends(End::LeftRange).next().map(|place| curve.state(place))
}

impl Homotopy<'_> {
    fn state(&self, place: &[f64]) -> Vec<f64> {
        self.guess
            .iter()
            .zip(self.scale)
            .zip(place)
            .map(|((guess, scale), share)| guess + scale * share)
            .collect()
    }
}

impl Curve for Homotopy<'_> {
    type Linearised = Bordered;
    type Detail = ();
    type Record = Vec<f64>;
    type Special = Infallible;

    fn control(&self) -> Control {
        Control {
            tolerance: 1e-6,
            shortest_step: 1e-6,
            closest_approach: 0.0,
            least_cosine: 0.95,
            most_attempts: 600,
            is_meshed: false,
            parameter_count: 1,
        }
    }

    fn bounds(&self) -> &[(f64, f64)] {
        &[(0.0, 1.0)]
    }

    fn linearise(&self, frozen: &mut Frozen, place: &[f64], heading: &[f64]) -> Option<Bordered> {
        let (size, share, state) = (self.guess.len(), last(place), self.state(place));
        let (mut slope, mut columns) = (vec![0.0; size], vec![0.0; size * size]);
        frozen.slope(&state, &mut slope);
        frozen.jacobian(&state, &mut columns);
        for (k, entry) in columns.iter_mut().enumerate() {
            let (i, j) = (k % size, k / size);
            *entry = share * self.rows[i] * *entry * self.scale[j] - if i == j { 1.0 - share } else { 0.0 };
        }
        columns.extend((0..size).map(|i| self.rows[i] * slope[i] + place[i]));
        let residual = (0..size).map(|i| share * self.rows[i] * slope[i] - (1.0 - share) * place[i]);
        Some(Bordered::new(columns, residual.collect(), heading))
    }

    fn correction(&self, system: &Bordered) -> Option<Vec<f64>> {
        system.correction()
    }

    fn tangent(&self, _: &mut Frozen, system: &Bordered) -> Option<Vec<f64>> {
        system.tangent()
    }

    fn tests(&self, _: &mut Frozen, _: &[f64], _: &[f64], _: Bordered) -> Option<(Vec<f64>, ())> {
        Some((Vec::new(), ()))
    }

    fn longest_step(&self, from: &Point<()>) -> f64 {
        0.2 * largest_size(&from.place).max(0.5)
    }

    fn adapt(&mut self, _: &mut Point<()>) {}

    fn landmark(&self, place: &[f64]) -> Landmark {
        Landmark::of_positions(place)
    }

    fn record(&self, point: &Point<()>, _: &Point<()>) -> Vec<f64> {
        point.place.clone()
    }

    fn name(&self, _: &mut Frozen, _: &Step<()>) -> Vec<Infallible> {
        Vec::new()
    }

    fn ending(&self, _: &[Vec<f64>], point: &Point<()>, _: bool) -> Option<End> {
        (largest_size(&point.place) > FAR).then_some(End::Lost)
    }
}
