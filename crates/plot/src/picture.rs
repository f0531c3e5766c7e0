//! A figure after layout: what to hand to plotters, from back to front, and the few things that it lacks.

use crate::geometry::{Point, Rect};
use crate::range::Frame;
use crate::text::Text;
use crate::theme::{Colour, Theme};

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and a gap. Caps are round.
    pub dash: Option<(f64, f64)>,
}

impl Pen {
    pub fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: None }
    }
}

/// Indexed pixels, from the top left, stretched over `rect`.
pub struct Bitmap {
    pub rect: Rect,
    /// At least 1.
    pub columns: usize,
    pub pixels: Vec<u8>,
    pub palette: Vec<Colour>,
    /// Whether pixels blend into their neighbours when stretched.
    pub smooth: bool,
}

impl Bitmap {
    pub fn rows(&self) -> usize {
        self.pixels.len() / self.columns
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Start,
    Middle,
    End,
}

pub struct Lettering {
    pub text: Text,
    /// On the baseline.
    pub at: Point,
    pub align: Align,
    pub colour: Colour,
    /// An outline that keeps it readable over marks.
    pub halo: Option<Colour>,
    /// Whether it reads upwards.
    pub is_turned: bool,
}

impl Lettering {
    /// Its text, if plotters can write it: plotters has neither halos nor subscripts.
    pub fn plain(&self) -> Option<String> {
        self.text.plain().filter(|_| self.halo.is_none() && !self.is_turned)
    }
}

/// The width of a halo's stroke, in em.
pub const HALO: f64 = 0.28;

/// The form of a marker, in CSS pixels.
#[derive(Clone)]
pub enum Symbol {
    Disc {
        radius: f64,
    },
    Ring {
        radius: f64,
        width: f64,
    },
    Cross {
        radius: f64,
        width: f64,
    },
    /// Its corners, seen from its centre.
    Polygon(Vec<Point>),
}

/// What plotters draws.
pub enum Series {
    Line(Vec<Point>, Pen),
    Area(Vec<Point>, Colour),
    /// Two opposite corners of each, and the gap in CSS pixels between neighbours.
    Boxes(Vec<[Point; 2]>, f64, Colour),
    Markers(Vec<Point>, Symbol, Colour),
}

pub enum Item {
    /// In the data coordinates of a frame, or else in CSS pixels.
    Series(Series, Option<Frame>),
    Text(Lettering),
    /// Thousands of short strokes, painted at once: hatching, or the spikes of a raster.
    Hatching(Vec<[Point; 2]>, Pen),
    Bitmap(Bitmap),
}

pub struct Picture {
    pub theme: Theme,
    /// The font size over the usual one. Lines and markers grow with it.
    pub zoom: f64,
    pub is_print: bool,
    pub items: Vec<Item>,
}

impl Picture {
    pub fn add(&mut self, series: Series, frame: Option<Frame>) {
        self.items.push(Item::Series(series, frame));
    }

    pub fn line(&mut self, points: &[Point], pen: Pen) {
        if points.len() >= 2 {
            self.add(Series::Line(points.to_vec(), pen), None);
        }
    }

    pub fn area(&mut self, corners: &[Point], colour: Colour) {
        if corners.len() >= 3 {
            self.add(Series::Area(corners.to_vec(), colour), None);
        }
    }

    pub fn rect(&mut self, rect: Rect, colour: Colour) {
        self.add(Series::Boxes(vec![[(rect.left, rect.top), (rect.right, rect.bottom)]], 0.0, colour), None);
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.add(Series::Markers(vec![centre], Symbol::Disc { radius }, colour), None);
    }

    pub fn ring(&mut self, centre: Point, radius: f64, pen: Pen) {
        self.add(Series::Markers(vec![centre], Symbol::Ring { radius, width: pen.width }, pen.colour), None);
    }

    pub fn hatch(&mut self, strokes: Vec<[Point; 2]>, pen: Pen) {
        if !strokes.is_empty() {
            self.items.push(Item::Hatching(strokes, pen));
        }
    }

    pub fn paste(&mut self, bitmap: Bitmap) {
        self.items.push(Item::Bitmap(bitmap));
    }

    /// Writes a line of text whose middle is at the height of `at`.
    pub fn write(&mut self, text: Text, at: Point, align: Align, colour: Colour) {
        self.write_over(text, at, align, colour, None);
    }

    pub fn write_over(&mut self, text: Text, at: Point, align: Align, colour: Colour, halo: Option<Colour>) {
        if !text.is_empty() {
            let at = (at.0, (at.1 + 0.35 * text.size).round());
            self.items.push(Item::Text(Lettering { text, at, align, colour, halo, is_turned: false }));
        }
    }

    /// Writes a line of text upwards, with its middle at `at`.
    pub fn write_turned(&mut self, text: Text, (x, y): Point, colour: Colour) {
        let at = (x + 0.35 * text.size, y);
        self.items.push(Item::Text(Lettering {
            text,
            at,
            align: Align::Middle,
            colour,
            halo: None,
            is_turned: true,
        }));
    }

    /// Writes lines of text, centred in `rect`.
    pub fn write_block(&mut self, lines: Vec<Text>, rect: Rect, colour: Colour, halo: Option<Colour>) {
        let (x, middle) = rect.centre();
        let first = 0.5 - lines.len() as f64 / 2.0;
        for (i, line) in lines.into_iter().enumerate() {
            let y = middle + (first + i as f64) * line.line_height();
            self.write_over(line, (x, y), Align::Middle, colour, halo);
        }
    }
}
