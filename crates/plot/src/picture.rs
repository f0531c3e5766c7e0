//! The list of things to paint, from back to front.

use crate::geometry::{Point, Rect};
use crate::path::Path;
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
}

/// The width of a halo's stroke, in em.
pub const HALO: f64 = 0.28;

pub enum Item {
    Fill(String, Colour),
    Stroke(String, Pen),
    Text(Lettering),
    Bitmap(Bitmap),
}

pub struct Picture {
    pub theme: Theme,
    /// The font size over the usual one. Lines and markers grow with it.
    pub zoom: f64,
    pub items: Vec<Item>,
}

impl Picture {
    pub fn fill(&mut self, path: &Path, colour: Colour) {
        if !path.data.is_empty() {
            self.items.push(Item::Fill(path.data.clone(), colour));
        }
    }

    pub fn stroke(&mut self, path: &Path, pen: Pen) {
        if !path.data.is_empty() {
            self.items.push(Item::Stroke(path.data.clone(), pen));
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
            self.items.push(Item::Text(Lettering { text, at, align, colour, halo }));
        }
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
