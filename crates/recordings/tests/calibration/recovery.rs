use crate::tally::{Tally, faults, group, ratio, width};
use homeolab_core::random::Gaussian;
use homeolab_recordings::recovery::{
    Measured, Model, Obstacle, Protocol, Question, Recovery, Shape, contrasts,
};
use homeolab_recordings::{Sample, Series};
use std::f64::consts::{LN_2, PI};

/// Time courses in hours.
#[derive(Clone, Copy)]
struct Wells {
    /// The share of the first deviation that is left, at the typical pace.
    left: fn(f64) -> f64,
    tau: Option<f64>,
    overshoot: f64,
    start: f64,
    plateau: f64,
    pace: f64,
    counts: [usize; 2],
    unit_spread: f64,
    /// The first, the step and the last.
    times: [i32; 3],
    first_perturbed: f64,
    trend: fn(f64) -> f64,
    /// When the fourth well falls silent.
    dies: f64,
    noise: f64,
    is_noise_additive: bool,
    correlation: f64,
    /// The share of points that are far too high or too low.
    strays: f64,
}

const PLAIN: Wells = Wells {
    left: |t| (-t / 12.0).exp(),
    tau: Some(12.0),
    overshoot: 0.0,
    start: 0.3,
    plateau: 1.0,
    pace: 1.0,
    counts: [1, 6],
    unit_spread: 0.0,
    times: [-24, 3, 96],
    first_perturbed: 0.0,
    trend: |_| 1.0,
    dies: f64::INFINITY,
    noise: 0.1,
    is_noise_additive: false,
    correlation: 0.0,
    strays: 0.0,
};

const RINGING: Wells = Wells {
    left: |t| {
        let turn = 3f64.sqrt() * t / 24.0;
        (-t / 24.0).exp() * (turn.cos() + turn.sin() / 3f64.sqrt())
    },
    overshoot: 0.163,
    ..PLAIN
};

const fn shaped(left: fn(f64) -> f64) -> Wells {
    Wells { left, tau: None, ..PLAIN }
}

impl Wells {
    fn draw(&self, normal: &mut Gaussian, prefix: &str) -> Vec<Series> {
        // One well speaks only for itself.
        let spread = if self.counts == [1, 1] { 0.0 } else { 1.0 };
        group(normal, prefix, self.counts, |normal, unit, place| {
            let size = 5.0 * (0.3 * normal.draw()).exp();
            let pace = self.pace * (0.2 * spread * normal.draw() + self.unit_spread * unit[0]).exp();
            let plateau =
                self.plateau * (1.0 + 0.03 * spread * normal.draw() + self.unit_spread / 3.0 * unit[1]);
            let mut noise = normal.draw();
            let measure = |time: i32| {
                let time = f64::from(time);
                let clean = match time {
                    _ if time < self.first_perturbed => 1.0,
                    _ if place == 3 && time >= self.dies => 0.01,
                    _ => plateau + (self.start - plateau) * (self.left)(time / pace),
                };
                noise = self.correlation * noise + (1.0 - self.correlation.powi(2)).sqrt() * normal.draw();
                let value = clean + self.noise * noise * if self.is_noise_additive { 1.0 } else { clean };
                let is_stray = normal.random.uniform() < self.strays;
                let stray = if is_stray { 1.0 + 0.8 * normal.draw().signum() } else { 1.0 };
                (time, size * (self.trend)(time) * value * stray)
            };
            (self.times[0]..=self.times[2]).step_by(self.times[1] as usize).map(measure).collect()
        })
    }

    fn half_time(&self) -> f64 {
        self.pace * (0..).map(|step| 0.001 * f64::from(step)).find(|&t| (self.left)(t) <= 0.5).unwrap()
    }

    fn level(&self) -> f64 {
        let paces = (-30..=30).map(|step| 0.1 * f64::from(step));
        let left = paces.map(|z| {
            let pace = self.pace * (z * self.unit_spread.hypot(0.2)).exp();
            0.1 * (-0.5 * z * z).exp() / (2.0 * PI).sqrt() * (self.left)(f64::from(self.times[2]) / pace)
        });
        self.plateau + (self.start - self.plateau) * left.sum::<f64>()
    }

    fn analyse(&self, group: &[Series], controls: &[Series]) -> Recovery {
        let protocol = Protocol::default().fitted_to([group].into_iter());
        Recovery::of(group, controls, &Question { protocol, at: self.times[2].into(), leaves_out_odd: true })
    }

