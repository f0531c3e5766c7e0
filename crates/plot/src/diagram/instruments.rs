//! Screens, dials and tanks. Their shapes are drawn by eye, in radii of a part.

use super::level::Level;
use super::stencil::{Stencil, arc, polar, rounded};
use crate::geometry::{Point, Rect, decimated, is_finite, limited, simplified};
use homeolab_schema::figure::Wave;
use std::f64::consts::{PI, TAU};

const CENTRE: Point = (0.0, 0.0);
const OUTLINE: f64 = 0.055;

/// Half the width and half the height of a screen.
pub const SCREEN: Point = (1.15, 0.85);
/// The same of a tank.
pub const TANK: Point = (0.78, 0.92);
pub const COMPARATOR_RADIUS: f64 = 0.48;

/// Across and up, both from 0 to 1.
fn sketch(wave: Wave) -> Vec<Point> {
    match wave {
        Wave::Step => vec![(0.0, 0.1), (0.3, 0.1), (0.3, 0.9), (1.0, 0.9)],
        Wave::Ramp => vec![(0.0, 0.1), (0.3, 0.1), (1.0, 0.9)],
        Wave::Noise => {
            let height = |i: f64| 0.5 + 0.2 * libm::sin(0.5 * i) + 0.28 * libm::sin(0.37 * i * i);
            (0..=30).map(|i| (f64::from(i) / 30.0, height(f64::from(i)))).collect()
        }
        Wave::Spikes => {
            let spikes = [0.08, 0.27, 0.36, 0.58, 0.81, 0.9].map(|x| [(x, 0.1), (x, 0.9), (x, 0.1)]);
            [&[(0.0, 0.1)], spikes.as_flattened(), &[(1.0, 0.1)]].concat()
        }
    }
}

pub fn screen(stencil: &mut Stencil, level: &Level, wave: Wave) {
    const COLUMNS: f64 = 60.0;
    let outline = rounded((-SCREEN.0, -SCREEN.1), SCREEN, 0.22, 0.22);
    stencil.area(&outline, stencil.tint(0.07));
    stencil.line(&outline, 0.04, stencil.tint(0.45));
    let has_value = level.value.is_some();
    let (floor, rise) = if has_value { (0.24, 0.88) } else { (0.55, 1.1) };
    let place = |(across, up): Point| (0.93 * (2.0 * across - 1.0), floor - rise * up);
    let Some(course) = level.course else {
        return stencil.line(
            &sketch(wave).into_iter().map(place).collect::<Vec<_>>(),
            0.06,
            stencil.tint(1.0),
        );
    };

    let (start, end) = course.span.unwrap_or((course.x[0], course.x[course.x.len() - 1]));
    let across = |x: f64| limited((x - start) / (end - start), 0.0, 1.0);
    let points = course.x.iter().zip(course.y).filter(|(x, y)| is_finite((**x, **y)));
    let thinned = decimated(points.map(|(&x, &y)| place((across(x), level.share_of(y)))), 2.0 / COLUMNS);
    let curve = simplified(&thinned, 0.006);
    let width = if curve.len() > 100 { 0.03 } else { 0.06 };
    let Some(now) = level.time.zip(level.share).filter(|_| has_value) else {
        return stencil.line(&curve, width, stencil.tint(1.0));
    };
    // What is still to come is pale.
    let now = place((across(now.0), now.1));
    let past: Vec<Point> = curve.iter().copied().take_while(|point| point.0 <= now.0).chain([now]).collect();
    stencil.line(&curve, width, stencil.tint(0.3));
    stencil.line(&past, width, stencil.tint(1.0));
    stencil.disc(now, 0.11, stencil.tint(1.0));
    stencil.write(level.digits(), (0.0, 0.57), 2.0);
}

