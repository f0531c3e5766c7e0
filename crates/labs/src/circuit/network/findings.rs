//! The answer to a modeller's question, as results and as a sentence.

use homeolab_core::circuit::Loss;
use homeolab_core::feedback::{Complex64, Leading, Verdict};

use super::Study;
use crate::feedback::rows::{TAU3_NO_OSCILLATION, TAU3_STABLE};
use crate::feedback::verdict;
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

pub const RESULTS: [ResultSpec; 17] = [
    ResultSpec::word("diagnosis", "Diagnosis", DIAGNOSES),
    TAU3_STABLE.headline(),
    ResultSpec::number("tau3_real_only", "Bound on τ₃ from real parts alone", "s").safe_above(),
    ResultSpec::number("tau3_sufficient", "τ₃ that holds any such recurrence", "s").safe_above(),
    TAU3_NO_OSCILLATION,
    ResultSpec::number("learning_rate_stable", "Stable below learning rate", "1/s").safe_below().headline(),
    ResultSpec::number("learning_rate_real_only", "Learning rate from real parts alone", "1/s").safe_below(),
    ResultSpec::number("learning_rate_sufficient", "Learning rate that holds any such recurrence", "1/s")
        .safe_below(),
    ResultSpec::number("learning_rate_no_oscillation", "No ringing below learning rate", "1/s").safe_below(),
    ResultSpec::number("scale_max", "Stable below scale", "").safe_below().headline(),
    ResultSpec::number("limiting_w", "Limiting eigenvalue, real part", ""),
    ResultSpec::number("limiting_w_imag", "Limiting eigenvalue, imaginary part", ""),
    ResultSpec::number("recurrence", "Recurrence", ""),
    ResultSpec::number("raw_recurrence", "Recurrence before scaling", ""),
    ResultSpec::number("size", "Neurons", ""),
    ResultSpec::number("connections", "Connections", ""),
    ResultSpec::number("inhibitory_count", "Inhibitory neurons", ""),
];

/// Reports a bound on τ₃ and its learning rate: `θ += η (y − goal)` every Δt has `η/Δt = 1/τ₃`.
pub fn report_bound(cx: &Context, [time, rate]: [&'static str; 2], bound: Option<f64>) {
    cx.value(time, bound);
    cx.value(rate, bound.map(f64::recip));
}

pub fn report_scale_max(cx: &Context, loss: Loss) {
    match loss {
        Loss::AtStart => cx.value("scale_max", 0.0),
        Loss::At(scale) => cx.value("scale_max", scale),
        Loss::Never => {}
    }
}

/// Makes the roots real whose imaginary part is only rounding, and reports their verdict. Gives what to tell.
pub fn judge(cx: &Context, roots: &mut [Complex64]) -> Judged {
    roots.iter_mut().filter(|root| root.im.abs() <= 1e-6 * root.re.abs()).for_each(|root| root.im = 0.0);
    let leading = Leading::of(roots.iter().copied());
    verdict::report(cx, &leading, leading.strict_verdict());
    // The slowest ringing of a large network may die within a hundredth of its period. The sentence names it only if
    // it is also the one that lasts for the most swings.
    let swings = |root: &&Complex64| (root.im / root.re).abs();
    let plainest = Leading::of(roots.iter().max_by(|a, b| swings(a).total_cmp(&swings(b))).copied());
    let is_named = !leading.is_stable() || plainest.ringing_frequency == leading.ringing_frequency;
    Judged {
        verdict: leading.strict_verdict(),
        leading: Leading { ringing_frequency: leading.ringing_frequency.filter(|_| is_named), ..leading },
    }
}

pub struct Judged {
    pub verdict: Verdict,
    pub leading: Leading,
}

pub struct Findings {
    pub roots: Judged,
    pub tau3_stable: Option<f64>,
}

impl Findings {
    fn diagnosis(&self, study: &Study) -> Diagnosis {
        match self.tau3_stable {
            _ if self.roots.leading.is_stable() => Diagnosis::Stable,
            _ if study.recurrence() >= 1.0 => Diagnosis::UnstableWithoutHomeostasis,
            Some(_) => Diagnosis::TooFast,
            None => Diagnosis::SlowingNeverHelps,
        }
    }

    pub fn report(&self, cx: &Context, study: &Study) {
        cx.value("diagnosis", DIAGNOSES[self.diagnosis(study) as usize].0);
        report_bound(cx, ["tau3_stable", "learning_rate_stable"], self.tau3_stable);
    }

    pub fn tell(&self, view: &mut View, study: &Study) {
        let verdict = self.roots.verdict;
        let behaviour = verdict::behaviour(&self.roots.leading, verdict, "τ₃", study.lab.tau3);
        let safe = self.tau3_stable.map(|bound| {
            let (time, rate) = (human::above(bound, "s"), human::below(bound.recip(), ""));
            format!("above {time} is safe: a learning rate below {rate} per second")
        });
        let sentence = match (self.diagnosis(study), safe) {
            (Diagnosis::Stable, Some(safe)) => format!("{behaviour} Any τ₃ {safe}."),
            (Diagnosis::Stable, None) => format!("{behaviour} Much slower homeostasis would not hold it."),
            (Diagnosis::TooFast, safe) => {
                format!("Homeostasis is too fast for this network at τ₃ = {}. Any τ₃ {}.", human::time(study.lab.tau3), safe.unwrap_or_default())
            }
            (Diagnosis::UnstableWithoutHomeostasis, _) => format!(
                "This network is unstable even without homeostasis: its recurrence of {} is not below 1, so slowing \
                 homeostasis down cannot hold it. Weaken the weights.",
                human::number(study.recurrence())
            ),
            (Diagnosis::SlowingNeverHelps, _) => "Unstable, and slowing homeostasis down never helps: at these relative \
                                                  speeds the thresholds undo one another's work. Bring the speeds closer together."
                .into(),
        };
        view.verdict(verdict::tone(verdict), &sentence);
    }
}
