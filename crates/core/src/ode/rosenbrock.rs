//! The L-stable Rosenbrock method of order 2(3) of Shampine and Reichelt (1997), doi:10.1137/S1064827594276424.
//!
//! A step takes one real LU and no iteration, so it passes a rectifier's corner by error control alone.

use alloc::{boxed::Box, vec, vec::Vec};
use core::f64::consts::SQRT_2;

use super::system::{Recent, Segment, System};
use super::tolerance::ErrorScale;
use crate::algebra::Lu;
use crate::dynamics::{Dynamics, Instant, LinearSolver, jacobian_or_differences};

const D: f64 = 1.0 / (2.0 + SQRT_2);
const E32: f64 = 6.0 + SQRT_2;

/// Tries a step of length `h`, and returns its largest error in tolerances, if that is finite.
pub(super) fn attempt(system: &System, scale: &ErrorScale, segment: &mut Segment, h: f64) -> Option<f64> {
    let (x, now) = (&segment.from, Instant::plain(system.start, &segment.from));
    let solver = system.model.linear_solver(&now, D * h);
    let solver = solver.unwrap_or_else(|| dense_solver(system.model, scale, &now, D * h));
    let each = |entry: &dyn Fn(usize) -> f64| (0..x.len()).map(entry).collect::<Vec<_>>();
    let solve = |mut b: Vec<f64>| {
        solver(&mut b);
        b
    };
    let slope = |offset: f64, state: &[f64]| {
        let mut slope = vec![0.0; x.len()];
        system.slope(offset, state, Recent::Line(x), &mut slope);
        slope
    };
    let f0 = slope(0.0, x);
    let k1 = solve(f0.clone());
    let f1 = slope(0.5 * h, &each(&|i| x[i] + 0.5 * h * k1[i]));
    let turn = solve(each(&|i| f1[i] - k1[i]));
    let k2 = each(&|i| k1[i] + turn[i]);
    segment.to = each(&|i| x[i] + h * k2[i]);
    let f2 = slope(h, &segment.to);
    let k3 = solve(each(&|i| f2[i] - E32 * (k2[i] - f1[i]) - 2.0 * (k1[i] - f0[i])));

    for (i, cubic) in segment.cubics.iter_mut().enumerate() {
        let bend = h * turn[i] / (1.0 - 2.0 * D);
        *cubic = [x[i], h * k2[i] - bend, bend, 0.0];
    }
    let errors = each(&|i| h / 6.0 * (k1[i] - 2.0 * k2[i] + k3[i]).abs() / scale.allowed(i, x[i], x[i]));
    errors.into_iter().try_fold(0.0, |worst, error| error.is_finite().then_some(error.max(worst)))
}

fn dense_solver(
    model: &dyn Dynamics,
    scale: &ErrorScale,
    now: &Instant,
    gamma: f64,
) -> LinearSolver<'static> {
    let size = now.state.len();
    let mut matrix = vec![0.0; size * size];
    jacobian_or_differences(model, now, |variable, x| scale.increment(variable, x), &mut matrix);
    matrix.iter_mut().for_each(|entry| *entry *= -gamma);
    matrix.iter_mut().step_by(size + 1).for_each(|diagonal| *diagonal += 1.0);
    let factors = Lu::new(size, matrix);
    Box::new(move |b| {
        if !factors.solve(b) {
            b.fill(f64::NAN);
        }
    })
}
