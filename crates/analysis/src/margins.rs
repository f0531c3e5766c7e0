//! The open-loop transfer function at a fixed point, and its gain, phase and delay margins.

use crate::fixed_points::FixedPoint;
use crate::frozen::Frozen;
use crate::linear::Linear;
use crate::roots::matrix_roots;
use alloc::{vec, vec::Vec};
use core::f64::consts::{PI, TAU};
use homeolab_core::algebra::{ComplexLu, modulus};
use homeolab_core::solve::bisect;
use libm::{atan2, log};
use num_complex::Complex64;

/// The scan reaches this factor beyond the slowest and the fastest root.
const REACH: f64 = 1e4;
/// The largest ratio of neighbouring frequencies, less 1.
const WIDEST_STEP: f64 = 0.06;
/// The most that the phase may turn between them, in radians.
const MOST_TURN: f64 = 0.25;
const MOST_SAMPLES: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub struct Response {
    /// In radians per unit of time.
    pub omega: f64,
    pub gain: f64,
    /// In radians, without jumps of a full turn.
    pub phase: f64,
}

/// A margin, and where it is measured.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub margin: f64,
    pub at: Response,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Margins {
    /// The factor on L, nearest to 1 in ratio, that puts a root on the imaginary axis.
    pub gain: Option<Crossing>,
    /// The angle of −L where its size is 1, in degrees; the one nearest 0.
    pub phase: Option<Crossing>,
    /// The least added delay that puts a root on the axis.
    pub delay: Option<Crossing>,
}

/// Scans `L(iω)` upwards in frequency.
pub struct OpenLoop {
    pub samples: Vec<Response>,
    pub margins: Margins,
    /// The sizes of the slowest and the fastest root, with the loop open or closed.
    pub band: (f64, f64),
    closed: Linear,
    open: Linear,
    cut: usize,
    /// The frequencies of the open loop's complex poles, which the scan must not step over.
    resonances: Vec<f64>,
    last: Complex64,
}

impl OpenLoop {
    pub fn new(frozen: &mut Frozen, point: &FixedPoint, cut: usize) -> Self {
        let closed = frozen.linearised(&point.state);
        let open = closed.opened_at(cut);
        let roots_of =
            |linear: &Linear| matrix_roots(linear.size, &linear.without_lags()).unwrap_or_default();
        let (poles, roots) = (roots_of(&open), roots_of(&closed));
        let lags = closed.delayed.iter().map(|term| 1.0 / term.lag);
        let sizes: Vec<f64> = poles.iter().chain(&roots).map(|&root| modulus(root)).chain(lags).collect();
        let fastest = sizes.iter().copied().reduce(f64::max).filter(|&size| size > 0.0).unwrap_or(1.0);
        let slowest = sizes.into_iter().filter(|&size| size > 1e-11 * fastest).fold(fastest, f64::min);
        let resonances =
            poles.iter().map(|pole| pole.im * (1.0 + 1e-9)).filter(|&omega| omega > 0.0).collect();

        let (samples, margins, last) = (Vec::new(), Margins::default(), Complex64::ZERO);
        let mut scan =
            Self { samples, margins, band: (slowest, fastest), closed, open, cut, resonances, last };
        scan.begin(slowest / REACH);
        scan
    }

    /// Whether the variable feeds back on itself through the others at all.
    pub fn is_closed(&self) -> bool {
        !self.samples.is_empty()
    }

    /// `L(iω)`: minus the transfer from what the other equations read to the variable itself.
    fn transfer(&self, omega: f64) -> Complex64 {
        let (s, size) = (Complex64::new(0.0, omega), self.open.size);
        let (open, closed) = (self.open.characteristic(s), self.closed.characteristic(s));
        let column = self.cut * size..(self.cut + 1) * size;
        let mut input: Vec<Complex64> = column.map(|k| closed[k] - open[k]).collect();
        if ComplexLu::new(size, open).solve(&mut input) { input[self.cut] } else { f64::NAN.into() }
    }

