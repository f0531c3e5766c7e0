//! What stands above a panel: its title, the name of its y axis, and the key to its colours.
//!
//! With the key on top, and the name of the axis level, stacked panels stay aligned and a phone loses no width.

use crate::geometry::{Point, Rect, chords};
use crate::heat::Colouring;
use crate::marks::is_raster;

use crate::picture::{Align, Bitmap, Pen, Picture};
use crate::range::{Range, Ruler};
use crate::symbols::Hatch;
use crate::text::{Text, block_size};
use crate::theme::Colour;
use crate::ticks::{Room, Ticks};
use homeolab_schema::figure::{Heat, Ink, Layer, Palette, Panel};

/// A panel whose ranges are known.
pub struct Ranged<'a> {
    pub panel: &'a Panel,
    pub y: Range,
    /// Its first heat map, which gets a key.
    pub map: Option<(&'a Heat, Colouring)>,
}

enum Entry<'a> {
    Words(Text, Colour),
    Category(Text, Ink),
    ColourBar(Text, Ticks, &'a Palette, f64),
}

pub struct Heading<'a> {
    /// Each with its left end and the middle of its line, from the heading's corner.
    entries: Vec<(Entry<'a>, Point)>,
    pub height: f64,
    /// Where its last line ends.
    pub end: f64,
    /// Where its longest line ends.
    pub width: f64,
}

/// Entries, each after its width.
type Line<'a> = Vec<(f64, Entry<'a>)>;

pub const LINE: f64 = 18.0;
const GAP: f64 = 12.0;
const SWATCH: f64 = 13.0;

impl<'a> Heading<'a> {
    /// A `compact` heading puts the title and the name of the axis on one line if it can.
    pub fn new(ranged: &Ranged<'a>, axis_title: Text, compact: bool, width: f64, picture: &Picture) -> Self {
        let (zoom, theme) = (picture.zoom, picture.theme);
        let mut heading = Self { entries: Vec::new(), height: 0.0, end: 0.0, width: 0.0 };
        let words = |text: Text, colour: Colour| -> Line<'a> {
            let lines = text
                .wrapped(width, 2)
                .into_iter()
                .filter(|line| !line.is_empty())
                .map(|line| line.squeezed(width));
            lines.map(|line| (line.width(), Entry::Words(line, colour))).collect()
        };
        let mut title = words(Text::new(&ranged.panel.title, 13.0 * zoom).bold(), theme.text(Ink::Theory));
        let mut name = words(axis_title, theme.caption());
        if compact {
            title.append(&mut name);
            std::mem::swap(&mut title, &mut name);
        }
        let key = ranged
            .map
            .as_ref()
            .map(|(heat, colouring)| key(heat, colouring, width, zoom))
            .unwrap_or_default();
        let room = |line: &Line| line.iter().map(|entry| entry.0 + GAP * zoom).sum::<f64>();
        let key_start = (width + GAP * zoom - room(&key)).max(0.0);
        let shares_line = |line: &Line| !line.is_empty() && room(line) + GAP * zoom <= key_start;
        let (with_name, with_title) = (shares_line(&name), shares_line(&title));
        // The ticks of a colour bar stand above it, beside the title if there is room.
        let has_bar = matches!(key.first(), Some((_, Entry::ColourBar(..))));
        let headroom = if has_bar && !(with_name && with_title) { 11.0 * zoom } else { 0.0 };

