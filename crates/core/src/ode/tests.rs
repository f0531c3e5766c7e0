use alloc::vec::Vec;
use core::f64::consts::PI;

use libm::{cos, exp};

use super::*;

fn solve<const N: usize>(system: impl System<N>, start: [f64; N], end: f64) -> Vec<Step<N>> {
    let mut solver = Solver::new(start, Tolerance { relative: 1e-6, absolute: [1e-8; N] }, 1e-7);
    core::iter::from_fn(|| (solver.time() < end).then(|| solver.step(&system, end).unwrap())).collect()
}

#[test]
fn an_oscillator_keeps_its_phase_peaks_and_crossings() {
    let steps = solve(|_, x: &[f64; 2]| [x[1], -x[0]], [1.0, 0.0], 100.0);
    assert!(steps.len() < 3000, "{}", steps.len());
    for step in &steps {
        let middle = 0.5 * (step.start + step.end);
        assert!((step.value(0, middle) - cos(middle)).abs() < 1e-6);
    }
    let crossing = steps.iter().find_map(|step| step.first_negative(0)).unwrap();
    let peak = steps.iter().find_map(|step| step.turning_times(1).next()).unwrap();
    assert!((crossing - PI / 2.0).abs() < 1e-6 && (peak - PI / 2.0).abs() < 1e-4);
}

#[test]
fn twelve_orders_of_stiffness_cost_few_steps() {
    let steps = solve(|_, x: &[f64; 2]| [1e6 * (x[1] - x[0]), -1e-6 * x[1]], [0.0, 1.0], 1e6);
    assert!(steps.len() < 150, "{}", steps.len());
    assert!((steps.last().unwrap().value(0, 1e6) - exp(-1.0)).abs() < 1e-7);
}

#[test]
fn a_relaxation_oscillator_reaches_its_known_value() {
    // Van der Pol's equation with ε = 1e-6, a standard stiff test.
    let van_der_pol = |_, x: &[f64; 2]| [x[1], 1e6 * ((1.0 - x[0] * x[0]) * x[1] - x[0])];
    let steps = solve(van_der_pol, [2.0, 0.0], 2.0);
    assert!(steps.len() < 2000, "{}", steps.len());
    assert!((steps.last().unwrap().value(0, 2.0) - 1.706_167_732).abs() < 1e-6);
}

#[test]
fn a_slope_that_is_not_finite_is_an_error() {
    let mut solver = Solver::new([1.0], Tolerance { relative: 1e-6, absolute: [1e-8] }, 1e-3);
    assert_eq!(solver.step(&|_, _: &[f64; 1]| [f64::NAN], 1.0).unwrap_err(), Diverged { time: 0.0 });
}