pub fn dial(stencil: &mut Stencil, level: &Level) {
    let angle = |share: f64| PI * (0.86 + 1.28 * share);
    let needle = angle(level.share.unwrap_or(0.62));
    stencil.disc(CENTRE, 0.95, stencil.tint(0.07));
    stencil.ring(CENTRE, 0.95, OUTLINE, stencil.tint(1.0));
    stencil.line(&arc(CENTRE, 0.7, angle(0.0), angle(1.0)), 0.13, stencil.tint(0.24));
    stencil.line(&arc(CENTRE, 0.7, angle(0.0), needle), 0.13, stencil.tint(0.85));
    // A second, thin hand shows what the needle lags behind.
    if let Some((share, ink)) = level.against {
        let (tip, colour) = (polar(CENTRE, angle(share), 0.7), stencil.tint_of(ink, 1.0));
        stencil.line(&[CENTRE, tip], 0.035, colour);
        stencil.disc(tip, 0.135, stencil.tint(0.0));
        stencil.disc(tip, 0.1, colour);
    }
    let hand = [(0.0, 0.58), (PI / 2.0, 0.09), (-PI / 2.0, 0.09)];
    stencil.area(&hand.map(|(turn, length)| polar(CENTRE, needle + turn, length)), stencil.tint(1.0));
    stencil.disc(CENTRE, 0.12, stencil.tint(1.0));
    stencil.write(level.digits(), (0.0, 0.54), 1.15);
}

pub fn comparator(stencil: &mut Stencil) {
    stencil.disc(CENTRE, COMPARATOR_RADIUS, stencil.tint(0.07));
    stencil.ring(CENTRE, COMPARATOR_RADIUS, OUTLINE, stencil.tint(1.0));
    stencil.line(&[(-0.22, 0.0), (0.22, 0.0)], 0.08, stencil.tint(1.0));
}

/// Fills `outline` up to the level, and marks what that chases. Returns the height of the surface.
fn fill(stencil: &mut Stencil, level: &Level, outline: &[Point]) -> f64 {
    let height = |share: f64| 0.7 - 1.3 * share;
    let surface = height(level.share.unwrap_or(0.5));
    let liquid = Rect::spanning((-2.0, surface), (2.0, 2.0)).clip_polygon(outline.to_vec());
    let top: Vec<Point> = liquid.iter().copied().filter(|point| (point.1 - surface).abs() < 1e-9).collect();
    stencil.area(outline, stencil.tint(0.05));
    stencil.area(&liquid, stencil.tint(0.4));
    stencil.line(&top, 0.05, stencil.tint(0.9));
    stencil.line(outline, OUTLINE, stencil.tint(1.0));
    if let Some((share, ink)) = level.against {
        let (y, colour) = (height(share), stencil.tint_of(ink, 1.0));
        for side in [-1.0, 1.0] {
            stencil.area(&[(0.5 * side, y), (0.76 * side, y - 0.13), (0.76 * side, y + 0.13)], colour);
        }
    }
    surface
}

/// The height for a value, clear of the surface.
fn clear_of(surface: f64) -> f64 {
    if surface < 0.15 { 0.52 } else { -0.15 }
}

pub fn tank(stencil: &mut Stencil, level: &Level) {
    let outline = rounded((-TANK.0, -TANK.1), TANK, 0.1, 0.32);
    let surface = fill(stencil, level, &outline);
    // The sign of an integral: two hooks and a stem.
    let (middle, size) = match level.value {
        Some(_) => (if clear_of(surface) > 0.0 { -0.2 } else { -0.6 }, 0.5),
        None => (0.0, 1.1),
    };
    let upper = arc((0.17, -0.36), 0.13, -0.5, -PI + 0.12);
    let lower = upper.iter().rev().map(|&(x, y)| (-x, -y));
    let sign: Vec<Point> =
        upper.iter().copied().chain(lower).map(|(x, y)| (size * x, middle + size * y)).collect();
    stencil.line(&sign, 0.065, stencil.picture.theme.text(stencil.ink));
    stencil.write(level.digits(), (0.0, clear_of(surface)), 1.1);
}

pub fn pool(stencil: &mut Stencil, level: &Level) {
    let surface = fill(stencil, level, &arc(CENTRE, 0.92, -PI / 2.0, TAU - PI / 2.0));
    stencil.write(level.digits(), (0.0, clear_of(surface)), 1.2);
}
