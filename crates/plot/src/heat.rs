//! Heat maps and dense clouds of points, as bitmaps whose cost follows the pixels and not the data.

use crate::geometry::{Point, Rect};
use crate::picture::{Bitmap, Picture};
use crate::range::{Extent, Frame, Range, Ruler, cell_edges, scale_of};
use crate::symbols::Hatch;
use crate::theme::Colour;
use homeolab_schema::figure::{Heat, Palette};

/// The index of a pixel that shows nothing. Colours follow from 1.
const EMPTY: u8 = 0;

/// How the values of a map become colours.
pub struct Colouring {
    pub range: Range,
}

impl Colouring {
    pub fn new(heat: &Heat) -> Self {
        let fitted = || {
            let mut extent = Extent::new(scale_of(&heat.axis));
            extent.cover(&heat.z, 0.0);
            extent.cover(&heat.axis.include, 0.0);
            extent.tight()
        };
        let range = Range::fixed(&heat.axis).unwrap_or_else(fitted);
        let reach = range.from.abs().max(range.to.abs());
        Self {
            range: if heat.palette == Palette::Diverging {
                Range::new(range.scale, -reach, reach)
            } else {
                range
            },
        }
    }
}

/// For each of `count` equal steps from pixel `from` to pixel `to`, the cell at its middle.
pub fn cells_along(
    centres: &[f64],
    ruler: &Ruler,
    (from, to): (f64, f64),
    count: usize,
) -> Vec<Option<usize>> {
    let step_at = |edge: f64| (ruler.pixel_at_position(edge) - from) / (to - from) * count as f64;
    let mut cells = vec![None; count];
    for (cell, pair) in cell_edges(centres, ruler.range.scale).windows(2).enumerate() {
        let (a, b) = (step_at(pair[0]), step_at(pair[1]));
        if a.is_finite() && b.is_finite() {
            let index = |step: f64| (step.round() as usize).min(count);
            cells[index(a.min(b))..index(a.max(b))].fill(Some(cell));
        }
    }
    cells
}

pub fn value_at(heat: &Heat, column: usize, row: usize) -> Option<f64> {
    heat.z.get(row.checked_mul(heat.x.len())? + column).copied()
}

/// The columns and rows of a bitmap over `rect`.
fn resolution(rect: Rect) -> (usize, usize) {
    let count = |length: f64| (length as usize).clamp(1, 4096);
    (count(rect.width()), count(rect.height()))
}

/// A map resampled on a square grid over the frame, bilinearly, so that a backdrop shows no cells.
fn blended(heat: &Heat, frame: &Frame, count: usize) -> Vec<f64> {
    let neighbours =
        |centres: &[f64], ruler: &Ruler, (from, to): (f64, f64)| -> Vec<Option<(usize, usize, f64)>> {
            let pair = |(step, cell): (usize, Option<usize>)| {
                let (cell, pixel) = (cell?, from + (to - from) * (step as f64 + 0.5) / count as f64);
                let here = ruler.pixel(centres[cell]);
                let towards = |other: usize| {
                    Some((cell, other, (pixel - here) / (ruler.pixel(*centres.get(other)?) - here)))
                };
                let others = [cell.wrapping_sub(1), cell + 1].into_iter().filter_map(towards);
                others.chain([(cell, cell, 0.0)]).find(|blend| (0.0..=1.0).contains(&blend.2))
            };
            cells_along(centres, ruler, (from, to), count).into_iter().enumerate().map(pair).collect()
        };
    let across = neighbours(&heat.x, &frame.x, (frame.rect.left, frame.rect.right));
    let down = neighbours(&heat.y, &frame.y, (frame.rect.top, frame.rect.bottom));
    let value = |i: usize| {
        let ((left, right, u), (near, far, v)) = (across[i % count]?, down[i / count]?);
        let row = |j: usize| Some(value_at(heat, left, j)? * (1.0 - u) + value_at(heat, right, j)? * u);
        Some(row(near)? * (1.0 - v) + row(far)? * v)
    };
    (0..count * count).map(|i| value(i).unwrap_or(f64::NAN)).collect()
}

