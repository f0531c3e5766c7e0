//! Draws the layers of a panel, and says where each one's label may go.

use crate::geometry::{
    Point, Rect, between, chords, crisp, decimated, distance, is_finite, length, simplified,
};
use crate::heat::{Colouring, draw_cloud, draw_map};
use crate::labels::Target;
use crate::occupancy::{CURVE, Occupancy, PALE, SOLID};

use crate::picture::{Pen, Picture, Series};
use crate::range::{Frame, Ruler};
use crate::symbols::{Hatch, Swatch, draw_arrow, draw_markers, marker_radius};

use crate::theme::Colour;
use homeolab_schema::figure::{Ink, Layer, Mark, Marker, Stroke};

/// More points than this are stamped into a bitmap.
const MOST_MARKERS: usize = 3000;
/// The width of a column that keeps four points, and how far a simplified line may stray.
const FINENESS: (f64, f64) = (1.0, 0.08);

pub struct Painter<'a> {
    pub frame: Frame,
    pub picture: &'a mut Picture,
    pub occupancy: Occupancy,

    /// The opacity of everything, which is low for a pinned run.
    pub opacity: f64,
}

pub fn is_raster(layer: &Layer) -> bool {
    matches!(layer.mark, Mark::Points { marker: Marker::Tick, .. })
}

/// Points spread evenly along lines, cheapest at `favourite`, a share of the way along.
fn anchors(runs: &[Vec<Point>], favourite: f64) -> Vec<(Point, f64)> {
    // Steep stretches count for little, or a noisy trace would get all its anchors in its bursts.
    let measure = |pair: &[Point]| (pair[1].0 - pair[0].0).abs() + 0.25 * (pair[1].1 - pair[0].1).abs();
    let segments = || runs.iter().flat_map(|run| run.windows(2));
    let total: f64 = segments().map(measure).sum();
    let (mut anchors, mut passed) = (Vec::new(), 0.0);
    for pair in segments() {
        let step = measure(pair);
        while anchors.len() < 24 && step > 0.0 {
            let share = (anchors.len() as f64 + 0.5) / 24.0;
            if share * total > passed + step {
                break;
            }
            anchors.push((
                between(pair[0], pair[1], (share * total - passed) / step),
                8.0 * (share - favourite).abs(),
            ));
        }
        passed += step;
    }
    anchors
}

