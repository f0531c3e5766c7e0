//! A sigmoidal neuron whose threshold T and gain g are under control (Miller and Cannon 2018, Section 3).

use super::Input;
use super::kernel::{bounded, power};
use super::run::{EpochRun, Reading, Schedule, StochasticMap};
use crate::algebra::greater;
use crate::exponential::{TICKS, exp_ticks};
use crate::ode::Ending;
use crate::random::Gaussian;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// Where things stand in a sample of any model of this neuron.
pub const RATE: usize = 0;
pub const INPUT: usize = 1;
pub const GAIN: usize = 2;
pub const THRESHOLD: usize = 3;
/// 1 in a step whose rate is above the switching rate of the threshold, or of the gain; else 0.
pub const ABOVE_T: usize = 4;
pub const ABOVE_G: usize = 5;

/// Equal bins from 0 to the top rate.
pub const BINS: usize = 100;

/// `r = r_max/(1 + exp((T − g I)/width))`, with a fresh Gaussian input I in each step.
#[derive(Clone, Debug)]
pub struct Neuron {
    /// In Hz.
    pub r_max: f64,
    pub width: f64,
    /// Mean and standard deviation, by epoch.
    pub inputs: Vec<Input>,
}

/// The neuron in one epoch, ready for stepping.
#[derive(Clone, Copy)]
pub(super) struct Firing {
    r_max: f64,
    ticks_per_drive: f64,
    input: Input,
}

impl Firing {
    pub fn new(neuron: &Neuron, epoch: usize) -> Self {
        Self { r_max: neuron.r_max, ticks_per_drive: TICKS / neuron.width, input: neuron.inputs[epoch] }
    }

    /// Draws an input, and returns the rate and that input.
    #[inline(always)]
    pub fn draw(&self, gain: f64, threshold: f64, noise: &mut Gaussian) -> (f64, f64) {
        self.answer(gain, threshold, self.input.mean + self.input.spread * noise.draw())
    }

    /// `latest` is the last draw. Before the first, the input counts as its mean.
    pub fn variables(&self, gain: f64, threshold: f64, latest: Option<(f64, f64)>) -> Vec<Reading> {
        let (rate, input) = latest.unwrap_or_else(|| self.answer(gain, threshold, self.input.mean));
        alloc::vec![
            ("rate".into(), "Hz", rate),
            ("input".into(), "", input),
            ("g".into(), "", gain),
            ("threshold".into(), "", threshold)
        ]
    }

    #[inline(always)]
    fn answer(&self, gain: f64, threshold: f64, input: f64) -> (f64, f64) {
        let ticks = threshold * self.ticks_per_drive - gain * (input * self.ticks_per_drive);
        (self.r_max / (1.0 + exp_ticks(ticks)), input)
    }
}

/// The settings of one of the two controllers.
#[derive(Clone, Copy, Debug)]
pub struct Control {
    /// The graded rule holds `⟨r^power⟩` at `target^power`, with a power from 1 to 4.
    pub target: f64,
    pub power: u32,
    /// The bang-bang rule holds the rate above `step` for this `share` of the time.
    pub step: f64,
    pub share: f64,
    /// In s.
    pub tau: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Dual,
    BangBang,
    ThresholdOnly,
    GainOnly,
}

#[derive(Clone, Copy, Debug)]
pub struct Controls {
    pub rule: Rule,
    pub threshold: Control,
    pub gain: Control,
}

pub struct ControlledNeuron {
    neuron: Neuron,
    firing: Firing,
    controls: Controls,
    /// dt/τ, or 0 if frozen, and 1/target: of the threshold, then of the gain.
    speeds: [f64; 2],
    per_target: [f64; 2],
    bins_per_hertz: f64,
    gain: f64,
    threshold: f64,
    /// On the heap, so that the compiler sees that counting leaves the fields above alone.
    counts: Box<[u32; BINS]>,
    histograms: Vec<[u32; BINS]>,
}

impl ControlledNeuron {
    pub fn new(neuron: &Neuron, controls: Controls, gain: f64, threshold: f64, dt: f64) -> Self {
        let speed =
            |control: Control, frozen_by| if controls.rule == frozen_by { 0.0 } else { dt / control.tau };
        Self {
            neuron: neuron.clone(),
            firing: Firing::new(neuron, 0),
            controls,
            speeds: [speed(controls.threshold, Rule::GainOnly), speed(controls.gain, Rule::ThresholdOnly)],
            // A target may be any positive number; the cap keeps the error finite, and 0 when frozen.
            per_target: [controls.threshold, controls.gain].map(|control| (1.0 / control.target).min(1e70)),
            bins_per_hertz: BINS as f64 / neuron.r_max,
            gain,
            threshold,
            counts: Box::new([0; BINS]),
            histograms: Vec::new(),
        }
    }

    /// For each block so far, how many of its steps had their rate in each bin.
    pub fn histograms(&self) -> &[[u32; BINS]] {
        &self.histograms
    }
}

impl StochasticMap<6> for ControlledNeuron {
    fn into_run(self, schedule: Schedule, noise: Gaussian) -> EpochRun<Self, 6> {
        EpochRun::new(self, schedule, noise)
    }

    fn enter(&mut self, epoch: usize) {
        self.firing = Firing::new(&self.neuron, epoch);
    }

    fn variables(&self, latest: Option<&[f64; 6]>) -> Vec<Reading> {
        self.firing.variables(self.gain, self.threshold, latest.map(|latest| (latest[RATE], latest[INPUT])))
    }

    #[inline(always)]
    fn step(&mut self, noise: &mut Gaussian) -> Result<[f64; 6], Ending> {
        let (rate, input) = self.firing.draw(self.gain, self.threshold, noise);
        let Controls { rule, threshold, gain } = self.controls;
        let above = [threshold, gain].map(|control| f64::from(u8::from(rate > control.step)));
        let (sensed, wanted) = if rule == Rule::BangBang {
            (above, [threshold.share, gain.share])
        } else {
            (
                [
                    power(rate * self.per_target[0], threshold.power),
                    power(rate * self.per_target[1], gain.power),
                ],
                [1.0; 2],
            )
        };
        self.threshold += self.speeds[0] * (sensed[0] - wanted[0]);
        self.gain = greater(self.gain + self.speeds[1] * (wanted[1] - sensed[1]), 0.0);
        if !bounded([self.gain, self.threshold]) {
            return Err(Ending::Diverged);
        }
        self.counts[((rate * self.bins_per_hertz) as u32 as usize).min(BINS - 1)] += 1;
        Ok([rate, input, self.gain, self.threshold, above[0], above[1]])
    }

    fn end_block(&mut self) {
        self.histograms.push(core::mem::replace(&mut self.counts, [0; BINS]));
    }
}
