//! Counts the claims of many experiments of one kind.

use homeolab_core::random::Gaussian;
use homeolab_recordings::{Comparison, Estimate, Point, Series};
use statrs::distribution::{Binomial, DiscreteCDF};
use std::collections::BTreeMap;

const MOST_WRONG: f64 = 0.1;
/// A share fails only if it would be this unlikely at its limit.
const CHANCE: f64 = 1e-3;

#[derive(Default)]
pub struct Tally {
    /// For each claim or goal: its failures, and the share of them that is allowed.
    failures: BTreeMap<&'static str, (u64, f64)>,
}

impl Tally {
    fn count(&mut self, name: &'static str, is_met: bool, allowed: f64) {
        self.failures.entry(name).or_insert((0, allowed)).0 += u64::from(!is_met);
    }

    pub fn claim(&mut self, name: &'static str, is_true: bool) {
        self.count(name, is_true, MOST_WRONG);
    }

    pub fn goal(&mut self, name: &'static str, least: f64, is_met: bool) {
        self.count(name, is_met, 1.0 - least);
    }

    /// To give no estimate is not wrong, but to give one without an interval is.
    pub fn covers(&mut self, name: &'static str, estimate: Option<Estimate>, truth: f64) {
        let holds =
            |estimate: Estimate| estimate.interval.is_some_and(|(low, high)| (low..=high).contains(&truth));
        self.claim(name, estimate.is_none_or(holds));
    }

    pub fn compares(&mut self, name: &'static str, comparison: Option<Comparison>, truth: f64) {
        self.covers(name, comparison.map(|comparison| comparison.estimate), truth);
    }
}

/// High over low, or infinity.
pub fn ratio(estimate: Option<Estimate>) -> f64 {
    estimate.and_then(|estimate| estimate.interval).map_or(f64::INFINITY, |(low, high)| high / low)
}

/// High less low, or infinity.
pub fn width(estimate: Option<Estimate>) -> f64 {
    estimate.and_then(|estimate| estimate.interval).map_or(f64::INFINITY, |(low, high)| high - low)
}

/// `points` gets two standard normal numbers that the series of a unit share, and the series' place.
pub fn group(
    normal: &mut Gaussian,
    prefix: &str,
    [units, each]: [usize; 2],
    mut points: impl FnMut(&mut Gaussian, [f64; 2], usize) -> Vec<Point>,
) -> Vec<Series> {
    let mut all = Vec::new();
    for unit in 0..units {
        let shared = [normal.draw(), normal.draw()];
        for _ in 0..each {
            let (name, unit) = (format!("{prefix}{}", all.len()), format!("{prefix}{unit}"));
            all.push(Series { name, unit, points: points(normal, shared, all.len()) });
        }
    }
    all
}

/// Runs experiments of one kind, and gives what fails.
pub fn faults(kind: &str, mut experiment: impl FnMut(&mut Gaussian, &mut Tally)) -> Vec<String> {
    if std::env::var("KINDS").is_ok_and(|wanted| !wanted.split(',').any(|part| kind.contains(part))) {
        return Vec::new();
    }
    let count = std::env::var("EXPERIMENTS").map_or(25, |count| count.parse().unwrap());
    let (mut normal, mut tally) = (Gaussian::new(1, kind.bytes().map(u32::from).sum()), Tally::default());
    (0..count).for_each(|_| experiment(&mut normal, &mut tally));
    let shares =
        tally.failures.iter().map(|(name, (failures, _))| format!("{name} {}", 100 * failures / count));
    println!("{kind}, % failed: {}", shares.collect::<Vec<_>>().join(", "));
    let is_beyond_chance = |(_, (failures, allowed)): &(_, &(u64, f64))| {
        *failures > 0 && Binomial::new(*allowed, count).unwrap().sf(failures - 1) < CHANCE
    };
    tally
        .failures
        .iter()
        .filter(is_beyond_chance)
        .map(|(name, (failures, _))| format!("{kind}: {name} fails {failures} of {count}"))
        .collect()
}
