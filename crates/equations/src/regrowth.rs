//! Finds the variables that can decay to almost nothing and grow again, such as a weight that scales itself.
//!
//! They form sets whose slopes all vanish when the set does. How soon a set regrows depends on every digit of how small
//! it became. A set with fixed linear equations only decays or only grows, and needs no such care.

use crate::System;
use homeolab_core::dynamics::{Dynamics, Instant};

/// In a larger model only single variables are tried.
const MOST_FOR_SETS: usize = 24;

pub fn sets(system: &System, start: &Instant, end: f64) -> Vec<Vec<usize>> {
    let size = start.state.len();
    // Two states that have nothing special about them. An input may be on at either end of the run.
    let probes = [(1.13, start.time), (0.71, end)].map(|(factor, time)| {
        let astray =
            |(x, nth): (&f64, u32)| if *x == 0.0 { 0.1 } else { *x } * (factor + 0.1 / f64::from(nth));
        (start.state.iter().zip(1..).map(astray).collect::<Vec<f64>>(), time)
    });
    let slopes = |state: &[f64], time: f64| {
        let delayed: Vec<f64> = system.delayed_variables().iter().map(|&variable| state[variable]).collect();
        let mut slopes = vec![0.0; size];
        system.slope(&Instant { delayed: &delayed, ..Instant::plain(time, state) }, &mut slopes);
        slopes
    };
    // The largest part of `set` that stays at 0.
    let resting_part = |mut set: Vec<usize>| loop {
        let [early, late] = probes.clone().map(|(mut state, time)| {
            set.iter().for_each(|&variable| state[variable] = 0.0);
            slopes(&state, time)
        });
        let count = set.len();
        set.retain(|&variable| early[variable] == 0.0 || late[variable] == 0.0);
        if set.len() == count || set.is_empty() {
            return set;
        }
    };
    let all = resting_part((0..size).collect());
    let least_set_with = |variable: usize| {
        let alone = resting_part(vec![variable]);
        if !alone.is_empty() || size > MOST_FOR_SETS {
            return alone;
        }
        all.iter().filter(|&&other| other != variable).fold(all.clone(), |set, other| {
            let smaller = resting_part(set.iter().copied().filter(|member| member != other).collect());
            if smaller.contains(&variable) { smaller } else { set }
        })
    };
    let is_linear = |set: &Vec<usize>| {
        let [first, second] = probes.clone().map(|(mut state, time)| {
            set.iter().for_each(|&variable| state[variable] = 1e-9 * probes[0].0[variable]);
            slopes(&state, time)
        });
        set.iter()
            .all(|&variable| first[variable] == second[variable] && !system.model().slope_is_driven(variable))
    };
    let mut sets: Vec<Vec<usize>> = all.iter().map(|&variable| least_set_with(variable)).collect();
    sets.sort();
    sets.dedup();
    sets.retain(|set| !is_linear(set));
    sets
}
