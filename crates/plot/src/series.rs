//! Draws series and plain text with plotters, on any of its backends.
//!
//! plotters counts in whole numbers, so it gets a grid much finer than a CSS pixel, which the backend scales down.

use crate::geometry::{Point, Rect};
use crate::picture::{Align, Lettering, Pen, Series, Symbol};
use crate::range::{Frame, Range, Ruler};
use crate::text::FONT_FAMILY;
use crate::theme::Colour;
use homeolab_schema::figure::Scale;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Steps of plotters' grid in a CSS pixel.
pub const GRID: f64 = 10.0;
/// How far above the baseline both backends put the middle of a line of text, in em.
const TEXT_MIDDLE: f64 = 0.27;

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
type Plane<B> = DrawingArea<B, Cartesian2d<Ruler, Ruler>>;

/// A length in steps of the grid.
pub fn steps(pixels: f64) -> i32 {
    (pixels * GRID).round().clamp(-1e8, 1e8) as i32
}

impl Ranged for Ruler {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let along = Self { start: f64::from(start) / GRID, end: f64::from(end) / GRID, ..*self };
        steps(along.edge(*value))
    }

    /// Ticks are chosen in the layout, which knows human units and the widths of labels.
    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        Vec::new()
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.value(self.start)..self.value(self.end)
    }
}

impl From<Colour> for RGBAColor {
    fn from(colour: Colour) -> Self {
        let [red, green, blue, _] = colour.0;
        Self(red, green, blue, (100.0 * colour.opacity()).round() / 100.0)
    }
}

fn filled(colour: Colour) -> ShapeStyle {
    RGBAColor::from(colour).filled()
}

fn stroked(colour: Colour, width: f64) -> ShapeStyle {
    RGBAColor::from(colour).stroke_width(steps(width) as u32)
}

/// A backend with the size of a figure.
pub struct Sheet<B: DrawingBackend> {
    root: DrawingArea<B, Shift>,
    /// Coordinates in CSS pixels.
    page: Plane<B>,
}

fn plane<B: DrawingBackend>(root: &DrawingArea<B, Shift>, Frame { rect, x, y }: Frame) -> Plane<B> {
    let area =
        root.clone().shrink((steps(rect.left), steps(rect.top)), (steps(rect.width()), steps(rect.height())));
    let pixels = |ruler: Ruler| steps(ruler.start)..steps(ruler.end);
    area.apply_coord_spec(Cartesian2d::new(x, y, (pixels(x), pixels(y))))
}

impl<B: DrawingBackend> Sheet<B> {
    pub fn new(backend: B, (width, height): Point) -> Self {
        // A canvas reports its device pixels, and the area is stretched from those to the grid.
        let root = backend.into_drawing_area().shrink((0, 0), (steps(width), steps(height)));
        let (across, up) = (Range::new(Scale::Linear, 0.0, width), Range::new(Scale::Linear, height, 0.0));
        let page = plane(&root, Frame::new(Rect::spanning((0.0, 0.0), (width, height)), across, up));
        Self { root, page }
    }

    pub fn fill(&self, colour: Colour) -> Drawn<B> {
        self.root.fill(&RGBAColor::from(colour))
    }

    pub fn draw(&self, series: &Series, frame: Option<Frame>) -> Drawn<B> {
        let panel = frame.map(|frame| plane(&self.root, frame));
        let plane = panel.as_ref().unwrap_or(&self.page);
        match series {
            Series::Line(points, pen) => line(plane, points, *pen),
            Series::Area(corners, colour) => plane.draw(&Polygon::new(corners.clone(), filled(*colour))),
            Series::Boxes(boxes, gap, colour) => boxes.iter().try_for_each(|&corners| {
                let side = steps(gap / 2.0) as u32;
                plane.draw(&*Rectangle::new(corners, filled(*colour)).set_margin(0, 0, side, side))
            }),
            Series::Markers(points, symbol, colour) => markers(plane, points, symbol, *colour),
        }
    }

    /// Writes `words`, the plain text of `lettering`, with its font size multiplied by `font_scale`.
    pub fn write(&self, words: &str, lettering: &Lettering, font_scale: f64) -> Drawn<B> {
        let Lettering { text, at: (x, baseline), align, colour, .. } = lettering;
        let weight = if text.bold { FontStyle::Bold } else { FontStyle::Normal };
        let font =
            FontDesc::new(FontFamily::Name(FONT_FAMILY), f64::from(steps(text.size)) * font_scale, weight);
        let side = match align {
            Align::Start => HPos::Left,
            Align::Middle => HPos::Center,
            Align::End => HPos::Right,
        };
        let style = font.color(&RGBAColor::from(*colour)).pos(Pos::new(side, VPos::Center));
        self.page.draw(&Text::new(words, (*x, baseline - TEXT_MIDDLE * text.size), style))
    }
}

fn line<B: DrawingBackend>(plane: &Plane<B>, points: &[Point], pen: Pen) -> Drawn<B> {
    let (points, style) = (points.iter().copied(), stroked(pen.colour, pen.width));
    match pen.dash {
        None => LineSeries::new(points, style).try_for_each(|element| plane.draw(&element)),
        Some((dash, gap)) => DashedLineSeries::new(points, steps(dash), steps(gap), style)
            .into_iter()
            .try_for_each(|element| plane.draw(&element)),
    }
}

fn markers<B: DrawingBackend>(
    plane: &Plane<B>,
    points: &[Point],
    symbol: &Symbol,
    colour: Colour,
) -> Drawn<B> {
    let mut points = points.iter().copied();
    let (radius, style) = match symbol {
        Symbol::Disc { radius } => (radius, filled(colour)),
        Symbol::Ring { radius, width } => (radius, stroked(colour, *width)),
        Symbol::Cross { radius, width } => {
            return PointSeries::<_, _, Cross<_, _>, _>::new(points, steps(*radius), stroked(colour, *width))
                .try_for_each(|cross| plane.draw(&cross));
        }
        Symbol::Polygon(corners) => {
            let corners: Vec<_> = corners.iter().map(|&(x, y)| (steps(x), steps(y))).collect();
            return points.try_for_each(|at| {
                plane.draw(&(EmptyElement::at(at) + Polygon::new(corners.clone(), filled(colour))))
            });
        }
    };
    PointSeries::<_, _, Circle<_, _>, _>::new(points, steps(*radius), style)
        .try_for_each(|circle| plane.draw(&circle))
}
