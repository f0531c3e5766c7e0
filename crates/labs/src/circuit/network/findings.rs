//! The answer to a modeller's question, as results and as a sentence.

use homeolab_core::feedback::{Complex64, Leading, Mode, Verdict};
use homeolab_networks::{Loss, Rule};

use super::study::{Simulated, Study};
use crate::common::rows::{TAU3_NO_OSCILLATION, TAU3_STABLE};
use crate::common::verdict::{self, Stability};
use crate::frame::prelude::*;

const DIAGNOSES: &[(&str, Ink)] = &[
    ("stable", Ink::Good),
    ("unstable_without_homeostasis", Ink::Bad),
    ("too_fast", Ink::Caution),
    ("slowing_never_helps", Ink::Gain),
];

#[derive(Clone, Copy)]
enum Diagnosis {
    Stable,
    UnstableWithoutHomeostasis,
    TooFast,
    SlowingNeverHelps,
}

results! {
    pub struct RootResults {
        stability: Stability,
        swing_frequency: Option<f64> = ResultSpec::number("Ringing frequency", "Hz"),
    }

    /// A learning rate is that of `θ += η (y − goal)` every Δt, which has `η/Δt = 1/τ₃`.
    pub struct SafeBound {
        diagnosis: Option<&'static str> = ResultSpec::word("Diagnosis", DIAGNOSES),
        tau3_stable: Option<f64> = TAU3_STABLE.headline(),
        learning_rate_stable: Option<f64> = ResultSpec::number("Stable below learning rate", "1/s").safe_below().headline(),
    }

    pub struct ScaleLimit {
        scale_max: Option<f64> = ResultSpec::number("Stable below scale", "").safe_below().headline(),
    }

    /// Only equal gains have one.
    pub struct LimitingMode {
        limiting_w: f64 = ResultSpec::number("Limiting eigenvalue, real part", ""),
        limiting_w_imag: f64 = ResultSpec::number("Limiting eigenvalue, imaginary part", ""),
    }

    /// What follows from the recurrence alone, at equal gains.
    pub struct RecurrenceBounds {
        tau3_real_only: Option<f64> = ResultSpec::number("Bound on τ₃ from real parts alone", "s").safe_above(),
        tau3_sufficient: f64 = ResultSpec::number("τ₃ that holds any such recurrence", "s").safe_above(),
        tau3_no_oscillation: Option<f64> = TAU3_NO_OSCILLATION,
        learning_rate_real_only: Option<f64> = ResultSpec::number("Learning rate from real parts alone", "1/s").safe_below(),
        learning_rate_sufficient: f64 = ResultSpec::number("Learning rate that is safe for any network of this recurrence", "1/s").safe_below(),
        learning_rate_no_oscillation: Option<f64> = ResultSpec::number("No ringing below learning rate", "1/s").safe_below(),
    }

    pub struct Structure {
        recurrence: Option<f64> = ResultSpec::number("Recurrence", ""),
        raw_recurrence: Option<f64> = ResultSpec::number("Recurrence before scaling", ""),
        weight_factor: f64 = ResultSpec::number("Factor on the weights, in all", ""),
        gain_min: f64 = ResultSpec::number("Least gain of a neuron", ""),
        gain_max: f64 = ResultSpec::number("Greatest gain of a neuron", ""),
        size: usize = ResultSpec::number("Neurons", ""),
        connections: usize = ResultSpec::number("Connections", ""),
        inhibitory_count: usize = ResultSpec::number("Inhibitory neurons", ""),
    }
}

pub fn results() -> Vec<ResultSpec> {
    let mut results = [
        RootResults::specs(),
        SafeBound::specs(),
        ScaleLimit::specs(),
        LimitingMode::specs(),
        RecurrenceBounds::specs(),
        Structure::specs(),
    ]
    .concat();
    // Among many roots, that one need not be the ringing that one sees.
    for result in results.iter_mut().filter(|result| &*result.name == "ringing_frequency") {
        result.label = "Frequency of the longest ringing".into();
    }
    results
}

