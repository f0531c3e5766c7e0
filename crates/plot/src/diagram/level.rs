//! The state of a part at one moment, read from the run's plotted series.

use crate::course::{TimeSeries, extremes};
use crate::geometry::limited;
use homeolab_schema::figure::{Figure, Glyph, Ink, Part};

#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub run: &'a [Figure],
    /// The end of the run, if `None`.
    pub time: Option<f64>,
    pub flowing: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Level<'a> {
    pub course: Option<TimeSeries<'a>>,
    /// The time, if its series runs over time.
    pub time: Option<f64>,
    /// The value to write, if a moment has been chosen.
    pub value: Option<f64>,
    /// Where the value lies in its range over the run, from 0 to 1.
    pub share: Option<f64>,
    /// The same for the series that it chases.
    pub against: Option<(f64, Ink)>,
    /// How far its signal has travelled, from 0 to at most 1 over the run: further while the level is high.
    pub travel: f64,
    /// The lowest value and the highest.
    range: (f64, f64),
}

impl<'a> Level<'a> {
    pub fn of(part: &Part, moment: Moment<'a>) -> Self {
        let find = |name: &Option<String>| TimeSeries::find(moment.run, name.as_ref()?);
        let Some((course, panel)) = find(&part.level) else { return Self::default() };
        let chased = find(&part.against).map(|(chased, _)| chased);
        // Vessels whose curves share a panel share its scale, so that their levels can be compared.
        let is_vessel = matches!(part.glyph, Glyph::Integrator | Glyph::Pool);
        let siblings =
            panel.layers.iter().filter(|layer| is_vessel && !layer.name.is_empty() && !layer.light);
        let others = siblings.filter_map(|layer| TimeSeries::of(layer, None)).chain(chased);
        let range =
            extremes(others.chain([course]).flat_map(|series| series.y)).unwrap_or((f64::MAX, f64::MIN));
        let mut level = Self { course: Some(course), range, ..Self::default() };
        let Some((start, end)) = course.span else { return level };

        // Averages start a little after their run, and end a little before it.
        let time = limited(moment.time.unwrap_or(end), start, end);
        let slack = 0.02 * (end - start);
        let read = |course: TimeSeries| {
            let nearest = limited(time, course.x[0], course.x[course.x.len() - 1]);
            course.at(nearest).filter(|_| moment.time.is_none() || (nearest - time).abs() <= slack)
        };
        level.time = Some(time);
        level.value = moment.time.and(read(course));
        level.share = read(course).map(|value| level.share_of(value));
        level.against = chased.and_then(|chased| Some((level.share_of(read(chased)?), chased.ink)));
        if moment.flowing {
            let stretches = course.x.windows(2).zip(course.y).take_while(|(x, _)| x[0] < time);
            let travelled =
                stretches.map(|(x, &y)| (x[1].min(time) - x[0]) * (0.2 + 0.8 * level.share_of(y)));
            level.travel = limited(travelled.sum::<f64>() / (end - start), 0.0, 1.0);
        }
        level
    }

    /// A value that hardly changes, or only by rounding, stays in the middle.
    pub fn share_of(&self, value: f64) -> f64 {
        let (low, high) = self.range;
        if high - low > 1e-9 * high.abs() { limited((value - low) / (high - low), 0.0, 1.0) } else { 0.5 }
    }

    /// From 0 for a rate of 0, to 1 for the highest of the run. 1 if its values can be negative, or it has none.
    pub fn activity(&self) -> f64 {
        let (low, high) = self.range;
        self.value.filter(|_| low >= 0.0 && high > 0.0).map_or(1.0, |value| limited(value / high, 0.0, 1.0))
    }

    /// The value in at most six characters, to the precision that its range calls for.
    pub fn digits(&self) -> Option<String> {
        let (value, size) = (self.value?, self.range.0.abs().max(self.range.1.abs()));
        if !(1e-3..1e5).contains(&size) && size != 0.0 {
            return Some(homeolab_schema::human::precise(value, "", 1));
        }
        let decimals = [100.0, 10.0, 0.1, 0.01].iter().filter(|&&limit| size < limit).count();
        let text = format!("{:.decimals$}", value.abs());
        let is_negative = value < 0.0 && text.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
        Some(if is_negative { format!("−{text}") } else { text })
    }
}
