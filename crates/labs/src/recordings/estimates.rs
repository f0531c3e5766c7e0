//! A number with its interval: as three results, in a sentence, and as a figure's marks.

use homeolab_recordings::Estimate;
use homeolab_schema::Datum;

use crate::frame::Quantity;
use crate::frame::prelude::*;

/// A result `NAME`, and the ends of its interval as `NAME_low` and `NAME_high`.
pub struct WithInterval(pub Option<Estimate>);

impl Quantity for WithInterval {
    const PARTS: &[(&str, &str)] =
        &[("_low", "lower end of its 95% interval"), ("_high", "upper end of its 95% interval")];

    fn part(&self, suffix: &str) -> Datum {
        let part = |estimate: Estimate| match suffix {
            "_low" => estimate.low(),
            "_high" => estimate.high(),
            _ => Some(estimate.value),
        };
        self.0.and_then(part).into()
    }
}

/// `11.4 h (9.67 h to 13.4 h)`. `lead` stands first in the brackets.
pub fn worded(estimate: Estimate, lead: &str, write: impl Fn(f64) -> String) -> String {
    match estimate.interval {
        Some((low, high)) => format!("{} ({lead}{} to {})", write(estimate.value), write(low), write(high)),
        None => write(estimate.value),
    }
}

/// A diamond on a bar, at `x`.
pub fn marks(name: &str, x: f64, estimate: Estimate) -> impl Iterator<Item = Layer> {
    let bar =
        |(low, high)| Layer::error_bars(Ink::Theory, vec![(x, low, high)]).named(&format!("{name}_interval"));
    let diamond = Layer::points(Ink::Theory, Marker::Diamond, vec![(x, estimate.value)]).named(name);
    estimate.interval.map(bar).into_iter().chain([diamond])
}

/// Dots side by side about `x`, so that equal values do not hide each other.
pub fn spread(x: f64, values: &[f64]) -> Vec<(f64, f64)> {
    let offset = |place: usize| 0.24 * ((place as f64 + 0.5) / values.len() as f64 - 0.5);
    values.iter().enumerate().map(|(place, &value)| (x + offset(place), value)).collect()
}

/// A figure may be copied without its page, so each one says if its data are made up.
pub fn mark_made_up(view: &mut View) {
    for panel in view.figures.iter_mut().flat_map(|figure| &mut figure.panels) {
        panel.title = "Made-up data".into();
    }
    view.verdict.sentence.insert_str(0, "Made-up data. ");
}

/// A user's name as the label of a mark or an axis, where `_` would start a subscript.
pub fn plain(name: &str) -> String {
    name.replace('_', " ")
}
