//! The frequencies at which a root can cross the imaginary axis, when there is no closed form.
//!
//! At `s = iω` the equation splits in two. Its modulus gives the parameter that is sought as a function of ω
//! that knows nothing of the delay, and its phase picks the frequencies that count. A delay only adds whole
//! turns to the phase, so a coarse grid serves however many of them there are.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use libm::{ceil, floor, log};

use crate::solve::{geomspace, golden_minimum, zero_between};

/// The equation at one frequency.
#[derive(Clone, Copy)]
pub(super) struct Point {
    /// Rises with the parameter that is sought; negative where no value of it balances the modulus.
    pub merit: f64,
    /// A whole number of turns at a crossing.
    pub phase: f64,
}

/// Frequencies from `low` to `high`, closing in on a `resonance` until within a share of its `width`.
pub(super) fn grid(low: f64, high: f64, resonance: f64, width: f64) -> Vec<f64> {
    let spread =
        |from: f64, to: f64| geomspace(from, to, 2 + (2.5 * log(to / from)).clamp(0.0, 400.0) as usize);
    let mut omegas: Vec<f64> = spread(low, high).collect();
    if resonance > low {
        let offsets = spread((0.2 * width).clamp(1e-14 * resonance, 0.1 * resonance), 0.7 * resonance);
        omegas.extend(offsets.flat_map(|offset| [resonance - offset, resonance + offset]).chain([resonance]));
    }
    omegas
}

/// The crossings that may have the greatest or the least merit: the first and the last of every stretch
/// over which merit and phase are monotone.
pub(super) fn crossings(omegas: Vec<f64>, at: &dyn Fn(f64) -> Point) -> Vec<f64> {
    let node = |omega: f64| (omega, at(omega));
    let mut nodes: Vec<_> = omegas.into_iter().map(node).collect();
    nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The peaks of the merit reveal narrow bands, their edges bound the phase, and then come its turns.
    for refine in [merit_peaks, band_edges, phase_turns] {
        nodes.extend(refine(&nodes, at).into_iter().map(node));
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let mut found = Vec::new();
    for pair in nodes.windows(2).filter(|pair| in_band(pair, at)) {
        let [(from, Point { phase: start, .. }), (to, Point { phase: end, .. })] = [pair[0], pair[1]];
        let (first, last) = (ceil(start.min(end) / TAU), floor(start.max(end) / TAU));
        for turns in [first, last].into_iter().take((last - first + 1.0) as usize) {
            let level = turns * TAU;
            found.push(zero_between((from, start - level), (to, end - level), &mut |w| at(w).phase - level));
        }
    }
    found
}

type Nodes = [(f64, Point)];

fn in_band(pair: &Nodes, at: &dyn Fn(f64) -> Point) -> bool {
    pair.iter().any(|node| node.1.merit > 0.0) || at(0.5 * (pair[0].0 + pair[1].0)).merit > 0.0
}

fn summit(from: f64, to: f64, height: &dyn Fn(f64) -> f64) -> f64 {
    golden_minimum(from, to, 1e-6 * (to - from), |omega| -height(omega))
}

fn merit_peaks(nodes: &Nodes, at: &dyn Fn(f64) -> Point) -> Vec<f64> {
    let peaks = nodes.windows(3).filter(|n| n[1].1.merit > n[0].1.merit.max(n[2].1.merit));
    peaks.map(|n| summit(n[0].0, n[2].0, &|omega| at(omega).merit)).collect()
}

fn band_edges(nodes: &Nodes, at: &dyn Fn(f64) -> Point) -> Vec<f64> {
    let mut omegas = Vec::new();
    for pair in nodes.windows(2).filter(|pair| (pair[0].1.merit > 0.0) != (pair[1].1.merit > 0.0)) {
        let [one, other] = [pair[0], pair[1]].map(|(omega, point)| (omega, point.merit));
        let edge = zero_between(one, other, &mut |omega| at(omega).merit);
        // The phase goes as a square root at an edge, so it may turn just inside.
        let inside = if one.1 > 0.0 { one.0 } else { other.0 };
        omegas.extend([0.0, 1e-6, 0.01, 0.2].map(|share| edge + share * (inside - edge)));
    }
    omegas
}

fn phase_turns(nodes: &Nodes, at: &dyn Fn(f64) -> Point) -> Vec<f64> {
    let turn = |n: &Nodes| {
        let (rise, fall) = (n[1].1.phase - n[0].1.phase, n[1].1.phase - n[2].1.phase);
        let is_turn = rise * fall > 0.0 && n.iter().filter(|node| node.1.merit > 0.0).count() > 1;
        is_turn.then(|| summit(n[0].0, n[2].0, &|omega| rise.signum() * at(omega).phase))
    };
    nodes.windows(3).filter_map(turn).collect()
}
