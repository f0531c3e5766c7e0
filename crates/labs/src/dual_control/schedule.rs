//! From a link's lists and times to the epochs, starts and steps of a run.

use crate::frame::prelude::*;
use homeolab_core::dual_control::run::Schedule;
use homeolab_core::dual_control::{Input, Point};

/// The most steps times units, or expected spikes, of a run.
pub const MOST_WORK: f64 = 2e9;

/// A list parameter's name and entries.
type Named<'a> = (&'a str, &'a [f64]);

/// Two lists entry by entry. A list of one is repeated.
fn paired((first, left): Named, (second, right): Named) -> Result<Vec<(f64, f64)>, Error> {
    if left.len() != right.len() && left.len() > 1 && right.len() > 1 {
        let (lefts, rights) = (left.len(), right.len());
        let problem = format!(
            "it has {rights} values but {first} has {lefts}; allowed: lists of equal length, or a single value in either"
        );
        return Err(Error::new(second, &problem).with(first));
    }
    Ok((0..left.len().max(right.len())).map(|i| (left[i % left.len()], right[i % right.len()])).collect())
}

/// The input of each epoch.
pub fn inputs(means: Named, spreads: Named) -> Result<Vec<Input>, Error> {
    Ok(paired(means, spreads)?.into_iter().map(|(mean, spread)| Input { mean, spread }).collect())
}

pub fn starts(x0: &[f64], g0: &[f64]) -> Result<Vec<Point>, Error> {
    Ok(paired(("x0", x0), ("g0", g0))?.into_iter().map(|(x, g)| Point { x, g }).collect())
}

/// `epochs` epochs of the length that the parameter `name` gives, for `units` units stepped together.
pub fn schedule(
    (name, length): (&str, f64),
    dt: f64,
    epochs: usize,
    units: usize,
) -> Result<Schedule, Error> {
    let steps = (length / dt).round();
    let work = steps * (epochs * units) as f64;
    let allowed = if steps < 100.0 {
        "at least 100 steps".to_owned()
    } else if work > MOST_WORK {
        format!("2×10⁹ steps over all epochs, starts and units, where this makes {}", human::number(work))
    } else {
        return Ok(Schedule { epochs, steps: steps as u64, dt });
    };
    let (length, steps, dt) = (human::time(length), human::number(steps), human::time(dt));
    Err(Error::new(name, &format!("{length} is {steps} steps of dt = {dt}; allowed: {allowed}")).with("dt"))
}

/// Refuses the time constant `name` if it spans fewer than `steps` steps.
pub fn resolves(dt: f64, steps: f64, (name, tau): (&str, f64)) -> Result<(), Error> {
    if tau >= steps * dt * (1.0 - 1e-12) {
        return Ok(());
    }
    let times = if steps > 1.0 { format!("{steps} times ") } else { String::new() };
    let (tau, dt) = (human::time(tau), human::time(dt));
    Err(Error::new(name, &format!("{tau} is too short for dt = {dt}; allowed: {name} of at least {times}dt"))
        .with("dt"))
}

/// A rough time in a browser, in s, for `units` units.
pub fn seconds(schedule: Schedule, units: usize, per_step: f64) -> f64 {
    schedule.steps as f64 * (schedule.epochs * units) as f64 * per_step
}
