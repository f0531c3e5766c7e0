//! Whether the intervals hold the truth as often as they claim, over made-up experiments.

use homeolab_core::random::Gaussian;
use homeolab_recordings::Estimate;
use homeolab_recordings::fi_change::Change;
use homeolab_recordings::made_up::{self, HOUR, TAU};
use homeolab_recordings::recovery::{Culture, Fit, Model, Obstacle, Recovery};

const EXPERIMENTS: u32 = 200;

fn analyse(seed: u32, lag: f64) -> Recovery {
    let fit = |points: Vec<(f64, f64)>| {
        let (before, after) = points.split_at(8);
        let baseline = before.iter().map(|point| point.1).sum::<f64>() / 8.0;
        Culture::fit(after.iter().map(|&(hour, rate)| (hour * HOUR, rate)).collect(), Some(baseline))
    };
    Recovery::of(&made_up::cultures(seed, lag).into_iter().filter_map(fit).collect::<Vec<_>>())
}

/// `wanted` holds the percentages that cover τh, the half time, the final ratio and the overshoot, and of "yes".
fn check_coverage(lag: f64, wanted: [f64; 5]) {
    let (truth, mut hits) = (Fit { tau: TAU, lag, start: 0.0, plateau: 1.0 }, [0.0; 5]);
    for seed in 1..=EXPERIMENTS {
        let Ok(found) = analyse(seed, lag).finding else { continue };
        let holds = |estimate: Estimate, x: f64| {
            estimate.interval.is_some_and(|(low, high)| (low..=high).contains(&x))
        };
        let outcomes = [
            holds(found.tau, TAU),
            holds(found.half_time, truth.half_time()),
            holds(found.final_ratio.unwrap(), 1.0),
            holds(found.overshoot, truth.overshoot()),
            found.overshoots == Some(true),
        ];
        hits.iter_mut()
            .zip(outcomes)
            .for_each(|(hits, hit)| *hits += f64::from(hit) * 100.0 / f64::from(EXPERIMENTS));
    }
    println!("lag {lag}: {hits:?}");
    assert!(hits.iter().zip(wanted).all(|(hits, wanted)| (hits - wanted).abs() <= 6.0), "{hits:?}");
    assert!(truth.overshoot() > 0.0 || hits[4] < 2.0, "{hits:?}");
}

#[test]
fn intervals_cover_a_first_order_recovery() {
    check_coverage(0.0, [96.0, 97.0, 96.0, 100.0, 0.0]);
}

#[test]
fn intervals_cover_a_lag_without_overshoot() {
    check_coverage(0.25, [95.0, 96.0, 93.0, 99.0, 0.0]);
}

#[test]
fn intervals_cover_an_overshoot() {
    check_coverage(1.0, [95.0, 95.0, 97.0, 97.0, 94.0]);
}

fn exact(truth: Fit, count: u32, baseline: f64) -> Recovery {
    let points =
        (0..count).map(|step| 100.0 * f64::from(step) / f64::from(count)).map(|time| (time, truth.at(time)));
    Recovery::of(&[Culture::fit(points.collect(), Some(baseline)).unwrap()])
}

#[test]
fn a_curve_without_noise_gives_back_its_own_times() {
    for (lag, count) in [(0.0, 30), (0.1, 30), (0.25, 30), (2.0, 30), (9.0, 60), (1.0, 20_000)] {
        let recovery = exact(Fit { tau: 7.0, lag, start: 9.0, plateau: 2.0 }, count, 2.0);
        assert_eq!(recovery.model == Model::Loop, lag > 0.0);
        let found = recovery.finding.unwrap();
        let errors = [found.tau.value / 7.0 - 1.0, found.tau_sensor.unwrap_or(0.0) / 7.0 - lag];
        assert!(errors.iter().all(|error| error.abs() < 1e-3), "lag {lag}: {errors:?}");
    }
}

#[test]
fn what_cannot_be_measured_is_not() {
    let obstacle = |tau, start| exact(Fit { tau, lag: 0.0, start, plateau: 2.0 }, 20, 3.0).finding.err();
    assert_eq!(obstacle(7.0, 2.0), Some(Obstacle::Flat));
    assert_eq!(obstacle(7.0, 2.9), Some(Obstacle::NoReturn));
    assert_eq!(obstacle(3.0, 0.0), Some(Obstacle::TooSparse { third_time: 10.0 }));
    assert_eq!(obstacle(80.0, 0.0), Some(Obstacle::TooShort { last_time: 95.0 }));
}

#[test]
fn the_window_keeps_a_shift_from_passing_for_a_change_of_gain() {
    let false_gains = |window| {
        let is_false = |&seed: &u32| {
            let mut normal = Gaussian::new(seed, 0);
            let cells = [200.0, 80.0].map(|typical| {
                let mut cell = || {
                    let (rheobase, gain) = (typical + 15.0 * normal.draw(), 2.0 + 0.1 * normal.draw());
                    let currents = (0..=20).map(|step| 20.0 * f64::from(step));
                    currents
                        .map(|current| (current, gain * (current - rheobase).max(0.0).sqrt()))
                        .collect::<Vec<_>>()
                };
                (0..8).map(|_| cell()).collect::<Vec<_>>()
            });
            let [first, second] =
                cells.each_ref().map(|cells| cells.iter().map(Vec::as_slice).collect::<Vec<_>>());
            Change::of([&first, &second], false, window).shown().unwrap()[1]
        };
        (1..=100).filter(is_false).count()
    };
    let (with, without) = (false_gains(None), false_gains(Some(1e6)));
    assert!(with <= 12 && without >= 50, "{with} and {without} of 100");
}
