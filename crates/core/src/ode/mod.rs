//! Small stiff systems of differential equations, solved one adaptive step at a time.
//!
//! The caller owns the loop, so it can pause, record, switch an input or look for an event between steps:
//! `while solver.time() < end { let step = solver.step(&system, end)?; … }`.

mod lu;
mod radau;
mod step;
#[cfg(test)]
mod tests;

pub use radau::{Diverged, Solver, Tolerance};
pub use step::Step;

/// `dx/dt = f(t, x)`. Any closure `|t, x: &[f64; N]| [..]` is one.
pub trait System<const N: usize> {
    fn slope(&self, time: f64, state: &[f64; N]) -> [f64; N];

    /// The slope inside the step being tried. A delay shorter than the step reads its past from `trial`.
    #[inline]
    fn slope_within(&self, time: f64, state: &[f64; N], _trial: &Step<N>) -> [f64; N] {
        self.slope(time, state)
    }

    /// `∂f_i/∂x_j` at `[i][j]`, for a step of the given length; `None` has it taken by differences.
    /// It need not be exact: it sets how fast the iteration converges, not what it converges to.
    #[inline]
    fn jacobian(&self, _time: f64, _state: &[f64; N], _length: f64) -> Option<[[f64; N]; N]> {
        None
    }
}

impl<const N: usize, F: Fn(f64, &[f64; N]) -> [f64; N]> System<N> for F {
    #[inline]
    fn slope(&self, time: f64, state: &[f64; N]) -> [f64; N] {
        self(time, state)
    }
}
