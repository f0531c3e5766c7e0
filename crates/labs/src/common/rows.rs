//! The parameters and equations that the rate-model labs have in common.

use crate::frame::prelude::*;
use homeolab_core::feedback::{Complex64, Mode};
use homeolab_schema::time::DAY;

/// A time from 1 µs to 10,000 days.
pub const fn time(default: &'static str) -> Param {
    Param::time(default, 1e-6, 1e4 * DAY)
}

pub const TAU1: Param =
    time("10ms").log_slider(1e-3, 1.0).about("τ₁", "Rate", "How quickly a neuron's rate follows its input.");
pub const TAU2: Param = time("50ms").log_slider(1e-3, 100.0).about(
    "τ₂",
    "Sensor",
    "How long the sensor, such as calcium, averages the rate.",
);
pub const TAU3: Param = time("500ms").log_slider(1e-3, DAY).about(
    "τ₃",
    "Integrator",
    "How slowly the sensor's error moves the threshold: the larger, the slower homeostasis is.",
);
pub const ALPHA: Param = Param::number("1", 0.001, 10000.0).log_slider(0.1, 100.0).about(
    "α",
    "Gain",
    "The slope of the f-I curve at the set point, in Hz per unit of input.",
);
/// A real recurrence below 1.
pub const W: Param = Param::number("0", -10.0, 0.99999).near_one_slider(0.0, 0.9999).about(
    "w",
    "Recurrence",
    "How much of its own rate the network feeds back: 0 is a lone neuron, and near 1 it integrates its input.",
);
pub const GOAL: Param = Param::number("1", 0.001, 1000.0).unit("Hz").log_slider(0.1, 100.0).about(
    "goal",
    "Target rate",
    "The rate that homeostasis tries to hold.",
);

pub const W_MAX: ResultSpec = ResultSpec::number("Stable below w", "").safe_below().capped_at(1.0);
pub const TAU3_STABLE: ResultSpec = ResultSpec::number("Stable above τ₃", "s").safe_above();
pub const TAU3_NO_OSCILLATION: ResultSpec = ResultSpec::number("No ringing above τ₃", "s").safe_above();

/// The loop's variables with their units, as columns of samples.
pub const VARIABLES: [(&str, &str); 3] = [("rate", "Hz"), ("sensor", "Hz"), ("threshold", "")];

pub const SENSOR_EQUATION: &str = r"τ_2 \frac{dy}{dt} = r − y";
pub const INKS: [(&str, Ink); 4] =
    [("r", Ink::Rate), ("y", Ink::Sensor), ("θ", Ink::Threshold), ("u", Ink::Input)];

params! {
    /// The neuron and its sensor.
    pub struct Neuron {
        tau1: f64 = TAU1,
        tau2: f64 = TAU2,
        alpha: f64 = ALPHA,
    }
}

impl Neuron {
    pub fn mode(&self, w: impl Into<Complex64>) -> Mode {
        Mode { tau1: self.tau1, tau2: self.tau2, alpha: self.alpha, w: w.into() }
    }
}