    fn begin(&mut self, omega: f64) {
        let (first, higher) = (self.transfer(omega), self.transfer(2.0 * omega));
        if !modulus(first).is_normal() {
            return;
        }
        // Each integrator lags by a quarter turn and halves the gain in an octave. A negative gain lags by half a turn.
        let integrators = libm::round(log(modulus(first) / modulus(higher)) / log(2.0));
        let angle = atan2(first.im, first.re);
        let phase = angle + TAU * libm::round((-0.5 * PI * (integrators + 1.0) - angle) / TAU);
        self.samples = vec![Response { omega, gain: modulus(first), phase }];
        self.last = first;
        if integrators == 0.0 && first.re < 0.0 {
            // The real part is even in ω, so two samples give its value at 0, where the matrix may be singular.
            let gain = (higher.re - 4.0 * first.re) / 3.0;
            self.offer_gain(Response { omega: 0.0, gain, phase: -PI });
        }
    }

    /// Adds one sample.
    pub fn advance(&mut self) -> bool {
        let Some(&before) = self.samples.last() else { return false };
        let lag = self.closed.longest_lag();
        let stops = self.resonances.iter().copied().filter(|&omega| omega > before.omega);
        let mut omega =
            stops.fold(before.omega + (WIDEST_STEP * before.omega).min(MOST_TURN / lag), f64::min);
        let mut value = self.transfer(omega);
        while turn(self.last, value).abs() > 2.0 * MOST_TURN && omega > before.omega * (1.0 + 1e-7) {
            omega = 0.5 * (before.omega + omega);
            value = self.transfer(omega);
        }
        if !modulus(value).is_normal() {
            return false;
        }
        self.find_crossings(before, omega, value);
        self.samples.push(self.response(before, omega, value));
        self.last = value;

        // A delay crosses −180° without end, but past the last resonance ever further from a gain of 1.
        let has_faded = self.margins.gain.is_some_and(|best| {
            let is_past_resonances = self.resonances.iter().all(|&resonance| omega > 3.0 * resonance);
            let is_falling = modulus(value) < before.gain;
            is_past_resonances && is_falling && modulus(value) < 0.02 * best.margin.min(1.0 / best.margin)
        });
        omega < REACH * self.band.1 && !(lag > 0.0 && has_faded) && self.samples.len() < MOST_SAMPLES
    }

    fn response(&self, before: Response, omega: f64, value: Complex64) -> Response {
        Response { omega, gain: modulus(value), phase: before.phase + turn(self.last, value) }
    }

    fn find_crossings(&mut self, before: Response, omega: f64, value: Complex64) {
        let locate = |scan: &Self, side: &dyn Fn(Complex64) -> bool| {
            let at = bisect(before.omega, omega, |omega| side(scan.transfer(omega)) == side(value));
            (at, scan.transfer(at))
        };
        let is_clear_of_axis = |z: Complex64| z.im.abs() > 1e-13 * z.re.abs();
        if self.last.im * value.im < 0.0
            && value.re < 0.0
            && is_clear_of_axis(self.last)
            && is_clear_of_axis(value)
        {
            let (at, there) = locate(self, &|z| z.im > 0.0);
            // An undamped pole or zero flips the sign without crossing the axis.
            if there.im.abs() < -1e-6 * there.re && (1e-3..1e3).contains(&(modulus(there) / before.gain)) {
                self.offer_gain(self.response(before, at, there));
            }
        }
        if (before.gain > 1.0) != (modulus(value) > 1.0) {
            let (omega, there) = locate(self, &|z| z.norm_sqr() > 1.0);
            let (at, angle) = (self.response(before, omega, there), atan2(-there.im, -there.re));
            let margins = &mut self.margins;
            keep_least(&mut margins.phase, Crossing { margin: angle.to_degrees(), at }, f64::abs);
            let lag = if angle < -1e-12 { angle + TAU } else { angle.max(0.0) };
            keep_least(&mut margins.delay, Crossing { margin: lag / omega, at }, f64::abs);
            if angle.abs() < 1e-12 {
                self.offer_gain(at);
            }
        }
    }

    fn offer_gain(&mut self, at: Response) {
        keep_least(&mut self.margins.gain, Crossing { margin: 1.0 / at.gain, at }, |factor| {
            log(factor).abs()
        });
    }
}

fn keep_least(best: &mut Option<Crossing>, offered: Crossing, size: impl Fn(f64) -> f64) {
    if best.is_none_or(|best| size(offered.margin) < size(best.margin)) {
        *best = Some(offered);
    }
}

/// The angle from one value to the next.
fn turn(from: Complex64, to: Complex64) -> f64 {
    let ratio = (to / modulus(to)) * (from / modulus(from)).conj();
    atan2(ratio.im, ratio.re)
}
