//! Defining properties, on seeded inputs from the whole allowed range.

use alloc::{vec, vec::Vec};

use libm::{exp, pow, sincos};

use super::course::{LoopSimulation, Protocol, Record};
use super::*;
use crate::ode::Ending;
use crate::random::Random;

const PAPER: Mode = Mode { tau1: 0.01, tau2: 0.05, alpha: 1.0, w: Complex64::ZERO };
const ABOVE: f64 = 1.0 + 1e-6;
const BELOW: f64 = 1.0 - 1e-6;

fn is_near(x: f64, expected: f64, relative: f64) -> bool {
    (x - expected).abs() <= relative * expected.abs()
}

fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    low * pow(high / low, random.uniform())
}

/// Modes from the whole range, every second one complex.
fn seeded_modes(count: usize) -> impl Iterator<Item = Mode> {
    let mut random = Random::new(1, 0);
    (0..count).map(move |i| {
        let mut draw = |low, high| between(&mut random, low, high);
        let w = Complex64::new(1.0 - draw(1e-6, 11.0), (i % 2) as f64 * draw(1e-6, 10.0));
        Mode { tau1: draw(1e-6, 1e9), tau2: draw(1e-6, 1e9), alpha: draw(1e-3, 1e4), w }
    })
}

#[test]
fn the_roots_change_their_kind_at_the_bounds() {
    for mode in seeded_modes(20_000) {
        let at = |tau3| Leading::of(mode.roots(tau3));
        let stable = mode.tau3_stable().unwrap();
        assert!(at(stable * 1.000_001).is_stable() && !at(stable * 0.999_999).is_stable(), "{mode:?}");
        if let Some(calm) = mode.tau3_no_oscillation() {
            assert!(at(calm * 1.000_001).frequency == 0.0 && at(calm * 0.999_999).frequency > 0.0);
        }
    }
}

#[test]
fn the_roots_have_the_product_of_the_cubic() {
    let mut random = Random::new(2, 0);
    for mode in seeded_modes(20_000) {
        let tau3 = between(&mut random, 1e-6, 1e9);
        let product: Complex64 = mode.roots(tau3).iter().product();
        assert!((product * mode.tau1 * mode.tau2 * tau3 / mode.alpha + 1.0).l1_norm() < 1e-9, "{mode:?}");
    }
}

#[test]
fn an_eigenvalue_on_the_edge_is_just_stable() {
    let mode = Mode { tau1: 0.01, tau2: 0.05, alpha: 2.0, w: 0.0.into() };
    let on_edge = Mode { w: mode.stability_edge(0.3, 4.0), ..mode };
    assert!((on_edge.tau3_stable().unwrap() - 0.3).abs() < 1e-14);
}

/// Real and complex modes with a leak, a delay or both.
fn seeded_loops(count: usize) -> impl Iterator<Item = Loop> {
    let mut random = Random::new(3, 0);
    seeded_modes(count).enumerate().map(move |(i, mode)| {
        let mut draw = |low, high| between(&mut random, low, high);
        let (leak, delay) =
            (draw(1e-4, 10.0) * f64::from(i % 3 != 0), draw(1e-6, 1e7) * f64::from(i % 3 != 1));
        Loop { mode, tau3: draw(1e-6, 1e9), leak, delay }
    })
}

#[test]
fn with_leak_and_delay_the_bounds_agree_with_the_roots() {
    for model in seeded_loops(3000) {
        let at = |tau3| Loop { tau3, ..model }.leading();
        let (low, high) = model.unstable_band().unwrap();
        assert!([ABOVE, 2.0, 1e3].iter().all(|k| at((k * high).max(1e-9)).is_stable()), "{model:?}");
        assert!(high == 0.0 || !at(high * BELOW).is_stable(), "{model:?}");
        assert!(low == 0.0 || at(low * BELOW).is_stable(), "{model:?}");
        if let Some(calm) = model.tau3_no_oscillation() {
            assert!(at(calm * ABOVE).frequency == 0.0 && at(calm * BELOW).frequency > 0.0, "{model:?}");
        }
        let (w_max, mut moved) = (model.w_max(), model);
        for side in [-1e-6, 1e-6].into_iter().filter(|&side| side < 0.0 || w_max < 0.999) {
            moved.mode.w.re = w_max + side * w_max.abs().max(1e-3);
            assert_eq!(moved.leading().is_stable(), side < 0.0, "{model:?}");
        }
    }
}