pub fn draw_map(heat: &Heat, colouring: &Colouring, frame: &Frame, picture: &mut Picture) {
    let (rect, theme) = (frame.rect, picture.theme);
    let (columns, rows) = resolution(rect);
    let levels: u8 = 200;
    let mut palette = vec![Colour::CLEAR];
    let categories = if let Palette::Categories(categories) = &heat.palette {
        palette.extend(categories.iter().take(255).map(|category| theme.category(category.1)));
        &categories[..palette.len() - 1]
    } else {
        palette.extend((0..levels).map(|i| theme.ramp(&heat.palette, f64::from(i) / f64::from(levels - 1))));
        &[]
    };
    let shades = Ruler { range: colouring.range, start: 1.5, end: f64::from(levels) + 0.5 };
    let index = |z: f64| match heat.palette {
        _ if z.is_nan() => EMPTY,
        Palette::Categories(_) if z >= 0.0 && z < categories.len() as f64 => z as u8 + 1,
        Palette::Categories(_) => EMPTY,
        _ => (shades.edge(z) as u8).clamp(1, levels),
    };

    if heat.palette == Palette::Backdrop && heat.z.iter().all(|z| z.is_finite()) {
        let columns = 64;
        let pixels = blended(heat, frame, columns).into_iter().map(index).collect();
        return picture.paste(Bitmap { rect, columns, pixels, palette, smooth: true });
    }

    let across = cells_along(&heat.x, &frame.x, (rect.left, rect.right), columns);
    let down = cells_along(&heat.y, &frame.y, (rect.top, rect.bottom), rows);
    let mut pixels: Vec<u8> = Vec::with_capacity(columns * rows);
    for same_rows in down.chunk_by(|a, b| a == b) {
        let start = pixels.len();
        for same in across.chunk_by(|a, b| a == b) {
            let z = same[0].zip(same_rows[0]).and_then(|(i, j)| value_at(heat, i, j));
            pixels.extend(std::iter::repeat_n(z.map_or(EMPTY, index), same.len()));
        }
        for _ in 1..same_rows.len() {
            pixels.extend_from_within(start..start + columns);
        }
    }

    let behind = picture.items.len();
    let step = (rect.width() / columns as f64, rect.height() / rows as f64);
    for (i, &(_, ink)) in categories.iter().enumerate() {
        let Some(hatch) = Hatch::of_category(ink).filter(|_| pixels.contains(&(i as u8 + 1))) else {
            continue;
        };
        hatch.draw(rect, ink, picture, &|slope, level| {
            let mut chords: Vec<(f64, f64)> = Vec::new();
            let mut joined = false;
            for column in 0..columns {
                let left = rect.left + column as f64 * step.0;
                let row = (level - slope * (left + step.0 / 2.0) - rect.top) / step.1;
                let inside =
                    row >= 0.0 && row < rows as f64 && pixels[row as usize * columns + column] == i as u8 + 1;
                match chords.last_mut() {
                    Some(chord) if inside && joined => chord.1 = left + step.0,
                    _ if inside => chords.push((left, left + step.0)),
                    _ => {}
                }
                joined = inside;
            }
            chords
        });
    }
    picture.paste(Bitmap { rect, columns, pixels, palette, smooth: false });
    picture.items[behind..].rotate_right(1);
}

/// Stamps a box of `size` at each point. Where they pile up, the ink deepens.
pub fn draw_cloud(points: &[Point], size: Point, colour: Colour, rect: Rect, picture: &mut Picture) {
    const DEEPEST: u8 = 6;
    let (columns, rows) = resolution(rect);
    let density = (columns as f64 / rect.width(), rows as f64 / rect.height());
    let stamp = ((size.0 * density.0).round().max(1.0), (size.1 * density.1).round().max(1.0));
    let mut pixels = vec![EMPTY; columns * rows];
    for point in points {
        let left = (((point.0 - rect.left) * density.0 - stamp.0 / 2.0 + 0.5) as usize).min(columns - 1);
        let top = (((point.1 - rect.top) * density.1 - stamp.1 / 2.0 + 0.5) as usize).min(rows - 1);
        for row in pixels.chunks_exact_mut(columns).skip(top).take(stamp.1 as usize) {
            for pixel in row[left..].iter_mut().take(stamp.0 as usize) {
                *pixel = DEEPEST.min(*pixel + 1);
            }
        }
    }
    // Paler stamps in a crowd keep it from turning into a solid block.
    let crowding = points.len() as f64 * stamp.0 * stamp.1 / pixels.len() as f64;
    let through = (0.1 + 1.2 * crowding).min(0.7);
    let palette =
        (0..=DEEPEST).map(|depth| colour.faded(1.0 - libm::pow(through, f64::from(depth)))).collect();
    picture.paste(Bitmap { rect, columns, pixels, palette, smooth: false });
}
