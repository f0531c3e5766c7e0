//! The simulation against NEST and against plain integration, and the theory against its own equations.

use super::drive::Drive;
use super::mean_field::{Prediction, Scaling};
use super::measures::{Divergence, sensitivity};
use super::membranes::Membranes;
use super::wiring::Stream;
use super::*;
use crate::random::Random;
use alloc::{rc::Rc, vec, vec::Vec};
use libm::{exp, pow};
use serde_json::Value;

/// Feeds one neuron of the network kernel with the inputs of a reference case, from the given sender.
fn check_against_nest(case: &Value, sender: usize) {
    let number = |value: &Value| value.as_f64().unwrap();
    let list = |name: &str| case[name].as_array().unwrap().iter().map(number).collect::<Vec<_>>();
    let of_neuron = |name: &str| number(&case["neuron"][name]);
    let neuron = Neuron {
        tau_m: 1e-3 * of_neuron("tau_m_ms"),
        tau_s: 1e-3 * of_neuron("tau_s_ms"),
        tau_ref: 1e-3 * of_neuron("tau_ref_ms"),
        theta: of_neuron("theta_mv"),
        v_reset: of_neuron("v_reset_mv"),
    };
    let wiring = Wiring::from_rows(vec![1, 1], 1, 1);
    let mut membranes = Membranes::new(neuron, 1e-3, &wiring, || of_neuron("v_start_mv"));
    let mut inputs = list("input_times_ms").into_iter().zip(list("input_peaks_mv")).peekable();
    let mut spikes = Vec::new();
    for start_ms in (0..number(&case["duration_ms"]) as u32).map(f64::from) {
        while let Some((time_ms, peak)) = inputs.next_if(|&(time_ms, _)| time_ms < start_ms + 1.0) {
            membranes.expect(1e-3 * (time_ms - start_ms), sender, [peak; 2]);
        }
        membranes.run_window(&wiring, 1e-3 * start_ms, &mut spikes);
    }
    let expected = list("output_times_ms");
    assert_eq!(spikes.len(), expected.len());
    for (spike, time_ms) in spikes.iter().zip(expected) {
        assert!(
            (1e3 * spike.time - time_ms).abs() < number(&case["tolerance_ms"]),
            "{spike:?}, not {time_ms} ms"
        );
    }
}

#[test]
fn spike_times_equal_those_of_nest_also_when_grazing() {
    let cases: Value =
        serde_json::from_str(include_str!("../../../../tests/cases/inputs/precise-spikes.json")).unwrap();
    // Sender 0 is a neuron and sender 1 a source; they are delivered in different ways.
    for sender in [0, 1] {
        check_against_nest(&cases, sender);
        check_against_nest(&cases["grazing"], sender);
    }
}

fn start(model: &NetworkParameters, scale: f64, delay: f64, seed: u32) -> Simulation {
    Simulation::new(model, Rc::new(Wiring::new(model, seed)), scale, delay, seed)
}

fn finish(mut run: Simulation, end: f64) -> Vec<Spike> {
    assert_eq!(run.run_until(end, usize::MAX, u64::MAX), Progress::Reached);
    run.spikes_before(end).to_vec()
}

/// A small network with every parameter drawn from its whole range.
fn random_model(random: &mut Random) -> NetworkParameters {
    let mut between = |low: f64, high: f64| low * pow(high / low, random.uniform());
    let theta = between(1.0, 50.0);
    let sizes = [between(2.0, 90.0) as usize, between(2.0, 40.0) as usize];
    NetworkParameters {
        neuron: Neuron {
            tau_m: between(5e-3, 0.1),
            tau_s: between(1e-4, 4e-3),
            tau_ref: between(1e-4, 0.02),
            theta,
            v_reset: theta - between(0.01, 51.0),
        },
        j: between(0.01, 10.0),
        g: between(1.0, 21.0) - 1.0,
        loss: between(1.0, 2.0) - 1.0,
        loss_type: if between(1.0, 4.0) < 3.0 { LossType::Ee } else { LossType::All },
        sizes,
        in_degrees: sizes.map(|size| between(1.0, size as f64) as usize),
        sources: between(1.0, 12.0) as usize,
        source_targets: between(2.0, (sizes[E] + sizes[I]) as f64) as usize,
        source_rate: between(100.0, 1e4),
        j_x: between(0.1, 5.0),
    }
}

