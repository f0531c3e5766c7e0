//! The verdict on two controllers of a rate unit, with its reason.

use crate::frame::prelude::human::{number, quantity, time};
use homeolab_core::dual_control::Verdict;
use homeolab_core::dual_control::moments::{Averaged, FixedPoint};
use std::f64::consts::TAU;

pub fn sentence(system: &Averaged) -> String {
    if let Some(fixed) = system.fixed_point() {
        return about_fixed_point(fixed);
    }
    let reason = why_no_fixed_point(system);
    match system.verdict() {
        Verdict::Line => "A line of fixed points: the two controllers ask for the same thing, so where they stop \
                          depends on where they start."
            .into(),
        Verdict::Collapse => format!("Collapse: {reason}. The gain dies, and the neuron no longer hears its input."),
        _ if system.pair.x.resting_mean(system.response.floor).is_none() => {
            "Wind-up: the neuron's own noise is already more than its target allows, so excitability falls without end.".into()
        }
        _ => format!("Wind-up: {reason}. The gain grows without end while excitability works against it."),
    }
}

fn about_fixed_point(FixedPoint { at, rate, eigen_re: [slow, fast], eigen_im, .. }: FixedPoint) -> String {
    let place = format!("x = {}, g = {}", number(at.x), number(at.g));
    if slow < 0.0 {
        let (mean, variance) = (quantity(rate.mean, "Hz"), quantity(rate.variance, "Hz²"));
        format!(
            "Stable: the controllers share the work and hold a mean of {mean} and a variance of {variance}. \
             They approach {place} with a time constant of {}.",
            time(-1.0 / slow)
        )
    } else if eigen_im > 0.0 {
        let period = time(TAU / eigen_im);
        format!(
            "Unstable: the controllers chase each other around {place}, in growing swings with a period of {period}."
        )
    } else if fast < 0.0 {
        format!(
            "Unstable: the fixed point at {place} is a saddle, where more variance calls for more gain. The gain \
             falls away on one side of it and climbs on the other."
        )
    } else {
        format!(
            "Unstable: the fixed point at {place} repels, because the input's negative mean makes more gain lower the rate."
        )
    }
}

fn why_no_fixed_point(system @ Averaged { pair, response }: &Averaged) -> String {
    let Some(asked) = system.demand().map(|rate| rate.variance) else {
        return if pair.x.power == pair.g.power {
            "the controllers watch the same average of the rate, but want different values of it"
        } else {
            "the targets are too far apart for any rate to meet both"
        }
        .into();
    };
    let (variance, floor) = (quantity(asked, "Hz²"), quantity(response.floor, "Hz²"));
    if asked < 0.0 {
        format!("the targets ask for a negative variance, {variance}")
    } else if asked == 0.0 {
        "equal targets leave no room for any variance".into()
    } else if asked <= response.floor {
        format!(
            "the targets ask for a variance of {variance}, but the neuron's own noise already gives {floor}"
        )
    } else {
        format!(
            "the targets ask for a variance of {variance}, but no gain can make that from a constant input"
        )
    }
}
