//! f-I curves, and their slopes as seen from a set point.

use libm::{cosh, exp, expm1, log, log1p, pow, sinh};

use homeolab_core::solve::golden_minimum;

/// The rate, in Hz, as a function g of the input. It never falls.
#[derive(Clone, Debug, PartialEq)]
pub enum Curve {
    /// `max(x, 0)`.
    Rectified,
    /// `min(max(x, 0)^exponent, ceiling)`, with an exponent of 1 or more.
    Power { exponent: f64, ceiling: f64 },
    /// `ceiling / (1 + exp(−4x/ceiling))`.
    Sigmoid { ceiling: f64 },
    /// `ln(1 + eˣ)`.
    Softplus,
    /// Straight between two or more points (input, rate) of rising input, and flat beyond them.
    Table(Vec<(f64, f64)>),
}

/// Where a curve gives the goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetPoint {
    pub input: f64,
    pub goal: f64,
    /// α, the slope here; at a corner, the mean of the two.
    pub slope: f64,
    /// β, the steepest chord from here to any other point of the curve.
    pub envelope_slope: f64,
    /// The other end of that chord, where it has one.
    pub envelope_input: Option<f64>,
}

impl Curve {
    /// The rate and the slope at `input`.
    #[inline]
    pub fn at(&self, input: f64) -> (f64, f64) {
        match *self {
            Self::Rectified => (input.max(0.0), f64::from(input > 0.0)),
            Self::Power { .. } if input <= 0.0 => (0.0, 0.0),
            Self::Power { exponent, ceiling } => {
                let rate = if exponent == 2.0 { input * input } else { pow(input, exponent) };
                if rate < ceiling { (rate, exponent * rate / input) } else { (ceiling, 0.0) }
            }
            Self::Sigmoid { ceiling } => {
                let share = 1.0 / (1.0 + exp(-4.0 * input / ceiling));
                (ceiling * share, 4.0 * share * (1.0 - share))
            }
            Self::Softplus => {
                let small = exp(-input.abs());
                (input.max(0.0) + log1p(small), if input > 0.0 { 1.0 } else { small } / (1.0 + small))
            }
            Self::Table(ref points) => match points.partition_point(|point| point.0 <= input) {
                0 => (points[0].1, 0.0),
                next if next == points.len() => (points[next - 1].1, 0.0),
                next => {
                    let (before, slope) = (points[next - 1], chord(points[next - 1], points[next]));
                    (before.1 + slope * (input - before.0), slope)
                }
            },
        }
    }

    /// The lowest and the highest rate; the highest may be infinite.
    pub fn range(&self) -> (f64, f64) {
        match *self {
            Self::Rectified | Self::Softplus => (0.0, f64::INFINITY),
            Self::Power { ceiling, .. } | Self::Sigmoid { ceiling } => (0.0, ceiling),
            Self::Table(ref points) => (points[0].1, points[points.len() - 1].1),
        }
    }

    /// `None` unless `goal` lies strictly inside the range, where the curve rises.
    pub fn set_point(&self, goal: f64) -> Option<SetPoint> {
        let (lowest, highest) = self.range();
        if goal <= lowest || goal >= highest {
            return None;
        }
        let (input, slope, envelope_slope, envelope_input) = match *self {
            Self::Rectified => (goal, 1.0, 1.0, None),
            Self::Softplus => (goal + log(-expm1(-goal)), -expm1(-goal), 1.0, None),
            Self::Power { exponent, ceiling } => {
                // The curve is convex up to its ceiling, so the steepest chord ends there.
                let input = pow(goal, 1.0 / exponent);
                let run = input * expm1(log1p((ceiling - goal) / goal) / exponent);
                (input, exponent * goal / input, (ceiling - goal) / run, Some(input + run))
            }
            Self::Sigmoid { ceiling } => {
                // With u = 2x/ceiling the curve is a tanh, whose chords have a form without cancellation.
                let here = 0.5 * log(goal / (ceiling - goal));
                let chord = |u: f64| if u == here { 1.0 } else { sinh(u - here) / (u - here) } / (cosh(u) * cosh(here));
                let touch = golden_minimum((-here).min(0.0), (-here).max(0.0), 1e-9, |u| -chord(u));
                let slope = 4.0 * (goal / ceiling) * ((ceiling - goal) / ceiling);
                (0.5 * ceiling * here, slope, chord(touch), Some(0.5 * ceiling * touch))
            }
            Self::Table(ref points) => table_set_point(points, goal)?,
        };
        let envelope_slope = envelope_slope.max(slope);
        (slope > 0.0 && envelope_slope.is_finite()).then_some(SetPoint {
            input,
            goal,
            slope,
            envelope_slope,
            envelope_input,
        })
    }
}

fn chord(from: (f64, f64), to: (f64, f64)) -> f64 {
    (to.1 - from.1) / (to.0 - from.0)
}

fn table_set_point(points: &[(f64, f64)], goal: f64) -> Option<(f64, f64, f64, Option<f64>)> {
    // A goal that misses a point only by rounding is at that corner.
    let rounding = 4.0 * f64::EPSILON * goal.abs();
    let first_at = points.partition_point(|point| point.1 < goal - rounding);
    let first_above = points.partition_point(|point| point.1 <= goal + rounding);
    let (&below, &above) = (points.get(first_at.checked_sub(1)?)?, points.get(first_above)?);
    let (input, slope, nearest) = match points[first_at..first_above] {
        [] => {
            (below.0 + (goal - below.1) / chord(below, above), chord(below, above), [chord(below, above); 2])
        }
        [corner] => {
            let sides = [chord(below, corner), chord(corner, above)];
            (corner.0, 0.5 * (sides[0] + sides[1]), sides)
        }
        _ => return None,
    };
    let others = points[..first_at - 1].iter().chain(&points[first_above + 1..]);
    let chords = others.map(|&point| (chord((input, goal), point), point.0));
    let steepest =
        chords.chain([(nearest[0], below.0), (nearest[1], above.0)]).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((input, slope, steepest.0, Some(steepest.1)))
}
