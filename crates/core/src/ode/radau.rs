//! Radau IIA with three stages: implicit, L-stable and of order 5.
//!
//! The stages `Z` solve `A⁻¹Z/h = f(x + Z)`. In the eigenbasis of `A⁻¹` each Newton iteration splits into one
//! real and one complex system (Hairer and Wanner, Solving Ordinary Differential Equations II).

use alloc::{vec, vec::Vec};

use num_complex::Complex64;

use super::cubic::{self, Cubic};
use super::system::{Recent, Segment, System};
use super::tolerance::ErrorScale;
use crate::algebra::{ComplexLu, Lu, greater, sqrt};
use crate::dynamics::{Instant, jacobian_or_differences};

/// The Radau points `(4 ∓ √6)/10`, as shares of a step. The third is 1.
const NODES: [f64; 2] = [0.155_051_025_721_682_2, 0.644_948_974_278_317_8];
/// The real eigenvalue of `A⁻¹`, and one of its complex pair.
const REAL_SHIFT: f64 = 3.637_834_252_744_496;
const COMPLEX_SHIFT: Complex64 = Complex64::new(2.681_082_873_627_752, -3.050_430_199_247_411);
const STAGES_FROM_BASIS: [[f64; 3]; 3] = [
    [0.094_438_762_488_975_24, -0.141_255_295_020_954_2, 0.030_029_194_105_147_42],
    [0.250_213_122_965_333_3, 0.204_129_352_293_799_94, -0.382_942_112_757_261_9],
    [1.0, 1.0, 0.0],
];
const BASIS_FROM_STAGES: [[f64; 3]; 3] = [
    [4.178_718_591_551_904, 0.327_682_820_761_062_37, 0.523_376_445_499_449_5],
    [-4.178_718_591_551_904, -0.327_682_820_761_062_37, 0.476_623_554_500_550_44],
    [0.502_872_634_945_786_8, -2.571_926_949_855_605, 0.596_039_204_828_224_9],
];
/// Weights of the stages in the embedded error estimate: `(−13 ∓ 7√6)/3` and `−1/3`.
const ERROR_WEIGHTS: [f64; 3] = [-10.048_809_399_827_416, 1.382_142_733_160_749, -1.0 / 3.0];
const MOST_ITERATIONS: u32 = 8;
/// Newton's method stops when this share of a tolerance is left.
const NEWTON_TOLERANCE: f64 = 1e-3;
/// The Jacobian is kept while each iteration leaves less than this share of the error.
const GOOD_CONTRACTION: f64 = 1e-2;
/// A step this many times as long as a delay feels its own variable almost as if there were none.
const SHORT_DELAYS: f64 = 3.0;
/// The last step's cubic is extended into a step up to this many times as long, as a first guess.
const FURTHEST_GUESS: f64 = 10.0;

/// The factors of `shift/h − J` for both shifts.
#[derive(Clone, Debug)]
struct Factors {
    h: f64,
    real: Lu,
    complex: ComplexLu,
}

#[derive(Clone, Debug)]
pub(super) struct Radau {
    factors: Option<Factors>,
    /// Whether the segment still holds the last step, and the run is smooth from there.
    can_extend: bool,
    /// The share of its error that a Newton iteration is expected to leave.
    contraction: f64,
    /// For each variable, how far it has moved at the three points.
    stages: Vec<[f64; 3]>,
    trial: Vec<Cubic>,
    /// At the start of the step, and then at the three points.
    slopes: [Vec<f64>; 4],
    /// One over the error allowed in each variable.
    weights: Vec<f64>,
    real: Vec<f64>,
    complex: Vec<Complex64>,
}

impl Radau {
    pub fn new(size: usize) -> Self {
        Self {
            factors: None,
            can_extend: false,
            contraction: 1.0,
            stages: vec![[0.0; 3]; size],
            trial: vec![[0.0; 4]; size],
            slopes: core::array::from_fn(|_| vec![0.0; size]),
            weights: vec![0.0; size],
            real: vec![0.0; size],
            complex: vec![Complex64::ZERO; size],
        }
    }

    pub fn restart(&mut self) {
        (self.factors, self.can_extend, self.contraction) = (None, false, 1.0);
    }

    /// Whether another step of the same length could use the same factors.
    pub fn has_factors(&self) -> bool {
        self.factors.is_some()
    }

    /// Tries a step of length `h`, and returns its error in tolerances unless Newton's method fails.
    #[inline(never)]
    pub fn attempt(
        &mut self,
        system: &System,
        scale: &ErrorScale,
        segment: &mut Segment,
        h: f64,
    ) -> Option<f64> {
        system.slope(0.0, &segment.from, Recent::Line(&segment.from), &mut self.slopes[0]);
        let factors = self.factors.take().filter(|factors| factors.h == h);
        let factors = factors.unwrap_or_else(|| self.factorise(system, scale, &segment.from, h));
        self.guess(segment, h);
        // Trust in the last measure fades with each step, as its power ¾.
        let root = sqrt(greater(self.contraction, f64::EPSILON));
        self.contraction = root * sqrt(root);
        let mut last_size = f64::INFINITY;
        for iteration in 1..=MOST_ITERATIONS {
            let size = self.iterate(system, scale, segment, &factors)?;
            if iteration > 1 {
                self.contraction = size / last_size;
            }
            if size < NEWTON_TOLERANCE
                || size * self.contraction < NEWTON_TOLERANCE * (1.0 - self.contraction)
            {
                let error = self.error(&factors);
                let is_quick = iteration == 1 || (iteration == 2 && self.contraction < GOOD_CONTRACTION);
                self.factors = is_quick.then_some(factors);
                return error;
            }
            if iteration > 2 && self.contraction > 1.0 {
                break;
            }
            last_size = size;
        }
        None
    }

