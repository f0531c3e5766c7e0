use alloc::{vec, vec::Vec};
use core::f64::consts::PI;

use libm::{cos, exp, log, sin};

use super::*;
use crate::dynamics::{Dynamics, Instant};
use crate::stats::Moments;

/// A model made of plain functions.
#[derive(Clone, Copy)]
struct Toy {
    start: &'static [f64],
    slope: fn(&Instant, &mut [f64]),
    /// Of the first variable.
    delay: Option<fn(&Instant) -> f64>,
    history: fn(f64) -> Option<f64>,
    breaks: &'static [f64],
    /// It resets the first variable to 0.
    event: Option<fn(&Instant) -> f64>,
    noises: usize,
}

fn toy(start: &'static [f64], slope: fn(&Instant, &mut [f64])) -> Toy {
    Toy { start, slope, delay: None, history: |_| None, breaks: &[], event: None, noises: 0 }
}

impl Dynamics for Toy {
    fn size(&self) -> usize {
        self.start.len()
    }

    fn name(&self, _: usize) -> &str {
        "x"
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        (self.slope)(now, slope);
    }

    fn output_count(&self) -> usize {
        1
    }

    fn outputs(&self, now: &Instant, outputs: &mut [f64]) {
        outputs[0] = now.time;
    }

    fn noise_count(&self) -> usize {
        self.noises
    }

    fn delayed_variables(&self) -> &[usize] {
        if self.delay.is_some() { &[0] } else { &[] }
    }

    fn delay(&self, _: usize, now: &Instant) -> f64 {
        self.delay.map_or(0.0, |delay| delay(now))
    }

    fn longest_delay(&self) -> f64 {
        10.0
    }

    fn history(&self, _: usize, time: f64) -> Option<f64> {
        (self.history)(time)
    }

    fn next_break(&self, after: f64) -> f64 {
        self.breaks.iter().copied().find(|&time| time > after).unwrap_or(f64::INFINITY)
    }

    fn event_count(&self) -> usize {
        usize::from(self.event.is_some())
    }

    fn conditions(&self, now: &Instant, conditions: &mut [f64]) {
        conditions[0] = self.event.map_or(0.0, |condition| condition(now));
    }

    fn fire(&mut self, _: usize, _: &Instant, state: &mut [f64]) {
        state[0] = 0.0;
    }
}

fn auto() -> Method {
    Method::Auto(Tolerance::relative(1e-7))
}

fn adaptive() -> [Method; 2] {
    [auto(), Method::Radau(Tolerance::relative(1e-7))]
}

fn watch(mut model: Toy, end: f64, method: Method, observer: &mut dyn Observer) -> Driver {
    let mut driver = Driver::new(&model, model.start, Plan::new(end, method));
    assert_eq!(driver.advance(&mut model, u32::MAX, observer), Some(Ending::Finished));
    assert_eq!(driver.time(), end);
    driver
}

fn solve(model: Toy, end: f64, method: Method) -> Driver {
    watch(model, end, method, &mut |_: &Step| {})
}

fn oscillator() -> Toy {
    toy(&[1.0, 0.0], |now, slope| slope.copy_from_slice(&[now.state[1], -now.state[0]]))
}

#[test]
fn an_oscillator_keeps_its_phase_and_its_peaks_between_steps() {
    for method in adaptive().into_iter().chain([Method::Rk4 { dt: 0.03 }]) {
        let mut turns = Vec::new();
        let driver = watch(oscillator(), 100.0, method, &mut |step: &Step| {
            let middle = 0.5 * (step.start + step.end);
            assert!((step.value(0, middle) - cos(middle)).abs() < 2e-6, "at {middle}");
            turns.extend(step.turning_times(1));
        });
        assert!(driver.steps() < 6000, "{}", driver.steps());
        assert!(turns.len() == 32 && (turns[0] - PI / 2.0).abs() < 1e-4);
    }
}

#[test]
fn fixed_steps_have_their_orders_and_the_last_is_cut_to_fit() {
    let error = |method| (solve(oscillator(), 1.003, method).state()[0] - cos(1.003)).abs();
    assert!((error(Method::Euler { dt: 0.01 }) / error(Method::Euler { dt: 0.005 }) - 2.0).abs() < 0.1);
    assert!((error(Method::Rk4 { dt: 0.02 }) / error(Method::Rk4 { dt: 0.01 }) - 16.0).abs() < 1.0);
    assert_eq!(solve(oscillator(), 0.9, Method::Euler { dt: 0.3 }).steps(), 3);
}

#[test]
fn rosenbrock_steps_follow_a_slow_decay_beside_a_fast_one() {
    let model = toy(&[0.0, 1.0], |now, slope| {
        slope.copy_from_slice(&[1e6 * (now.state[1] - now.state[0]), -now.state[1]]);
    });
    let driver = solve(model, 2.0, Method::Rosenbrock(Tolerance { relative: 1e-6, absolute: vec![1e-6; 2] }));
    assert!((driver.state()[0] - exp(-2.0)).abs() < 5e-5 && driver.steps() < 400, "{}", driver.steps());
}

#[test]
fn twelve_orders_of_stiffness_cost_few_steps() {
    let model = toy(&[0.0, 1.0], |now, slope| {
        slope.copy_from_slice(&[1e6 * (now.state[1] - now.state[0]), -1e-6 * now.state[1]]);
    });
    for method in adaptive() {
        let driver = solve(model, 1e6, method);
        assert!(driver.steps() < 800, "{}", driver.steps());
        assert!((driver.state()[0] - exp(-1.0)).abs() < 1e-7);
    }
}

