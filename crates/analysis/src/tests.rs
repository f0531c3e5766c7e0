//! Models with answers in closed form. The lab's cases check typed models against other programs.

use crate::*;
use alloc::{vec, vec::Vec};
use core::f64::consts::{PI, TAU};
use homeolab_core::algebra::{complex_exp, modulus};
use homeolab_core::dynamics::{Dynamics, Instant};
use num_complex::Complex64 as C;

/// Slopes of the variables, then the delayed term, and one parameter. Being complex, they give exact derivatives.
struct Model {
    size: usize,
    slopes: fn(&[C], f64) -> Vec<C>,
    parameter: f64,
    /// Whether variable 0 is also read with the parameter as its lag.
    delayed: bool,
    has_jacobian: bool,
}

fn model(size: usize, parameter: f64, slopes: fn(&[C], f64) -> Vec<C>) -> Model {
    Model { size, slopes, parameter, delayed: false, has_jacobian: true }
}

fn inputs(now: &Instant) -> Vec<C> {
    now.state.iter().chain(now.delayed).map(|&x| x.into()).collect()
}

impl Dynamics for Model {
    fn size(&self) -> usize {
        self.size
    }

    fn name(&self, _index: usize) -> &str {
        "x"
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        slope
            .iter_mut()
            .zip((self.slopes)(&inputs(now), self.parameter))
            .for_each(|(to, from)| *to = from.re);
    }

    fn jacobian(&self, now: &Instant, columns: &mut [f64]) -> bool {
        if !self.has_jacobian {
            return false;
        }
        for (index, column) in columns.chunks_mut(self.size).enumerate() {
            let mut inputs = inputs(now);
            inputs[index].im = 1e-60;
            column
                .iter_mut()
                .zip((self.slopes)(&inputs, self.parameter))
                .for_each(|(to, z)| *to = z.im * 1e60);
        }
        true
    }

    fn delayed_variables(&self) -> &[usize] {
        if self.delayed { &[0] } else { &[] }
    }

    fn delay(&self, _term: usize, _now: &Instant) -> f64 {
        self.parameter
    }
}

impl Parametric for Model {
    fn parameter(&self, _index: usize) -> f64 {
        self.parameter
    }

    fn set_parameter(&mut self, _index: usize, value: f64) {
        self.parameter = value;
    }
}

fn search(model: &mut Model, start: &[f64]) -> Found {
    let mut frozen = Frozen::new(model, 0.0);
    let mut search = Search::new(&mut frozen, start, &[start.to_vec()]);
    while search.advance(&mut frozen) {}
    search.finish(&mut frozen)
}

fn follow(model: &mut Model, start: &[f64], low: f64, high: f64) -> Diagram {
    let (found, present) = (search(model, start), model.parameter);
    let (span, mut frozen) = (Span { parameter: 0, low, high, logarithmic: false }, Frozen::new(model, 0.0));
    let seeds = Seeds::new(&mut frozen, start, &found, found.nearest(start), Branches::All);
    let mut diagram = Diagram::new(span, present, &seeds);
    while diagram.advance_fixed_points(&mut frozen) {}
    diagram.seek_cycles(None);
    while diagram.advance_cycles(&mut frozen) {}
    diagram
}

/// One whose branch is not lost.
fn diagram(mut model: Model, start: &[f64], low: f64, high: f64) -> Diagram {
    let diagram = follow(&mut model, start, low, high);
    assert_eq!(diagram.lost_at().next(), None);
    diagram
}

fn cycle_ends(diagram: &Diagram) -> Vec<End> {
    diagram.cycle_branches().iter().flat_map(|branch| &branch.legs).filter_map(|leg| leg.end).collect()
}

#[track_caller]
fn assert_close(got: impl IntoIterator<Item = f64>, wanted: &[f64], tolerance: f64) {
    let got: Vec<f64> = got.into_iter().collect();
    let close = got.len() == wanted.len() && got.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "{got:?} is not {wanted:?}");
}

