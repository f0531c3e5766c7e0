//! The results of the lab `spiking`.

use crate::frame::prelude::*;

const VERDICTS: &[(&str, Ink)] = &[
    ("stable", Ink::Good),
    ("damped", Ink::Rate),
    ("edge", Ink::Caution),
    ("oscillating", Ink::Bad),
    ("silent", Ink::Faint),
];

results! {
    /// What a live run has too.
    pub struct State {
        verdict: &'static str = ResultSpec::word("Verdict", VERDICTS),
        rate: f64 = ResultSpec::number("Rate in the second half", "Hz").headline(),
    }

    pub struct RhythmResults {
        oscillation: f64 = ResultSpec::number("Size of the rhythm over the mean rate", "").headline(),
        frequency: Option<f64> = ResultSpec::number("Frequency of the rhythm", "Hz").beside("frequency_theory"),
        noise_floor: f64 = ResultSpec::number("Rhythm that may be chance", ""),
    }

    pub struct StepResults {
        state: State,
        rate_before: f64 = ResultSpec::number("Rate before the step", "Hz"),
        rate_peak: f64 = ResultSpec::number("Peak just after the step", "Hz").beside("rate_peak_theory").headline(),
        r3_shift: f64 = ResultSpec::number("Shift of r₃", "Hz"),
        overshoot: Option<f64> = ResultSpec::number("Overshoot of r₃", ""),
        rhythm: Option<RhythmResults>,
    }

    pub struct LagResults {
        tau_network: Vec<Option<f64>> = ResultSpec::list("Network time constant", "s"),
        slope_network: Vec<Option<f64>> = ResultSpec::list("Network f-I slope", "Hz/pA"),
        tau1_fit: Option<f64> = ResultSpec::number("Fitted τ₁", "s"),
    }

    pub struct LinearResults {
        drive: f64 = ResultSpec::number("Constant drive", "pA"),
        weight: f64 = ResultSpec::number("Synaptic weight", "nS"),
        slope: f64 = ResultSpec::number("f-I slope at the goal", "Hz/pA"),
        gain: f64 = ResultSpec::number("Loop gain", ""),
        tau3_stable: f64 = ResultSpec::number("Linear bound on τ₃", "s").safe_above(),
        tau3_no_oscillation: Option<f64> = ResultSpec::number("No ringing above τ₃", "s").safe_above(),
        frequency_theory: f64 = ResultSpec::number("Frequency at the linear bound", "Hz"),
    }

    pub struct EnvelopeResults {
        envelope_slope: f64 = ResultSpec::number("Slope of the f-I envelope", "Hz/pA"),
        tau3_envelope: Option<f64> = ResultSpec::number("Envelope bound on τ₃", "s").safe_above().headline(),
        tau3_proven_network: Option<f64> = ResultSpec::number("τ₃ proven for any symmetric network", "s").safe_above(),
    }

    pub struct RateModelResults {
        rate_peak_theory: f64 = ResultSpec::number("Peak rate of the rate model", "Hz"),
    }
}

pub fn specs() -> Vec<ResultSpec> {
    [
        StepResults::specs(),
        LagResults::specs(),
        LinearResults::specs(),
        EnvelopeResults::specs(),
        RateModelResults::specs(),
    ]
    .concat()
}