impl RecurrenceBounds {
    /// `None` at a recurrence of 1 or more. `is_real` says that every eigenvalue is.
    pub fn of(lone: Mode, recurrence: f64, is_real: bool) -> Option<Self> {
        let (real, tau3_sufficient) = (Mode { w: recurrence.into(), ..lone }, sufficient(lone, recurrence)?);
        let (tau3_real_only, tau3_no_oscillation) =
            (real.tau3_stable(), real.tau3_no_oscillation().filter(|_| is_real));
        Some(Self {
            tau3_real_only,
            tau3_sufficient,
            tau3_no_oscillation,
            learning_rate_real_only: tau3_real_only.map(f64::recip),
            learning_rate_sufficient: tau3_sufficient.recip(),
            learning_rate_no_oscillation: tau3_no_oscillation.map(f64::recip),
        })
    }
}

/// The τ₃ that holds any network of such neurons with at most this recurrence.
pub fn sufficient(lone: Mode, recurrence: f64) -> Option<f64> {
    (recurrence < 1.0).then(|| lone.alpha * lone.tau2 / (1.0 - recurrence))
}

impl ScaleLimit {
    pub fn of(loss: Loss) -> Self {
        let scale_max = match loss {
            Loss::AtStart => Some(0.0),
            Loss::At(scale) => Some(scale),
            Loss::Never => None,
        };
        Self { scale_max }
    }
}

/// Makes the roots real whose imaginary part is only rounding, and reports their verdict. Gives what to tell.
pub fn judge(cx: &Context, roots: &mut [Complex64]) -> Judged {
    roots.iter_mut().filter(|root| root.im.abs() <= 1e-6 * root.re.abs()).for_each(|root| root.im = 0.0);
    let leading = Leading::of(roots.iter().copied());
    // The complex root that dies last may do so within a hundredth of its period. One sees the one with the most swings.
    let swings = |root: &&Complex64| (root.im / root.re).abs();
    let plainest = Leading::of(roots.iter().max_by(|a, b| swings(a).total_cmp(&swings(b))).copied());
    let ringing_frequency = if leading.is_stable() { plainest } else { leading }.ringing_frequency;
    cx.report(RootResults {
        stability: Stability::of(&leading, leading.strict_verdict()),
        swing_frequency: ringing_frequency,
    });
    Judged {
        verdict: leading.strict_verdict(),
        rings_visibly: roots.iter().copied().any(verdict::rings_visibly),
        leading: Leading { ringing_frequency, ..leading },
    }
}

pub struct Judged {
    pub verdict: Verdict,
    pub rings_visibly: bool,
    pub leading: Leading,
}

/// What is known of the τ₃ that the network needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    Above(f64),
    /// This much is enough, and less may be.
    AtMost(f64),
    /// Slowing down never helps.
    Never,
    Unknown,
    /// The network is too large for it to be sought.
    NotSought,
}

impl From<Option<f64>> for Bound {
    fn from(tau3: Option<f64>) -> Self {
        tau3.map_or(Self::Never, Self::Above)
    }
}

pub struct Findings {
    /// `None` for a network too large to have all its roots found.
    pub roots: Option<Judged>,
    pub bound: Bound,
}

impl Findings {
    fn tau3_stable(&self) -> Option<f64> {
        if let Bound::Above(tau3) = self.bound { Some(tau3) } else { None }
    }

    fn diagnosis(&self, study: &Study) -> Option<Diagnosis> {
        let is_stable = match &self.roots {
            Some(roots) => roots.leading.is_stable(),
            None => {
                matches!(self.bound, Bound::Above(bound) | Bound::AtMost(bound) if study.lab.tau3 > bound)
            }
        };
        match self.bound {
            _ if is_stable => Some(Diagnosis::Stable),
            _ if study.recurrence() >= 1.0 && study.spectrum.is_settled => {
                Some(Diagnosis::UnstableWithoutHomeostasis)
            }
            Bound::Above(_) => Some(Diagnosis::TooFast),
            Bound::Never => Some(Diagnosis::SlowingNeverHelps),
            Bound::AtMost(_) | Bound::Unknown | Bound::NotSought => None,
        }
    }