/// The folds, branch points and Hopf points.
#[track_caller]
fn assert_specials(diagram: &Diagram, wanted: [&[f64]; 3]) {
    let rank = |special: &Special| match special.kind {
        Kind::Fold => 0,
        Kind::BranchPoint => 1,
        Kind::Hopf(_) => 2,
    };
    for (index, wanted) in wanted.into_iter().enumerate() {
        let specials = diagram.specials().iter().filter(|special| rank(special) == index);
        assert_close(specials.map(|special| special.parameter), wanted, 1e-7);
    }
}

fn directions(diagram: &Diagram) -> Vec<Option<Direction>> {
    diagram.specials().iter().map(|special| special.hopf()?.direction).collect()
}

fn harnack(x: &[C], tau3: f64) -> Vec<C> {
    vec![(-0.2 * x[0] + 0.7 - x[2]) / 0.01, (x[0] - x[1]) / 0.05, (x[1] - 1.0) / tau3]
}

/// `dr/dt = r · growth(r²)`, turning at unit speed.
fn spiral(x: &[C], growth: impl Fn(C) -> C) -> Vec<C> {
    let rate = growth(x[0] * x[0] + x[1] * x[1]);
    vec![rate * x[0] - x[1], rate * x[1] + x[0]]
}

#[test]
fn small_matrices_agree_with_the_general_method() {
    let mut seed = 1u32;
    let mut entry = || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        libm::sinh(f64::from(seed) / f64::from(u32::MAX) * 12.0 - 6.0)
    };
    for size in [2, 3].repeat(2000) {
        let columns: Vec<f64> = (0..size * size).map(|_| entry()).collect();
        let general = homeolab_core::algebra::eigenvalues(size, columns.clone()).unwrap();
        for root in small_roots::small_eigenvalues(&columns).unwrap_or_default() {
            assert!(general.iter().any(|other| modulus(root - other) < 1e-8 * modulus(root)), "{columns:?}");
        }
    }
}

#[test]
fn a_model_without_a_jacobian_has_it_taken_by_differences() {
    let harnack = Model { has_jacobian: false, ..model(3, 1.0, harnack) };
    assert_specials(&diagram(harnack, &[1.0, 1.0, 0.5], 0.01, 1.0), [&[], &[], &[0.125]]);
    // The delayed logistic equation has the roots ±i at x = 1 when its lag is π/2.
    let logistic = model(1, PI / 2.0, |x, _| vec![x[0] * (1.0 - x[1])]);
    let found = search(&mut Model { delayed: true, has_jacobian: false, ..logistic }, &[0.9]);
    let root = found.points[found.nearest(&[0.9]).unwrap()].roots.leading().unwrap();
    assert_close([root.re, root.im], &[0.0, 1.0], 1e-9);
}

#[test]
fn fixed_points_are_found_in_any_unit() {
    let mut tiny = model(1, 1e-9, |x, unit| vec![1e-6 * x[0] * (1.0 - x[0] / unit) * (x[0] / unit - 0.3)]);
    let found = search(&mut tiny, &[0.5e-9]);
    assert_close(found.points.iter().map(|point| point.state[0] * 1e9), &[0.0, 0.3, 1.0], 1e-12);
}

#[test]
fn no_point_is_found_at_infinity() {
    let mut binding =
        model(3, 50.0, |x, k| vec![3.0 - k * x[0] * x[1], x[2] - k * x[0] * x[1], x[0] - 2.0 * x[2]]);
    let found = search(&mut binding, &[3.0, 0.02, 3.0]);
    assert_close(found.points.iter().flat_map(|point| point.state.clone()), &[6.0, 0.01, 3.0], 1e-9);
}

#[test]
fn a_degenerate_point_is_no_line() {
    let found = search(&mut model(2, 0.0, |x, _| vec![-x[0] * x[0] * x[0], -x[1]]), &[1.0, 1.0]);
    assert!(!found.met_line);
    assert_close(found.points.iter().flat_map(|point| point.state.clone()), &[0.0, 0.0], 0.0);
}

