//! Places each label beside its mark, where it covers the least.
//!
//! A label tries many places, each at a cost in pixels of hidden curve, and takes the cheapest. Those with the
//! least freedom choose first.

use crate::geometry::{Point, Rect, between, chords, distance};
use crate::occupancy::InkSums;

use crate::picture::{Pen, Picture};
use crate::symbols::Swatch;
use crate::text::{Text, block_size};
use homeolab_schema::figure::{Anchor, Ink, Marker};

/// The panel and layer of a label, and its centre.
pub type Placement = ((usize, usize), Point);

pub enum Target {
    /// A note, which stays on its side of its point if it can.
    Fixed(Point, Anchor),
    /// Beside any of these points, each with a cost, and at least this far from it.
    Beside(Vec<(Point, f64)>, f64),
    /// Within a polygon: in its middle, or at its top.
    Inside { polygon: Vec<Point>, at_top: bool },
    /// A key, with its swatch: in the heading, or else in a free corner.
    Key,
}

impl Target {
    fn freedom(&self) -> u8 {
        match self {
            Self::Fixed(..) => 0,
            Self::Beside(points, _) if points.len() <= 2 => 1,
            Self::Beside(..) => 2,
            Self::Inside { .. } | Self::Key => 3,
        }
    }
}

pub struct Label<'a> {
    /// Its panel and layer.
    pub key: (usize, usize),
    pub text: &'a str,
    pub ink: Ink,
    /// Whose ink in the panel is its own.
    pub owner: u8,
    pub swatch: Option<Swatch>,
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

/// A label that costs more than this is better off in the heading.
const CROWDED: f64 = 55.0;

#[derive(Clone, Copy)]
struct Place {
    rect: Rect,
    cost: f64,
    /// The point that it names.
    origin: Option<Point>,
}

