//! Finds where, within a step, the tests change their signs.

use super::{Curve, Point, correct, moved};
use crate::frozen::Frozen;
use alloc::vec::Vec;
use homeolab_core::algebra::{largest_size, sqrt};
use homeolab_core::solve::Bracket;

/// A test that jumps is closed in on by halving, which takes this long.
const MOST_PROBES: usize = 40;

pub struct Zero<D> {
    pub test: usize,
    /// How far it lies from the start of the step.
    pub distance: f64,
    pub point: Point<D>,
}

/// The tests whose sign differs between two points.
pub fn flipped<D>(from: &Point<D>, to: &Point<D>) -> impl Iterator<Item = usize> {
    (0..from.tests.len().max(to.tests.len())).filter(|&test| {
        let (before, after) = (value(from, test), value(to, test));
        (before > 0.0 && after <= 0.0) || (before <= 0.0 && after > 0.0)
    })
}

/// A list of roots may be shorter at one point than at another, and then lacks only stable ones.
fn value<D>(point: &Point<D>, test: usize) -> f64 {
    point.tests.get(test).copied().unwrap_or(-1.0)
}

/// In order from `from` to `to`.
pub fn zeros<C: Curve>(
    curve: &C,
    frozen: &mut Frozen,
    from: &Point<C::Detail>,
    to: &Point<C::Detail>,
) -> Vec<Zero<C::Detail>> {
    // The two roots of a complex pair give one test twice.
    let is_repeat =
        |test: usize| test > 0 && [from, to].iter().all(|end| value(end, test) == value(end, test - 1));
    let tests = flipped(from, to).filter(|&test| !is_repeat(test));
    let mut zeros: Vec<_> = tests.map(|test| locate(curve, frozen, from, to, test)).collect();
    zeros.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    zeros
}

fn locate<C: Curve>(
    curve: &C,
    frozen: &mut Frozen,
    from: &Point<C::Detail>,
    to: &Point<C::Detail>,
    test: usize,
) -> Zero<C::Detail> {
    let chord = moved(&to.place, &from.place, -1.0);
    let length = sqrt(curve.inner(&chord, &chord));
    // Hermite's cubic lies so near the curve that a correction stays on it, even beside another that crosses.
    let on_arc = |share: f64| -> Vec<f64> {
        let (rest, rise) = (1.0 - share, share * share * (3.0 - 2.0 * share));
        let bend = |k: usize| length * share * rest * (rest * from.tangent[k] - share * to.tangent[k]);
        (0..chord.len()).map(|k| from.place[k] + rise * chord[k] + bend(k)).collect()
    };
    // The bracket's tolerance is relative, so it counts the step from 1 to 2.
    let probe = |share: f64, point: &Point<C::Detail>| (1.0 + share, -value(point, test));
    let mut bracket = Bracket::new(probe(0.0, from), probe(1.0, to));
    let is_nearer =
        |one: &Point<C::Detail>, other: &Point<C::Detail>| value(one, test).abs() <= value(other, test).abs();
    let (mut share, mut point) = if is_nearer(from, to) { (0.0, from.clone()) } else { (1.0, to.clone()) };
    for _ in 0..MOST_PROBES {
        let Some(next) = bracket.next_place(0.02 * curve.control().tolerance / length) else { break };
        share = next - 1.0;
        let guess = on_arc(share);
        let is_near = |found: &Point<C::Detail>| largest_size(&moved(&found.place, &guess, -1.0)) < length;
        match correct(curve, frozen, guess.clone(), &from.tangent).filter(is_near) {
            Some(found) if !value(&found, test).is_nan() => {
                bracket.narrow(probe(share, &found));
                point = found;
            }
            // The corrector fails right at a branch point, which the probes have then all but hit.
            _ => {
                point.place = guess;
                break;
            }
        }
    }
    Zero { test, distance: share * length, point }
}