#[test]
fn on_a_line_the_conserved_sum_picks_the_point_and_the_branch() {
    let mut shared = model(2, 1.0, |x, goal| vec![goal - x[0] - x[1], (goal - x[0] - x[1]) / 4.0]);
    let found = search(&mut shared, &[0.0, 0.0]);
    assert_eq!((found.points.len(), found.points[0].neutral_count), (1, 1));
    assert_close(found.points[0].state.clone(), &[0.8, 0.2], 1e-9);
    assert_close(
        diagram(shared, &[0.0, 0.0], 0.0, 5.0).chosen_legs()[0].points.last().unwrap().state.clone(),
        &[4.0, 1.0],
        1e-7,
    );
}

#[test]
fn a_closed_branch_has_two_folds() {
    let circle = diagram(model(1, 0.3, |x, p| vec![1.0 - x[0] * x[0] - p * p]), &[1.0], -2.0, 2.0);
    assert_specials(&circle, [&[-1.0, 1.0], &[], &[]]);
    assert!(matches!(circle.branches(), [only] if only.is_closed()));
}

#[test]
fn a_pitchfork_is_a_branch_point_from_either_arm() {
    for (start, present) in [(0.0, -0.5), (0.0, 0.25), (0.8, 0.9)] {
        let fork = model(1, present, |x, p| vec![(p - 0.25) * x[0] - x[0] * x[0] * x[0]]);
        let fork = diagram(fork, &[start], -1.0, 1.0);
        assert_specials(&fork, [&[], &[0.25], &[]]);
        assert_eq!(fork.branches().len(), 2);
    }
}

#[test]
fn a_fold_at_the_present_value_is_seen() {
    let fold = diagram(model(1, 0.0, |x, p| vec![p - x[0] * x[0]]), &[0.5], -1.0, 1.0);
    assert_specials(&fold, [&[0.0], &[], &[]]);
}

#[test]
fn a_root_that_is_always_zero_makes_no_special_point() {
    let flat = diagram(model(2, 0.3, |x, p| vec![-x[0] * x[0] * x[0], p - x[1]]), &[1.0, 0.0], -1.0, 1.0);
    assert_specials(&flat, [&[], &[], &[]]);
    assert_close(
        flat.chosen_legs().iter().map(|leg| leg.points.last().unwrap().state[1]),
        &[1.0, -1.0],
        1e-7,
    );
}

#[test]
fn a_branch_turns_round_kinks() {
    let clipped = |x: &[C], p: f64| {
        let drive = 2.0 * x[0] + p;
        vec![-x[0] + if (0.0..1.0).contains(&drive.re) { drive } else { drive.re.clamp(0.0, 1.0).into() }]
    };
    let folds = diagram(model(1, -1.5, clipped), &[0.0], -2.0, 1.0);
    assert_close(folds.specials().iter().map(|special| special.parameter), &[-1.0, 0.0], 1e-6);
}

#[test]
fn a_branch_ends_at_a_jump_without_a_fold() {
    let mut switch = model(1, 0.5, |x, p| vec![-x[0] + f64::from(x[0].re > p)]);
    let ended = follow(&mut switch, &[0.9], -1.0, 2.0);
    assert_specials(&ended, [&[], &[], &[]]);
    assert_close(ended.lost_at(), &[1.0, 0.0], 1e-6);
}

#[test]
fn cycles_fold_where_the_normal_form_says() {
    let bautin = diagram(model(2, -0.5, |x, p| spiral(x, |r2| p + r2 - r2 * r2)), &[0.1, 0.0], -1.0, 2.0);
    assert_specials(&bautin, [&[], &[], &[0.0]]);
    assert_eq!(directions(&bautin), [Some(Direction::Subcritical)]);
    assert_close(bautin.cycle_folds().map(|cycle| cycle.parameter), &[-0.25], 1e-6);
    let cycles = &bautin.cycle_branches()[0].legs[0].points;
    let last = cycles.last().unwrap();
    assert_close([last.parameter, last.period, last.high[0]], &[2.0, TAU, libm::sqrt(2.0)], 2e-3);
    assert!(last.stable && !cycles[2].stable && cycle_ends(&bautin) == [End::LeftRange]);
}

