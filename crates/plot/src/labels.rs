//! Places each label beside its mark, where it covers the least.
//!
//! A label tries many places, each at a cost in pixels of hidden curve, and takes the cheapest. Those with the
//! least freedom choose first.

use crate::geometry::{Point, Rect, chords, distance};
use crate::occupancy::InkSums;
use crate::path::Path;
use crate::picture::{Pen, Picture};
use crate::text::{Text, block_size};
use homeolab_schema::figure::{Anchor, Ink};

pub enum Target {
    /// A note, which stays on its side of its point if it can.
    Fixed(Point, Anchor),
    /// Beside any of these points, each with a cost, and at least this far from it.
    Beside(Vec<(Point, f64)>, f64),
    /// Within a polygon: in its middle, or at its top.
    Inside { polygon: Vec<Point>, at_top: bool },
}

impl Target {
    fn freedom(&self) -> u8 {
        match self {
            Self::Fixed(..) => 0,
            Self::Beside(points, _) if points.len() <= 2 => 1,
            Self::Beside(..) => 2,
            Self::Inside { .. } => 3,
        }
    }
}

pub struct Label<'a> {
    /// Its panel and layer.
    pub key: (usize, usize),
    pub text: &'a str,
    pub ink: Ink,
    pub target: Target,
}

/// Directions from a point to its label, each with a cost.
const SIDES: [(f64, f64, f64); 8] = [
    (0.0, -1.0, 0.0),
    (1.0, 0.0, 0.5),
    (0.0, 1.0, 1.5),
    (-1.0, 0.0, 2.0),
    (1.0, -1.0, 1.0),
    (-1.0, -1.0, 1.5),
    (1.0, 1.0, 2.0),
    (-1.0, 1.0, 2.5),
];

#[derive(Clone, Copy)]
struct Place {
    rect: Rect,
    cost: f64,
    /// The point that it names.
    origin: Option<Point>,
}

pub struct Placer<'a> {
    pub bounds: Rect,
    pub ink: InkSums,
    pub zoom: f64,
    /// Where labels stood in the last layout.
    pub last: &'a [((usize, usize), Point)],
    pub taken: Vec<Rect>,
}

/// The search for one label's place.
struct Search<'a> {
    placer: &'a Placer<'a>,
    size: Point,
    last: Option<Point>,
    best: Option<Place>,
}

impl Search<'_> {
    fn offer(&mut self, wanted: Rect, mut cost: f64, origin: Option<Point>) {
        let placer = self.placer;
        let rect = wanted.pushed_into(placer.bounds);
        cost += 0.15 * distance(rect.centre(), wanted.centre());
        // Hysteresis keeps a label from flitting between places of nearly equal cost.
        if self.last.is_some_and(|last| distance(last, rect.centre()) < 10.0 * placer.zoom) {
            cost -= 5.0;
        }
        if self.best.is_some_and(|best| best.cost <= cost) {
            return;
        }
        // Ink nearby counts a little: beside two curves, a label names neither.
        cost += placer.ink.within(rect.grown(-1.0)) + 0.04 * placer.ink.within(rect.grown(9.0 * placer.zoom));
        for other in &placer.taken {
            let shared = other.grown(2.0).cut(rect).area();
            cost += if shared > 0.0 { 150.0 + shared } else { 0.0 };
        }
        if self.best.is_none_or(|best| cost < best.cost) {
            self.best = Some(Place { rect, cost, origin });
        }
    }

    fn offer_side(&mut self, point: Point, (dx, dy): Point, gap: f64, cost: f64) {
        let gap = if dx != 0.0 && dy != 0.0 { 0.65 * gap } else { gap + dx.abs() * 2.0 };
        let centre = (point.0 + dx * (gap + self.size.0 / 2.0), point.1 + dy * (gap + self.size.1 / 2.0));
        self.offer(Rect::around(centre, self.size), cost, Some(point));
    }

    fn beside(&mut self, points: &[(Point, f64)], clearance: f64, penalty: f64) {
        for (further, far_cost) in [(0.0, 0.0), (5.0, 5.0), (18.0, 18.0), (36.0, 30.0)] {
            for &(point, point_cost) in points {
                for (dx, dy, side_cost) in SIDES {
                    let cost = penalty + far_cost + point_cost + side_cost;
                    self.offer_side(point, (dx, dy), clearance + further * self.placer.zoom, cost);
                }
            }
        }
    }

    fn inside(&mut self, polygon: &[Point], at_top: bool) {
        let (top, bottom) = polygon.iter().fold((f64::MAX, f64::MIN), |(a, b), p| (a.min(p.1), b.max(p.1)));
        let pitch = self.size.1 / 2.0 + 0.5;
        let count = (((bottom - top) / pitch) as usize).min(400);
        let first = if at_top { top + 2.0 } else { (top + bottom - pitch * (count as f64 - 1.0)) / 2.0 };
        let rows: Vec<_> = (0..count)
            .map(|i| (first + i as f64 * pitch, chords(polygon, 0.0, first + i as f64 * pitch)))
            .collect();
        let (mut area, mut moment) = (1e-9, (0.0, 0.0));
        for (y, row) in &rows {
            for (from, to) in row {
                area += to - from;
                moment = (moment.0 + (to - from) * (from + to) / 2.0, moment.1 + (to - from) * y);
            }
        }
        let centroid = (moment.0 / area, moment.1 / area);
        let ideal = if at_top { (centroid.0, top) } else { centroid };
        for three in rows.windows(3) {
            for &chord in &three[1].1 {
                let narrowed = |(from, to): (f64, f64), row: &[(f64, f64)]| {
                    let shared = row.iter().map(|other| (other.0.max(from), other.1.min(to)));
                    shared.fold(
                        (0.0, 0.0),
                        |best, next| if next.1 - next.0 > best.1 - best.0 { next } else { best },
                    )
                };
                let (from, to) = narrowed(narrowed(chord, &three[0].1), &three[2].1);
                let slack = to - from - self.size.0 - 6.0;
                for share in [0.0, -0.17, 0.17, -0.33, 0.33, -0.48, 0.48].into_iter().filter(|_| slack >= 0.0)
                {
                    let centre = ((from + to) / 2.0 + share * slack, three[1].0);
                    self.offer(Rect::around(centre, self.size), 0.06 * distance(centre, ideal), None);
                }
            }
        }
        if self.best.is_none() && area > 2.0 {
            // Too small to hold its label.
            let spots = rows
                .iter()
                .step_by(rows.len() / 8 + 1)
                .filter_map(|(y, row)| Some(((row.first()?.0 + row[0].1) / 2.0, *y)));
            let spots: Vec<_> = spots.map(|spot| (spot, 0.06 * distance(spot, ideal))).collect();
            self.beside(&spots, 5.0, 60.0);
        }
    }
}

