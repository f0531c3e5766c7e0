//! Neurons, populations and synapses. Their shapes are drawn by eye, in radii of a part.

use super::level::Level;
use super::stencil::{Stencil, arc, polar, rounded};
use crate::geometry::{Point, distance, limited};
use homeolab_schema::figure::Ink;
use std::f64::consts::{PI, TAU};

const CENTRE: Point = (0.0, 0.0);
/// A neuron is mostly thin branches, so it is drawn larger than the other parts.
pub const NEURON_SIZE: f64 = 1.14;

/// A curved branch that flares at its root. Returns its outline, its tip and the direction there.
fn branch(root: Point, angle: f64, curl: f64, length: f64, widths: (f64, f64)) -> (Vec<Point>, Point, f64) {
    const STEPS: u32 = 9;
    let (mut left, mut right, mut at) = (Vec::new(), Vec::new(), root);
    for step in 0..=STEPS {
        let share = f64::from(step) / f64::from(STEPS);
        let (heading, rest) = (angle + curl * share, 1.0 - share);
        if step > 0 {
            at = polar(at, heading, length / f64::from(STEPS));
        }
        let half = widths.1 + (widths.0 - widths.1) * rest * rest * rest;
        left.push(polar(at, heading - PI / 2.0, half));
        right.push(polar(at, heading + PI / 2.0, half));
    }
    left.extend(right.into_iter().rev());
    (left, at, angle + curl)
}

pub fn neuron(stencil: &mut Stencil, level: &Level) {
    /// The angle, curl and length of each dendrite.
    const DENDRITES: [(f64, f64, f64); 5] =
        [(1.0, 0.25, 0.52), (2.15, -0.3, 0.58), (3.2, -0.15, 0.6), (4.2, 0.3, 0.58), (5.3, -0.25, 0.52)];
    let share = level.share.unwrap_or(0.45);
    let (glow, body) = (stencil.tint(1.0).faded(0.02 + 0.07 * share), stencil.tint(0.68 + 0.32 * share));
    for ring in [0.4, 0.7, 1.0] {
        stencil.disc(CENTRE, 0.5 + ring * (0.25 + 0.45 * share), glow);
    }
    for (angle, curl, length) in DENDRITES {
        let (trunk, fork, heading) = branch(polar(CENTRE, angle, 0.2), angle, curl, length, (0.31, 0.05));
        stencil.area(&trunk, body);
        stencil.disc(fork, 0.052, body);
        for (turn, length) in [(-0.6, 0.36), (0.55, 0.3)] {
            stencil.area(&branch(fork, heading + turn, -0.5 * turn, length, (0.05, 0.018)).0, body);
        }
    }
    // The root of the axon, which the outgoing wire continues.
    stencil.area(&branch((0.2, 0.0), 0.0, 0.0, 0.85, (0.31, 0.035)).0, body);
    stencil.disc(CENTRE, 0.39, body);
    stencil.disc(CENTRE, 0.17, stencil.tint(0.22));
    stencil.disc((0.03, -0.02), 0.065, body);
}