    pub fn report(&self, cx: &Context, study: &Study) {
        cx.report(SafeBound {
            diagnosis: self.diagnosis(study).map(|diagnosis| DIAGNOSES[diagnosis as usize].0),
            tau3_stable: self.tau3_stable(),
            learning_rate_stable: self.tau3_stable().map(f64::recip),
        });
    }

    /// The verdict, with the simulation's part and its figures.
    pub fn tell(&self, view: &mut View, study: &Study) {
        let is_scaling = study.gains.plasticity.rule == Rule::Scaling;
        let rule = if is_scaling { "synaptic scaling" } else { "the threshold rule" };
        let (tone, finding) = self.finding(study);
        let advice = match self.bound {
            Bound::Above(bound) | Bound::AtMost(bound) => format!(
                " Any τ₃ above {} is safe, or a learning rate below {} per second{}.",
                human::above(bound, "s"),
                human::below(bound.recip(), ""),
                match (is_scaling, study.simulated.is_some()) {
                    (false, _) => "",
                    (true, false) => ", for the present weights: the bound tightens as they grow",
                    (true, true) => ", for the weights at the start: the bound tightens as they grow",
                }
            ),
            Bound::Never if tone != Tone::Bad => " Much slower homeostasis would not hold it.".into(),
            Bound::Never | Bound::Unknown | Bound::NotSought => String::new(),
        };
        match &study.simulated {
            None => view.verdict(tone, &format!("Under {rule}, {finding}{advice}")),
            Some(Simulated { sentence, .. }) if tone == Tone::Bad => {
                view.verdict(tone, &format!("Under {rule}, {finding} Simulated {sentence}{advice}"));
            }
            Some(Simulated { sentence, tone, .. }) => {
                view.verdict(*tone, &format!("Under {rule} and {sentence}{advice}"));
                view.note(&format!("Before the drive changes, {finding}"));
            }
        }
        match is_scaling {
            true => view.offer("My rule moves thresholds", "rule=threshold"),
            false => view.offer("My rule scales synapses", "rule=scaling"),
        }
        view.figures.extend(study.simulated.iter().flat_map(|simulated| simulated.figures.clone()));
    }

    /// What follows the name of the rule.
    fn finding(&self, study: &Study) -> (Tone, String) {
        let tau3 = human::time(study.lab.tau3);
        match (self.diagnosis(study), &self.roots) {
            (Some(Diagnosis::Stable) | None, Some(Judged { verdict, rings_visibly, leading })) => {
                let behaviour = verdict::behaviour(leading, *verdict, *rings_visibly, "τ₃", study.lab.tau3);
 let tone = if leading.is_stable() && !rings_visibly { Tone::Good } else { verdict::tone(*verdict) };
                (
 tone,
 format!("the network is {}{}", behaviour[..1].to_lowercase(), &behaviour[1..]))
            }
            (Some(Diagnosis::Stable), None) if study.spectrum.rest.is_some() => {
                (Tone::Good, format!("the network is stable at τ₃ = {tau3}."))
            }
            (Some(Diagnosis::Stable), None) => {
                (Tone::Neutral, format!("a search of its roots finds the network stable at τ₃ = {tau3}."))
            }
            (None, None) if self.bound == Bound::NotSought => {
                (Tone::Caution, "it is not known whether this network is stable.".into())
            }
            (None, None) => (Tone::Caution, "the search could not tell whether this network is stable.".into()),
            (Some(Diagnosis::TooFast), _) => {
                (Tone::Bad, format!("homeostasis is too fast for this network at τ₃ = {tau3}, and it oscillates."))
            }
            (Some(Diagnosis::UnstableWithoutHomeostasis), _) => (
                Tone::Bad,
                format!(
                    "as without any homeostasis, this network is unstable: its recurrence of {} is not below 1, so \
                     slowing homeostasis down cannot hold it. {}",
                    human::number(study.recurrence()),
                    if study.may_lack_gain() { "These weights probably do not include the neurons' gain, and need rescaling." } else { "Weaken the weights." }
                ),
            ),
            (Some(Diagnosis::SlowingNeverHelps), _) => (
                Tone::Bad,
                "the network is unstable, and slowing homeostasis down never helps: some neurons adapt so much faster \
                 than others that they undo one another's work. Bring their speeds closer together."
                    .into(),
            ),
        }
    }
}
