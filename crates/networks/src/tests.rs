use homeolab_connections::Connections;
use num_complex::Complex64;

use super::*;
use homeolab_core::feedback::Mode;
use homeolab_core::solve::linspace;
use homeolab_core::stats::Moments;
use homeolab_core::trace::Trace;

const LONE: Mode = Mode { tau1: 0.01, tau2: 0.05, alpha: 1.0, w: Complex64::ZERO };

#[track_caller]
fn close(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance * wanted.abs(), "{found} is not {wanted}");
}

fn decomposed(size: usize, weight: impl Fn(usize, usize) -> f64) -> Decomposition {
    Decomposition::new(Connections::from_fn(size, weight).into()).unwrap()
}

fn neuron(tau3: f64) -> Neuron {
    Neuron { tau1: LONE.tau1, tau2: LONE.tau2, tau3: Some(tau3) }
}

#[test]
fn a_shuffled_chain_is_exact_and_its_mode_lives_at_its_end() {
    let place = |neuron: usize| neuron * 37 % 200;
    let weight = |i, j| if i == j { 0.9 } else { 2.0 * f64::from(place(i) == place(j) + 1) };
    let all = decomposed(200, weight);
    assert_eq!(all.spectrum.eigenvalues, vec![Complex64::from(0.9); 200]);
    let last = (0..200).find(|&i| place(i) == 199).unwrap();
    let (neuron, share) = all.shares(0.9.into())[0];
    assert_eq!(neuron, last);
    close(share, 1.0, 1e-9);
}

#[test]
fn a_mode_spreads_downstream_and_not_up() {
    // 0 drives the pair (1, 2), which drives 3. The eigenvector of 2 is (0, 1, 1, 3).
    let rows = [[0.0, 0.0, 0.0, 0.0], [5.0, 0.0, 2.0, 0.0], [0.0, 2.0, 0.0, 0.0], [0.0, 0.0, 3.0, 1.0]];
    let shares = decomposed(4, |i, j| rows[i][j]).shares(2.0.into());
    for (found, (neuron, square)) in shares.into_iter().zip([(3, 9.0), (1, 1.0), (2, 1.0), (0, 0.0)]) {
        assert!(found.0 == neuron && (found.1 - square / 11.0).abs() < 1e-9);
    }
}

#[test]
fn exactly_balanced_weights_are_not_rescaled_by_their_rounding() {
    for n in [10, 250, 500] {
        assert!(!decomposed(n, |_, j| if j < 4 * n / 5 { 1.0 } else { -4.0 }).spectrum.can_rescale, "{n}");
    }
}

#[test]
fn the_modes_and_the_state_matrix_agree() {
    for (seed, pattern) in
        [Pattern::Random, Pattern::Symmetric, Pattern::Uniform, Pattern::Ring].into_iter().enumerate()
    {
        let connections = pattern.generate(9, seed as u32);
        let spectrum = decomposed(9, |i, j| connections.at(i, j)).spectrum;
        let (modes, circuit) = (Modes::new(&spectrum, LONE), Circuit::new(&connections, 1.0));
        let gain = Gain { from: spectrum.recurrence, to: 0.7 };
        let growth = |gain: Gain, tau3| circuit.growth_rate(gain.apply(1.0), &[neuron(tau3); 9]);
        for tau3 in [1e-3, 0.1, 10.0, 8e8] {
            let wanted = modes.roots(gain, tau3).iter().map(|root| root.re).fold(f64::MIN, f64::max);
            close(growth(gain, tau3).unwrap(), wanted, 1e-8);
        }
        let search = circuit.slow_side(gain.apply(1.0), 0.7, &[neuron(1.0); 9]).unwrap().unwrap();
        let Ok(Loss::At(bound)) = search.finish(&mut |tau3| growth(gain, tau3)) else { panic!("no bound") };
        close(bound, modes.limit(gain).unwrap().0, 1e-8);
        let Loss::At(scale) = modes.scale_max(gain, 0.5, 100.0, &|_| 1.0) else { panic!("never unstable") };
        assert!(growth(gain.times(scale), 0.5).unwrap().abs() < 1e-6);
    }
}

#[test]
fn a_uniform_network_answers_a_step_as_its_one_mode_does() {
    let exact = homeolab_core::feedback::Response::of_mode(Mode { w: 0.8.into(), ..LONE }, 0.3);
    let mut response = StepResponse::new(&Pattern::Uniform.generate(4, 1), 0.2, 1.0, &[neuron(0.3); 4], 0.02);
    let rates = std::iter::repeat_with(|| response.next_rates().map(|rates| rates[3])).flatten();
    for (sample, rate) in (1..100).zip(rates) {
        assert!((rate - exact.at(0.02 * f64::from(sample))).abs() < 1e-7, "{rate} at sample {sample}");
    }
}

