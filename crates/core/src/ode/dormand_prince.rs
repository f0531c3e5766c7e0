//! The explicit Runge-Kutta pair of orders 5 and 4 of Dormand and Prince (1980), doi:10.1016/0771-050X(80)90013-3.

use alloc::{vec, vec::Vec};

use super::system::{Recent, Segment, System};
use super::tolerance::ErrorScale;
use crate::algebra::greater;

const STAGES: usize = 7;
/// The weights of the last three stages.
const FIFTH: [f64; 4] = [19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0];
const SIXTH: [f64; 5] = [9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0];
const SOLUTION: [f64; 6] = [35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0];
/// The difference between the two orders.
const ERROR: [f64; STAGES] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339_200.0, 22.0 / 525.0, -1.0 / 40.0];
/// The term in s²(1 − s)² of the method's quartic interpolant, which our cubic leaves out.
const QUARTIC: [f64; STAGES] = [
    -12_715_105_075.0 / 11_282_082_432.0,
    0.0,
    87_487_479_700.0 / 32_700_410_799.0,
    -10_690_763_975.0 / 1_880_347_072.0,
    701_980_252_875.0 / 199_316_789_632.0,
    -1_453_857_185.0 / 822_651_844.0,
    69_997_945.0 / 29_380_423.0,
];
/// That term peaks at 1/16, and may reach four tolerances, as it is not carried into later steps.
const QUARTIC_WEIGHT: f64 = 1.0 / 64.0;
/// The method is stable up to `h·|λ|` = 3.3. Steps this long are not limited by their accuracy.
const STIFF_BEYOND: f64 = 2.0;

#[derive(Clone, Debug)]
pub(super) struct DormandPrince {
    /// Stage after stage. The last is the slope at the end of a step, and so the first of the next.
    slopes: Vec<f64>,
    /// The state of the last stage but one, which also lies at the end.
    rough_end: Vec<f64>,
    knows_first_slope: bool,
}

impl DormandPrince {
    pub fn new(size: usize) -> Self {
        Self { slopes: vec![0.0; STAGES * size], rough_end: vec![0.0; size], knows_first_slope: false }
    }

    pub fn restart(&mut self) {
        self.knows_first_slope = false;
    }

    /// Finds the slope at `share` of the step, in the state that `weights` make of the `K` slopes before it.
    #[inline(always)]
    fn stage<const K: usize>(
        &mut self,
        system: &System,
        segment: &mut Segment,
        h: f64,
        share: f64,
        weights: [f64; K],
    ) {
        let (from, size) = (&segment.from[..], segment.from.len());
        let (known, unknown) = self.slopes.split_at_mut(K * size);
        let (known, to) = (rows(known, size), &mut segment.to[..size]);
        (0..size).for_each(|i| to[i] = from[i] + h * weighed(weights, known, i));
        system.slope(share * h, to, Recent::Line(from), &mut unknown[..size]);
    }

    /// Tries a step of length `h`, and returns its error in tolerances if that is finite.
    #[inline(never)]
    pub fn attempt(
        &mut self,
        system: &System,
        scale: &ErrorScale,
        segment: &mut Segment,
        h: f64,
    ) -> Option<f64> {
        let size = segment.from.len();
        if !core::mem::replace(&mut self.knows_first_slope, true) {
            system.slope(0.0, &segment.from, Recent::Line(&segment.from), &mut self.slopes[..size]);
        }
        self.stage(system, segment, h, 0.2, [0.2]);
        self.stage(system, segment, h, 0.3, [3.0 / 40.0, 9.0 / 40.0]);
        self.stage(system, segment, h, 0.8, [44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0]);
        self.stage(system, segment, h, 8.0 / 9.0, FIFTH);
        self.stage(system, segment, h, 1.0, SIXTH);
        self.rough_end.copy_from_slice(&segment.to);
        self.stage(system, segment, h, 1.0, SOLUTION);

        let (slopes, mut largest) = (rows(&self.slopes, size), 0.0);
        for (i, (&from, &to)) in segment.from.iter().zip(&segment.to).enumerate() {
            let error =
                greater(weighed(ERROR, slopes, i).abs(), QUARTIC_WEIGHT * weighed(QUARTIC, slopes, i).abs());
            let error = h * error / scale.allowed(i, from, to);
            if !error.is_finite() {
                return None;
            }
            largest = greater(largest, error);
        }
        Some(largest)
    }

    /// Completes the step just tried, and tells whether stability, not accuracy, limits its length.
    pub fn accept(&mut self, scale: &ErrorScale, segment: &mut Segment, h: f64) -> bool {
        let size = segment.from.len();
        let (mut slope_gap, mut state_gap) = (0.0, 0.0);
        for i in 0..size {
            let (from, to) = (segment.from[i], segment.to[i]);
            let [first, rough, last] = [0, STAGES - 2, STAGES - 1].map(|k| h * self.slopes[k * size + i]);
            segment.cubics[i] =
                [from, first, 3.0 * (to - from) - 2.0 * first - last, first + last - 2.0 * (to - from)];
            // Two slopes at the same time, from slightly different states, measure the largest |λ|.
            let weight = 1.0 / scale.allowed(i, from, to);
            slope_gap += (last - rough).abs() * weight;
            state_gap += (to - self.rough_end[i]).abs() * weight;
        }
        self.slopes.copy_within((STAGES - 1) * size.., 0);
        slope_gap > STIFF_BEYOND * state_gap
    }
}

#[inline(always)]
fn rows<const K: usize>(slopes: &[f64], size: usize) -> [&[f64]; K] {
    core::array::from_fn(|k| &slopes[k * size..][..size])
}

/// `Σ weights[k]·slopes[k]` for one variable.
#[inline(always)]
fn weighed<const K: usize>(weights: [f64; K], slopes: [&[f64]; K], variable: usize) -> f64 {
    (0..K).fold(0.0, |sum, k| sum + weights[k] * slopes[k][variable])
}
