//! The values under a pointer.

use crate::geometry::{Point, distance};
use crate::heat::{cells_along, value_at};
use crate::range::Frame;
use crate::scene::{Scene, shown};
use homeolab_schema::figure::{Arrangement, Axis, Figure, Heat, Ink, Layer, Mark, Palette, Panel};
use homeolab_schema::human;

/// A label, a value with its unit, and the ink of the mark.
type Row = (String, String, Option<Ink>);

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub panel: usize,
    /// The point that the pointer snapped to, in CSS pixels.
    pub at: (f64, f64),
    pub data: (f64, f64),
    /// The column and row, on a heat map.
    pub cell: Option<(usize, usize)>,
    /// Label, value with unit, and ink.
    pub rows: Vec<(String, String, Option<Ink>)>,
}

/// How near, in CSS pixels, a pointer must be to prefer a marker to a curve, or either to what lies behind.
const REACH: f64 = 14.0;
const MOST_ROWS: usize = 9;

/// A value as its axis would say it.
pub(crate) fn spoken(axis: &Axis, value: f64) -> String {
    let name = axis.categories.get(value.round() as usize).filter(|_| value >= -0.5);
    name.cloned().unwrap_or_else(|| human::precise(value, &axis.unit, 4))
}

fn row(axis: &Axis, fallback: &str, value: f64, ink: Option<Ink>) -> Option<Row> {
    let label = if axis.label.is_empty() { fallback } else { &axis.label };
    (!axis.hidden).then(|| (label.to_owned(), spoken(axis, value), ink))
}

#[derive(Clone, Copy)]
struct Sample<'a> {
    layer: &'a Layer,
    data: Point,
    at: Point,
    /// The other end of a band or an error bar.
    low: Option<f64>,
    /// Whether its layer has one value for each x.
    is_function: bool,
}

/// The point of a layer that is nearest to the pointer: in x alone, for a function of x.
fn nearest<'a>(layer: &'a Layer, frame: &Frame, pointer: Point) -> Option<Sample<'a>> {
    let (x, y, low) = match &layer.mark {
        Mark::Line { x, y } | Mark::Points { x, y, .. } | Mark::Bars { x, y, .. } => (x, y, None),
        Mark::Band { x, low, high } | Mark::ErrorBars { x, low, high } => (x, high, Some(low)),
        _ => return None,
    };
    let is_function = match layer.mark {
        Mark::Points { .. } => false,
        Mark::Line { .. } => {
            x.first() < x.last()
                && x.windows(2).all(|pair| pair[0] <= pair[1] || pair[0].is_nan() || pair[1].is_nan())
        }
        _ => true,
    };
    let mut best = (f64::MAX, None);
    for (i, (&x, &y)) in x.iter().zip(y).enumerate() {
        let at = frame.point(x, y);
        let miss = if is_function { (at.0 - pointer.0).abs() } else { distance(at, pointer) };
        if miss < best.0
            && frame.shows(if is_function { (at.0, frame.rect.top) } else { at })
            && at.1.is_finite()
        {
            let low = low.and_then(|low| low.get(i).copied());
            best = (miss, Some(Sample { layer, data: (x, y), at, low, is_function }));
        }
    }
    best.1
}

impl Sample<'_> {
    fn row(&self, panel: &Panel) -> Row {
        let label = if self.layer.label.is_empty() { &panel.y.label } else { &self.layer.label };
        let value = spoken(&panel.y, self.data.1);
        let value = self.low.map(|low| format!("{} to {value}", spoken(&panel.y, low))).unwrap_or(value);
        (label.clone(), value, Some(self.layer.ink))
    }
}

/// The cell under the pointer, and its row if it has a value.
fn cell(heat: &Heat, frame: &Frame, (x, y): Point) -> Option<((usize, usize), Option<Row>)> {
    let i = cells_along(&heat.x, &frame.x, (x - 0.5, x + 0.5), 1)[0]?;
    let j = cells_along(&heat.y, &frame.y, (y - 0.5, y + 0.5), 1)[0]?;
    let z = value_at(heat, i, j).filter(|z| !z.is_nan());
    let row = z.and_then(|z| match &heat.palette {
        Palette::Categories(names) => {
            names.get(z as usize).map(|(name, ink)| (heat.axis.label.clone(), name.clone(), Some(*ink)))
        }
        _ => Some((heat.axis.label.clone(), spoken(&heat.axis, z), None)),
    });
    Some(((i, j), row))
}

impl Scene {
    /// What is at a point in CSS pixels. `figure` is the one that the scene was made from.
    pub fn read(&self, figure: &Figure, x: f64, y: f64) -> Option<Reading> {
        let index = self.panel_at((x, y))?;
        let (frame, panel) = (&self.frames[index], figure.panels.get(index)?);
        let across =
            if figure.arrangement == Arrangement::Stacked { &figure.panels.last()?.x } else { &panel.x };
        let pointer = frame.rect.nearest((x, y));
        let layers = shown(panel, self.hide_spoilers);
        let coordinates =
            |(x, y): Point| row(across, "x", x, None).into_iter().chain(row(&panel.y, "y", y, None));
        let reading = |data: Point, cell, rows: Vec<Row>| {
            let at = frame.rect.nearest(frame.point(data.0, data.1));
            (!rows.is_empty()).then_some(Reading { panel: index, at, data, cell, rows })
        };

        let samples: Vec<Sample> =
            layers.clone().filter_map(|layer| nearest(layer, frame, pointer)).collect();
        let miss = |sample: &Sample| {
            let miss = distance(sample.at, pointer);
            if matches!(sample.layer.mark, Mark::Points { .. }) && miss < REACH { miss - REACH } else { miss }
        };
        let closest = samples.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
        let is_near = closest.is_some_and(|sample| miss(sample) < REACH);

        for layer in layers.clone() {
            if let Mark::Heat(heat) = &layer.mark
                && !(is_near && heat.palette == Palette::Backdrop)
                && let Some(((i, j), value)) = cell(heat, frame, pointer)
            {
                let data = (heat.x[i], heat.y[j]);
                return reading(data, Some((i, j)), coordinates(data).chain(value).collect());
            }
        }
        let is_plane =
            layers.clone().any(|layer| matches!(layer.mark, Mark::Region { .. } | Mark::Field { .. }));
        let Some(closest) = closest.filter(|_| is_near || !is_plane) else {
            let data = self.data_at(index, x, y);
            return reading(data, None, coordinates(data).collect());
        };
        let mut rows: Vec<Row> = row(across, "x", closest.data.0, None).into_iter().collect();
        if closest.is_function && !panel.y.hidden {
            // Every curve at this x, unless there are too many to take in.
            let level =
                samples.iter().filter(|other| other.is_function && (other.at.0 - closest.at.0).abs() < 6.0);
            let is_few = level.clone().count() < MOST_ROWS;
            rows.extend(
                level.filter(|other| is_few || std::ptr::eq(*other, closest)).map(|other| other.row(panel)),
            );
        } else {
            let ink = Some(closest.layer.ink);
            rows.extend(row(&panel.y, "y", closest.data.1, ink));
            if !closest.layer.label.is_empty() {
                rows.insert(0, (closest.layer.label.clone(), String::new(), ink));
            }
        }
        reading(closest.data, None, rows)
    }
}
