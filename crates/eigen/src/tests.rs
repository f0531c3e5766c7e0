use alloc::vec::Vec;
use core::f64::consts::TAU;

use libm::{cos, sin, sqrt};
use num_complex::Complex64;

use crate::{Hessenberg, NoConvergence, eigenvalues};

fn matrix(n: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Vec<f64> {
    (0..n * n).map(|k| entry(k % n, k / n)).collect()
}

fn noise(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }
}

/// Mixes all entries by reflections, which keep the eigenvalues.
fn disguise(n: usize, a: &mut [f64]) {
    let mut draw = noise(n as u64);
    for _ in 0..3 {
        let v: Vec<_> = (0..n).map(|_| draw()).collect();
        let strength = 2.0 / v.iter().map(|v| v * v).sum::<f64>();
        for (along, across) in [(1, n), (n, 1)] {
            for j in 0..n {
                let dot: f64 = (0..n).map(|i| v[i] * a[i * along + j * across]).sum();
                (0..n).for_each(|i| a[i * along + j * across] -= strength * dot * v[i]);
            }
        }
    }
}

#[track_caller]
fn check(columns: Vec<f64>, exact: impl Iterator<Item = Complex64>, tolerance: f64) {
    let n = columns.len().isqrt();
    let mut found = eigenvalues(n, columns).unwrap();
    for value in exact {
        let nearest = found.iter().position(|z| (z - value).l1_norm() <= tolerance);
        found.swap_remove(nearest.unwrap_or_else(|| panic!("{value} is missing at size {n}")));
    }
    assert!(found.is_empty());
}

const SIZES: [usize; 12] = [1, 2, 3, 4, 5, 8, 17, 50, 95, 96, 131, 260];

#[test]
fn planted_eigenvalues_are_found() {
    for n in SIZES {
        let mut draw = noise(7);
        let mut planted = Vec::new();
        while planted.len() < n {
            let value = Complex64::new(draw(), draw());
            let is_pair = planted.len() + 1 < n && value.im > -0.5;
            planted.extend(if is_pair { [value, value.conj()].to_vec() } else { [value.re.into()].to_vec() });
        }
        let mut a = matrix(n, |i, j| {
            if i == j {
                planted[i].re
            } else if i.abs_diff(j) == 1 && planted[i] == planted[j].conj() {
                planted[i].im
            } else if j > i + 1 {
                0.1 * draw() / sqrt(n as f64)
            } else {
                0.0
            }
        });
        disguise(n, &mut a);
        check(a, planted.into_iter(), 1e-11);
    }
}

#[test]
fn a_ring_has_the_roots_of_unity_at_any_scale() {
    for (n, weight) in SIZES.into_iter().zip([1.0, 1e-200, 1e200].into_iter().cycle()) {
        let roots =
            (0..n).map(|k| TAU * k as f64 / n as f64).map(|x| Complex64::new(cos(x), sin(x)) * weight);
        check(matrix(n, |i, j| if i == (j + 1) % n { weight } else { 0.0 }), roots, 1e-12 * weight);
    }
}

#[test]
fn symmetric_and_badly_scaled_chains_have_cosines() {
    for n in SIZES {
        let exact = (1..=n).map(|k| Complex64::from(2.0 * cos(0.5 * TAU * k as f64 / (n + 1) as f64)));
        let mut a = matrix(n, |i, j| f64::from(i.abs_diff(j) == 1));
        disguise(n, &mut a);
        check(matrix(n, |i, j| a[i.min(j) * n + i.max(j)]), exact.clone(), 1e-12);
        let units = [1.0, 1e9, 1e-9];
        check(matrix(n, |i, j| a[j * n + i] * units[i % 3] / units[j % 3]), exact, 1e-11);
    }
}

#[test]
fn repeated_eigenvalues_converge() {
    for n in SIZES {
        let first = |value: f64| (0..n).map(move |k| Complex64::from(if k == 0 { value } else { 0.0 }));
        check(matrix(n, |_, _| 0.0), first(0.0), 0.0);
        check(matrix(n, |_, _| 1.0), first(n as f64), 1e-11);
        check(matrix(n, |_, j| (j + 1) as f64), first((n * (n + 1) / 2) as f64), 1e-8);
        let mut turns = matrix(2 * n, |i, j| if i / 2 == j / 2 { i as f64 - j as f64 } else { 0.0 });
        disguise(2 * n, &mut turns);
        check(turns, (0..n).flat_map(|_| [Complex64::I, -Complex64::I]), 1e-12);
    }
}

#[test]
fn shifted_systems_are_solved() {
    for n in SIZES {
        let mut draw = noise(3);
        let a = matrix(n, |i, j| draw() * [1.0, 40.0][i % 2] / [1.0, 40.0][j % 2]);
        let (shift, wanted) = (Complex64::new(0.3, 0.7), Complex64::new(1.0, -2.0));
        let mut x = alloc::vec![wanted; n];
        Hessenberg::new(n, a.clone()).unwrap().solve(shift, &mut x);
        for i in 0..n {
            let found = (0..n).map(|j| x[j] * a[j * n + i]).sum::<Complex64>() - shift * x[i];
            assert!((found - wanted).l1_norm() < 1e-8, "row {i} of {n} gives {found}");
        }
    }
}

#[test]
fn a_matrix_that_is_not_finite_is_an_error() {
    assert_eq!(eigenvalues(2, alloc::vec![1.0, f64::NAN, 0.0, 1.0]), Err(NoConvergence));
}