pub fn population(stencil: &mut Stencil, level: &Level, inhibitory: f64) {
    const CELLS: u32 = 12;
    /// The golden angle spreads cells evenly over a disc.
    const TURN: f64 = 2.399_963;
    let share = level.share.unwrap_or(0.5);
    stencil.disc(CENTRE, 1.1, stencil.tint(0.05 + 0.14 * share));
    stencil.ring(CENTRE, 1.1, 0.04, stencil.tint(0.45));
    let place =
        |i: u32| polar(CENTRE, TURN * f64::from(i), 0.86 * ((f64::from(i) + 0.4) / f64::from(CELLS)).sqrt());
    for (a, b) in (0..CELLS).flat_map(|i| (0..i).map(move |j| (place(i), place(j)))) {
        if distance(a, b) < 0.68 {
            stencil.line(&[a, b], 0.025, stencil.tint(0.42));
        }
    }
    for i in 0..CELLS {
        // Each cell flashes in its own rhythm, which quickens with the level.
        let phase = (level.travel * (22.0 + f64::from(i)) + 0.382 * f64::from(i)).fract();
        let flash = (1.0 - 3.0 * phase).max(0.0);
        let is_inhibitory = (f64::from(i * 5 % CELLS) + 0.5) < inhibitory * f64::from(CELLS);
        let colour =
            stencil.tint_of(if is_inhibitory { Ink::Contrast } else { stencil.ink }, 0.72 + 0.28 * flash);
        stencil.disc(place(i), 0.29, colour.faded(0.28 * flash));
        if is_inhibitory {
            stencil.disc(place(i), 0.14, colour);
        } else {
            stencil.area(&[-0.25, 0.085, 0.415].map(|turns| polar(place(i), turns * TAU, 0.2)), colour);
        }
    }
}

pub fn synapse(stencil: &mut Stencil, level: &Level) {
    const RECEPTORS: u32 = 7;
    let (body, edge) = (stencil.tint(0.16), stencil.tint(1.0));
    // A terminal and a spine face each other across the cleft.
    for (side, height) in [(-1.0, 0.66), (1.0, 0.74)] {
        let flank = |i: u32| {
            let along = f64::from(i) / 16.0;
            let swell = limited((along - 0.15) / 0.7, 0.0, 1.0);
            (side * (1.05 - 0.72 * along), 0.07 + (height - 0.07) * swell * swell * (3.0 - 2.0 * swell))
        };
        let corner = arc((0.33, height - 0.17), 0.17, PI / 2.0, PI).into_iter().map(|(x, y)| (side * x, y));
        let mut outline: Vec<Point> = (0..=16).map(flank).chain(corner).collect();
        outline.extend(outline.clone().into_iter().rev().map(|(x, y)| (x, -y)));
        stencil.area(&outline, body);
        stencil.line(&outline, 0.055, edge);
    }
    for vesicle in [(-0.36, -0.34), (-0.34, 0.02), (-0.38, 0.36), (-0.62, -0.08)] {
        stencil.ring(vesicle, 0.085, 0.04, edge);
    }
    // Receptors fill up from the middle.
    let present = 1.0 + level.share.unwrap_or(0.4) * f64::from(RECEPTORS - 1);
    for i in 0..RECEPTORS {
        let y = 0.17 * f64::from(i.div_ceil(2)) * if i % 2 == 0 { 1.0 } else { -1.0 };
        let strength = limited(present - f64::from(i), 0.0, 1.0);
        stencil.area(&rounded((0.0, y - 0.06), (0.34, y + 0.06), 0.05, 0.05), edge.faded(strength));
    }
}

pub fn synapses(stencil: &mut Stencil, kept: f64, size: f64) {
    const SPINES: u32 = 10;
    let (body, lost) = (stencil.tint(0.9), stencil.tint_of(Ink::Faint, 0.9));
    // The area of a head is the strength of its synapse.
    let head = 0.135 * limited(size, 0.1, 4.0).sqrt();
    for i in 0..SPINES {
        let (x, side) = (0.2 * f64::from(i) - 0.9, if i % 2 == 0 { -1.0 } else { 1.0 });
        let tip = (x + 0.1, side * (0.58 + 0.07 * f64::from(i % 3)));
        if f64::from(i * 7 % SPINES) + 0.5 < kept * f64::from(SPINES) {
            stencil.line(&[(x, 0.0), tip], 0.07, body);
            stencil.disc(tip, head + 0.03, stencil.tint(0.0));
            stencil.disc(tip, head, body);
        } else {
            stencil.line(&[(x, 0.0), (x + 0.03, 0.22 * side)], 0.05, lost);
            stencil.ring(tip, 0.11, 0.035, lost);
        }
    }
    stencil.line(&[(-1.02, 0.0), (1.02, 0.0)], 0.22, body);
}