#[test]
fn a_homoclinic_end_has_no_folds() {
    let relaxing = |x: &[C], width: f64| {
        let sigmoid = 2.0 / (1.0 + complex_exp(-2.0 * x[0] / width));
        vec![3.0 * x[0] - x[0] * x[0] * x[0] + 3.352 - x[1], 0.1 * (3.358 * sigmoid - x[1])]
    };
    let ended = diagram(model(2, 1.463, relaxing), &[1.0, 5.0], 0.6, 3.0);
    assert_eq!((cycle_ends(&ended), ended.cycle_folds().count()), (vec![End::Slowed; 2], 0));
}

#[test]
fn two_close_hopf_points_share_one_branch() {
    let window = model(2, -0.9, |x, p| spiral(x, |r2| 4e-6 - (p - 0.3) * (p - 0.3) - r2));
    let window = diagram(window, &[0.1, 0.0], -1.0, 1.0);
    assert_specials(&window, [&[], &[], &[0.298, 0.302]]);
    assert_eq!(cycle_ends(&window), [End::Shrank]);
}

#[test]
fn linear_and_quintic_hopf_points_are_degenerate() {
    let linear = diagram(model(3, 0.5, harnack), &[1.0, 1.0, 0.0], 0.01, 2.0);
    assert_specials(&linear, [&[], &[], &[0.125]]);
    let quintic = diagram(model(2, -0.5, |x, p| spiral(x, |r2| p - r2 * r2)), &[0.1, 0.0], -1.0, 1.0);
    assert_eq!([directions(&linear), directions(&quintic)], [[Some(Direction::Degenerate)]; 2]);
}

#[test]
fn a_delay_has_a_hopf_point_every_full_turn() {
    let lagging = Model { delayed: true, ..model(1, 1.0, |x, _| vec![-x[1]]) };
    assert_specials(&diagram(lagging, &[1.0], 0.0, 15.0), [&[], &[], &[0.5 * PI, 2.5 * PI, 4.5 * PI]]);
}

#[test]
fn a_long_delay_finds_the_root_near_a_fast_resonance() {
    let resonator = |x: &[C], _| vec![x[1], -1e4 * x[0] - 2.0 * x[1] + 400.0 * x[2]];
    let found = search(&mut Model { delayed: true, ..model(2, 10.0, resonator) }, &[1.0, 0.0]);
    let s = found.points[0].roots.leading().unwrap();
    assert!(modulus(s * s + 2.0 * s + 1e4 - 400.0 * complex_exp(-10.0 * s)) < 1e-6);
    assert!(s.re > 0.05 && (s.im - 100.0).abs() < 0.32, "{s}");
}

#[test]
fn the_gain_margin_is_the_ratio_to_the_bound() {
    for tau3 in [0.05, 0.5, 1e5] {
        let mut model = model(3, tau3, harnack);
        let found = search(&mut model, &[1.0, 1.0, 0.0]);
        let mut open = OpenLoop::new(&mut Frozen::new(&mut model, 0.0), &found.points[0], 1);
        while open.advance() {}
        let gain = open.margins.gain.unwrap();
        assert_close([gain.margin * 0.125 / tau3, gain.at.omega, gain.at.phase], &[1.0, 20.0, -PI], 1e-9);
    }
}

#[test]
fn a_straight_line_has_the_textbook_errors() {
    let data = [1.0, 2.0, 2.0, 4.0];
    let mut misfit = |values: &[f64], _tolerance: f64, misfit: &mut [f64]| {
        (0..4).for_each(|x| misfit[x] = values[0] + values[1] * x as f64 - data[x]);
        true
    };
    let mut fit = Fit::new(&[0.0, 5.0, 7.0], data.map(|value| Measured { column: 0, value }).to_vec());
    while fit.advance(&mut misfit) {}
    let Fitted { estimates, sum_of_squares } = fit.finish().unwrap();
    assert_close([estimates[0].value, estimates[1].value, sum_of_squares], &[0.9, 0.9, 0.7], 1e-8);
    assert_close(
        estimates.iter().filter_map(|estimate| estimate.standard_error),
        &[0.7, libm::sqrt(0.14)],
        1e-8,
    );
}
