//! Draws round the centre of a part, in units of its radius.

use crate::geometry::Point;
use crate::picture::{Align, Pen, Picture};
use crate::text::Text;
use crate::theme::Colour;
use homeolab_schema::figure::Ink;
use std::f64::consts::FRAC_PI_2;

/// The point at `angle`, clockwise from the right, and `length` from `origin`.
pub fn polar(origin: Point, angle: f64, length: f64) -> Point {
    let (sin, cos) = libm::sincos(angle);
    (origin.0 + length * cos, origin.1 + length * sin)
}

pub fn arc(centre: Point, radius: f64, from: f64, to: f64) -> Vec<Point> {
    let count = (((to - from).abs() / 0.16).ceil() as u32).max(1);
    (0..=count).map(|i| polar(centre, from + (to - from) * f64::from(i) / f64::from(count), radius)).collect()
}

/// A closed outline between two corners, with these radii at the top and at the bottom.
pub fn rounded((left, top): Point, (right, bottom): Point, upper: f64, lower: f64) -> Vec<Point> {
    let corners = [
        ((right - upper, top + upper), upper, -1.0),
        ((right - lower, bottom - lower), lower, 0.0),
        ((left + lower, bottom - lower), lower, 1.0),
        ((left + upper, top + upper), upper, 2.0),
    ];
    let turn = |(centre, radius, quarter): (Point, f64, f64)| {
        arc(centre, radius, quarter * FRAC_PI_2, (quarter + 1.0) * FRAC_PI_2)
    };
    corners.into_iter().flat_map(turn).chain([(right - upper, top)]).collect()
}

pub struct Stencil<'a> {
    pub picture: &'a mut Picture,
    pub centre: Point,
    pub radius: f64,
    pub ink: Ink,
    /// The cosine and sine of the angle by which the drawing is turned.
    pub turn: Point,
}

impl Stencil<'_> {
    /// An opaque colour, from the paper's at 0 to the ink's at 1.
    pub fn tint(&self, strength: f64) -> Colour {
        self.tint_of(self.ink, strength)
    }

    pub fn tint_of(&self, ink: Ink, strength: f64) -> Colour {
        self.picture.theme.background().towards(self.picture.theme.mark(ink), strength)
    }

    fn place(&self, (x, y): Point) -> Point {
        let (cos, sin) = (self.radius * self.turn.0, self.radius * self.turn.1);
        (self.centre.0 + cos * x - sin * y, self.centre.1 + sin * x + cos * y)
    }

    fn placed(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.place(point)).collect()
    }

    pub fn line(&mut self, points: &[Point], width: f64, colour: Colour) {
        self.picture.line(&self.placed(points), Pen::solid(colour, (width * self.radius).max(0.8)));
    }

    pub fn area(&mut self, corners: &[Point], colour: Colour) {
        self.picture.area(&self.placed(corners), colour);
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.picture.disc(self.place(centre), radius * self.radius, colour);
    }

    pub fn ring(&mut self, centre: Point, radius: f64, width: f64, colour: Colour) {
        let pen = Pen::solid(colour, (width * self.radius).max(0.8));
        self.picture.ring(self.place(centre), radius * self.radius, pen);
    }

    /// Writes a part's value, no wider than `room`.
    pub fn write(&mut self, digits: Option<String>, at: Point, room: f64) {
        let Some(digits) = digits else { return };
        let size = (0.37 * self.radius).max(9.5);
        let text = Text::new(&digits, size).bold();
        let fit = (room * self.radius / text.width()).min(1.0);
        let colour = self.picture.theme.text(Ink::Theory);
        self.picture.write(Text::new(&digits, size * fit).bold(), self.place(at), Align::Middle, colour);
    }
}