    /// `widest` is that of the half time's interval, if it must be given.
    fn judge(&self, found: &Recovery, widest: Option<f64>, tally: &mut Tally) {
        let (measured, level) = (found.finding.as_ref().ok(), found.level.as_ref().map(Sample::estimate));
        tally.covers("half_time", measured.map(Measured::half_time), self.half_time());
        tally.covers("final_ratio", measured.and_then(|found| found.final_ratio), self.plateau);
        tally.covers("overshoot", measured.map(|found| found.overshoot), self.overshoot);
        tally.covers("level", level, self.level());
        self.tau.inspect(|&tau| tally.covers("tau", measured.and_then(|found| found.tau), tau));
        tally.claim("overshoots", measured.and_then(Measured::overshoots) != Some(self.overshoot == 0.0));
        let is_fair = matches!(found.finding, Ok(_) | Err(Obstacle::PoorFit | Obstacle::TooShort));
        tally.claim("reason", is_fair);
        if let Some(widest) = widest {
            tally.goal("answered", 0.8, ratio(measured.map(Measured::half_time)) <= widest);
        }
        if self.tau.is_some() && widest.is_some() {
            tally.goal(
                "tau given",
                0.8,
                ratio(measured.and_then(|found| found.tau)) <= 1.2 * widest.unwrap_or(0.0),
            );
        }
    }
}

