//! One cell's f-I curve: where it starts to fire, and the area under it.

use crate::Point;

/// Of firing points in a curve, and of cells in a condition.
pub const FEWEST: usize = 3;
/// A curve that ends below this share of its peak has gone into depolarisation block.
const BLOCKED: f64 = 0.7;
/// Currents that differ by this share of their span are the same.
pub const ROUNDING: f64 = 1e-6;

/// The stretch of a curve from its first firing on.
#[derive(Clone, Copy)]
pub struct Firing<'a> {
    /// Up to any block.
    pub points: &'a [Point],
    /// The current before them, if the cell was given one.
    pub last_silent: Option<f64>,
    /// The current from the first firing to the peak.
    pub reach: f64,
}

impl<'a> Firing<'a> {
    /// `None` with fewer than [`FEWEST`] firing points.
    pub fn of(points: &'a [Point]) -> Option<Self> {
        let highest = points.iter().map(|point| point.1).fold(0.0, f64::max);
        let peak = points.iter().position(|point| point.1 == highest).filter(|_| highest > 0.0)?;
        let end = if points[points.len() - 1].1 < BLOCKED * highest { peak + 1 } else { points.len() };
        let silent = points[..peak].iter().rposition(|point| point.1 <= 0.0);
        let first = silent.map_or(0, |silent| silent + 1);
        let (last_silent, reach) = (silent.map(|silent| points[silent].0), points[peak].0 - points[first].0);
        (end - first >= FEWEST).then(|| Self { points: &points[first..end], last_silent, reach })
    }

    pub fn first(&self) -> f64 {
        self.points[0].0
    }

    pub fn last(&self) -> f64 {
        self.points[self.points.len() - 1].0
    }

    pub fn fires_enough_within(&self, window: f64) -> bool {
        self.points[FEWEST - 1].0 <= self.first() + window * (1.0 + ROUNDING)
    }

    /// The slope of the straight line from the rheobase that has the curve's area over `width`, which it must reach.
    pub fn gain(&self, rheobase: f64, width: f64) -> f64 {
        let (mut area, mut before, end) = (0.0, (rheobase, 0.0), rheobase + width);
        for &(current, rate) in self.points {
            if current > before.0 && before.0 < end {
                let stop = current.min(end);
                let rate_at_stop = before.1 + (rate - before.1) * (stop - before.0) / (current - before.0);
                area += 0.5 * (before.1 + rate_at_stop) * (stop - before.0);
            }
            before = (current, rate);
        }
        area / (0.5 * width * width)
    }
}
