//! Radau IIA with three stages: implicit, L-stable and of order 5.
//!
//! The stages `Z` solve `A⁻¹Z/h = f(x + Z)`. In the eigenbasis of `A⁻¹` each Newton iteration splits into one
//! real and one complex system of size N (Hairer and Wanner, Solving Ordinary Differential Equations II).

use core::array::from_fn;

use homeolab_eigen::sqrt;
use num_complex::Complex64;

use super::{
    System,
    lu::ShiftedLu,
    step::{NODES, Step},
};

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

/// A step may err by `absolute[i] + relative·|x[i]|` in variable i. Every `absolute` must be above 0.
///
/// This bounds the error of the dense output; the ends of the steps are far more accurate.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance<const N: usize> {
    pub relative: f64,
    pub absolute: [f64; N],
}

/// No step, however short, has a finite solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Diverged {
    pub time: f64,
}

/// The state of an integration. The public fields may be changed between steps.
#[derive(Clone, Debug)]
pub struct Solver<const N: usize> {
    pub tolerance: Tolerance<N>,
    /// No step is longer. A long step damps an oscillation that is below the tolerance, even a growing one.
    pub max_step: f64,
    time: f64,
    state: [f64; N],
    first_step: f64,
    next_step: f64,
    previous: Option<Step<N>>,
}

impl<const N: usize> Solver<N> {
    /// Starts at time 0. `first_step` should be a small share of the shortest time constant.
    pub fn new(state: [f64; N], tolerance: Tolerance<N>, first_step: f64) -> Self {
        let (max_step, next_step) = (f64::INFINITY, first_step);
        Self { tolerance, max_step, time: 0.0, state, first_step, next_step, previous: None }
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn state(&self) -> [f64; N] {
        self.state
    }

    /// Goes on from this point with the first step size, as is needed after a jump or a kink.
    pub fn restart(&mut self, time: f64, state: [f64; N]) {
        (self.time, self.state, self.next_step, self.previous) = (time, state, self.first_step, None);
    }

    /// Takes one step. It ends exactly at `until`, which must lie ahead, or before it.
    pub fn step(&mut self, system: &impl System<N>, until: f64) -> Result<Step<N>, Diverged> {
        let slope = system.slope(self.time, &self.state);
        // A step at the resolution of the clock is taken whatever its error: L-stability makes that safe.
        let shortest = (4.0 * f64::EPSILON * self.time.abs()).max(1e-12 * self.first_step);
        let mut most_growth = 8.0;
        loop {
            let wanted = self.next_step.min(self.max_step).max(shortest);
            let end = until.min(self.time + wanted);
            let length = end - self.time;
            let is_shortest = wanted.min(length) <= shortest;
            match self.attempt(system, &slope, end) {
                Some((stages, error)) => {
                    let factor = (0.9 / sqrt(sqrt(error))).clamp(0.1, most_growth);
                    if error <= 1.0 || is_shortest {
                        let step = Step::through(self.time, end, &self.state, &stages);
                        self.next_step = if end == until { wanted } else { factor * length };
                        self.state = from_fn(|i| self.state[i] + stages[2][i]);
                        (self.time, self.previous) = (end, Some(step));
                        return Ok(step);
                    }
                    self.next_step = factor * wanted.min(length);
                }
                None if is_shortest => return Err(Diverged { time: self.time }),
                None => (self.next_step, self.previous) = (0.4 * wanted.min(length), None),
            }
            most_growth = 1.0;
        }
    }

    /// The stages of a step to `end` and its error in tolerances, unless Newton's method fails.
    fn attempt(&self, system: &impl System<N>, slope: &[f64; N], end: f64) -> Option<([[f64; N]; 3], f64)> {
        let (start, state, length) = (self.time, &self.state, end - self.time);
        let jacobian =
            system.jacobian(start, state, length).unwrap_or_else(|| self.differences(system, slope));
        let (real_shift, complex_shift) = (REAL_SHIFT / length, COMPLEX_SHIFT / length);
        let real = ShiftedLu::new(real_shift.into(), &jacobian);
        let complex = ShiftedLu::new(complex_shift, &jacobian);
        let times = [start + NODES[0] * length, start + NODES[1] * length, end];
        let mut stages: [[f64; N]; 3] = match &self.previous {
            Some(last) if length < 10.0 * (last.end - last.start) => {
                times.map(|time| from_fn(|i| last.value(i, time) - state[i]))
            }
            _ => [[0.0; N]; 3],
        };

        let mut last_size = f64::INFINITY;
        for iteration in 1..=MOST_ITERATIONS {
            let trial = Step::through(start, end, state, &stages);
            let slopes =
                from_fn(|k| system.slope_within(times[k], &from_fn(|i| state[i] + stages[k][i]), &trial));
            let (f, z) = (mix(&BASIS_FROM_STAGES, &slopes), mix(&BASIS_FROM_STAGES, &stages));
            let first = real.solve_real(from_fn(|i| f[0][i] - real_shift * z[0][i]));
            let pair = complex.solve(from_fn(|i| {
                Complex64::new(f[1][i], f[2][i]) - complex_shift * Complex64::new(z[1][i], z[2][i])
            }));
            let change = mix(&STAGES_FROM_BASIS, &[first, pair.map(|x| x.re), pair.map(|x| x.im)]);
            stages = from_fn(|k| from_fn(|i| stages[k][i] + change[k][i]));

            let weights =
                from_fn(|i| 1.0 / self.allowed(i, state[i].abs().max((state[i] + stages[2][i]).abs())));
            let size: f64 = change.iter().map(|part| norm(part, &weights)).sum();
            let contraction = size / last_size;
            if size < 1e-3 || (iteration > 1 && size * contraction < 1e-3 * (1.0 - contraction)) {
                // Solving with the Jacobian keeps the estimate bounded in stiff variables.
                let mean: [f64; N] =
                    from_fn(|i| (0..3).map(|k| ERROR_WEIGHTS[k] * stages[k][i]).sum::<f64>() / length);
                let error = norm(&real.solve_real(from_fn(|i| slope[i] + mean[i])), &weights);
                return error.is_finite().then_some((stages, error));
            }
            if !size.is_finite() || (iteration > 2 && contraction > 1.0) {
                break;
            }
            last_size = size;
        }
        None
    }

    fn allowed(&self, variable: usize, size: f64) -> f64 {
        self.tolerance.absolute[variable] + self.tolerance.relative * size
    }

    fn differences(&self, system: &impl System<N>, slope: &[f64; N]) -> [[f64; N]; N] {
        let columns: [[f64; N]; N] = from_fn(|j| {
            let mut moved = self.state;
            moved[j] += 1.5e-8 * moved[j].abs() + self.tolerance.absolute[j];
            let (there, distance) = (system.slope(self.time, &moved), moved[j] - self.state[j]);
            from_fn(|i| (there[i] - slope[i]) / distance)
        });
        from_fn(|i| from_fn(|j| columns[j][i]))
    }
}

#[inline]
fn mix<const N: usize>(matrix: &[[f64; 3]; 3], rows: &[[f64; N]; 3]) -> [[f64; N]; 3] {
    from_fn(|k| {
        from_fn(|i| matrix[k][0] * rows[0][i] + matrix[k][1] * rows[1][i] + matrix[k][2] * rows[2][i])
    })
}

#[inline]
fn norm<const N: usize>(vector: &[f64; N], weights: &[f64; N]) -> f64 {
    sqrt(vector.iter().zip(weights).map(|(x, weight)| (x * weight) * (x * weight)).sum())
}
