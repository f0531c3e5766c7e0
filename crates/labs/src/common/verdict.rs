//! The verdict on a set of roots, as results and as a sentence.

use crate::frame::prelude::*;
use homeolab_core::feedback::{Complex64, Leading, Verdict};
use std::f64::consts::TAU;

const WORDS: &[(&str, Ink)] = &[("monotone", Ink::Good), ("damped", Ink::Caution), ("unstable", Ink::Bad)];

pub const VERDICT: ResultSpec = ResultSpec::word("Verdict", WORDS);

results! {
    /// What the leading root says.
    pub struct Stability {
        verdict: &'static str = VERDICT,
        growth_rate: f64 = ResultSpec::number("Growth rate", "1/s"),
        frequency: f64 = ResultSpec::number("Frequency of the leading root", "Hz"),
        recovery_time: Option<f64> = ResultSpec::number("Recovery time", "s").headline(),
        ringing_frequency: Option<f64> = ResultSpec::number("Ringing frequency", "Hz"),
    }
}

impl Stability {
    pub fn of(leading: &Leading, verdict: Verdict) -> Self {
        let Leading { growth_rate, frequency, ringing_frequency } = *leading;
        Self {
            verdict: word(verdict),
            growth_rate,
            frequency,
            recovery_time: leading.recovery_time(),
            ringing_frequency,
        }
    }
}

pub fn word(verdict: Verdict) -> &'static str {
    WORDS[verdict as usize].0
}

pub fn tone(verdict: Verdict) -> Tone {
    [Tone::Good, Tone::Caution, Tone::Bad][verdict as usize]
}

/// Whether a root's swing back is over 1% of the swing before it, which is `exp(−π |Re s/Im s|)`.
pub fn rings_visibly(root: Complex64) -> bool {
    root.im.abs() > 0.68 * root.re.abs()
}

/// An integrator's time constant and its bounds, in s.
pub struct Integrator<'a> {
    /// Such as `τ₃`.
    pub symbol: &'a str,
    pub tau: f64,
    pub stable: Option<f64>,
    pub no_oscillation: Option<f64>,
}

impl Integrator<'_> {
    /// What happens, with the time constant beside the recovery time, and what would change it.
    pub fn sentence(&self, leading: &Leading, verdict: Verdict) -> String {
        let Self { symbol, tau, stable, no_oscillation } = *self;
        let is_visible = rings_visibly(Complex64::new(leading.growth_rate, TAU * leading.frequency));
        let behaviour = behaviour(leading, verdict, is_visible, symbol, tau);
        let limit = stable.filter(|&bound| bound > 0.0);
        let advice = match (verdict, limit, no_oscillation) {
            (Verdict::Unstable, Some(bound), _) => {
                format!("It would be stable above {symbol} = {}.", human::above(bound, "s"))
            }
            (Verdict::Unstable, None, _) => "Slowing homeostasis down does not help.".into(),
            (Verdict::Damped, _, Some(calm)) => {
                let ringing =
                    if is_visible { "It would stop ringing" } else { "The last trace of ringing ends" };
                format!("{ringing} above {symbol} = {}.", human::above(calm, "s"))
            }
            (Verdict::Monotone, _, Some(calm)) if calm <= tau => {
                format!("It would start to ring below {symbol} = {}.", human::above(calm, "s"))
            }
            (_, Some(bound), _) if bound <= tau => {
                format!("It would be unstable below {symbol} = {}.", human::above(bound, "s"))
            }
            _ => return behaviour,
        };
        format!("{behaviour} {advice}")
    }
}

/// One sentence on what the rate does with an integrator `symbol` of time constant `tau`.
/// `is_visible` says whether any ringing can be seen.
pub fn behaviour(leading: &Leading, verdict: Verdict, is_visible: bool, symbol: &str, tau: f64) -> String {
    let setting = format!("with {symbol} = {}", human::time(tau));
    let recovery = human::time(1.0 / leading.growth_rate.abs());
    let pitch = leading.ringing_frequency.map(rhythm).unwrap_or_default();
    match (verdict, leading.frequency > 0.0) {
        (Verdict::Monotone, _) => {
            format!("Stable and smooth: {setting} the rate recovers with a time constant of {recovery}.")
        }
        (Verdict::Damped, _) if !is_visible => {
            format!(
                "Stable and almost smooth: {setting} the rate recovers with a time constant of {recovery}."
            )
        }
        (Verdict::Damped, _) => format!(
            "Stable, but it rings{pitch}, swinging back and forth: {setting} the rate recovers with a time constant \
             of {recovery}."
        ),
        (Verdict::Unstable, true) => {
            format!("Unstable: {setting} the rate breaks into an oscillation{pitch}.")
        }
        (Verdict::Unstable, false) => format!("Unstable: {setting} the rate runs away from its goal."),
    }
}

/// A slow oscillation is easier to picture by its period.
fn rhythm(frequency: f64) -> String {
    let pitch = human::quantity(frequency, "Hz");
    match frequency < 0.1 {
        true => format!(" at {pitch} (a period of {})", human::time(1.0 / frequency)),
        false => format!(" at {pitch}"),
    }
}