        heading.flow(title, 0.0, width, zoom);
        heading.height += headroom;
        if with_title && !with_name {
            heading.height -= LINE * zoom;
            heading.entries.iter_mut().for_each(|entry| entry.1.1 += headroom);
        }
        let above_key = heading.height;
        heading.flow(key, key_start, width + 1.0, zoom);
        let key_end = if with_name && heading.height > above_key { heading.end } else { 0.0 };
        if with_name {
            heading.height = above_key;
        }
        // The name of the axis comes last, next to its ticks.
        heading.flow(name, 0.0, width, zoom);
        heading.end = heading.end.max(key_end);
        // A raster has no room for its label, so it keeps a line for it, as a key does.
        let needs_line = |layer: &Layer| !layer.key.is_empty() || !layer.label.is_empty() && is_raster(layer);
        if ranged.panel.layers.iter().any(needs_line) {
            heading.height = heading.height.max(LINE * zoom);
        }
        heading
    }

    /// Sets entries on new lines, the first of them from `x`.
    fn flow(&mut self, entries: Line<'a>, mut x: f64, width: f64, zoom: f64) {
        for (i, (needed, entry)) in entries.into_iter().enumerate() {
            if i > 0 && x + needed > width {
                x = 0.0;
            }
            if i == 0 || x == 0.0 {
                self.height += LINE * zoom;
            }
            self.entries.push((entry, (x, self.height - LINE * zoom / 2.0)));
            self.end = x + needed;
            self.width = self.width.max(self.end);
            x = self.end + GAP * zoom;
        }
    }

    /// Adds room on top, to be as tall as its neighbours in a row.
    pub fn grow_to(&mut self, height: f64) {
        let extra = (height - self.height).max(0.0);
        self.height += extra;
        // A title stays on top, in line with the others.
        let is_title = |entry: &Entry| matches!(entry, Entry::Words(text, _) if text.bold);
        self.entries.iter_mut().filter(|entry| !is_title(&entry.0)).for_each(|entry| entry.1.1 += extra);
    }

    pub fn draw(self, corner: Point, picture: &mut Picture) {
        let (zoom, theme) = (picture.zoom, picture.theme);
        for (entry, (x, y)) in self.entries {
            let (x, y) = (corner.0 + x, corner.1 + y);
            match entry {
                Entry::Words(text, colour) => picture.write(text, (x, y), Align::Start, colour),
                Entry::Category(text, ink) => {
                    let side = SWATCH * zoom;
                    let swatch = Rect::around((x + side / 2.0, y), (side, side));
                    picture.rect(swatch, theme.category(ink));
                    if let Some(hatch) = Hatch::of_category(ink) {
                        hatch.draw(swatch, ink, picture, &|slope, level| {
                            chords(&swatch.corners(), slope, level)
                        });
                    }
                    picture.write(text, (x + side + 5.0 * zoom, y), Align::Start, theme.caption());
                }
                Entry::ColourBar(title, ticks, palette, length) => {
                    let left = x + title.width() + 10.0 * zoom;
                    picture.write(title, (x, y), Align::Start, theme.caption());
                    let rect = Rect::spanning((left, y - 4.0 * zoom), (left + length, y + 5.0 * zoom));
                    let palette = (0..64).map(|i| theme.ramp(palette, f64::from(i) / 63.0)).collect();
                    picture.paste(Bitmap {
                        rect,
                        columns: 64,
                        pixels: (0..64).collect(),
                        palette,
                        smooth: true,
                    });
                    let bounds = Rect::spanning((x, 0.0), (rect.right + 12.0 * zoom, f64::MAX));

                    for tick in ticks.marks {
                        let x = left + tick.pixel;
                        picture.line(
                            &[(x, rect.top), (x, rect.top - 2.5 * zoom)],
                            Pen::solid(theme.axis(), 1.0),
                        );
                        let place = Rect::around((x, rect.top - 9.0 * zoom), block_size(&tick.label));
                        picture.write_block(tick.label, place.pushed_into(bounds), theme.muted(), None);
                    }
                }
            }
        }
    }
}

/// The entries of a map's key, with their widths.
fn key<'a>(heat: &'a Heat, colouring: &Colouring, width: f64, zoom: f64) -> Line<'a> {
    if let Palette::Categories(categories) = &heat.palette {
        let entry = |(name, ink): &(String, Ink)| {
            let text = Text::verbatim(name, 12.0 * zoom).truncated(width - 20.0 * zoom);
            let needed = text.width() + (SWATCH + 5.0) * zoom;
            (needed, Entry::Category(text, *ink))
        };
        return categories.iter().filter(|category| !category.0.is_empty()).take(12).map(entry).collect();
    }
    if heat.axis.hidden {
        return Vec::new();
    }
    let length = (0.4 * width).min(170.0 * zoom);
    let ruler = Ruler { range: colouring.range, start: 0.0, end: length };
    let ticks =
        Ticks::new(&heat.axis, &ruler, Room { font_size: 11.0 * zoom, across: true, name_width: 0.0 })
            .or_ends(&heat.axis, &ruler, 11.0 * zoom);
    let margins = 22.0 * zoom;
    let title = Text::new(&ticks.title, 12.0 * zoom).squeezed(width - length - margins);
    let needed = title.width() + length + margins;
    vec![(needed, Entry::ColourBar(title, ticks, &heat.palette, length))]
}
