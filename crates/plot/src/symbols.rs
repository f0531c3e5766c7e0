//! Small shapes: markers, arrows, hatching and handles.

use crate::geometry::{Point, Rect, between, distance};
use crate::path::Path;
use crate::picture::{Pen, Picture};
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

pub fn draw_markers(points: &[Point], marker: Marker, radius: f64, colour: Colour, picture: &mut Picture) {
    let mut path = Path::default();
    let spokes = |(x, y): Point, count: u32, inner: f64| -> Vec<Point> {
        let corner = |i: u32| {
            let (sin, cos) = libm::sincos(std::f64::consts::TAU * f64::from(i) / f64::from(count));
            let reach = if i.is_multiple_of(2) { radius } else { radius * inner };
            (x + reach * sin, y - reach * cos)
        };
        (0..count).map(corner).collect()
    };
    for &(x, y) in points {
        let r = radius;
        match marker {
            Marker::Cross => {
                path.line(&[(x - r, y - r), (x + r, y + r)]).line(&[(x - r, y + r), (x + r, y - r)])
            }
            Marker::Diamond => path.polygon(&spokes((x, y), 4, 1.0)),
            Marker::Star => path.polygon(&spokes((x, y), 10, 0.45)),
            Marker::Ring => path.circle((x, y), r),
            // A round cap on a line of no length is a dot in a quarter of the bytes.
            _ => path.line(&[(x, y), (x + 0.1, y)]),
        };
    }
    let zoom = picture.zoom;
    let rim = picture.theme.background().faded(if points.len() <= 60 { colour.opacity() } else { 0.0 });
    let (width, filled) = match marker {
        Marker::Cross | Marker::Ring => ((0.42 * radius).min(1.8 * zoom), false),
        Marker::Diamond | Marker::Star => (0.0, true),
        _ => (2.0 * radius, false),
    };
    if rim.opacity() > 0.0 && marker != Marker::SmallDot && marker != Marker::Ring {
        picture.stroke(&path, Pen::solid(rim, width + 1.8 * zoom));
    }
    if filled { picture.fill(&path, colour) } else { picture.stroke(&path, Pen::solid(colour, width)) }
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
            Self::Line(pen) => {
                picture.stroke(Path::default().line(&[(left + zoom, y), (left + 16.0 * zoom, y)]), pen)
            }
            Self::Marker(marker, colour) => {
                draw_markers(
                    &[centre],
                    marker,
                    marker_radius(marker).clamp(2.2, 5.5) * zoom,
                    colour,
                    picture,
                );
            }
            Self::Fill(colour) => {
                picture.fill(Path::default().rect(Rect::around(centre, (10.0 * zoom, 10.0 * zoom))), colour)
            }
        }
    }
}

/// Adds an arrow to a path of shafts and a path of heads.
pub fn add_arrow(from: Point, to: Point, head: f64, shafts: &mut Path, heads: &mut Path) {
    let length = distance(from, to);
    if length > 0.5 {
        let neck = between(to, from, (head / length).min(0.6));
        let (dx, dy) = (0.42 * (to.1 - neck.1), 0.42 * (neck.0 - to.0));
        shafts.line(&[from, neck]);
        heads.polygon(&[to, (neck.0 + dx, neck.1 + dy), (neck.0 - dx, neck.1 - dy)]);
    }
}

/// The radius of a handle with its aura, at the usual font size.
pub const HANDLE_RADIUS: f64 = 14.0;

/// A knob, with a small arrowhead on each side to which it can be dragged.
pub fn draw_handle(at: Point, (across, up): (bool, bool), ink: Ink, picture: &mut Picture) {
    let (zoom, colour, background) = (picture.zoom, picture.theme.mark(ink), picture.theme.background());
    let aura = background.towards(colour, 0.2).faded(0.6);
    picture.fill(Path::default().circle(at, HANDLE_RADIUS * zoom), aura);
    let mut heads = Path::default();
    for (dx, dy) in [(zoom, 0.0), (-zoom, 0.0), (0.0, zoom), (0.0, -zoom)] {
        let out = |along: f64, aside: f64| (at.0 + along * dx + aside * dy, at.1 + along * dy + aside * dx);
        if if dy == 0.0 { across } else { up } {
            heads.polygon(&[out(12.4, 0.0), out(9.2, 2.7), out(9.2, -2.7)]);
        }
    }
    picture.fill(&heads, colour.faded(0.75));
    picture.fill(Path::default().circle(at, 7.4 * zoom), background);
    picture.fill(Path::default().circle(at, 5.6 * zoom), colour);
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
        let mut path = Path::default();
        for &slope in self.slopes {
            let (a, b) = (slope * bounds.left, slope * bounds.right);
            let (first, last) = ((bounds.top + a.min(b)) / pitch, (bounds.bottom + a.max(b)) / pitch);
            for level in (first.ceil() as i32..=last as i32).map(|i| f64::from(i) * pitch) {
                for (from, to) in chords(slope, level) {
                    path.line(&[(from, level - slope * from), (to, level - slope * to)]);
                }
            }
        }
        let strength = if bounds.width() < 30.0 { 0.7 } else { 0.24 };
        picture.stroke(&path, Pen::solid(picture.theme.mark(ink).faded(strength), 0.9 * picture.zoom));
    }
}
