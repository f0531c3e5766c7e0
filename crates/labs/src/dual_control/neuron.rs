//! The sigmoidal neuron of Miller and Cannon (2018): its rows, results and time course.

use super::course::{Timeline, predicted, states, statistic};
use super::rows::*;
use super::schedule::{inputs, schedule};
use crate::frame::prelude::*;
use homeolab_core::dual_control::moments::RateMoments;
use homeolab_core::dual_control::run::{EpochRun, Schedule};
use homeolab_core::dual_control::sigmoid::{GAIN, Neuron, RATE, THRESHOLD};
use homeolab_core::dual_control::sigmoid_theory::Drive;
use homeolab_core::stats::{JointMoments, Moments};

params! {
    pub struct NeuronRows {
        input_mean: Vec<f64> = Param { min: 0.0, ..INPUT_MEAN }.default("2,10,2,2").slider(0.0, 20.0),
        input_sd: Vec<f64> = Param { min: 0.001, ..INPUT_SD }.default("2,2,10,0.4").log_slider(0.1, 20.0),
        epoch: f64 = EPOCH.default("750000s").log_slider(1e3, 2e6),
        dt: f64 = DT.about("Δt", "Time step", "How often a new input is drawn, and so a part of the model."),
        r_max: f64 = Param::number("100", 1.0, 1000.0).unit("Hz").slider(20.0, 200.0).about("r_max", "Top rate", "The rate at which the neuron saturates."),
        width: f64 = Param::number("20", 0.01, 1000.0).log_slider(1.0, 100.0)
            .about("w", "Sigmoid width", "The change of drive over which the rate rises."),
    }
}

pub const CORRELATION: ResultSpec = ResultSpec::list("Correlation of rate and input", "");
pub const THRESHOLD_MEAN: ResultSpec = ResultSpec::list("Mean threshold", "");
pub const THRESHOLD_END: ResultSpec = ResultSpec::number("Final threshold", "");

pub const RATE_EQUATION: &str = r"r = \frac{r_{max}}{1 + e^{(T − g I)/w}}";

impl NeuronRows {
    pub fn setup(&self) -> Result<(Neuron, Schedule), Error> {
        let inputs = inputs(("input_mean", &self.input_mean), ("input_sd", &self.input_sd))?;
        let schedule = schedule(("epoch", self.epoch), self.dt, inputs.len(), 1)?;
        Ok((Neuron { r_max: self.r_max, width: self.width, inputs }, schedule))
    }
}

/// Of the rate with the same step's input. A rate that hardly varies has none.
pub fn correlation<const N: usize>(half: &JointMoments<N>) -> f64 {
    if half.of(RATE).variance() < 1e-6 { 0.0 } else { half.correlation() }
}

/// A fixed point: the rate's moments, and the gain and the threshold in each epoch.
pub struct Resting {
    pub rate: RateMoments,
    pub gains: Vec<f64>,
    pub thresholds: Vec<f64>,
}

impl Resting {
    pub fn at(drive: Drive, neuron: &Neuron) -> Self {
        let (gains, thresholds) =
            neuron.inputs.iter().map(|&input| drive.gain_and_threshold(input, neuron)).unzip();
        Self { rate: drive.rate(neuron), gains, thresholds }
    }
}

/// Input, mean rate, variance, gain and threshold, from the gain and the threshold of `start`.
pub fn course_panels<M, const N: usize>(
    run: &EpochRun<M, N>,
    neuron: &Neuron,
    start: (f64, f64),
    resting: Option<&Resting>,
) -> Vec<Panel> {
    let timeline = Timeline::from(run.schedule);
    let edges = || {
        (neuron.inputs.iter().enumerate())
            .flat_map(|(epoch, &input)| [epoch, epoch + 1].map(|edge| (timeline.start_of(edge), input)))
    };
    let band =
        edges().map(|(time, input)| (time, input.mean - input.spread, input.mean + input.spread)).collect();

    vec![
        (timeline.panel(Axis::new("input I", "")).weight(0.8))
            .with(Layer::band(Ink::Input, band).light().named("input_band"))
            .with(
                Layer::line(Ink::Input, edges().map(|(time, input)| (time, input.mean)).collect())
                    .named("input"),
            ),
        (timeline.panel(Axis::new("mean rate", "Hz").include(0.0)))
            .with(Layer::line(Ink::Rate, statistic(run, RATE, Moments::mean)).named("mean"))
            .with_all(predicted(resting.map(|resting| resting.rate.mean), "theory")),
        (timeline.panel(Axis::new("variance", "Hz²").include(0.0)))
            .with(Layer::line(Ink::Rate, statistic(run, RATE, Moments::variance)).named("variance"))
            .with_all(predicted(resting.map(|resting| resting.rate.variance), "theory")),
        (timeline.panel(Axis::new("gain g", "").include(0.0)))
            .with(states(run, Ink::Gain, GAIN, start.0).named("g"))
            .with_all(timeline.levels(&|epoch| resting.map(|resting| resting.gains[epoch]))),
        (timeline.panel(Axis::new("threshold T", "").include(0.0)))
            .with(states(run, Ink::Threshold, THRESHOLD, start.1).named("threshold"))
            .with_all(timeline.levels(&|epoch| resting.map(|resting| resting.thresholds[epoch]))),
    ]
}
