//! How the run ends, seen from the fixed points.

use super::findings::{Findings, RunSummary};
use homeolab_analysis::FixedPoint;

/// The run is at a point once it stays within this share of its own farthest distance from it.
const NEAR: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Stops,
    Oscillates(f64),
    /// At this fixed point.
    Rests(usize),
    Fires,
    /// It is closing in on the chosen point.
    Approaches,
    Moves,
}

impl Fate {
    pub fn of(run: &RunSummary, findings: &Findings) -> Self {
        let scale = findings.found.as_ref().map_or(&[][..], |found| &found.scale);
        let nearest = findings.found.as_ref().and_then(|found| found.nearest(run.states.last()?));
        let rest = nearest
            .filter(|&index| gaps(run, &findings.points()[index], scale).all(|gaps| gaps.have_closed()));
        let approaches = |point| gaps(run, point, scale).all(|gaps| gaps.are_closing());
        match (run.period, rest) {
            _ if run.stop.is_some() => Self::Stops,
            (Some(period), _) => Self::Oscillates(period),
            (None, Some(index)) => Self::Rests(index),
            (None, None) if run.event_count > 1 => Self::Fires,
            (None, None) if findings.point().is_some_and(approaches) => Self::Approaches,
            (None, None) => Self::Moves,
        }
    }
}

/// One variable's distances from a fixed point, from the end of the run back to its start.
struct Gaps {
    backwards: Vec<f64>,
    /// The larger of its sizes at the point and at the start.
    size: f64,
    rounding: f64,
}

fn gaps(run: &RunSummary, point: &FixedPoint, scale: &[f64]) -> impl Iterator<Item = Gaps> {
    point.state.iter().zip(scale).enumerate().map(move |(i, (rest, scale))| Gaps {
        backwards: run.states.iter().rev().map(|state| (state[i] - rest).abs()).collect(),
        size: run.states.first().map_or(0.0, |start| start[i].abs()).max(rest.abs()),
        rounding: 1e-6 * scale,
    })
}

impl Gaps {
    fn widest_of_last(&self, count: usize) -> f64 {
        self.backwards.iter().take(count).copied().fold(0.0, f64::max)
    }

    /// Several of the last states count, since an oscillation passes its fixed point on the way. After a huge
    /// excursion, a small share of it is still far off.
    fn have_closed(&self) -> bool {
        let widest = self.widest_of_last(usize::MAX);
        let by_size = if self.size > 0.0 { 0.1 * self.size } else { f64::INFINITY };
        self.widest_of_last(6) <= (NEAR * widest).min(by_size) + self.rounding
    }

    /// Clearly smaller in the last quarter than before, or shrinking all through the second half.
    fn are_closing(&self) -> bool {
        let (count, widest) = (self.backwards.len(), self.widest_of_last(usize::MAX));
        let shrinks = self.backwards[..count / 2].windows(2).all(|pair| pair[0] <= pair[1] + self.rounding);
        shrinks || self.widest_of_last(count / 4) <= 0.7 * widest + self.rounding
    }
}
