//! A plotters backend that writes SVG path data, which a canvas takes too, in one call, as a `Path2D`.
//!
//! plotters works in whole numbers, so its grid is made much finer than a CSS pixel.

use crate::geometry::{Point, Rect};
use plotters::element::{Circle, Drawable, PathElement, Polygon, Rectangle};
use plotters::style::BLACK;
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, DrawingBackend, DrawingErrorKind};
use std::convert::Infallible;

/// Grid steps in a CSS pixel.
pub const GRID: f64 = 10.0;

/// Outlines that will be painted alike. Their colour comes with the painting, so plotters' styles are unused.
#[derive(Clone, Default)]
pub struct Path {
    pub data: String,
}

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

fn on_grid((x, y): Point) -> BackendCoord {
    let step = |v: f64| (v * GRID).round().clamp(-1e8, 1e8) as i32;
    (step(x), step(y))
}

impl Path {
    fn add(&mut self, element: &impl Drawable<Self>, points: &[Point]) -> &mut Self {
        let size = self.get_size();
        // Writing to a string cannot fail.
        let _ = element.draw(points.iter().copied().map(on_grid), self, size);
        self
    }

    pub fn line(&mut self, points: &[Point]) -> &mut Self {
        self.add(&PathElement::<Point>::new([], BLACK), points)
    }

    pub fn polygon(&mut self, corners: &[Point]) -> &mut Self {
        self.add(&Polygon::<Point>::new([], BLACK), corners)
    }

    pub fn rect(&mut self, rect: Rect) -> &mut Self {
        let corners = [(rect.left, rect.top), (rect.right, rect.bottom)];
        self.add(&Rectangle::new(corners, BLACK), &corners)
    }

    pub fn circle(&mut self, centre: Point, radius: f64) -> &mut Self {
        self.add(&Circle::new(centre, (radius * GRID).round() as i32, BLACK), &[centre])
    }

    pub fn rounded_rect(&mut self, rect: Rect, radius: f64) -> &mut Self {
        let radius = radius.min(rect.width() / 2.0).min(rect.height() / 2.0);
        let (x, y) = on_grid((rect.left + radius, rect.top));
        let (across, down) = on_grid((rect.width() - 2.0 * radius, rect.height() - 2.0 * radius));
        let r = (radius * GRID).round() as i32;
        self.command('M', &[x, y]);
        for (side, turn) in
            [([across, 0], [r, r]), ([0, down], [-r, r]), ([-across, 0], [-r, -r]), ([0, -down], [r, -r])]
        {
            self.command('l', &side);
            self.command('a', &[r, r, 0, 0, 1, turn[0], turn[1]]);
        }
        self.data.push('z');
        self
    }

    /// Writes digits by hand, since `write!` would take most of the time of a layout.
    fn command(&mut self, letter: char, numbers: &[i32]) {
        self.data.push(letter);
        for (i, &number) in numbers.iter().enumerate() {
            if number < 0 {
                self.data.push('-');
            } else if i > 0 {
                self.data.push(' ');
            }
            push_digits(&mut self.data, number.unsigned_abs());
        }
    }

    fn trace(&mut self, points: impl IntoIterator<Item = BackendCoord>) -> bool {
        let mut last = None;
        for (x, y) in points {
            match last.replace((x, y)) {
                None => self.command('M', &[x, y]),
                Some((from_x, from_y)) if from_y == y => self.command('h', &[x - from_x]),
                Some((from_x, from_y)) if from_x == x => self.command('v', &[y - from_y]),
                Some((from_x, from_y)) => self.command('l', &[x - from_x, y - from_y]),
            }
        }
        last.is_some()
    }
}

fn push_digits(text: &mut String, number: u32) {
    if number >= 10 {
        push_digits(text, number / 10);
    }
    text.push(char::from(b'0' + (number % 10) as u8));
}

impl DrawingBackend for Path {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (1 << 28, 1 << 28)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, _: &S) -> Drawn {
        self.trace(path);
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        _: &S,
    ) -> Drawn {
        if self.trace(corners) {
            self.data.push('z');
        }
        Ok(())
    }

    fn draw_rect<S: BackendStyle>(&mut self, a: BackendCoord, b: BackendCoord, style: &S, _: bool) -> Drawn {
        self.fill_polygon([a, (b.0, a.1), b, (a.0, b.1)], style)
    }

    fn draw_circle<S: BackendStyle>(&mut self, (x, y): BackendCoord, radius: u32, _: &S, _: bool) -> Drawn {
        let r = radius as i32;
        self.command('M', &[x - r, y]);
        self.command('a', &[r, r, 0, 0, 1, 2 * r, 0, r, r, 0, 0, 1, -2 * r, 0]);
        Ok(())
    }
}