#[test]
fn delayed_roots_solve_their_equation() {
    for w in [0.5.into(), 1.3.into(), Complex64::new(0.5, 2.0)] {
        let roots = Loop { mode: Mode { w, ..PAPER }, tau3: 1.0, leak: 0.1, delay: 0.2 }.roots(10);
        assert_eq!(roots.len(), 10);
        for s in roots {
            let (sin, cos) = sincos(0.2 * s.im);
            let lateness = exp(0.2 * s.re) * Complex64::new(cos, sin);
            assert!(
                ((1.0 - w + 0.01 * s) * (1.0 + 0.05 * s) * (s + 0.1) * lateness + 1.0).l1_norm() < 1e-9,
                "{s}"
            );
        }
    }
}

#[test]
fn a_cascade_has_all_its_roots_and_they_change_at_its_bounds() {
    let mut random = Random::new(4, 0);
    for count in (2..=50).chain(2..=50) {
        let mut taus: Vec<f64> = (0..count).map(|_| between(&mut random, 1e-6, 1e9)).collect();
        taus[count / 2] = taus[count / 3];
        let (alpha, w) = (between(&mut random, 1e-3, 1e4), 1.0 - between(&mut random, 1e-5, 11.0));
        let model = Cascade { taus: &taus, alpha, w };
        // Vieta: the roots multiply to ±α/Πτ.
        let roots = model.roots();
        let logs: f64 =
            roots.iter().zip(&taus).map(|(root, tau)| libm::log(crate::algebra::modulus(*root) * tau)).sum();
        assert!(roots.len() == count && (logs - libm::log(alpha)).abs() < 1e-9, "{model:?}");

        let at = |last: f64| Cascade { taus: &[&taus[..count - 1], &[last]].concat(), ..model }.leading();
        let (stable, calm, w_max) = (model.tau_last_stable(), model.tau_last_no_oscillation(), model.w_max());
        assert!(
            count == 2 || (at(stable * ABOVE).is_stable() && !at(stable * BELOW).is_stable()),
            "{model:?}"
        );
        assert!(at(calm * ABOVE).frequency == 0.0 && at(calm * BELOW).frequency > 0.0, "{model:?}");
        let at_limit = Cascade { w: w_max, ..model }.tau_last_stable();
        assert!(w_max > 1.0 - 1e-8 || is_near(at_limit, taus[count - 1], 1e-6), "{model:?}");
    }
}

#[test]
fn controllers_with_one_sensor_act_as_one() {
    let controllers = [0.1, 1.0].map(|integrator| Controller { sensor: 0.05, integrator });
    let model = Parallel { tau1: 0.01, alpha: 1.0, w: 0.0, controllers: &controllers };
    let single = Loop::ideal(PAPER, 1.0 / 11.0);
    assert!(is_near(model.w_max(), single.w_max(), 1e-12));
    assert!(is_near(Leading::of(model.roots()).growth_rate, single.leading().growth_rate, 1e-12));
    let total: f64 = model.thresholds().iter().map(|threshold| threshold.at(0.2)).sum();
    let record = run(single, vec![(0.0, 1.0)], 0.2, false).1;
    assert!(is_near(total, record.threshold_final, 1e-6));
}

#[test]
fn parallel_controllers_lose_stability_at_w_max() {
    let mut random = Random::new(5, 0);
    for count in (1..=10).cycle().take(500) {
        let mut time = || between(&mut random, 1e-6, 1e9);
        let controllers: Vec<_> =
            (0..count).map(|_| Controller { sensor: time(), integrator: time() }).collect();
        let model = Parallel { tau1: time(), alpha: 1.0, w: 0.0, controllers: &controllers };
        let is_stable = |k: f64| {
            Leading::of(Parallel { w: 1.0 - k * (1.0 - model.w_max()), ..model }.roots()).is_stable()
        };
        assert!(model.w_max() > 1.0 - 1e-8 || (is_stable(ABOVE) && !is_stable(BELOW)), "{model:?}");
    }
}

