use homeolab_connections::{Builder, Connection};
use homeolab_core::random::{Gaussian, Random};

use super::*;
use crate::{Gain, Modes};

const LONE: Mode = Mode { tau1: 0.01, tau2: 0.05, alpha: 1.0, w: Complex64::ZERO };

/// With `inputs` to each neuron, of which those from the last fifth are multiplied by `inhibition`.
fn random(size: usize, inputs: usize, inhibition: f64, seed: u32) -> Connections {
    let mut gaussian = Gaussian::new(seed, 0);
    Connections::from_fn(size, |_, source| {
        let is_connected = gaussian.random.uniform() < inputs as f64 / size as f64;
        let sign = if 5 * source < 4 * size { 1.0 } else { inhibition };
        if is_connected { sign * libm::exp(0.5 * gaussian.draw()) } else { 0.0 }
    })
}

fn built(size: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> Connections {
    let mut builder = Builder::default();
    entries.for_each(|(target, source, weight)| builder.add(Connection { source, target, weight }));
    builder.finish(size)
}

fn all_eigenvalues(connections: &Connections) -> Vec<Complex64> {
    let spectrum = Decomposition::new(connections.clone().into()).unwrap().spectrum;
    spectrum.eigenvalues.into_iter().flat_map(|value| [value, value.conj()]).collect()
}

/// The Kronecker product, whose eigenvalues are the products of its factors'.
fn product(a: &Connections, b: &Connections) -> (Connections, Vec<Complex64>) {
    let pairs = a.iter().flat_map(|x| b.iter().map(move |y| (x, y)));
    let entries = pairs
        .map(|(x, y)| (x.target * b.size() + y.target, x.source * b.size() + y.source, x.weight * y.weight));
    let (of_a, of_b) = (all_eigenvalues(a), all_eigenvalues(b));
    (built(a.size() * b.size(), entries), of_a.iter().flat_map(|x| of_b.iter().map(move |y| x * y)).collect())
}

fn settle(outer: &mut OuterSpectrum, goal: Goal) -> Option<Progress> {
    let mut progress = Progress::default();
    let is_settled =
        std::iter::repeat_with(|| outer.advance(&mut progress, goal).unwrap()).flatten().next().unwrap();
    is_settled.then_some(progress)
}

/// The recurrence and the bound at a recurrence of `w`, if the search settles them.
fn answer(outer: &mut OuterSpectrum, w: f64) -> Option<(f64, f64)> {
    let progress = settle(outer, Goal::Bound(LONE, Scaling::ToRecurrence(w)))?;
    let spectrum = outer.spectrum(&progress);
    Some((
        spectrum.recurrence,
        Modes::new(&spectrum, LONE).limit(Gain { from: spectrum.recurrence, to: w })?.0,
    ))
}

/// Whether the search settles. If it does, it must be right.
#[track_caller]
fn settles((connections, truth): (Connections, Vec<Complex64>), w: f64) -> bool {
    let recurrence = greatest(truth.iter().map(|value| value.re));
    let bound =
        greatest(truth.iter().map(|value| Mode { w: value * w / recurrence, ..LONE }.tau3_stable().unwrap()));
    answer(&mut OuterSpectrum::new(&connections.into()), w).is_some_and(|found| {
        let errors = [found.0 / recurrence - 1.0, found.1 / bound - 1.0];
        assert!(errors.iter().all(|error| error.abs() < 0.005), "{found:?} for {recurrence}, {bound}");
        true
    })
}

fn solved(connections: Connections) -> (Connections, Vec<Complex64>) {
    let truth = all_eigenvalues(&connections);
    (connections, truth)
}

#[test]
fn the_bound_is_that_of_all_eigenvalues() {
    for (seed, w) in (1..).zip([0.3, 0.6, 0.8, 0.99]) {
        for inhibition in [1.0, -4.0, -9.0] {
            assert!(settles(solved(random(400, 20, inhibition, seed)), w));
        }
        assert!(settles(product(&random(50, 8, -4.0, seed), &random(60, 6, -4.0, seed + 9)), w));
    }
}

#[test]
fn rotations_layers_and_self_inhibition_do_not_mislead() {
    let rows = [[0.6, -4.0, 0.0], [4.0, 0.6, 0.1], [0.0, 0.1, 1.0]];
    let base = random(300, 10, -4.0, 5);
    assert!(settles(product(&Connections::from_fn(3, |i, j| rows[i][j]), &base), 0.8));
    for layers in [2, 3, 11] {
        assert!(settles(product(&crate::Pattern::Ring.generate(layers, 0), &base), 0.8), "{layers}");
    }
    let shifted = random(400, 20, -4.0, 6);
    assert!(settles(
        solved(Connections::from_fn(400, |i, j| shifted.at(i, j) - 8.0 * f64::from(i == j))),
        0.8
    ));
}

#[test]
fn a_symmetric_lattice_needs_no_gap() {
    let size = 5000;
    let links = (0..size).flat_map(|i| [(i, (i + 1) % size, -1.0), ((i + 1) % size, i, -1.0)]);
    assert!(settles((built(size, links), vec![2.0.into()]), 0.8));
}

#[test]
fn a_full_disc_is_resolved_by_powers() {
    // Pairs of neurons turn at random rates, and faint links join them into one component.
    let (pairs, mut random) = (10_000, Random::new(1, 0));
    let draw = |_| {
        libm::sqrt(random.uniform()) * homeolab_core::algebra::phasor(std::f64::consts::PI * random.uniform())
    };
    let truth: Vec<_> = (0..pairs).map(draw).collect();
    let entries = truth.iter().enumerate().flat_map(|(k, z)| {
        let (a, b) = (2 * k, 2 * k + 1);
        [
            (a, a, z.re),
            (b, b, z.re),
            (a, b, -z.im),
            (b, a, z.im),
            ((a + 2) % (2 * pairs), a, 1e-9),
            (a, 7 * b % (2 * pairs), 1e-9),
        ]
    });
    assert!(settles((built(2 * pairs, entries), truth), 0.85));
}

#[test]
fn where_products_mislead_no_answer_is_given_or_a_right_one() {
    let ring = |size: usize| (0..size).map(move |k| phasor_of(k, size));
    // A chain with stronger links forwards than backwards has real eigenvalues, but acts as if it had larger ones.
    for (size, back) in [(400, 0.25), (400, 0.9)] {
        let links = (1..size).flat_map(|i| [(i, i - 1, 1.0), (i - 1, i, back)]);
        settles((built(size, links), vec![(2.0 * libm::sqrt(back)).into()]), 0.8);
    }
    // So does a ring that is strong in one half and weak in the other.
    let links = (0..400).map(|i| ((i + 1) % 400, i, if i < 200 { 2.0 } else { 0.5 }));
    settles((built(400, links), ring(400).collect()), 0.8);
}

fn phasor_of(k: usize, size: usize) -> Complex64 {
    homeolab_core::algebra::phasor(std::f64::consts::TAU * k as f64 / size as f64)
}

#[test]
fn an_answer_does_not_depend_on_earlier_questions() {
    let connections = Arc::new(random(1500, 20, -4.0, 7));
    let mut used = OuterSpectrum::new(&connections);
    answer(&mut used, 0.2).unwrap();
    assert_eq!(answer(&mut used, 0.9).unwrap(), answer(&mut OuterSpectrum::new(&connections), 0.9).unwrap());
}

#[test]
fn a_mode_is_carried_by_the_loop_that_makes_it() {
    let background = random(1000, 10, -4.0, 8);
    for is_apart in [false, true] {
        let in_loop = |neuron| neuron == 17 || neuron == 803;
        let rest = background.iter().filter(|link| !(is_apart && in_loop(link.target)));
        let entries = rest
            .map(|link| (link.target, link.source, link.weight))
            .chain([(17, 803, 90.0), (803, 17, 40.0)]);
        let mut outer = OuterSpectrum::new(&built(1000, entries).into());
        let progress = settle(&mut outer, Goal::Recurrence).unwrap();
        let shares = outer.shares(&progress, outer.spectrum(&progress).eigenvalues[0]).unwrap();
        assert_eq!([shares[0].0, shares[1].0], [17, 803]);
        assert!((shares[0].1 / shares[1].1 - 90.0 / 40.0).abs() < 0.02, "{shares:?}");
    }
}
