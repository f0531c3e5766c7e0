//! A [`Loop`] under an input that switches between levels, as a [`Dynamics`].

use alloc::vec::Vec;

use num_complex::Complex64;

use super::control_loop::Loop;
use super::harnack::{Harnack, State};
use super::mode::Mode;
use crate::dynamics::{Dynamics, Instant};

pub(super) const RATE: usize = 0;
pub(super) const SENSOR: usize = 1;
pub(super) const THRESHOLD: usize = 2;
/// A complex mode has these too, after the real parts.
const IMAGINARY_NAMES: [&str; 3] = ["rate_imag", "sensor_imag", "threshold_imag"];
/// Far below any tolerance, this margin keeps rounding from switching the rectifier straight back.
const RECTIFIER_MARGIN: f64 = 1e-11;

/// What is done to the loop.
#[derive(Clone, Debug)]
pub struct Protocol {
    /// The target rate, in Hz.
    pub goal: f64,
    /// Rising times in s, each with the input from then on. Before the first the input is 0.
    pub switches: Vec<(f64, f64)>,
    pub duration: f64,
    /// Keeps the rate from going negative. A complex mode is never rectified.
    pub rectify: bool,
}

/// The switches are its breaks and the rectifier's corner is its event, so between them it is linear.
pub(super) struct SwitchedLoop {
    pub equations: Harnack<Complex64>,
    pub protocol: Protocol,
    pub is_silent: bool,
    /// 1 for a real mode, 2 for a complex one.
    parts: usize,
    delay: Option<f64>,
}

impl SwitchedLoop {
    pub fn new(model: Loop, protocol: &Protocol) -> Self {
        let Mode { tau1, tau2, alpha, w } = model.mode;
        Self {
            equations: Harnack { leak: model.leak, ..Harnack::new(w, alpha, [tau1, tau2, model.tau3], 1.0) },
            protocol: Protocol { rectify: protocol.rectify && w.im == 0.0, ..protocol.clone() },
            is_silent: false,
            parts: if w.im == 0.0 { 1 } else { 2 },
            delay: model.is_delayed().then_some(model.delay),
        }
    }

    #[inline]
    fn unpack(&self, values: &[f64]) -> State<Complex64> {
        let at =
            |variable| Complex64::new(values[variable], values.get(variable + 3).copied().unwrap_or(0.0));
        State { rate: at(RATE), sensor: at(SENSOR), threshold: at(THRESHOLD) }
    }

    /// The rate that the drive asks for, before the rectifier.
    fn asked_rate(&self, state: &[f64]) -> f64 {
        self.protocol.goal + self.equations.drive(self.unpack(state), Complex64::ZERO).re
    }
}

/// Adds the real parts of `state` to `values`, and then the imaginary ones if there is room.
#[inline]
fn add_packed(state: State<Complex64>, factor: Complex64, values: &mut [f64]) {
    let [rate, sensor, threshold] = [state.rate, state.sensor, state.threshold].map(|x| x * factor);
    let parts = [rate.re, sensor.re, threshold.re, rate.im, sensor.im, threshold.im];
    values.iter_mut().zip(parts).for_each(|(value, part)| *value += part);
}

impl Dynamics for SwitchedLoop {
    fn size(&self) -> usize {
        3 * self.parts
    }

    fn name(&self, index: usize) -> &str {
        [State::NAMES, IMAGINARY_NAMES][index / 3][index % 3]
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        let state = self.unpack(now.state);
        let sensed = match *now.delayed {
            [] => state.sensor,
            [re] => re.into(),
            [re, im, ..] => Complex64::new(re, im),
        };
        let rectified = |drive| if self.is_silent { (-self.protocol.goal).into() } else { drive };
        slope.fill(0.0);
        add_packed(self.equations.slopes(state, Complex64::ZERO, sensed, rectified), Complex64::ONE, slope);
    }

    fn jacobian(&self, _: &Instant, columns: &mut [f64]) -> bool {
        let (size, derivatives) = (self.size(), self.equations.derivatives(f64::from(!self.is_silent)));
        for (part, unit) in [Complex64::ONE, Complex64::I].into_iter().enumerate().take(self.parts) {
            let sensed = if self.delay.is_some() { size + part } else { 3 * part + SENSOR };
            let places = [3 * part + RATE, 3 * part + SENSOR, 3 * part + THRESHOLD, sensed];
            for (place, derivative) in places.into_iter().zip(derivatives) {
                add_packed(derivative, unit, &mut columns[place * size..][..size]);
            }
        }
        true
    }

    fn delayed_variables(&self) -> &[usize] {
        &[SENSOR, 3 + SENSOR][..if self.delay.is_some() { self.parts } else { 0 }]
    }

    fn delay(&self, _: usize, _: &Instant) -> f64 {
        self.longest_delay()
    }

    fn longest_delay(&self) -> f64 {
        self.delay.unwrap_or(0.0)
    }

    fn next_break(&self, after: f64) -> f64 {
        self.protocol
            .switches
            .iter()
            .map(|switch| switch.0)
            .find(|&time| time > after)
            .unwrap_or(f64::INFINITY)
    }

    fn pass_break(&mut self, time: f64, state: &mut [f64]) {
        let Some(&(_, level)) = self.protocol.switches.iter().find(|switch| switch.0 == time) else { return };
        state[THRESHOLD] -= level - self.equations.held_input;
        self.equations.held_input = level;
        self.is_silent = self.protocol.rectify && self.asked_rate(state) < 0.0;
    }

    fn event_count(&self) -> usize {
        usize::from(self.protocol.rectify)
    }

    fn conditions(&self, now: &Instant, conditions: &mut [f64]) {
        let margin = RECTIFIER_MARGIN * (self.protocol.goal + (self.equations.w.re * now.state[RATE]).abs());
        let asked = self.asked_rate(now.state);
        conditions[0] = if self.is_silent { asked } else { -asked } - margin;
    }

    fn fire(&mut self, _: usize, _: &Instant, _: &mut [f64]) {
        self.is_silent = !self.is_silent;
    }
}
