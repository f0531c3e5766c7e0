//! The parameters and results that the dual-control labs have in common.

use crate::frame::prelude::*;
use homeolab_core::dual_control::Verdict;

/// A time constant or a duration, with a slider from `from` to `to` s.
pub const fn positive_time(default: &'static str, from: f64, to: f64) -> Param {
    Param::time(default, 1e-4, 1e9).log_slider(from, to)
}

const TARGET: Param = Param::number("20", 0.01, 1000.0).unit("Hz").slider(1.0, 40.0);
pub const R_X: Param =
    TARGET.about("r_x", "Intrinsic target", "The rate at which excitability stops changing.");
pub const R_G: Param = TARGET.default("21").about(
    "r_g",
    "Synaptic target",
    "The rate at which the gain stops changing; its lead over r_x sets the variance.",
);
pub const TAU_X: Param =
    positive_time("500s", 0.1, 1e5).about("τ_x", "Intrinsic time", "How slowly excitability adapts.");
pub const TAU_G: Param =
    positive_time("50000s", 0.1, 1e7).about("τ_g", "Synaptic time", "How slowly the gain adapts.");
pub const TAU_R: Param =
    positive_time("0.1s", 0.01, 10.0).about("τ_r", "Rate time", "How slowly the rate follows its input.");
pub const X0: Param = Param::number("10", -1e4, 1e4).slider(-40.0, 40.0).about(
    "x₀",
    "Starting excitability",
    "Where a path begins; drag its handle in the plane.",
);
pub const G0: Param = Param::number("4", 1e-6, 1e4).slider(0.1, 40.0).about(
    "g₀",
    "Starting gain",
    "Where a path begins; drag its handle in the plane.",
);
pub const EPOCH: Param = positive_time("100000s", 1.0, 1e6).about("", "Epoch", "How long each input lasts.");
pub const DT: Param =
    positive_time("0.1s", 1e-3, 1.0).about("Δt", "Time step", "The step of the simulation.");
pub const INPUT_MEAN: Param = Param::number("2,4", -1000.0, 1000.0).list(1, 8).slider(0.0, 10.0).about(
    "⟨I⟩",
    "Input mean",
    "The mean of each input in turn.",
);
pub const INPUT_SD: Param = Param::number("1,2", 0.0, 1000.0).list(1, 8).slider(0.0, 10.0).about(
    "σ_I",
    "Input spread",
    "The standard deviation of each input in turn.",
);

choices!(Verdict {
    Stable = "stable",
    Unstable = "unstable",
    WindUp = "wind_up",
    Collapse = "collapse",
    Line = "line",
    Marginal = "marginal",
    Single = "single",
});

/// The colours of the verdicts on a map.
pub const STABLE: (&str, Ink) = ("stable", Ink::Good);
pub const UNSTABLE: (&str, Ink) = ("unstable", Ink::Bad);
pub const WIND_UP: (&str, Ink) = ("wind_up", Ink::Caution);
pub const COLLAPSE: (&str, Ink) = ("collapse", Ink::Input);

pub const X_FIXED: ResultSpec = ResultSpec::number("Excitability at the fixed point", "");
pub const G_FIXED: ResultSpec = ResultSpec::number("Gain at the fixed point", "");
pub const X_MEAN: ResultSpec = ResultSpec::list("Mean excitability", "").beside("x_fixed");
pub const G_MEAN: ResultSpec = ResultSpec::list("Mean gain", "");
pub const X_END: ResultSpec = ResultSpec::number("Final excitability", "");
pub const G_END: ResultSpec = ResultSpec::number("Final gain", "");
pub const RATE_MEAN: ResultSpec =
    ResultSpec::list("Mean rate under each input", "Hz").headline().negligible_below(1e-6);
pub const RATE_VAR: ResultSpec =
    ResultSpec::list("Rate variance under each input", "Hz²").headline().negligible_below(1e-9);
