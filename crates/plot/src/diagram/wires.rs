//! The wires of a diagram, and the signals that travel along them.

use super::cells::NEURON_SIZE;
use super::grid::Grid;
use super::instruments::{COMPARATOR_RADIUS, SCREEN, TANK};
use super::stencil::polar;
use crate::geometry::{Point, between, distance, length, limited, simplified};
use crate::picture::{Pen, Picture};
use crate::symbols::draw_arrow;
use homeolab_schema::figure::{Effect, Glyph, Part, Row, Wire};
use std::f64::consts::FRAC_PI_2;

/// Whether a point, in radii from the centre of a part, lies within `gap` of it.
fn touches(glyph: Glyph, (x, y): Point, gap: f64) -> bool {
    let within = |(across, down): Point| x.abs() < across + gap && y.abs() < down + gap;
    let radius = match glyph {
        Glyph::Signal(_) => return within(SCREEN),
        Glyph::Integrator => return within(TANK),
        Glyph::Synapse => return within((1.03, 0.74)),
        Glyph::Synapses { .. } => return within((1.1, 0.85)),
        Glyph::Comparator => COMPARATOR_RADIUS,
        Glyph::Neuron => 0.95 * NEURON_SIZE,
        Glyph::Population { .. } => 1.1,
        Glyph::Sensor | Glyph::Pool => 0.94,
    };
    distance((x, y), (0.0, 0.0)) < radius + gap
}

fn bezier([a, b, c, d]: [Point; 4], share: f64) -> Point {
    let (near, middle, far) = (between(a, b, share), between(b, c, share), between(c, d, share));
    between(between(near, middle, share), between(middle, far, share), share)
}

fn heading(from: Point, to: Point) -> f64 {
    libm::atan2(to.1 - from.1, to.0 - from.0)
}

/// The point `along` a line, and the line's direction there.
fn station(line: &[Point], mut along: f64) -> Option<(Point, f64)> {
    line.windows(2).find_map(|pair| {
        let step = distance(pair[0], pair[1]);
        along -= step;
        (along < 0.0).then(|| (between(pair[1], pair[0], -along / step), heading(pair[0], pair[1])))
    })
}

/// A wire's way from the edge of one part to the edge of another.
pub struct Route<'a> {
    wire: &'a Wire,
    source: &'a Part,
    line: Vec<Point>,
    radius: f64,
}

impl<'a> Route<'a> {
    /// `None` if its parts are missing or leave it no room.
    pub fn new(wire: &'a Wire, parts: &'a [Part], grid: &Grid) -> Option<Self> {
        const STEPS: u32 = 240;
        let (source, target, radius) = (parts.get(wire.from)?, parts.get(wire.to)?, grid.radius);
        let (from, to, bend) = (grid.centre(source), grid.centre(target), limited(wire.bend, -4.0, 4.0));
        let controls = if wire.from == wire.to {
            let inwards = bend + if source.row == Row::Upper { FRAC_PI_2 } else { -FRAC_PI_2 };
            [-0.62, 0.62].map(|turn| polar(from, inwards + turn, 3.4 * radius))
        } else if bend == 0.0 && source.row != target.row && (to.0 - from.0).abs() > 4.0 * radius {
            // A long way to the other row leaves and arrives steeply, clear of the wires along the rows.
            let (aside, down) = (radius.copysign(to.0 - from.0), to.1 - from.1);
            [(from.0 + aside, from.1 + 0.9 * down), (to.0 - 2.4 * aside, to.1 - 0.85 * down)]
        } else {
            // A cubic reaches three quarters of the way to its controls.
            let left = heading(from, to) - FRAC_PI_2;
            // On a long wire they stay near its ends, which then stand apart from those of its neighbour.
            let near = (1.5 * radius / distance(from, to)).min(0.25);
            [near, 1.0 - near].map(|share| polar(between(from, to, share), left, bend * radius / 0.75))
        };
        let is_clear = |point: Point, part: &Part, gap: f64| {
            let centre = grid.centre(part);
            !touches(part.glyph, ((point.0 - centre.0) / radius, (point.1 - centre.1) / radius), gap)
        };
        let line: Vec<Point> = (0..=STEPS)
            .map(|step| bezier([from, controls[0], controls[1], to], f64::from(step) / f64::from(STEPS)))
            .skip_while(|&point| !is_clear(point, source, -0.08))
            .collect();
        let end = line.iter().rposition(|&point| is_clear(point, target, 0.14))?;
        (end > 2).then(|| Self { wire, source, line: line[..=end].to_vec(), radius })
    }

