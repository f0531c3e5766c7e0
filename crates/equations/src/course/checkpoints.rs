//! A run's values at times that every run of the same span shares, by which two runs are compared.

use homeolab_core::ode::{Observer, Step};

const COUNT: usize = 128;
/// A few checkpoints may fall on a jump that the two runs place a little apart.
const FEW: usize = 2;
/// Of a quantity's size, and of the largest variable's up to 1: differences that are only rounding.
const ROUNDING: f64 = 1e-10;
const ROUNDING_OF_OTHERS: f64 = 1e-14;

#[derive(Clone)]
pub struct Checkpoints {
    span: (f64, f64),
    width: usize,
    /// The variables and the outputs at each checkpoint so far.
    values: Vec<f64>,
    next_time: f64,
}

/// Where two runs are further apart than some share of each quantity's range.
#[derive(Clone, Debug, PartialEq)]
pub struct Disagreement {
    /// The last checkpoint before they first are.
    pub from: f64,
    /// For each variable and output, whether its last value is in doubt.
    pub at_end: Vec<bool>,
}

impl Checkpoints {
    pub fn new(width: usize, start: f64, end: f64) -> Self {
        let mut checkpoints = Self { span: (start, end), width, values: Vec::new(), next_time: start };
        checkpoints.next_time = checkpoints.time(0);
        checkpoints
    }

    /// They are unevenly spaced, so that they keep step with no rhythm and meet no round time. The last is the end.
    fn time(&self, index: usize) -> f64 {
        const GOLDEN: f64 = 0.618_033_988_749_894_9;
        let (start, end) = self.span;
        match index + 1 {
            ..COUNT => {
                start
                    + (end - start) * (index as f64 + (GOLDEN * (index + 1) as f64).fract())
                        / (COUNT - 1) as f64
            }
            COUNT => end,
            _ => f64::INFINITY,
        }
    }

    fn count(&self) -> usize {
        self.values.len() / self.width
    }

    /// Over the checkpoints that both have reached. The first `size` of `ranges` are the variables'.
    pub fn compare(&self, other: &Self, ranges: &[f64], size: usize, share: f64) -> Option<Disagreement> {
        let count = self.count().min(other.count());
        let largest =
            self.values.iter().take(size).fold(0.0, |most: f64, value| most.max(value.abs())).min(1.0);
        let differs = |index: usize, quantity: usize| {
            let [one, two] = [self, other].map(|run| run.values[index * self.width + quantity]);
            (one - two).abs() > share * ranges[quantity] + ROUNDING * one.abs() + ROUNDING_OF_OTHERS * largest
        };
        let apart: Vec<usize> =
            (0..count).filter(|&index| (0..self.width).any(|quantity| differs(index, quantity))).collect();
        if apart.len() <= FEW && apart.last().is_none_or(|last| last + 1 < count) {
            return None;
        }
        // Two courses that have parted may still cross at the very end.
        let late = count.saturating_sub(COUNT / 8)..count;
        let is_doubtful = |quantity| {
            differs(count - 1, quantity)
                || late.clone().filter(|&index| differs(index, quantity)).count() > FEW
        };
        let from = apart[0].checked_sub(1).map_or(self.span.0, |before| self.time(before));
        Some(Disagreement { from, at_end: (0..self.width).map(is_doubtful).collect() })
    }
}

impl Observer for Checkpoints {
    #[inline]
    fn observe(&mut self, step: &Step) {
        while self.next_time <= step.end {
            let filled = self.values.len();
            self.values.resize(filled + self.width, 0.0);
            step.read(self.next_time, &mut self.values[filled..]);
            self.next_time = self.time(self.count());
        }
    }
}