fn run(model: Loop, switches: Vec<(f64, f64)>, duration: f64, rectify: bool) -> (Ending, Record) {
    let mut course = LoopSimulation::new(model, &Protocol { goal: 1.0, switches, duration, rectify }, None);
    (course.advance(5000).expect("a few thousand steps are enough"), course.record)
}

#[test]
fn the_solver_and_the_sum_over_roots_give_one_response() {
    let double_root = PAPER.tau3_no_oscillation().unwrap();
    for (w, tau3) in
        [(0.0.into(), double_root), (0.8.into(), 0.1), (Complex64::new(0.5, 1.0), 0.2), (0.0.into(), 7200.0)]
    {
        let mode = Mode { w, ..PAPER };
        let response = Response::of_mode(mode, tau3);
        let record = run(Loop::ideal(mode, tau3), vec![(0.0, 1.0)], response.natural_duration(), false).1;
        let range = record.rate_max - record.rate_min;
        assert!(
            record
                .rate
                .points()
                .iter()
                .all(|(time, rate)| (rate - 1.0 - response.at(*time)).abs() < 1e-5 * range)
        );
    }
}

#[test]
fn a_brief_pulse_is_not_lost_in_a_long_delay() {
    // Until the echo returns a second time, the threshold is the integral of the rate: the pulse's area over τ₃.
    let model = Loop { delay: 1000.0, ..Loop::ideal(PAPER, 1e4) };
    assert!(is_near(run(model, vec![(1.0, 1.0), (1.001, 0.0)], 2000.0, true).1.threshold_final, 1e-7, 1e-5));
}

#[test]
fn a_silenced_neuron_winds_its_threshold_down_at_a_steady_pace() {
    let (ending, record) = run(Loop::ideal(PAPER, 7200.0), vec![(8e6, -3.0)], 8e6 + 3600.0, true);
    assert_eq!(ending, Ending::Finished);
    assert!(record.rate_min == 0.0 && is_near(record.threshold_final, -(3600.0 - 0.06) / 7200.0, 1e-7));
}

#[test]
fn a_runaway_is_stopped_and_rest_is_kept() {
    let model = Loop::ideal(Mode { w: 1.2.into(), ..PAPER }, 3600.0);
    assert_eq!(run(model, vec![(0.5, 0.5)], 3.0, true).0, Ending::Diverged);
    assert_eq!(run(model, vec![(0.5, 0.0)], 1e8, true).1.rate_max, 1.0);
}

#[test]
fn a_noisy_run_has_the_exact_spread_however_it_is_sliced() {
    let model = NoisyLoop {
        mode: Mode { w: 0.6.into(), ..PAPER },
        tau3: 0.1,
        goal: 1.0,
        sigma: 0.02,
        tau_noise: 0.01,
    };
    let [whole, sliced] = [u32::MAX, 777].map(|slice| {
        let mut run = NoiseRun::new(model, 2000.0, 1.0, 1);
        while run.advance(slice).is_none() {}
        run.moments[0].sd()
    });
    assert!(whole == sliced && is_near(whole, model.sd_exact().unwrap(), 0.03));
}

#[test]
fn the_stages_of_a_response_start_at_rest_and_lead_to_the_threshold() {
    let cascade = Cascade { taus: &[0.01, 0.05, 0.2, 3.0], alpha: 2.0, w: 0.5 };
    let rate = cascade.response(&cascade.roots());
    let threshold = rate.threshold(0.01, 0.5.into(), 2.0);
    let first = rate.filtered(0.05);
    let last = first.filtered(0.2);
    for stage in [&threshold, &last, &first] {
        assert!(stage.at(0.0).abs() < 1e-7);
    }
    for time in [0.01, 0.3, 2.0] {
        let slope = (threshold.at(time + 1e-5) - threshold.at(time - 1e-5)) / 2e-5;
        assert!((3.0 * slope - last.at(time)).abs() < 1e-6);
    }
}
