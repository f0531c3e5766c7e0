//! Keeps axes and labels still from one layout to the next.

use crate::labels::Placement;
use crate::range::{Direction, Extent, Range, scale_of};
use homeolab_schema::figure::Axis;

/// A remembered axis is fitted anew once the data cover less than this share of it.
const SMALL_PART: f64 = 0.35;

/// What a figure keeps from one layout to the next, so that axes and labels hold still under a slider.
#[derive(Default)]
pub struct AxisMemory {
    frozen: bool,
    /// By panel and direction, with the label of the axis.
    ranges: Vec<((usize, Direction), String, Range)>,
    pub(crate) labels: Vec<Placement>,
}

impl AxisMemory {
    /// While frozen, all axes stay as they are, fixed ones too, so that a dragged handle stays under the pointer.
    pub fn freeze(&mut self, frozen: bool) {
        self.frozen = frozen;
    }

    /// The range of an axis, which is fitted to `data` unless it is fixed or its last range will do.
    pub(crate) fn range(&mut self, key: (usize, Direction), axis: &Axis, data: &dyn Fn() -> Extent) -> Range {
        let last = self.ranges.iter().position(|entry| entry.0 == key).map(|i| self.ranges.swap_remove(i));
        let last = last.filter(|(_, label, range)| {
            range.scale == scale_of(axis) && (self.frozen || *label == axis.label)
        });
        let range = match (last.map(|entry| entry.2), Range::fixed(axis)) {
            (Some(last), _) if self.frozen => last,
            (_, Some(fixed)) => fixed,
            (None, None) => data().roomy(key.1),
            (Some(last), None) => refitted(last, data(), key.1),
        };
        self.ranges.push((key, axis.label.clone(), range));
        range
    }
}

fn refitted(last: Range, data: Extent, direction: Direction) -> Range {
    let fresh = data.roomy(direction);
    let inside = data.low >= last.from && data.high <= last.to;
    // Curves and maps that fill their axis would leave a blank strip beside them.
    let least = if data.padded { SMALL_PART } else { 0.9 };
    if data.low > data.high || (inside && fresh.span() >= least * last.span()) {
        return last;
    }
    if inside || !data.padded || fresh.span() > 2.0 * last.span() || fresh.span() < 0.5 * last.span() {
        return fresh;
    }
    // Data that creep out will go on creeping, so they get room ahead.
    let ahead = 0.2 * fresh.span();
    let from = if data.low < last.from && fresh.from != 0.0 { fresh.from - ahead } else { fresh.from };
    Range::new(fresh.scale, from, if data.high > last.to { fresh.to + ahead } else { fresh.to })
}