impl Painter<'_> {
    fn colour(&self, layer: &Layer) -> Colour {
        self.picture.theme.mark(layer.ink).faded(self.opacity * if layer.light { 0.48 } else { 1.0 })
    }

    fn pen(&self, layer: &Layer) -> Pen {
        let zoom = self.picture.zoom;
        let (width, dash) = match layer.stroke {
            Stroke::Solid => (if layer.light { 1.4 } else { 1.9 }, None),
            Stroke::Thin => (1.0, None),
            Stroke::Thick => (3.0, None),
            Stroke::Dashed => (1.5, Some((5.0 * zoom, 5.0 * zoom))),
            Stroke::Dotted => (1.9, Some((0.2, 4.1 * zoom))),
        };
        Pen { colour: self.colour(layer), width: width * zoom, dash }
    }

    fn beside(&self, points: Vec<(Point, f64)>, radius: f64) -> Option<Target> {
        Some(Target::Beside(points, radius + 4.0 * self.picture.zoom))
    }

    pub fn swatch(&self, layer: &Layer) -> Option<Swatch> {
        match layer.mark {
            Mark::Line { .. } | Mark::HorizontalRule(_) => Some(Swatch::Line(self.pen(layer))),
            Mark::Points { marker, .. } => Some(Swatch::Marker(marker, self.colour(layer))),
            Mark::Bars { .. } | Mark::Band { .. } => Some(Swatch::Fill(self.fill(layer))),
            _ => None,
        }
    }

    fn fill(&self, layer: &Layer) -> Colour {
        let strength = match layer.mark {
            Mark::Bars { .. } => return self.colour(layer).faded(0.75),
            _ if layer.ink == Ink::Faint => 0.2,
            Mark::Band { .. } => 0.19,
            _ => 0.12,
        };
        // Fills are pale already, so a light one is only a little paler.
        self.colour(layer).faded(strength * if layer.light { 1.4 } else { 1.0 })
    }

    /// Draws a layer other than a handle. `None` if it has no place for a label.
    pub fn draw(&mut self, layer: &Layer) -> Option<Target> {
        let frame = self.frame;
        let rect = frame.rect;
        match &layer.mark {
            Mark::Line { x, y } => self.line(layer, x.iter().zip(y).map(|(&x, &y)| frame.point(x, y)), 0.9),
            Mark::Points { x, y, marker } => self.points(layer, x, y, *marker),
            Mark::Band { x, low, high } => self.band(layer, x, low, high),
            Mark::ErrorBars { x, low, high } => self.error_bars(layer, x, low, high),
            Mark::Region { x, y } => {
                self.region(layer, x.iter().zip(y).map(|(&x, &y)| frame.corner(x, y)), false)
            }
            Mark::Bars { x, y, width } => self.bars(layer, x, y, *width),
            Mark::Heat(heat) => {
                draw_map(heat, &Colouring::new(heat), &frame, self.picture);
                None
            }
            Mark::Field { x, y, u, v } => self.field(layer, [x, y, u, v]),
            &Mark::HorizontalRule(y) => {
                let y = crisp(frame.y.pixel(y));
                self.line(layer, [(rect.left, y), (rect.right, y)].into_iter(), 1.0)
            }
            &Mark::VerticalRule(x) => {
                let x = crisp(frame.x.pixel(x));
                self.line(layer, [(x, rect.top), (x, rect.bottom)].into_iter(), 0.0)
            }
            &Mark::Span(from, to) => {
                let (from, to) = (frame.x.edge(from), frame.x.edge(to));
                let corners = [(from, rect.top), (to, rect.top), (to, rect.bottom), (from, rect.bottom)];
                self.region(layer, corners.into_iter(), true)
            }
            &Mark::Note { x, y, anchor } => {
                Some(frame.point(x, y)).filter(|&at| frame.shows(at)).map(|at| Target::Fixed(at, anchor))
            }
            Mark::Handle { .. } => None,
        }
    }

    fn line(&mut self, layer: &Layer, points: impl Iterator<Item = Point>, favourite: f64) -> Option<Target> {
        let (column, tolerance) = FINENESS;
        // plotters would draw every point, and move those outside the frame onto its edge.
        let points = decimated(points, column);
        let mut runs = self.frame.rect.grown(1.0).clip_line(&points);
        let (mut pen, mut total) = (self.pen(layer), 0.0);
        for run in &mut runs {
            *run = simplified(run, tolerance);

            total += length(run);
            self.occupancy.mark_line(run, if layer.light || self.opacity < 1.0 { CURVE / 3 } else { CURVE });
        }
        // A dense trace is clearer with a fine unbroken pen, and a hairline is much quicker to paint.
        if total > 5.0 * (self.frame.rect.width() + self.frame.rect.height()) {
            pen = Pen::solid(pen.colour, pen.width.min(self.picture.zoom));
        }
        runs.iter().for_each(|run| self.picture.line(run, pen));

        // A value between two gaps has no line to show it.
        let is_gap = |i: usize| points.get(i).is_none_or(|&point| !is_finite(point));
        let is_lone = |&i: &usize| is_gap(i.wrapping_sub(1)) && is_gap(i + 1) && self.frame.shows(points[i]);
        let lone: Vec<Point> =
            (0..points.len()).filter(is_lone).map(|i| points[i]).take(MOST_MARKERS).collect();
        draw_markers((&lone, None), Marker::SmallDot, pen.width, pen.colour, self.picture);
        self.beside(if layer.label.is_empty() { Vec::new() } else { anchors(&runs, favourite) }, 0.5)
    }

    fn points(&mut self, layer: &Layer, x: &[f64], y: &[f64], marker: Marker) -> Option<Target> {
        let (frame, colour, zoom) = (self.frame, self.colour(layer), self.picture.zoom);
        let placed = x.iter().zip(y).map(|(&x, &y)| ((x, y), frame.point(x, y)));
        let (data, points): (Vec<Point>, Vec<Point>) = placed.filter(|pair| frame.shows(pair.1)).unzip();
        let crowding = if points.len() > 150 && marker != Marker::SmallDot { 0.65 } else { 1.0 };
        let radius = marker_radius(marker) * zoom * crowding;
        let is_many = points.len() > MOST_MARKERS;
        if marker == Marker::Tick {
            let height =
                (0.9 * frame.y.length() / frame.y.range.span()).clamp(if is_many { 1.6 } else { 2.4 }, 24.0);
            if is_many {
                draw_cloud(&points, (1.0, height), colour, frame.rect, self.picture);
            } else {
                let spike = |&(x, y): &Point| [(x, y - height / 2.0 + 0.4), (x, y + height / 2.0 - 0.4)];
                self.picture.hatch(points.iter().map(spike).collect(), Pen::solid(colour, 1.3 * zoom));
            }
        } else if is_many {
            draw_cloud(&points, (2.0 * zoom, 2.0 * zoom), colour, frame.rect, self.picture);
        } else {
            draw_markers(
                (&data, Some(frame)),
                marker,
                radius,
                colour.faded(if points.len() > 150 { 0.75 } else { 1.0 }),
                self.picture,
            );
        }
        let ink = if points.len() > 150 { CURVE } else { SOLID };
        for &point in points.iter().step_by(points.len() / MOST_MARKERS + 1) {
            self.occupancy.mark_rect(Rect::around(point, (1.6 * radius, 1.6 * radius)), ink);
        }
        self.beside(
            points.iter().rev().step_by(points.len() / 24 + 1).map(|&point| (point, 0.0)).collect(),
            radius,
        )
    }

    fn band(&mut self, layer: &Layer, x: &[f64], low: &[f64], high: &[f64]) -> Option<Target> {
        let (frame, (column, tolerance)) = (self.frame, FINENESS);
        let row = |((&x, &low), &high): ((&f64, &f64), &f64)| {
            [frame.x.pixel(x), frame.y.edge(low), frame.y.edge(high)]
        };
        let rows: Vec<[f64; 3]> = x.iter().zip(low).zip(high).map(row).collect();
        let mut edges = Vec::new();
        for stretch in rows.split(|row| row.iter().any(|v| v.is_nan())) {
            let side = |i: usize| {
                simplified(&decimated(stretch.iter().map(|row| (row[0], row[i])), column), tolerance)
            };
            let (lower, mut outline) = (side(1), side(2));
            edges.extend(frame.rect.clip_line(&outline));
            for edge in frame.rect.clip_line(&lower) {
                self.occupancy.mark_line(&edge, PALE);
            }
            outline.extend(lower.iter().rev());
            self.picture.area(&frame.rect.clip_polygon(outline), self.fill(layer));
        }
        for edge in &edges {
            self.occupancy.mark_line(edge, PALE);
        }
        self.beside(anchors(&edges, 0.7), 0.0)
    }

    fn error_bars(&mut self, layer: &Layer, x: &[f64], low: &[f64], high: &[f64]) -> Option<Target> {
        let (frame, zoom) = (self.frame, self.picture.zoom);
        let (pen, mut tops) = (Pen::solid(self.colour(layer), 1.2 * zoom), Vec::new());
        for ((&x, &low), &high) in x.iter().zip(low).zip(high).step_by(x.len() / MOST_MARKERS + 1) {
            let ends = [frame.corner(x, low), frame.corner(x, high)];
            let Some((from, to)) = frame.rect.grown(0.5).clip_segment(ends[0], ends[1]) else { continue };
            self.picture.add(Series::Line(vec![(x, low), (x, high)], pen), Some(frame));
            for (x, y) in ends.into_iter().filter(|&end| frame.shows(end)) {
                self.picture.line(&[(x - 2.5 * zoom, y), (x + 2.5 * zoom, y)], pen);
            }
            self.occupancy.mark_line(&[from, to], CURVE);
            tops.push((to, 0.0));
        }

        self.beside(tops.split_off(tops.len().saturating_sub(24)), 2.0)
    }

    fn region(
        &mut self,
        layer: &Layer,
        corners: impl Iterator<Item = Point>,
        at_top: bool,
    ) -> Option<Target> {
        let (column, tolerance) = FINENESS;
        let corners = decimated(corners.filter(|&corner| is_finite(corner)), column);
        let polygon = simplified(&self.frame.rect.clip_polygon(corners), tolerance);
        self.picture.area(&polygon, self.fill(layer));
        if let Some(hatch) = Hatch::of_verdict(layer.ink).filter(|_| polygon.len() < 3000) {
            hatch.draw(self.frame.rect, layer.ink, self.picture, &|slope, level| {
                chords(&polygon, slope, level)
            });
        }
        (polygon.len() >= 3).then_some(Target::Inside { polygon, at_top })
    }

    fn bars(&mut self, layer: &Layer, x: &[f64], y: &[f64], width: f64) -> Option<Target> {
        let frame = self.frame;
        let (mut bars, mut tops, mut widest) = (Vec::new(), Vec::new(), 0.0);
        for (&x, &y) in x.iter().zip(y).filter(|bar| bar.1.is_finite()) {
            let (foot, top) = (frame.corner(x - width / 2.0, 0.0), frame.corner(x + width / 2.0, y));
            let bar = frame.rect.cut(Rect::spanning(foot, top));
            if is_finite(foot) && is_finite(top) && bar.area() > 0.0 {
                bars.push([(x - width / 2.0, 0.0), (x + width / 2.0, y)]);
                widest = bar.width().max(widest);
                self.occupancy.mark_rect(bar, CURVE / 2);
                tops.push((
                    frame.rect.nearest((bar.centre().0, top.1)),
                    10.0 * (1.0 - bar.height() / frame.rect.height()),
                ));
            }
        }
        let series = if widest > 4.0 {
            Series::Boxes(bars, 1.0, self.fill(layer))
        } else {
            // Narrow bars share one outline, which shows no seams.
            let outline = |[foot, top]: [Point; 2]| [foot, (foot.0, top.1), top, (top.0, foot.1)];
            Series::Area(bars.into_iter().flat_map(outline).collect(), self.fill(layer))
        };
        self.picture.add(series, Some(frame));
        self.beside(tops.iter().copied().step_by(tops.len() / 40 + 1).collect(), 0.0)
    }

    fn field(&mut self, layer: &Layer, [x, y, u, v]: [&[f64]; 4]) -> Option<Target> {
        let frame = self.frame;
        let reach = (0.3 * (frame.rect.area() / x.len().max(1) as f64).sqrt()).min(8.0 * self.picture.zoom);
        let colour = self.colour(layer).faded(if layer.ink == Ink::Faint { 0.9 } else { 0.55 });
        let pen = Pen::solid(colour, self.picture.zoom);
        for ((&x, &y), (&u, &v)) in x.iter().zip(y).zip(u.iter().zip(v)).take(MOST_MARKERS) {
            let at = frame.point(x, y);
            // The data that one pixel spans here turns a velocity into a direction on any scale.
            let inner = frame.rect.grown(-1.0).nearest(at);
            let per_pixel = |ruler: &Ruler, pixel: f64| ruler.value(pixel + 0.5) - ruler.value(pixel - 0.5);
            let heading = (u / per_pixel(&frame.x, inner.0), v / per_pixel(&frame.y, inner.1));
            let scale = reach / distance(heading, (0.0, 0.0));
            let (dx, dy) = (heading.0 * scale, heading.1 * scale);
            if frame.rect.grown(-0.5 * reach).contains(at) && is_finite((dx, dy)) {
                draw_arrow((at.0 - dx, at.1 - dy), (at.0 + dx, at.1 + dy), 0.65 * reach, pen, self.picture);
            }
        }
        None
    }
}
