//! Fits the frames of a stack of panels between their headings and tick labels, and draws those.

use crate::geometry::{Rect, crisp};
use crate::heading::{Heading, LINE, Ranged};

use crate::layout::weight;
use crate::marks::is_raster;

use crate::picture::{Align, Pen, Picture};
use crate::range::{Frame, Range, Ruler};
use crate::text::{Text, block_size};
use crate::ticks::{Room, Ticks};
use homeolab_schema::figure::{Axis, Scale};

/// Panels above one another, on one x axis.
pub struct Stack<'a> {
    pub cell: Rect,
    pub axis: &'a Axis,
    pub x: Range,
    pub panels: Vec<Ranged<'a>>,
}

const TICK: f64 = 4.0;

impl<'a> Stack<'a> {
    /// The heading of each panel.
    pub fn headings(&self, compact: bool, picture: &Picture) -> Vec<Heading<'a>> {
        let heading = |ranged: &Ranged<'a>| {
            let is_turned = self.turned_titles(picture).is_some();
            let title = if is_turned { Text::new("", 0.0) } else { self.title_of(ranged, picture) };
            Heading::new(ranged, title, compact, self.cell.width() - 2.0, picture)
        };
        self.panels.iter().map(heading).collect()
    }

    fn title_of(&self, ranged: &Ranged, picture: &Picture) -> Text {
        // Units, and so titles, hardly depend on an axis's length, so a guess at it will do.
        let ruler = Ruler { range: ranged.y, start: 0.0, end: self.cell.height() / self.panels.len() as f64 };
        self.ticks(&ranged.panel.y, &ruler, false, picture).title_text(12.5 * picture.zoom)
    }

    /// In print, the lines of each panel's title, to stand beside its axis. `None` if one of them has no room there.
    fn turned_titles(&self, picture: &Picture) -> Option<Vec<Vec<Text>>> {
        let total: f64 = self.panels.iter().map(|ranged| weight(ranged.panel)).sum();
        let lines = |ranged: &Ranged| {
            let room = (self.cell.height() - 44.0 * picture.zoom) * weight(ranged.panel) / total;
            let lines = self.title_of(ranged, picture).wrapped(room, 3);
            (lines.len() < 3 && block_size(&lines).0 <= room)
                .then(|| lines.into_iter().filter(|line| !line.is_empty()).collect())
        };
        picture.is_print.then(|| self.panels.iter().map(lines).collect())?
    }

    fn ticks(&self, axis: &Axis, ruler: &Ruler, across: bool, picture: &Picture) -> Ticks {
        let room = Room { font_size: 11.5 * picture.zoom, across, name_width: 0.32 * self.cell.width() };
        Ticks::new(axis, ruler, room)
    }

    /// Draws the headings, grids and axes. Returns each frame, and the free part of the line above it.
    pub fn draw(&self, headings: Vec<Heading>, picture: &mut Picture) -> Vec<(Frame, Rect)> {
        let (cell, zoom) = (self.cell, picture.zoom);
        let ruler = |range, length| Ruler { range, start: 0.0, end: length };
        let total: f64 = self.panels.iter().map(|ranged| weight(ranged.panel)).sum();

        let guess = self.ticks(self.axis, &ruler(self.x, 0.62 * cell.width()), true, picture);
        let below = if self.axis.hidden {
            6.0
        } else {
            guess.label_size().1.max(14.0 * zoom) + zoom * if guess.title.is_empty() { 8.0 } else { 26.0 }
        };
        let (above, between) = (8.0 * zoom, 10.0 * zoom);
        let fixed: f64 = headings.iter().map(|heading| heading.height + above + between).sum();
        let free = cell.height() - fixed + between - below;
        let heights: Vec<f64> =
            self.panels.iter().map(|ranged| (free * weight(ranged.panel) / total).floor().max(4.0)).collect();

        // A generous least margin keeps the frame still when a tick label gains a digit.
        let mut margin: f64 = 6.0;
        for (ranged, &height) in self.panels.iter().zip(&heights).filter(|pair| !pair.0.panel.y.hidden) {
            let ticks = self.ticks(&ranged.panel.y, &ruler(ranged.y, height), false, picture);
            margin = margin
                .max(if picture.is_print { 0.0 } else { 38.0 * zoom })
                .max(ticks.label_size().0 + 9.0 * zoom);
        }
        let titles = self.turned_titles(picture).unwrap_or_default();
        margin += titles.iter().map(|lines| block_size(lines).1).fold(0.0, f64::max) * 1.15;
        let (left, mut titles) = ((cell.left + margin).round(), titles.into_iter());
        let right = (cell.right - if self.axis.hidden { 6.0 } else { 12.0 * zoom }).round().max(left + 4.0);

        let mut frames = Vec::new();
        let mut top = cell.top;
        for ((ranged, heading), height) in self.panels.iter().zip(headings).zip(heights) {
            let frame_top = (top + heading.height + above).round();
            let room = Rect { left, top: frame_top, right, bottom: frame_top + height };
            let frame = self.frame(ranged, room);
            // A frame that equal scales have narrowed takes its heading along.
            let start =
                cell.left + 1.0 + (frame.rect.left - left).min(cell.width() - 2.0 - heading.width).max(0.0);
            let line_end = top + heading.height;
            let shelf = Rect {
                left: start + heading.end + 16.0 * zoom,
                top: (line_end - LINE * zoom).max(top),
                right,
                bottom: line_end,
            };
            heading.draw((start, top), picture);
            for (index, line) in titles.next().into_iter().flatten().enumerate() {
                let x = cell.left + frame.rect.left - left + (index as f64 + 0.55) * line.line_height();
                picture.write_turned(line, (x, frame.rect.centre().1), picture.theme.caption());
            }
            self.draw_axes(ranged, &frame, frames.len() + 1 == self.panels.len(), picture);
            frames.push((frame, shelf));
            top = room.bottom + between;
        }
        frames
    }

    /// With equal scales, a fitted axis shows more, or else the frame shrinks.
    fn frame(&self, ranged: &Ranged, room: Rect) -> Frame {
        let (x, y) = (self.x, ranged.y);
        let excess = (room.width() / x.span()) / (room.height() / y.span());
        if !ranged.panel.equal_scales || !(1e-6..1e6).contains(&excess) {
            Frame::new(room, x, y)
        } else if excess > 1.0 && self.axis.range.is_none() && self.panels.len() == 1 && ranged.map.is_none()
        {
            Frame::new(room, x.stretched(excess), y)
        } else if excess <= 1.0 && ranged.panel.y.range.is_none() && ranged.map.is_none() {
            Frame::new(room, x, y.stretched(1.0 / excess))
        } else {
            let size =
                ((room.width() / excess.max(1.0)).max(4.0), (room.height() * excess.min(1.0)).max(4.0));
            let indent = (room.width() - size.0) / 2.0;
            let corner = ((room.left + indent).round(), room.top);
            Frame::new(Rect::spanning(corner, (corner.0 + size.0.round(), corner.1 + size.1.round())), x, y)
        }
    }

    fn draw_axes(&self, ranged: &Ranged, frame: &Frame, is_last: bool, picture: &mut Picture) {
        let (rect, zoom, theme) = (frame.rect, picture.zoom, picture.theme);
        let (mut grid, mut lines) = (Vec::new(), Vec::new());
        let up = &ranged.panel.y;

        let has_grid = ranged.map.is_none() && !picture.is_print;
        let gridded = has_grid && up.categories.is_empty() && !ranged.panel.layers.iter().any(is_raster);
        if picture.is_print && !up.hidden {
            lines.push([(rect.left, rect.top), (rect.left, crisp(rect.bottom))]);
        }

        for tick in self.ticks(up, &frame.y, false, picture).marks {
            let y = crisp(tick.pixel);
            if gridded {
                grid.push([(rect.left, y), (rect.right, y)]);
            } else if up.categories.is_empty() {
                lines.push([(rect.left - TICK * zoom, y), (rect.left, y)]);
            }
            let first = 0.5 - tick.label.len() as f64 / 2.0;
            for (i, line) in tick.label.into_iter().enumerate() {
                let at = (rect.left - 7.0 * zoom, tick.pixel + (first + i as f64) * line.line_height());
                picture.write(line, at, Align::End, theme.muted());
            }
        }
        if !self.axis.hidden {
            let base = crisp(rect.bottom);
            lines.push([(rect.left, base), (rect.right, base)]);
            let ticks = self.ticks(self.axis, &frame.x, true, picture);
            let title = ticks.title_text(12.5 * zoom);
            let labels_top = rect.bottom + (TICK + 2.5) * zoom;
            let title_at =
                (rect.centre().0, labels_top + ticks.label_size().1.max(14.0 * zoom) + 10.0 * zoom);
            // On a plane both coordinates are read alike. Along time, ticks are enough.
            let is_plane = self.axis.unit != "s" || frame.x.range.scale != Scale::Linear;
            let mut taken: Option<Rect> = None;
            for tick in ticks.marks {
                let x = crisp(tick.pixel.min(rect.right - 0.5));
                lines.push([(x, base), (x, base + TICK * zoom)]);
                if is_plane && has_grid && self.axis.categories.is_empty() {
                    grid.push([(x, rect.top), (x, rect.bottom)]);
                }
                let size = block_size(&tick.label);
                let bounds = Rect { bottom: f64::MAX, ..self.cell };
                let place = Rect::around((tick.pixel, labels_top + size.1 / 2.0), size).pushed_into(bounds);
                if is_last && taken.is_none_or(|taken| taken.grown(1.0).cut(place).area() == 0.0) {
                    picture.write_block(tick.label, place, theme.muted(), None);
                    taken = Some(place);
                }
            }
            if is_last {
                let title = title.squeezed(self.cell.width());
                let place = Rect::around(title_at, (title.width(), 0.0)).pushed_into(self.cell);
                picture.write(title, place.centre(), Align::Middle, theme.caption());
            }
        }
        grid.iter().for_each(|line| picture.line(line, Pen::solid(theme.grid(), 1.0)));
        let pen =
            if picture.is_print { Pen::solid(theme.caption(), 0.7) } else { Pen::solid(theme.axis(), 1.0) };
        lines.iter().for_each(|line| picture.line(line, pen));
    }
}