#[test]
fn one_group_of_any_shape() {
    let daily = |t: f64| 1.0 + 0.2 * (PI * t / 12.0).cos();
    let kinds = [
        ("plain", PLAIN, Some(2.2)),
        ("ringing", RINGING, Some(2.2)),
        ("baseline at 0", Wells { times: [0, 4, 96], first_perturbed: 1.0, ..RINGING }, Some(2.8)),
        ("plain with baseline at 0", Wells { times: [-12, 4, 96], first_perturbed: 1.0, ..PLAIN }, Some(5.0)),
        (
            "upward with baseline at 0",
            Wells { times: [0, 4, 96], first_perturbed: 1.0, start: 2.5, ..PLAIN },
            None,
        ),
        (
            "delay with baseline at 0",
            Wells {
                times: [0, 4, 96],
                first_perturbed: 1.0,
                ..shaped(|t| ((5.0 - t) / 10.0).exp().min(1.0))
            },
            None,
        ),
        (
            "two phases with baseline at 0",
            Wells {
                times: [0, 3, 96],
                first_perturbed: 1.0,
                ..shaped(|t| 0.5 * ((-t / 4.0).exp() + (-t / 30.0).exp()))
            },
            None,
        ),
        ("long tail", shaped(|t| 0.6 * (-t / 4.0).exp() + 0.4 * (-t / 70.0).exp()), None),
        ("dropouts", Wells { strays: 0.04, noise: 0.07, ..PLAIN }, Some(2.8)),
        ("two phases", shaped(|t| 0.5 * ((-t / 3.0).exp() + (-t / 30.0).exp())), None),
        ("delay", shaped(|t| ((9.0 - t) / 8.0).exp().min(1.0)), Some(2.8)),
        ("sigmoid", shaped(|t| (1.0 + (-5f64).exp()) / (1.0 + ((t - 20.0) / 4.0).exp())), Some(2.8)),
        ("gamma", shaped(|t| (-t / 5.0).exp() * (1.0 + t / 5.0 + t * t / 50.0)), Some(2.8)),
        ("ramp", shaped(|t| (1.0 - t / 36.0).max(0.0)), Some(2.8)),
        ("stretched", shaped(|t| (-(t / 14.0).powf(0.65)).exp()), None),
        ("circadian", Wells { times: [-24, 3, 102], trend: daily, ..PLAIN }, None),
        (
            "weakly circadian",
            Wells { times: [-24, 3, 102], trend: |t| 1.0 + 0.06 * (PI * t / 12.0).cos(), ..PLAIN },
            None,
        ),
        ("dead well", Wells { dies: 40.0, ..PLAIN }, Some(2.8)),
        ("upward", Wells { start: 2.5, plateau: 1.2, ..PLAIN }, Some(2.8)),
        (
            "silenced",
            Wells { start: 0.0, plateau: 0.7, is_noise_additive: true, noise: 0.07, ..PLAIN },
            Some(2.8),
        ),
        ("noisy", Wells { noise: 0.3, counts: [1, 10], ..PLAIN }, None),
        ("slow noise", Wells { correlation: 0.7, ..PLAIN }, Some(3.2)),
        ("three wells", Wells { counts: [1, 3], ..PLAIN }, Some(6.0)),
        ("one well", Wells { counts: [1, 1], noise: 0.05, ..PLAIN }, Some(2.8)),
        (
            "ten times",
            Wells { times: [-16, 8, 80], left: |t| (-t / 18.0).exp(), tau: Some(18.0), ..PLAIN },
            None,
        ),
        (
            "many precise wells",
            Wells { counts: [1, 24], noise: 0.02, ..shaped(|t| (-t / 7.0).exp() * (1.0 + t / 9.0)) },
            Some(1.5),
        ),
    ];
    let run = |(kind, wells, widest): (_, Wells, _)| {
        faults(kind, |normal, tally| {
            wells.judge(&wells.analyse(&wells.draw(normal, "a"), &[]), widest, tally)
        })
    };
    assert_eq!(kinds.into_iter().flat_map(run).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn controls_take_out_a_drift_and_add_their_noise() {
    let drifting = Wells { trend: |t| 1.06f64.powf(t / 24.0), ..PLAIN };
    let daily = Wells { trend: |t| 1.0 + 0.2 * (PI * t / 12.0).cos(), ..PLAIN };
    let kinds = [
        ("drift", drifting, 6, Some(3.2)),
        ("rhythm", daily, 4, None),
        ("two controls", drifting, 2, None),
        ("one control", drifting, 1, None),
    ];
    let run = |(kind, wells, count, widest): (_, Wells, _, _)| {
        faults(kind, |normal, tally| {
            let controls = Wells { start: 1.0, counts: [1, count], ..wells }.draw(normal, "v");
            let treated = wells.draw(normal, "a");
            let [vehicle, drug] = [&controls, &treated].map(|group| group.iter().collect::<Vec<_>>());
            tally.claim("recognised", Protocol::default().are_controls(&vehicle, &drug));
            tally.claim("mistaken", !Protocol::default().are_controls(&drug[..3], &drug[3..]));
            wells.judge(&wells.analyse(&treated, &controls), widest, tally);
        })
    };
    assert_eq!(kinds.into_iter().flat_map(run).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn two_groups() {
    let plates = Wells { counts: [5, 4], unit_spread: 0.25, ..PLAIN };
    let slower = Wells { pace: 1.8, plateau: 0.75, ..PLAIN };
    let kinds =
        [("same", PLAIN, PLAIN, 3.0), ("slower", PLAIN, slower, 4.0), ("plates", plates, plates, 3.6)];
    let run = |(kind, first, last, widest): (_, Wells, Wells, f64)| {
        faults(kind, |normal, tally| {
            let found = [(first, "a"), (last, "b")]
                .map(|(wells, name)| wells.analyse(&wells.draw(normal, name), &[]));
            let contrast = &contrasts(&found)[0];
            tally.compares("ratio", contrast.half_time_ratio, last.pace);
            tally.compares("difference", contrast.level_difference, last.level() - first.level());
            let [times, levels] = [contrast.half_time_ratio, contrast.level_difference]
                .map(|found| found.map(|found| found.estimate));
            tally.goal("answered", 0.75, ratio(times) <= widest && width(levels) <= 0.45);
            if last.pace != 1.0 {
                tally.goal(
                    "found",
                    0.55,
                    contrast.half_time_ratio.is_some_and(|ratio| ratio.is_significant()),
                );
            }
        })
    };
    assert_eq!(kinds.into_iter().flat_map(run).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn slow_noise_is_no_recovery() {
    let still = Wells { start: 1.0, correlation: 0.7, ..PLAIN };
    let found = faults("no drop", |normal, tally| {
        tally.claim("measured", still.analyse(&still.draw(normal, "a"), &[]).finding.is_err())
    });
    assert_eq!(found, [""; 0]);
}

/// From `start` to 2, under a baseline of 3, over 100 s.
fn exact(tau: f64, lag: f64, start: f64, count: u32) -> Recovery {
    let shape = Shape::of_loop(lag);
    let value = |time: f64| 2.0 + (start - 2.0) * shape.at(time * shape.tau().unwrap() / tau);
    let points =
        (0..count).map(|step| 100.0 * f64::from(step) / f64::from(count)).map(|time| (time, value(time)));
    let protocol = Protocol { baseline: Some(3.0), ..Protocol::default() };
    let series = Series { points: points.collect(), ..Series::default() };
    Recovery::of(&[series], &[], &Question { protocol, at: 100.0, leaves_out_odd: true })
}

#[test]
fn a_curve_without_noise_gives_back_its_own_times() {
    for (lag, count) in [(0.0, 30), (0.1, 30), (0.25, 30), (2.0, 30), (9.0, 50), (0.0, 100), (1.0, 20_000)] {
        let recovery = exact(7.0, lag, 9.0, count);
        assert_eq!(
            recovery.model.unwrap().0,
            if lag > 0.0 { Model::Loop } else { Model::FirstOrder },
            "lag {lag}"
        );
        let found = recovery.finding.unwrap();
        let errors = [found.tau.unwrap().value / 7.0 - 1.0, found.tau_sensor.unwrap_or(0.0) / 7.0 - lag];
        assert!(errors.iter().all(|error| error.abs() < 1e-3), "lag {lag}: {errors:?}");
        assert!(lag > 0.0 || (found.half_time().value / (7.0 * LN_2) - 1.0).abs() < 1e-3);
    }
}

#[test]
fn what_cannot_be_measured_is_not() {
    let obstacle = |tau, start| exact(tau, 0.0, start, 20).finding.err();
    assert_eq!(obstacle(7.0, 2.0), Some(Obstacle::Flat));
    assert_eq!(obstacle(7.0, 2.9), Some(Obstacle::NoReturn));
    assert_eq!(obstacle(3.0, 0.0), Some(Obstacle::TooSparse { starts_late: false }));
    assert_eq!(obstacle(80.0, 0.0), Some(Obstacle::TooShort));
}