#[test]
fn a_relaxation_oscillator_reaches_its_known_value() {
    // Van der Pol's equation with ε = 1e-6, a standard stiff test.
    let model = toy(&[2.0, 0.0], |&Instant { state: x, .. }, slope| {
        slope.copy_from_slice(&[x[1], 1e6 * ((1.0 - x[0] * x[0]) * x[1] - x[0])]);
    });
    for method in adaptive() {
        let driver = solve(model, 2.0, method);
        assert!(driver.steps() < 4000, "{}", driver.steps());
        assert!((driver.state()[0] - 1.706_167_732).abs() < 1e-6);
    }
}

#[test]
fn a_blow_up_and_a_slope_that_is_no_number_end_the_run() {
    let methods = || adaptive().into_iter().chain([Method::Rk4 { dt: 1e-3 }]);
    let square = toy(&[1.0], |now, slope| slope[0] = now.state[0] * now.state[0]);
    let root = toy(&[1.0], |now, slope| slope[0] = libm::sqrt(1.0 - now.time));
    for (mut model, method) in
        [square, root].into_iter().flat_map(|model| methods().map(move |one| (model, one)))
    {
        let mut driver = Driver::new(&model, model.start, Plan::new(2.0, method));
        assert_eq!(driver.advance(&mut model, 100_000, &mut |_: &Step| {}), Some(Ending::Diverged));
        assert!((driver.time() - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_brief_pulse_between_breaks_is_met_exactly() {
    let pulse = toy(&[0.0], |now, slope| slope[0] = f64::from(now.time > 500.0 && now.time <= 500.001));
    for method in adaptive() {
        let driver = solve(Toy { breaks: &[500.0, 500.001], ..pulse }, 1000.0, method);
        assert!((driver.state()[0] - 0.001).abs() < 1e-12);
    }
}

#[test]
fn a_delay_reads_the_given_past_and_then_the_run() {
    // sin t solves x′(t) = −x(t − π/2).
    let late = toy(&[0.0], |now, slope| slope[0] = -now.delayed[0]);
    let model = Toy { delay: Some(|_| PI / 2.0), history: |time| Some(sin(time)), ..late };
    for method in adaptive().into_iter().chain([Method::Rk4 { dt: 0.01 }]) {
        assert!((solve(model, 100.0, method).state()[0] - sin(100.0)).abs() < 1e-5);
    }
}

#[test]
fn a_delay_may_be_far_shorter_than_a_step_or_depend_on_the_state() {
    let decay = toy(&[1.0], |now, slope| slope[0] = -now.delayed[0]);
    // eᵗ reads 1 when it looks back by its own logarithm.
    let growth = toy(&[1.0], |now, slope| slope[0] = now.state[0] * now.delayed[0]);
    let growth = Toy { delay: Some(|now| log(now.state[0])), history: |time| Some(exp(time)), ..growth };
    for method in adaptive() {
        for delay in [|_: &Instant| 0.0, |_: &Instant| 1e-9] {
            let driver = solve(Toy { delay: Some(delay), ..decay }, 1.0, method.clone());
            assert!(driver.steps() < 1000 && (driver.state()[0] - exp(-1.0)).abs() < 1e-7);
        }
        assert!((solve(growth, 2.0, method).state()[0] / exp(2.0) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_neuron_fires_at_its_exact_times() {
    let neuron = Toy {
        event: Some(|now| now.state[0] - 1.0),
        ..toy(&[0.0], |now, slope| slope[0] = 2.0 - now.state[0])
    };
    for method in adaptive().into_iter().chain([Method::Rk4 { dt: 0.01 }]) {
        let mut spikes = Vec::new();
        let driver =
            watch(neuron, 70.0, method, &mut |step: &Step| spikes.extend(step.fired.map(|_| step.end)));
        assert!(
            driver.event_count() == 100 && (spikes[99] - 100.0 * log(2.0)).abs() < 1e-4,
            "{}",
            spikes[99]
        );
    }
}

#[test]
fn a_condition_that_only_grazes_zero_within_a_step_fires() {
    let event = |now: &Instant| 1e-8 - (now.time - 4.0123) * (now.time - 4.0123);
    let driver = solve(Toy { event: Some(event), ..toy(&[0.0], |_, slope| slope[0] = 1.0) }, 10.0, auto());
    assert!(driver.event_count() == 1 && (driver.state()[0] - (10.0 - 4.0122)).abs() < 1e-9);
}

#[test]
fn white_noise_gives_the_variance_of_an_ornstein_uhlenbeck_process() {
    let model = Toy { noises: 1, ..toy(&[0.0], |now, slope| slope[0] = now.noise[0] - now.state[0]) };
    let mut moments = Moments::default();
    watch(model, 20_000.0, Method::Euler { dt: 0.02 }, &mut |step: &Step| moments.add(step.last()[0]));
    assert!((moments.variance() - 0.5).abs() < 0.02);
}

#[test]
fn pauses_and_samples_change_no_bit() {
    let (mut model, whole) = (oscillator(), solve(oscillator(), 10.0, auto()));
    let mut driver = Driver::new(&model, model.start, Plan::new(10.0, auto()));
    let mut recorder = Recorder::new(&model, 0.0, 10.0, Some(2.5));
    while driver.advance(&mut model, 7, &mut recorder).is_none() {}
    assert_eq!(driver.state(), whole.state());
    let samples = recorder.samples.unwrap();
    assert_eq!((&samples.times, &samples.columns[2]), (&vec![0.0, 2.5, 5.0, 7.5, 10.0], &samples.times));
    assert!(samples.times.iter().zip(&samples.columns[0]).all(|(&time, x)| (x - cos(time)).abs() < 1e-6));
    assert_eq!(recorder.traces[0].points().last(), Some(&(10.0, whole.state()[0])));
}