/// The spike times of one neuron, given when its inputs arrive: (V, u) is propagated in steps of at most
/// 2 µs and a crossing is bisected. This shares no code and no bound with the kernel.
fn integrate_plainly(neuron: Neuron, mut v: f64, inputs: &[(f64, f64)], end: f64) -> Vec<f64> {
    let Neuron { tau_m, tau_s, tau_ref, theta, v_reset } = neuron;
    let v_after = |v: f64, u: f64, dt: f64| {
        v * exp(-dt / tau_m) + u * tau_s / (tau_m - tau_s) * (exp(-dt / tau_m) - exp(-dt / tau_s))
    };
    let (mut time, mut u, mut release, mut spikes) = (0.0, 0.0, 0.0, Vec::new());
    for &(arrival, peak) in inputs.iter().filter(|input| input.0 < end).chain(&[(end, 0.0)]) {
        while time < arrival {
            let mut next = arrival.min(if time < release { release } else { time + 2e-6 });
            if time >= release {
                let free = v_after(v, u, next - time);
                if free >= theta {
                    next = crate::solve::bisect(time, next, |t| v_after(v, u, t - time) >= theta);
                    spikes.push(next);
                    release = next + tau_ref;
                }
                v = if free >= theta { v_reset } else { free };
            }
            u *= exp((time - next) / tau_s);
            time = next;
        }
        u += peak * neuron.kappa() * tau_m / tau_s;
    }
    spikes
}

#[test]
fn every_neuron_of_random_networks_fires_as_plain_integration_of_its_inputs_says() {
    let (mut random, end, mut checked) = (Random::new(1, 0), 0.03, 0);
    for seed in 0..40 {
        let (model, delay) = (random_model(&mut random), [1e-4, 7e-4, 1e-3, 2.5e-3][seed as usize % 4]);
        let (wiring, spikes) = (Wiring::new(&model, seed), finish(start(&model, 1.5, delay, seed), end));
        let mut sent: Vec<_> = spikes.iter().map(|spike| (spike.time, usize::from(spike.neuron))).collect();
        let mut drive = Drive::new(&model, seed);
        while drive.peek().0 < end {
            sent.push((drive.peek().0, model.size() + drive.peek().1));
            drive.pop();
        }
        sent.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut potentials = Random::new(seed, Stream::Potentials as u32);
        for neuron in 0..model.size() {
            let peak = |sender: usize| {
                if sender < model.size() {
                    model.peak(wiring.population_of(neuron), wiring.population_of(sender), 1.5)
                } else {
                    model.j_x
                }
            };
            let heard = sent.iter().filter(|&&(_, sender)| wiring.connects(sender, neuron));
            let inputs: Vec<_> = heard.map(|&(time, sender)| (time + delay, peak(sender))).collect();
            let expected =
                integrate_plainly(model.neuron, model.neuron.theta * potentials.uniform(), &inputs, end);
            let found: Vec<_> = sent.iter().filter(|sent| sent.1 == neuron).map(|sent| sent.0).collect();
            assert_eq!(found.len(), expected.len(), "{model:?}");
            assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-11), "{model:?}");
            checked += found.len();
        }
    }
    assert!(checked > 5000, "only {checked} spikes");
}

#[test]
fn the_bound_loses_no_spike_of_a_chaotic_network() {
    let mut run = start(&NetworkParameters { j: 1.75, ..NetworkParameters::default() }, 1.0, 1e-3, 1);
    let bounded = finish(run.clone(), 1.0);
    run.membranes.alert_level = -1e100;
    let replayed = finish(run, 1.0);
    assert!(bounded.len() > 2000 && bounded.len() == replayed.len());
    assert!(
        bounded.iter().zip(&replayed).all(|(a, b)| a.neuron == b.neuron && (a.time - b.time).abs() < 1e-11)
    );
}

#[test]
fn pauses_change_nothing_and_a_forked_twin_equals_one_run_from_the_start() {
    let whole = start(&NetworkParameters { j: 2.5, ..NetworkParameters::default() }, 1.0, 1e-3, 3);
    let mut sliced = whole.clone();
    sliced.plan_twin(0.1, 5e-4);
    while sliced.run_until(0.5, usize::MAX, 10_000) == Progress::Paused {}
    let spikes = finish(whole.clone(), 0.5);
    assert_eq!(sliced.spikes_before(0.5), spikes);

    let twin = finish(sliced.take_twin().unwrap(), 0.5);
    let mut from_start = whole;
    from_start.drive.perturb(0.1, 5e-4);
    assert_eq!(finish(from_start, 0.5), twin);

    let mut divergence = Divergence::new(1250, 0.02);
    for time in (1..=50).map(|step| 0.01 * f64::from(step)) {
        let direct = sensitivity([&spikes, &twin], 1250, 0.02, time);
        assert!((divergence.at([&spikes, &twin], time) - direct).abs() < 1e-10);
        assert!(time > 0.1 || direct == 0.0);
    }
    assert!(sensitivity([&spikes, &twin], 1250, 0.02, 0.5) > 0.1);
}