pub struct Placer<'a> {
    pub frame: Rect,
    /// Free room in the heading, for labels that have no place in the frame.
    pub shelf: Rect,
    pub ink: InkSums,
    pub zoom: f64,
    /// Where labels stood in the last layout.
    pub last: &'a [Placement],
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
        // A label may stand on a curve that runs along the top, but should not straddle the frame's edge.
        let overhang =
            if wanted.bottom < placer.frame.top + 8.0 * placer.zoom { 7.0 * placer.zoom } else { -1.0 };
        let frame = placer.frame;
        let rect = wanted.pushed_into(Rect {
            left: frame.left + 2.0,
            top: frame.top - overhang,
            bottom: frame.bottom - 1.0,
            ..frame
        });
        cost += 0.15 * distance(rect.centre(), wanted.centre());
        // Hysteresis keeps a label from flitting between places of nearly equal cost.
        if self.last.is_some_and(|last| distance(last, rect.centre()) < 10.0 * placer.zoom) {
            cost -= 5.0;
        }
        if self.best.is_some_and(|best| best.cost <= cost) {
            return;
        }
        // Ink nearby counts a little: beside two curves, a label names neither.
        cost += 1.5 * placer.ink.within(rect.grown(-1.0))
            + 0.04 * placer.ink.within(rect.grown(9.0 * placer.zoom));
        for other in &placer.taken {
            let shared =
                other.grown(2.0).cut(Rect { left: rect.left - 5.0, right: rect.right + 5.0, ..rect }).area();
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
        for (further, far_cost) in [(0.0, 0.0), (5.0, 5.0), (18.0, 34.0), (36.0, 58.0)] {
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
            Target::Beside(points, clearance) => {
                let doubt = |point| if self.ink.is_shared(point, label.owner) { 14.0 } else { 0.0 };
                let points: Vec<_> =
                    points.iter().map(|&(point, cost)| (point, cost + doubt(point))).collect();
                search.beside(&points, *clearance, 0.0);
            }
            Target::Inside { polygon, at_top } => search.inside(polygon, *at_top),
            Target::Key => {
                for corner in self.frame.grown(-8.0 * self.zoom).corners().into_iter().rev() {
                    search.offer(Rect::around(corner, size), 2.0 * CROWDED, None);
                }
            }
        }
        search.best
    }

    /// Whether a mark runs along with others for so long that no place beside it says which is meant.
    fn is_entangled(&self, label: &Label) -> bool {
        let Target::Beside(points, _) = &label.target else { return false };
        let shared = points.iter().filter(|point| self.ink.is_shared(point.0, label.owner)).count();
        points.len() > 2 && 5 * shared >= 4 * points.len()
    }

    /// The best place for a label, on one line or more, with `indent` before its text.
    fn set(&self, label: &Label, text: &Text, indent: f64) -> Option<(Place, Vec<Text>)> {
        let widest = (self.frame.width() - 2.0 - indent).min(340.0 * self.zoom);
        let mut best: Option<(Place, Vec<Text>)> = None;
        for (width, penalty) in [(widest, 0.0), (widest.min(0.62 * text.width()), 14.0)] {
            let cost = best.as_ref().map_or(f64::MAX, |best| best.0.cost);
            if cost < penalty + 10.0 {
                break;
            }
            let lines: Vec<_> =
                text.clone().wrapped(width, 4).into_iter().map(|line| line.squeezed(widest)).collect();
            let size = block_size(&lines);
            if let Some(place) =
                self.best(label, (size.0 + indent, size.1)).filter(|place| place.cost + penalty < cost)
            {
                best = Some((place, lines));
            }
        }
        // Two labels on top of each other are both lost. Pointing at the mark still names it.
        best.filter(|best| self.taken.iter().all(|other| other.grown(-1.5).cut(best.0.rect).area() == 0.0))
    }

    /// Takes room from the right end of the shelf.
    fn shelve(&mut self, size: Point) -> Option<Rect> {
        let shelf = self.shelf;
        (shelf.width() >= size.0 && shelf.height() >= size.1).then(|| {
            self.shelf.right -= size.0 + 12.0 * self.zoom;
            Rect { left: shelf.right - size.0, ..shelf }
        })
    }

    fn draw_leader(&self, label: &Label, place: Place, picture: &mut Picture) {
        let Some(origin) = place.origin else { return };
        let clearance = if let Target::Beside(_, clearance) = label.target { clearance } else { 6.0 };
        let end = place.rect.grown(1.0).nearest(origin);
        let reach = distance(origin, end);
        if reach > clearance + 7.0 * self.zoom {
            let start = between(origin, end, (clearance - 3.0) / reach);
            picture.line(&[start, end], Pen::solid(picture.theme.text(label.ink).faded(0.6), 0.8));
        }
    }

    /// Three or more marks that run together get one legend in a corner. Gives the labels that it holds.
    fn draw_legend(&mut self, labels: &[Label], picture: &mut Picture) -> Option<Vec<Placement>> {
        let entry = |label: &Label| {
            Some((label.key, label.ink, label.swatch?, Text::new(label.text, 12.0 * self.zoom)))
        };
        let entries: Vec<_> =
            labels.iter().filter(|label| self.is_entangled(label)).filter_map(entry).collect();
        let line = entries.get(2)?.3.line_height();
        let widths = entries.iter().map(|(.., swatch, text)| swatch.width() * self.zoom + text.width());
        let size = (widths.fold(0.0, f64::max), line * entries.len() as f64);
        if size.0 > self.frame.width() / 2.0 || size.1 > 0.6 * self.frame.height() {
            return None;
        }
        let whole = Label {
            key: entries[0].0,
            text: "",
            ink: Ink::Theory,
            owner: 0,
            swatch: None,
            target: Target::Key,
        };
        let (rect, theme) = (self.best(&whole, size)?.rect, picture.theme);
        self.taken.push(rect);
        let draw = |(row, (key, ink, swatch, text)): (usize, (_, Ink, Swatch, Text))| {
            let (left, top) = (rect.left + swatch.width() * picture.zoom, rect.top + row as f64 * line);
            let words = Rect { left, right: left + text.width(), top, bottom: top + line };
            swatch.draw((rect.left, words.centre().1), picture);
            picture.write_block(vec![text], words, theme.text(ink), Some(theme.background().faded(0.8)));
            (key, words.centre())
        };
        Some(entries.into_iter().enumerate().map(draw).collect())
    }

    pub fn draw(mut self, labels: &[Label], picture: &mut Picture) -> Vec<Placement> {
        let mut placements = self.draw_legend(labels, picture).unwrap_or_default();
        let ranked =
            (0..4).flat_map(|freedom| labels.iter().filter(move |label| label.target.freedom() == freedom));
        for label in ranked.take(400) {
            let is_in_legend = placements.iter().any(|placed| placed.0 == label.key);
            if is_in_legend || matches!(&label.target, Target::Beside(points, _) if points.is_empty()) {
                continue;
            }
            let text = Text::new(label.text, 12.0 * self.zoom);
            let indent = |swatch: Option<Swatch>| swatch.map_or(0.0, Swatch::width) * picture.zoom;
            let mut swatch =
                label.swatch.filter(|_| matches!(label.target, Target::Key) || self.is_entangled(label));
            let mut best = self.set(label, &text, indent(swatch));
            if label.swatch.is_some()
                && best.as_ref().is_none_or(|best| {
                    best.0.cost > CROWDED || matches!(label.swatch, Some(Swatch::Marker(Marker::Tick, _)))
                })
                && let Some(rect) = self.shelve((text.width() + indent(label.swatch), text.line_height()))
            {
                (swatch, best) = (label.swatch, Some((Place { rect, cost: 0.0, origin: None }, vec![text])));
            }
            let Some((place, lines)) = best else { continue };
            let words = Rect { left: place.rect.left + indent(swatch), ..place.rect };
            match swatch {
                Some(swatch) => swatch.draw((place.rect.left, place.rect.centre().1), picture),
                None => self.draw_leader(label, place, picture),
            }
            let theme = picture.theme;
            picture.write_block(lines, words, theme.text(label.ink), Some(theme.background().faded(0.8)));
            self.taken.push(place.rect);
            placements.push((label.key, place.rect.centre()));
        }
        placements
    }
}
