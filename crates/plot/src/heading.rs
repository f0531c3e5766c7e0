//! What stands above a panel: its title, the name of its y axis, and the key to its colours.
//!
//! With the key on top, and the name of the axis level, stacked panels stay aligned and a phone loses no width.

use crate::geometry::{Point, Rect, chords};
use crate::heat::Colouring;
use crate::path::Path;
use crate::picture::{Align, Bitmap, Picture};
use crate::range::Ruler;
use crate::symbols::Hatch;
use crate::text::Text;
use crate::theme::Colour;
use crate::ticks::{Room, Ticks};
use homeolab_schema::figure::{Heat, Ink, Palette, Panel};

enum Entry<'a> {
    Words(Text, Colour),
    Category(Text, Ink),
    ColourBar(Text, Ticks, &'a Palette, f64),
}

pub struct Heading<'a> {
    /// Each with its left end and the middle of its line, from the heading's corner.
    entries: Vec<(Entry<'a>, Point)>,
    pub height: f64,
}

const LINE: f64 = 18.0;
const SWATCH: f64 = 13.0;

impl<'a> Heading<'a> {
    pub fn new(
        panel: &Panel,
        axis_title: &str,
        map: Option<(&'a Heat, &Colouring)>,
        width: f64,
        picture: &Picture,
    ) -> Self {
        let (zoom, theme) = (picture.zoom, picture.theme);
        let mut heading = Self { entries: Vec::new(), height: 0.0 };
        if picture.thumbnail {
            return heading;
        }
        let mut words: Vec<(Entry, f64)> = Vec::new();
        let title = (Text::new(&panel.title, 13.0 * zoom).bold(), theme.text(Ink::Theory));
        for (text, colour) in [title, (Text::new(axis_title, 12.5 * zoom), theme.caption())] {
            for line in text.wrapped(width, 2).into_iter().filter(|line| !line.is_empty()) {
                let line = line.squeezed(width);
                let needed = line.width();
                words.push((Entry::Words(line, colour), needed));
            }
        }
        let key = map.map(|(heat, colouring)| key(heat, colouring, width, zoom)).unwrap_or_default();
        let gap = 12.0 * zoom;
        let room = |entries: &[(Entry, f64)]| entries.iter().map(|entry| entry.1 + gap).sum::<f64>() - gap;
        // The name of the axis belongs next to its ticks, so a key that needs a line of its own goes first.
        let has_bar = matches!(key.first(), Some((Entry::ColourBar(..), _)));
        let bar_ticks = if has_bar { 11.0 * zoom } else { 0.0 };
        let key_start = (width - room(&key)).max(0.0);
        if room(&words) + 2.0 * gap <= key_start {
            heading.height = bar_ticks;
            heading.flow(words, 0.0, width, zoom);
            if !key.is_empty() {
                heading.height = bar_ticks;
                heading.flow(key, key_start, width + 1.0, zoom);
            }
        } else {
            heading.height = bar_ticks;
            heading.flow(key, key_start, width + 1.0, zoom);
            heading.flow(words, 0.0, width, zoom);
        }
        heading
    }

    /// Sets entries on new lines, the first of them from `x`.
    fn flow(&mut self, entries: Vec<(Entry<'a>, f64)>, mut x: f64, width: f64, zoom: f64) {
        for (i, (entry, needed)) in entries.into_iter().enumerate() {
            if i > 0 && x + needed > width {
                x = 0.0;
            }
            if i == 0 || x == 0.0 {
                self.height += LINE * zoom;
            }
            self.entries.push((entry, (x, self.height - LINE * zoom / 2.0)));
            x += needed + 12.0 * zoom;
        }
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
                    picture.fill(Path::default().rect(swatch), theme.category(ink));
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
                    picture.paste(Bitmap { rect, columns: 64, pixels: (0..64).collect(), palette });
                    let bounds = Rect::spanning((x, 0.0), (rect.right + 12.0 * zoom, f64::MAX));
                    let mut notches = Path::default();
                    for tick in ticks.marks {
                        let x = left + tick.pixel;
                        notches.line(&[(x, rect.top), (x, rect.top - 2.5 * zoom)]);
                        let place =
                            Rect::around((x, rect.top - 9.0 * zoom), crate::text::block_size(&tick.label));
                        picture.write_block(tick.label, place.pushed_into(bounds), theme.muted(), None);
                    }
                    picture.stroke(&notches, crate::picture::Pen::solid(theme.axis(), 1.0));
                }
            }
        }
    }
}

/// The entries of a map's key, with their widths.
fn key<'a>(heat: &'a Heat, colouring: &Colouring, width: f64, zoom: f64) -> Vec<(Entry<'a>, f64)> {
    if let Palette::Categories(categories) = &heat.palette {
        let entry = |(name, ink): &(String, Ink)| {
            let text = Text::verbatim(name, 12.0 * zoom).truncated(width - 20.0 * zoom);
            let needed = text.width() + (SWATCH + 5.0) * zoom;
            (Entry::Category(text, *ink), needed)
        };
        return categories.iter().filter(|category| !category.0.is_empty()).take(12).map(entry).collect();
    }
    if heat.axis.hidden {
        return Vec::new();
    }
    let length = (0.4 * width).min(170.0 * zoom);
    let ruler = Ruler { range: colouring.range, start: 0.0, end: length };
    let ticks =
        Ticks::new(&heat.axis, &ruler, Room { font_size: 11.0 * zoom, across: true, name_width: 0.0 });
    let margins = 22.0 * zoom;
    let title = Text::new(&ticks.title, 12.0 * zoom).squeezed(width - length - margins);
    let needed = title.width() + length + margins;
    vec![(Entry::ColourBar(title, ticks, &heat.palette, length), needed)]
}