    /// Completes the step just tried.
    pub fn accept(&mut self, segment: &mut Segment) {
        for (i, stages) in self.stages.iter().enumerate() {
            segment.to[i] = segment.from[i] + stages[2];
            segment.cubics[i] = cubic::through(segment.from[i], NODES, *stages);
        }
        self.can_extend = true;
    }

    fn guess(&mut self, last: &Segment, h: f64) {
        let ratio = h / last.length;
        if !self.can_extend || ratio > FURTHEST_GUESS {
            return self.stages.fill([0.0; 3]);
        }
        let shares = [NODES[0], NODES[1], 1.0].map(|node| 1.0 + node * ratio);
        for ((stages, curve), from) in self.stages.iter_mut().zip(&last.cubics).zip(&last.from) {
            *stages = shares.map(|share| cubic::value(curve, share) - from);
        }
    }

    /// One Newton iteration. Returns the size of its change in tolerances, if that is finite.
    fn iterate(
        &mut self,
        system: &System,
        scale: &ErrorScale,
        segment: &mut Segment,
        factors: &Factors,
    ) -> Option<f64> {
        let (from, size, h) = (&segment.from[..], segment.from.len(), factors.h);
        let (stages, state) = (&mut self.stages[..size], &mut segment.to[..size]);
        let (real, complex, weights) =
            (&mut self.real[..size], &mut self.complex[..size], &mut self.weights[..size]);
        if system.has_delays() {
            (0..size).for_each(|i| self.trial[i] = cubic::through(from[i], NODES, stages[i]));
        }
        for (k, node) in [NODES[0], NODES[1], 1.0].into_iter().enumerate() {
            (0..size).for_each(|i| state[i] = from[i] + stages[i][k]);
            system.slope(node * h, state, Recent::Curve(&self.trial, h), &mut self.slopes[k + 1]);
        }
        let (real_shift, complex_shift) = (REAL_SHIFT / h, COMPLEX_SHIFT / h);
        let slopes = [1, 2, 3].map(|k| &self.slopes[k][..size]);
        for i in 0..size {
            let f = mix(&BASIS_FROM_STAGES, [slopes[0][i], slopes[1][i], slopes[2][i]]);
            let z = mix(&BASIS_FROM_STAGES, stages[i]);
            real[i] = f[0] - real_shift * z[0];
            complex[i] = Complex64::new(f[1], f[2]) - complex_shift * Complex64::new(z[1], z[2]);
        }
        if !factors.real.solve(real) || !factors.complex.solve(complex) {
            return None;
        }
        let mut squares = 0.0;
        for i in 0..size {
            let change = mix(&STAGES_FROM_BASIS, [real[i], complex[i].re, complex[i].im]);
            stages[i] = [0, 1, 2].map(|k| stages[i][k] + change[k]);
            weights[i] = 1.0 / scale.allowed(i, from[i], from[i] + stages[i][2]);
            squares += change.iter().map(|x| (x * weights[i]) * (x * weights[i])).sum::<f64>();
        }
        squares.is_finite().then(|| sqrt(3.0 * squares))
    }

    fn error(&mut self, factors: &Factors) -> Option<f64> {
        for ((error, stages), slope) in self.real.iter_mut().zip(&self.stages).zip(&self.slopes[0]) {
            *error = slope + dot(&ERROR_WEIGHTS, stages) / factors.h;
        }
        // Solving with the Jacobian keeps the estimate bounded in stiff variables.
        let is_solved = factors.real.solve(&mut self.real);
        let squares: f64 =
            self.real.iter().zip(&self.weights).map(|(x, weight)| (x * weight) * (x * weight)).sum();
        (is_solved && squares.is_finite()).then(|| sqrt(squares))
    }

    fn factorise(&self, system: &System, scale: &ErrorScale, state: &[f64], h: f64) -> Factors {
        let size = state.len();
        let mut real = system.at(0.0, state, Recent::Line(state), |now| self.jacobian(system, scale, now, h));
        // An infinite derivative, as of √x at 0, would only stop the iteration from starting.
        real.iter_mut().for_each(|x| *x = if x.is_finite() { -*x } else { 0.0 });
        let mut complex: Vec<Complex64> = real.iter().map(Complex64::from).collect();
        for diagonal in (0..size * size).step_by(size + 1) {
            real[diagonal] += REAL_SHIFT / h;
            complex[diagonal] += COMPLEX_SHIFT / h;
        }
        Factors { h, real: Lu::new(size, real), complex: ComplexLu::new(size, complex) }
    }

    /// By columns, for a step of length `h`. It sets how fast the iteration converges, not what it converges to.
    fn jacobian(&self, system: &System, scale: &ErrorScale, now: &Instant, h: f64) -> Vec<f64> {
        let (model, size) = (system.model, now.state.len());
        let mut columns = vec![0.0; size * (size + now.delayed.len())];
        jacobian_or_differences(model, now, |variable, x| scale.increment(variable, x), &mut columns);
        for (term, &variable) in model.delayed_variables().iter().enumerate() {
            if h > SHORT_DELAYS * model.delay(term, now) {
                (0..size).for_each(|i| columns[variable * size + i] += columns[(size + term) * size + i]);
            }
        }
        columns.truncate(size * size);
        columns
    }
}

#[inline]
fn dot(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
fn mix(matrix: &[[f64; 3]; 3], vector: [f64; 3]) -> [f64; 3] {
    [dot(&matrix[0], &vector), dot(&matrix[1], &vector), dot(&matrix[2], &vector)]
}