#[test]
fn equal_neurons_lose_stability_where_one_mode_does() {
    let circuit = Circuit::new(&Pattern::Uniform.generate(6, 1), 1.0);
    let w = critical_recurrence(&circuit, 6.0, &Draws::new(neuron(0.1), 0.0, 1).trial(6)).unwrap();
    close(Mode { w: w.into(), ..LONE }.tau3_stable().unwrap(), 0.1, 1e-6);
    assert_eq!(critical_recurrence(&circuit, 6.0, &[neuron(0.008); 6]), Ok(0.0));
}

#[test]
fn draws_have_the_asked_mean_and_spread() {
    let drawn: Moments = Draws::new(neuron(0.1), 0.6, 1).trial(40_000).iter().map(|x| x.tau2).collect();
    close(drawn.mean(), 0.05, 0.015);
    close(drawn.sd(), 0.03, 0.025);
}

#[test]
fn the_envelope_is_the_steepest_chord() {
    let table = Curve::Table(vec![(0.0, 0.0), (10.0, 2.0), (20.0, 6.0), (24.0, 30.0), (40.0, 50.0)]);
    for curve in [Curve::Sigmoid { ceiling: 50.0 }, Curve::Power { exponent: 2.5, ceiling: 50.0 }, table] {
        for goal in [0.3, 6.0, 25.0, 45.0] {
            let point = curve.set_point(goal).unwrap();
            close(curve.at(point.input).0, goal, 1e-12);
            let chord = |run: f64| (curve.at(point.input + run).0 - goal) / run;
            close(point.slope, 0.5 * (chord(1e-6) + chord(-1e-6)), 1e-6);
            close(
                linspace(-150.0, 150.0, 200_000).map(chord).fold(0.0, f64::max),
                point.envelope_slope,
                1e-3,
            );
        }
        assert_eq!(curve.set_point(50.0), None);
    }
    assert_eq!(Curve::Table(vec![(0.0, 0.0), (1.0, 2.0), (2.0, 2.0), (3.0, 4.0)]).set_point(2.0), None);
}

#[test]
fn measured_points_are_averaged_lifted_and_smoothed() {
    let points = [(2.0, 1.0), (1.0, 3.0), (0.0, 0.0), (1.0, 1.0), (3.0, 5.0)];
    let raw = Measured::new(&points, Some(0.0)).unwrap();
    assert_eq!((raw.table, raw.lifted), (vec![(0.0, 0.0), (1.0, 2.0), (2.0, 2.0), (3.0, 5.0)], 1));
    assert_eq!(Measured::new(&points, None).unwrap().smoothing, 0.1);
    let line = Measured::new(&[(0.0, 1.0), (1.0, 3.0), (5.0, 11.0)], Some(0.2)).unwrap();
    line.table.iter().for_each(|&(input, rate)| close(rate, 1.0 + 2.0 * input, 1e-12));
    assert!(Measured::new(&[(1.0, 1.0), (1.0, 2.0)], None).is_none());
}

#[test]
fn a_large_step_finds_a_cycle_that_a_small_one_misses() {
    let curve = &Curve::Sigmoid { ceiling: 50.0 };
    let set_point = curve.set_point(5.0).unwrap();
    let model = NonlinearLoop {
        curve,
        set_point,
        tau1: 0.01,
        tau2: 0.05,
        tau3: 0.055,
        w: 0.8,
        step: 20.0,
        duration: 30.0,
    };
    let settles = |model| {
        let mut run = SettlingRun::new(model, Some(Trace::new(30.0, 10)));
        run.advance(u32::MAX) == Some(homeolab_core::ode::Ending::Finished) && run.late().settles
    };
    assert!(
        model.tau3 > model.tau3_linear() && !settles(model) && settles(NonlinearLoop { step: 0.5, ..model })
    );
    let mut search = Empirical::new(model);
    while search.advance(100).is_none() {}
    let tau3 = search.tau3().unwrap();
    let both = |tau3| [20.0, -20.0].iter().all(|&step| settles(NonlinearLoop { tau3, step, ..model }));
    assert!(both(tau3) && !both(0.999 * tau3));
    // Growth from far below the tolerance is not damped away.
    assert!(!settles(NonlinearLoop { tau3: 0.03, step: 1e-12, ..model }));
}