    /// The direction in which it leaves its source, as a cosine and a sine.
    pub fn departure(&self, grid: &Grid) -> Point {
        polar((0.0, 0.0), heading(grid.centre(self.source), self.line[0]), 1.0)
    }

    /// With `travel`, signals are on their way: dots, or from neurons spikes, which fade with their `activity`.
    pub fn draw(&self, travel: Option<f64>, activity: f64, picture: &mut Picture) {
        let (theme, unit, strength) =
            (picture.theme, self.radius / 30.0, limited(self.wire.strength, 0.0, 1.0));
        let is_absent = strength == 0.0;
        let colour =
            theme.background().towards(theme.mark(self.source.ink), if is_absent { 0.45 } else { 1.0 });
        let width = (unit * (1.4 + 2.4 * strength)).max(1.2);
        let (tip, head) = (self.line[self.line.len() - 1], 5.0 * unit + 2.2 * width);
        let shortened = if self.wire.effect == Effect::Inhibits { 0.0 } else { head };
        let Some((neck, direction)) = station(&self.line, length(&self.line) - shortened - 0.01) else {
            return;
        };
        let kept = self.line.iter().rposition(|&point| distance(point, tip) > shortened).unwrap_or(0);
        let shaft = simplified(&[&self.line[..=kept], &[neck]].concat(), 0.06);

        // A wire that crosses another leaves a gap in it.
        picture.line(&shaft, Pen::solid(theme.background(), width + 4.0 * unit));
        let pen = Pen::solid(colour, width);
        picture.line(&shaft, Pen { dash: is_absent.then_some((2.0 * unit, 4.5 * unit)), ..pen });
        let across = |at: Point, angle: f64, half: f64| {
            [-1.0, 1.0].map(|side| polar(at, angle + side * FRAC_PI_2, half))
        };
        match self.wire.effect {
            Effect::Feeds => draw_arrow(between(tip, neck, 1.7), tip, head, pen, picture),
            Effect::Excites => picture.disc(between(tip, neck, 0.55), 0.56 * head, colour),
            Effect::Inhibits => {
                picture.line(&across(tip, direction, 0.75 * head), Pen::solid(colour, 1.4 * width))
            }
        }

        let Some(travel) = travel.filter(|_| !is_absent) else { return };
        let (spacing, end) = (0.85 * self.radius, length(&shaft));
        let first = (42.0 * travel).fract() * spacing;
        for along in (0..).map(|i| first + f64::from(i) * spacing).take_while(|&along| along < end) {
            let Some((at, direction)) = station(&shaft, along) else { continue };
            let size = (along.min(end - along) / (8.0 * unit)).min(1.0);
            if matches!(self.source.glyph, Glyph::Neuron | Glyph::Population { .. }) {
                let height = 7.5 * unit * size * activity.sqrt();
                picture.line(&across(at, direction, height), Pen::solid(colour, width.min(1.8 * unit)));
            } else {
                picture.disc(at, (0.5 * width + 2.0 * unit) * size, colour);
            }
        }
    }

    /// The centre of a label of this size: beside the middle, on the outside of a curve, and else above or right.
    pub fn label_centre(&self, (width, height): Point) -> Point {
        let (middle, direction) =
            station(&self.line, length(&self.line) / 2.0).unwrap_or((self.line[0], 0.0));
        let (left, right) =
            (polar((0.0, 0.0), direction - FRAC_PI_2, 1.0), polar((0.0, 0.0), direction + FRAC_PI_2, 1.0));
        let is_left = if self.wire.from == self.wire.to {
            true
        } else if self.wire.bend == 0.0 {
            left.1 - 0.3 * left.0 < 0.0
        } else {
            self.wire.bend > 0.0
        };
        let (dx, dy) = if is_left { left } else { right };
        let reach = 0.13 * self.radius + (dx.abs() * width + dy.abs() * height) / 2.0;
        (middle.0 + reach * dx, middle.1 + reach * dy)
    }
}