#[test]
fn a_perturbation_moves_one_spike_of_source_0() {
    let train = |shift: f64| {
        let mut drive = Drive::new(&NetworkParameters::default(), 1);
        drive.perturb(0.01, shift);
        let mut next = || (drive.peek(), drive.pop()).0;
        (0..500).map(|_| next()).collect::<Vec<_>>()
    };
    let mut expected = train(0.0);
    expected.iter_mut().find(|spike| spike.0 >= 0.01 && spike.1 == 0).unwrap().0 += 0.004;
    expected.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(train(0.004), expected);
}

#[test]
fn in_degrees_are_exact_and_a_larger_loss_removes_a_superset() {
    let intact = NetworkParameters {
        sizes: [70, 20],
        in_degrees: [25, 19],
        source_targets: 30,
        ..NetworkParameters::default()
    };
    for (loss_type, kept) in [(LossType::Ee, [[18, 19], [25, 19]]), (LossType::All, [[18, 13], [18, 13]])] {
        let [less, more] =
            [0.3, 0.6].map(|loss| Wiring::new(&NetworkParameters { loss, loss_type, ..intact }, 5));
        for target in 0..90 {
            let inputs = [0..70, 70..90]
                .map(|senders| senders.filter(|&sender| less.connects(sender, target)).count());
            assert_eq!(inputs, kept[less.population_of(target)]);
            assert!(!less.connects(target, target));
            assert!((0..95).all(|sender| less.connects(sender, target) || !more.connects(sender, target)));
        }
        assert!((90..95).all(|source| (0..90).filter(|&target| less.connects(source, target)).count() == 30));
    }
}

#[test]
fn a_run_stops_at_its_count_of_spikes_and_at_its_work_limit() {
    let mut run = start(&NetworkParameters::default(), 1.0, 1e-3, 1);
    assert_eq!(run.run_until(10.0, 100, u64::MAX), Progress::Reached);
    assert!(run.time() < 1.0 && run.spikes_before(10.0).len() > 100);
    run.membranes.events = MAX_EVENTS;
    assert_eq!(run.run_until(10.0, usize::MAX, u64::MAX), Progress::Exhausted);
}

#[test]
fn the_default_theory_has_a_silent_an_unstable_and_an_active_state() {
    let prediction = Prediction::new(&NetworkParameters::default(), Scaling::Fixed(1.0));
    let [silent, _, active] = prediction.fixed_points[..] else { panic!("{:?}", prediction.fixed_points) };
    assert!((silent[E] / 9.4e-40 - 1.0).abs() < 0.01 && (active[E] / 6.049_546_49 - 1.0).abs() < 1e-8);
}

#[test]
fn random_networks_have_a_working_point_that_solves_the_equations() {
    let mut random = Random::new(2, 0);
    for round in 0..3000 {
        let mut model = random_model(&mut random);
        let factor = [1, 10, 25][round % 3];
        model.sizes = model.sizes.map(|size| size * factor);
        model.in_degrees = model.in_degrees.map(|in_degree| (in_degree * factor).min(1000));
        model.source_targets *= factor;
        let scaling = if round % 2 == 0 { Scaling::Fixed(1.0) } else { Scaling::Homeostatic { limit: 50.0 } };
        let point =
            Prediction::new(&model, scaling).working_point.unwrap_or_else(|| panic!("{scaling:?} {model:?}"));
        for p in [E, I] {
            assert!(
                (point.responses[p].rate - point.rates[p]).abs() <= 1e-7 * point.rates[p] + 1e-250,
                "{model:?}"
            );
        }
        assert!(point.radius.is_finite(), "{model:?}");
    }
}

#[test]
fn fixed_points_near_saturation_are_found() {
    // SciPy's quadrature and root finder give 4620.4468 and 4665.5486 Hz; the ceiling is 4667.8 Hz.
    let neuron = Neuron {
        tau_m: 0.034_338_653,
        tau_s: 0.002_546_600_4,
        tau_ref: 0.000_214_235_166,
        theta: 36.313_142_94,
        v_reset: 35.814_184_58,
    };
    let model = NetworkParameters {
        neuron,
        j: 3.388_524_8,
        g: 6.676_027_5,
        loss: 0.940_423_05,
        loss_type: LossType::Ee,
        sizes: [2000, 1100],
        in_degrees: [261, 1],
        sources: 591,
        source_targets: 277,
        source_rate: 34.066_434,
        j_x: 0.818_493_5,
    };
    let rates = Prediction::new(&model, Scaling::Fixed(1.2)).working_point.unwrap().rates;
    assert!((rates[E] - 4620.4468).abs() < 1e-3 && (rates[I] - 4665.5486).abs() < 1e-3, "{rates:?}");
}
