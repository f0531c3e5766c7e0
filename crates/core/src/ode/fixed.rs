//! Steps on an even grid of times: Euler's method and the classical Runge-Kutta method.

use alloc::{vec, vec::Vec};

use super::system::{Recent, Segment, System};
use crate::algebra::sqrt;
use crate::random::Gaussian;

/// A last step shorter than this share of the others is only rounding, and joins the one before it.
const SLIVER: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct Fixed {
    dt: f64,
    is_euler: bool,
    /// How many intervals of the grid have been entered.
    intervals: u64,
    gaussian: Gaussian,
    slopes: [Vec<f64>; 4],
}

impl Fixed {
    pub fn new(size: usize, dt: f64, is_euler: bool, seed: u32) -> Self {
        let slopes = core::array::from_fn(|_| vec![0.0; size]);
        Self { dt, is_euler, intervals: 0, gaussian: Gaussian::new(seed, 0), slopes }
    }

    /// Enters the next interval of the grid from `start` to `end`, draws its noise, and returns where it ends.
    #[inline]
    pub fn next_interval(&mut self, (start, end): (f64, f64), now: f64, noise: &mut [f64]) -> f64 {
        self.intervals += 1;
        let on_grid = start + self.intervals as f64 * self.dt;
        let stop = if on_grid < end - SLIVER * self.dt { on_grid } else { end };
        if !noise.is_empty() {
            let spread = 1.0 / sqrt(stop - now);
            noise.fill_with(|| spread * self.gaussian.draw());
        }
        stop
    }

    #[inline]
    pub fn step(&mut self, system: &System, segment: &mut Segment, h: f64) {
        segment.length = h;
        let (from, size) = (&segment.from[..], segment.from.len());
        let (to, cubics) = (&mut segment.to[..size], &mut segment.cubics[..size]);
        let [k1, k2, k3, k4] = self.slopes.each_mut().map(|slope| &mut slope[..size]);
        system.slope(0.0, from, Recent::Line(from), k1);
        if self.is_euler {
            for i in 0..size {
                (to[i], cubics[i]) = (from[i] + h * k1[i], [from[i], h * k1[i], 0.0, 0.0]);
            }
            return;
        }
        stage(system, from, 0.5 * h, k1, to, k2);
        stage(system, from, 0.5 * h, k2, to, k3);
        stage(system, from, h, k3, to, k4);
        for i in 0..size {
            let (first, middle, last) = (h * k1[i], h * (k2[i] + k3[i]), h * k4[i]);
            to[i] = from[i] + (first + 2.0 * middle + last) * (1.0 / 6.0);
            // The method's continuous extension, of order 3.
            cubics[i] =
                [from[i], first, middle - 1.5 * first - 0.5 * last, (first - middle + last) * (2.0 / 3.0)];
        }
    }
}

/// Goes from `from` for a time `offset` along a slope, to `to`, and finds the slope there.
#[inline(always)]
fn stage(system: &System, from: &[f64], offset: f64, along: &[f64], to: &mut [f64], slope: &mut [f64]) {
    (0..from.len()).for_each(|i| to[i] = from[i] + offset * along[i]);
    system.slope(offset, to, Recent::Line(from), slope);
}