impl Placer<'_> {
    fn best(&self, label: &Label, size: Point) -> Option<Place> {
        let last = self.last.iter().find(|entry| entry.0 == label.key).map(|entry| entry.1);
        let mut search = Search { placer: self, size, last, best: None };
        match &label.target {
            &Target::Fixed(point, anchor) => {
                let side = match anchor {
                    Anchor::Centre => (0.0, 0.0),
                    Anchor::Above => (0.0, -1.0),
                    Anchor::Below => (0.0, 1.0),
                    Anchor::Left => (-1.0, 0.0),
                    Anchor::Right => (1.0, 0.0),
                };
                search.offer_side(point, side, 6.0 * self.zoom, 0.0);
                search.beside(&[(point, 0.0)], 6.0 * self.zoom, 45.0);
            }
            Target::Beside(points, clearance) => search.beside(points, *clearance, 0.0),
            Target::Inside { polygon, at_top } => search.inside(polygon, *at_top),
        }
        search.best
    }

    /// Draws the labels, and returns their centres.
    pub fn draw(mut self, labels: &[Label], picture: &mut Picture) -> Vec<((usize, usize), Point)> {
        let mut centres = Vec::new();
        let ranked =
            (0..4).flat_map(|freedom| labels.iter().filter(move |label| label.target.freedom() == freedom));
        for label in ranked.take(400) {
            let text = Text::new(label.text, 12.0 * self.zoom);
            let widest = self.bounds.width().min(340.0 * self.zoom);
            let mut best: Option<(Place, Vec<Text>)> = None;
            for (width, penalty) in [(widest, 0.0), (widest.min(0.62 * text.width()), 9.0)] {
                let lines = text
                    .clone()
                    .wrapped(width, 4)
                    .into_iter()
                    .map(|line| line.squeezed(widest))
                    .collect::<Vec<_>>();
                let cost = best.as_ref().map_or(f64::MAX, |best| best.0.cost);
                if cost > penalty + 10.0
                    && let Some(place) = self.best(label, block_size(&lines))
                    && place.cost + penalty < cost
                {
                    best = Some((place, lines));
                }
            }
            // Two labels on top of each other are both lost. Pointing at the mark still names it.
            let is_clear =
                |rect: Rect| self.taken.iter().all(|other| other.grown(-1.5).cut(rect).area() == 0.0);
            let Some((place, lines)) = best.filter(|best| is_clear(best.0.rect)) else { continue };
            let colour = picture.theme.text(label.ink);
            if let Some(origin) = place.origin {
                let clearance = if let Target::Beside(_, clearance) = label.target { clearance } else { 6.0 };
                let end = place.rect.grown(1.0).nearest(origin);
                let reach = distance(origin, end);
                if reach > clearance + 10.0 * self.zoom {
                    let start = crate::geometry::between(origin, end, (clearance - 3.0) / reach);
                    picture.stroke(Path::default().line(&[start, end]), Pen::solid(colour.faded(0.6), 0.8));
                }
            }
            picture.write_block(lines, place.rect, colour, Some(picture.theme.background().faded(0.8)));
            self.taken.push(place.rect);
            centres.push((label.key, place.rect.centre()));
        }
        centres
    }
}
