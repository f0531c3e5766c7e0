//! Extremes, means and spreads over the second half of a run, weighted by time and taken between the steps too.

use homeolab_core::algebra::greater;
use homeolab_core::ode::Step;

/// Outputs are read at least this often in the second half.
const PIECES: f64 = 1000.0;
/// A piece is halved while an output bends by more than this share of its range, but only so many times.
const BEND: f64 = 1e-4;
const HALVINGS: u32 = 8;
/// After this many halvings in all, the steps are short enough by themselves.
const MOST_HALVINGS: u32 = 400_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    pub min: f64,
    pub max: f64,
    pub mean: f64,
    pub sd: f64,
}

/// The integrals are of the distance from `origin`, a value of the quantity, so that no digits cancel.
#[derive(Clone, Copy, Default)]
struct Sums {
    origin: f64,
    min: f64,
    max: f64,
    first: f64,
    second: f64,
}

impl Sums {
    #[inline]
    fn include(&mut self, value: f64) {
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
    }

    /// Adds a stretch over which the quantity is `c0 + c1 s + c2 s² + c3 s³`, for s from 0 to 1.
    #[inline]
    fn integrate(&mut self, [c0, c1, c2, c3]: [f64; 4], length: f64) {
        let c0 = c0 - self.origin;
        // In Legendre's polynomials, whose cross terms vanish.
        let mean = c0 + 0.5 * c1 + c2 * (1.0 / 3.0) + 0.25 * c3;
        let (tilt, bow) = (c1 + c2 + 0.9 * c3, c2 + 1.5 * c3);
        let variance = tilt * tilt * (1.0 / 12.0) + bow * bow * (1.0 / 180.0) + c3 * c3 * (1.0 / 2800.0);
        self.first += length * mean;
        self.second += length * (mean * mean + variance);
    }

    /// Noise strays from the straight line between two steps, and the rise along that line tells by how much.
    #[inline]
    fn add_straying(&mut self, rise: f64, length: f64) {
        self.second += length * rise * rise * (1.0 / 6.0);
    }

    /// Adds the parabola through the values at the start, the middle and the end.
    fn add_parabola(&mut self, [start, middle, end]: [f64; 3], length: f64) {
        let (c1, c2) = (4.0 * middle - 3.0 * start - end, 2.0 * (start - 2.0 * middle + end));
        self.integrate([start, c1, c2, 0.0], length);
        // Only values that were read count as extremes: across a jump the parabola overshoots.
        [start, middle, end].into_iter().for_each(|value| self.include(value));
    }
}

pub struct Summaries {
    span: (f64, f64),
    size: usize,
    /// The variables, and then the outputs.
    sums: Vec<Sums>,
    is_noisy: bool,
    has_begun: bool,
    halvings: u32,
    /// A stack of rows of variables and outputs: the start of a piece, and the ends that are still to be reached.
    rows: Vec<f64>,
}

impl Summaries {
    pub fn new(size: usize, outputs: usize, start: f64, end: f64, is_noisy: bool) -> Self {
        let (sums, rows) =
            (vec![Sums::default(); size + outputs], vec![0.0; (size + outputs) * (HALVINGS as usize + 3)]);
        Self { span: (0.5 * (start + end), end), size, sums, is_noisy, has_begun: false, halvings: 0, rows }
    }

    pub fn of(&self, index: usize) -> Option<Summary> {
        let (Sums { origin, min, max, first, second }, length) =
            (self.sums[index], self.span.1 - self.span.0);
        let shift = first / length;
        let variance = second / length - shift * shift;
        variance.is_finite().then(|| Summary { min, max, mean: origin + shift, sd: variance.max(0.0).sqrt() })
    }

    #[inline]
    pub fn observe(&mut self, step: &Step) {
        if step.end > self.span.0 {
            self.add(step);
        }
    }

    fn add(&mut self, step: &Step) {
        let (from, width) = (greater(step.start, self.span.0), self.sums.len());
        let (length, is_first) = (step.end - from, !self.has_begun);
        if is_first || step.follows_jump {
            step.read(if step.follows_jump { from.next_up() } else { from }, &mut self.rows[..width]);
            for (sums, &value) in self.sums.iter_mut().zip(&self.rows) {
                if is_first {
                    *sums = Sums { origin: value, min: value, max: value, ..Sums::default() };
                }
                sums.include(value);
            }
            self.has_begun = true;
        }
        let skipped = if is_first { (from - step.start) / (step.end - step.start) } else { 0.0 };
        for (variable, (sums, &last)) in self.sums.iter_mut().zip(step.last()).enumerate() {
            let cubic = step.cubic(variable);
            sums.integrate(if skipped > 0.0 { tail(cubic, skipped) } else { cubic }, length);
            sums.include(last);
            if self.is_noisy {
                sums.add_straying(last - cubic[0], length);
            }
            if cubic[1].abs() < 2.0 * cubic[2].abs() + 3.0 * cubic[3].abs() {
                let turns = step.turning_times(variable).filter(|&time| time > from);
                turns.for_each(|time| sums.include(step.value(variable, time)));
            }
        }
        if width > self.size {
            self.add_outputs(step, from);
        }
    }

    /// Row 0 holds the values at `from`.
    #[inline(never)]
    fn add_outputs(&mut self, step: &Step, from: f64) {
        let (width, pieces) =
            (self.sums.len(), 1 + (PIECES * (step.end - from) / (self.span.1 - self.span.0)) as u32);
        let time = |piece: u32| from + (step.end - from) * f64::from(piece) / f64::from(pieces);
        for piece in 1..=pieces {
            // An output may jump at the very end of the step, and that value belongs to the next.
            let end = if piece < pieces { time(piece) } else { step.end.next_down().max(from) };
            step.read(end, &mut self.rows[width..2 * width]);
            self.add_piece(step, (time(piece - 1), end), 1, 0);
        }
    }

    /// Row 0 holds the values at the start, and row `row` those at the end, which it leaves in row 0.
    fn add_piece(&mut self, step: &Step, (start, end): (f64, f64), row: usize, halvings: u32) {
        let (width, middle) = (self.sums.len(), 0.5 * (start + end));
        step.read(middle, &mut self.rows[(row + 1) * width..][..width]);
        let three = |rows: &[f64], index: usize| [0, row + 1, row].map(|row| rows[row * width + index]);
        let is_bent = (self.size..width).any(|index| {
            let ([a, b, c], sums) = (three(&self.rows, index), &self.sums[index]);
            (a - 2.0 * b + c).abs() > BEND * (sums.max - sums.min) + 1e-13 * b.abs()
        });
        if is_bent && halvings < HALVINGS && self.halvings < MOST_HALVINGS {
            self.halvings += 1;
            self.add_piece(step, (start, middle), row + 1, halvings + 1);
            return self.add_piece(step, (middle, end), row, halvings + 1);
        }
        for index in self.size..width {
            self.sums[index].add_parabola(three(&self.rows, index), end - start);
            if self.is_noisy {
                self.sums[index].add_straying(self.rows[row * width + index] - self.rows[index], end - start);
            }
            self.rows[index] = self.rows[row * width + index];
        }
    }
}

/// The same curve from the share `s` of its step on.
fn tail([c0, c1, c2, c3]: [f64; 4], s: f64) -> [f64; 4] {
    let rest = 1.0 - s;
    [
        c0 + s * (c1 + s * (c2 + s * c3)),
        rest * (c1 + s * (2.0 * c2 + 3.0 * s * c3)),
        rest * rest * (c2 + 3.0 * s * c3),
        rest * rest * rest * c3,
    ]
}
