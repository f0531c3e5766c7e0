//! The marks that the figures of all labs of recordings share.

use homeolab_recordings::{Estimate, Point, Series, mean_curve};

use super::study::Study;
use crate::frame::prelude::*;

/// Of all series together, in one figure.
const MOST_POINTS: usize = 10_000;
/// Of a mean curve.
const MOST_MEANS: usize = 200;

pub fn ink(group: usize) -> Ink {
    [Ink::Rate, Ink::Threshold, Ink::Sensor, Ink::Gain].get(group).copied().unwrap_or(Ink::Nth(group as u8))
}

/// A user's name as the label of a mark or an axis, where `_` would start a subscript.
pub fn plain(name: &str) -> String {
    name.replace('_', " ")
}

impl Study {
    /// How a group is known among the result's `series`.
    pub fn side(&self, group: usize) -> String {
        match group {
            0 => "reference".into(),
            _ if group + 1 == self.groups.len() => "other".into(),
            _ => format!("group_{}", group + 1),
        }
    }

    /// Every so many points are drawn.
    pub fn stride(&self) -> usize {
        let count: usize =
            self.groups.iter().flat_map(|group| &group.series).map(|series| series.points.len()).sum();
        count.div_ceil(MOST_POINTS).max(1)
    }

    pub fn group_axis(&self) -> Axis {
        let name = |name: &String| {
            if name.is_empty() { super::wording::plural(&self.series_noun) } else { name.clone() }
        };
        Axis::categories("", self.groups.iter().map(|group| name(&group.name)).collect())
    }

    /// A figure may be copied without its page, so each one says if its data are made up.
    pub fn mark_if_made_up(&self, view: &mut View) {
        if self.is_made_up() {
            for panel in view.figures.iter_mut().flat_map(|figure| &mut figure.panels) {
                panel.title = if panel.title.is_empty() {
                    "Made-up data".into()
                } else {
                    format!("{} (made-up data)", panel.title)
                };
            }
            view.verdict.sentence.insert_str(0, "Made-up data. ");
        }
    }
}

/// Pale lines, as one layer with gaps between them.
pub fn faint<'a>(ink: Ink, curves: impl IntoIterator<Item = &'a Series>, stride: usize) -> Layer {
    let mut points = Vec::new();
    for series in curves {
        points.extend((!points.is_empty()).then_some((f64::NAN, f64::NAN)));
        points.extend(series.points.iter().step_by(stride));
    }
    Layer::line(ink, points).stroke(Stroke::Thin).light().thinned(stride > 1)
}

/// A group's mean as `NAME_mean`, over the band of its interval.
pub fn mean_with_band(ink: Ink, name: &str, label: &str, group: &[Series]) -> [Layer; 2] {
    let means = mean_curve(group, MOST_MEANS);
    let band =
        means.iter().filter_map(|(x, mean)| mean.interval.map(|(low, high)| (*x, low, high))).collect();
    let line =
        Layer::line(ink, means.iter().map(|(x, mean)| (*x, mean.value)).collect()).stroke(Stroke::Thick);
    // With two units the interval is so wide that it would flatten the curves.
    [
        Layer::band(ink, band).named(&format!("{name}_interval")).unfitted(),
        line.named(&format!("{name}_mean")).key(&plain(label)),
    ]
}

/// A diamond on a bar, at `x`.
pub fn with_bar(name: &str, x: f64, estimate: Estimate) -> impl Iterator<Item = Layer> + use<> {
    let bar =
        |(low, high)| Layer::error_bars(Ink::Theory, vec![(x, low, high)]).named(&format!("{name}_interval"));
    let diamond = Layer::points(Ink::Theory, Marker::Diamond, vec![(x, estimate.value)]).named(name);
    estimate.interval.map(bar).into_iter().chain([diamond])
}

/// Dots side by side about `x`, so that equal values do not hide each other.
pub fn spread(x: f64, values: &[f64]) -> Vec<Point> {
    let offset = |place: usize| 0.24 * ((place as f64 + 0.5) / values.len() as f64 - 0.5);
    values.iter().enumerate().map(|(place, &value)| (x + offset(place), value)).collect()
}

/// A dot for each series of a group, and beside them the group's estimate.
pub fn dots_and_bar(
    group: usize,
    name: &str,
    values: &[f64],
    estimate: Option<Estimate>,
) -> impl Iterator<Item = Layer> + use<> {
    let dots = Layer::points(ink(group), Marker::Dot, spread(group as f64 - 0.1, values))
        .named(&format!("{name}_each"));
    [dots]
        .into_iter()
        .chain(estimate.map(|estimate| with_bar(name, group as f64 + 0.15, estimate)).into_iter().flatten())
}
