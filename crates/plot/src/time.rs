//! The time cursor, which runs through a diagram and all plots against time.

use crate::course::{TimeSeries, time_axis};
use crate::scene::{Scene, shown};
use homeolab_schema::figure::{Figure, Ink};

/// The cursor in one panel, in CSS pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct TimeCursor {
    pub x: f64,
    pub top: f64,
    pub bottom: f64,
    /// The height at which it meets each of the panel's main curves.
    pub dots: Vec<(f64, Ink)>,
}

/// The stretch of time over which the parts of a run's diagram have levels.
pub fn played_span(run: &[Figure]) -> Option<(f64, f64)> {
    let parts = run.iter().flat_map(|figure| &figure.diagram).flat_map(|diagram| &diagram.parts);
    let spans = parts.filter_map(|part| TimeSeries::find(run, part.level.as_ref()?)?.0.span);
    spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Scene {
    /// The cursor in each panel that shows `time`. `figure` is the one that the scene was made from.
    pub fn time_cursors(&self, figure: &Figure, time: f64) -> Vec<TimeCursor> {
        let panels = self.frames.iter().zip(&figure.panels).enumerate();
        let cursors = panels.filter_map(|(index, (frame, panel))| {
            let (axis, x, rect) = (time_axis(figure, index)?, frame.x.pixel(time), frame.rect);
            let main =
                shown(panel, self.hide_spoilers).filter(|layer| !layer.name.is_empty() && !layer.light);
            let dots = main
                .filter_map(|layer| {
                    Some((frame.y.pixel(TimeSeries::of(layer, Some(axis))?.at(time)?), layer.ink))
                })
                .filter(|&(y, _)| frame.shows((x, y)));
            let (top, bottom) = (rect.top, rect.bottom);
            frame.shows((x, top)).then(|| TimeCursor { x, top, bottom, dots: dots.take(12).collect() })
        });
        cursors.collect()
    }

    /// The time at a point in CSS pixels, if that lies in a plot against time.
    pub fn time_at(&self, figure: &Figure, x: f64, y: f64) -> Option<f64> {
        let index = self.frames.iter().position(|frame| frame.rect.grown(4.0).contains((x, y)))?;
        time_axis(figure, index).map(|_| self.frames[index].x.value(x))
    }
}
