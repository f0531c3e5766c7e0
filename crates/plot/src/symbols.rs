//! Small shapes: markers, arrows, hatching and handles.

use crate::geometry::{Point, Rect, between, distance};
use crate::picture::{Pen, Picture, Series, Symbol};
use crate::range::Frame;
use crate::theme::Colour;
use homeolab_schema::figure::{Ink, Marker};

/// The radius of a marker at the usual font size.
pub fn marker_radius(marker: Marker) -> f64 {
    match marker {
        Marker::SmallDot | Marker::Tick => 1.7,
        Marker::Dot | Marker::Cross => 3.8,
        Marker::Ring => 4.4,
        Marker::Diamond => 5.2,
        Marker::Star => 7.5,
    }
}

/// The form of a marker, made larger by `rim` on every side.
fn symbol(marker: Marker, radius: f64, rim: f64, zoom: f64) -> Symbol {
    let width = (0.42 * radius).min(1.8 * zoom) + 2.0 * rim;
    let spokes = |count: u32, inner: f64| {
        let corner = |i: u32| {
            let (sin, cos) = libm::sincos(std::f64::consts::TAU * f64::from(i) / f64::from(count));
            let reach = (radius + 1.6 * rim) * if i.is_multiple_of(2) { 1.0 } else { inner };
            (reach * sin, -reach * cos)
        };
        Symbol::Polygon((0..count).map(corner).collect())
    };
    match marker {
        Marker::Cross => Symbol::Cross { radius, width },
        Marker::Ring => Symbol::Ring { radius, width },
        Marker::Diamond => spokes(4, 1.0),
        Marker::Star => spokes(10, 0.45),
        Marker::Dot | Marker::SmallDot | Marker::Tick => Symbol::Disc { radius: radius + rim },
    }
}

/// The points are data of `frame`, or else CSS pixels. A few markers get a rim, which parts them from curves.
pub fn draw_markers(
    (points, frame): (&[Point], Option<Frame>),
    marker: Marker,
    radius: f64,
    colour: Colour,
    picture: &mut Picture,
) {
    let (zoom, paper) = (picture.zoom, picture.theme.background().faded(colour.opacity()));
    let mut draw = |rim, colour| {
        picture.add(Series::Markers(points.to_vec(), symbol(marker, radius, rim, zoom), colour), frame);
    };
    if points.len() <= 60 && !matches!(marker, Marker::SmallDot | Marker::Ring) {
        draw(0.9 * zoom, paper);
    }
    draw(0.0, colour);
}

/// A sample of a mark, to stand before a label that would not otherwise say which mark it names.
#[derive(Clone, Copy)]
pub enum Swatch {
    Line(Pen),
    Marker(Marker, Colour),
    Fill(Colour),
}

impl Swatch {
    /// With the gap before its label, at the usual font size.
    pub fn width(self) -> f64 {
        if matches!(self, Self::Line(_)) { 21.0 } else { 15.0 }
    }

    pub fn draw(self, (left, y): Point, picture: &mut Picture) {
        let zoom = picture.zoom;
        let centre = (left + 6.0 * zoom, y);
        match self {
            Self::Line(pen) => picture.line(&[(left + zoom, y), (left + 16.0 * zoom, y)], pen),
            Self::Marker(marker, colour) => {
                draw_markers(
                    (&[centre], None),
                    marker,
                    marker_radius(marker).clamp(2.2, 5.5) * zoom,
                    colour,
                    picture,
                );
            }
            Self::Fill(colour) => picture.rect(Rect::around(centre, (10.0 * zoom, 10.0 * zoom)), colour),
        }
    }
}

/// An arrow with a head that is at most `head` long.
pub fn draw_arrow(from: Point, to: Point, head: f64, pen: Pen, picture: &mut Picture) {
    let length = distance(from, to);
    if length > 0.5 {
        let neck = between(to, from, (head / length).min(0.6));
        let (dx, dy) = (0.42 * (to.1 - neck.1), 0.42 * (neck.0 - to.0));
        picture.line(&[from, neck], pen);
        picture.area(&[to, (neck.0 + dx, neck.1 + dy), (neck.0 - dx, neck.1 - dy)], pen.colour);
    }
}

/// The radius of a handle with its aura, at the usual font size.
pub const HANDLE_RADIUS: f64 = 14.0;

/// A knob, with a small arrowhead on each side to which it can be dragged.
pub fn draw_handle(at: Point, (across, up): (bool, bool), ink: Ink, picture: &mut Picture) {
    let (zoom, colour, background) = (picture.zoom, picture.theme.mark(ink), picture.theme.background());
    let aura = background.towards(colour, 0.2).faded(0.6);
    picture.disc(at, HANDLE_RADIUS * zoom, aura);

    for (dx, dy) in [(zoom, 0.0), (-zoom, 0.0), (0.0, zoom), (0.0, -zoom)] {
        let out = |along: f64, aside: f64| (at.0 + along * dx + aside * dy, at.1 + along * dy + aside * dx);
        if if dy == 0.0 { across } else { up } {
            picture.area(&[out(12.4, 0.0), out(9.2, 2.7), out(9.2, -2.7)], colour.faded(0.75));
        }
    }

    picture.disc(at, 7.4 * zoom, background);
    picture.disc(at, 5.6 * zoom, colour);
}

/// Given a slope and a level, the stretches of x over which the line y + slope·x = level is in a shape.
pub type Chords<'a> = &'a dyn Fn(f64, f64) -> Vec<(f64, f64)>;

/// Parallel lines that tell fills apart without their colour.
pub struct Hatch {
    slopes: &'static [f64],
    pitch: f64,
}

impl Hatch {
    pub fn of_verdict(ink: Ink) -> Option<Self> {
        match ink {
            Ink::Caution => Some(Self { slopes: &[-1.0], pitch: 13.0 }),
            Ink::Bad => Some(Self { slopes: &[1.0], pitch: 8.0 }),
            _ => None,
        }
    }

    pub fn of_category(ink: Ink) -> Option<Self> {
        let slopes: &[f64] = match ink {
            Ink::Good | Ink::Faint | Ink::Rate | Ink::Nth(0) => return None,
            Ink::Caution | Ink::Bad => return Self::of_verdict(ink),
            Ink::Threshold => &[-0.4],
            Ink::Sensor => &[0.4],
            Ink::Gain => &[1.0, -1.0],
            Ink::Input => &[0.0],
            Ink::Theory => &[0.4, -0.4],
            Ink::Contrast => &[1.0, 0.0],
            Ink::Nth(n) => [&[0.4, -0.4][..], &[-0.4], &[0.4], &[1.0, -1.0], &[0.0]][usize::from(n % 5)],
        };
        Some(Self { slopes, pitch: 9.0 })
    }

    pub fn draw(&self, bounds: Rect, ink: Ink, picture: &mut Picture, chords: Chords) {
        let pitch = self.pitch * picture.zoom;
        let mut strokes = Vec::new();
        for &slope in self.slopes {
            let (a, b) = (slope * bounds.left, slope * bounds.right);
            let (first, last) = ((bounds.top + a.min(b)) / pitch, (bounds.bottom + a.max(b)) / pitch);
            for level in (first.ceil() as i32..=last as i32).map(|i| f64::from(i) * pitch) {
                for (from, to) in chords(slope, level) {
                    strokes.push([(from, level - slope * from), (to, level - slope * to)]);
                }
            }
        }
        let strength = if bounds.width() < 30.0 { 0.7 } else { 0.24 };
        picture.hatch(strokes, Pen::solid(picture.theme.mark(ink).faded(strength), 0.9 * picture.zoom));
    }
}
