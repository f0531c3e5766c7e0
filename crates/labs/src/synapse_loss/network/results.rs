//! The results of `synapse_loss`: means over the realisations, and the theory beside them.

use super::parameters::SynapseLoss;
use crate::frame::prelude::*;
use homeolab_core::stats::Moments;
use homeolab_core::synapse_loss::mean_field::{Prediction, SILENT_RATE};
use homeolab_core::synapse_loss::{E, I};

results! {
    pub struct Rates {
        rate: f64 = ResultSpec::number("Mean rate", "Hz").beside("rate_theory").headline(),
        rate_e: f64 = ResultSpec::number("Excitatory rate", "Hz").beside("rate_e_theory"),
        rate_i: f64 = ResultSpec::number("Inhibitory rate", "Hz").beside("rate_i_theory"),
    }

    struct Intact {
        rate_intact: f64 = ResultSpec::number("Rate when intact", "Hz").beside("rate_intact_theory"),
    }

    struct Ratio {
        rate_ratio: Option<f64> = ResultSpec::number("Rate relative to intact", "").beside("rate_ratio_theory").headline(),
    }

    pub struct Repair {
        scale: f64 = ResultSpec::number("Scale c", "").beside("scale_theory"),
        j_ee: f64 = ResultSpec::number("EE weight", "mV").beside("j_ee_theory").headline(),
        tsca: f64 = ResultSpec::number("Relative EE contact area", "").beside("tsca_theory"),
        matched_fraction: Option<f64> = ResultSpec::number("Share of searches that matched", ""),
        capped_fraction: f64 = ResultSpec::number("Share of networks at the limit", ""),
    }

    pub struct Intervals {
        cv: Option<f64> = ResultSpec::number("CV of the intervals", ""),
        cv_fraction: f64 = ResultSpec::number("Share of neurons with a CV", ""),
    }

    pub struct Synchrony {
        fano: Option<f64> = ResultSpec::number("Population Fano factor", ""),
    }

    pub struct Twins {
        sensitivity: f64 = ResultSpec::number("Sensitivity S", "").headline(),
        sensitive_fraction: f64 = ResultSpec::number("Share of twins that parted", ""),
    }

    pub struct Theory {
        k_ee: usize = ResultSpec::number("EE inputs left", "").beside("k_ee_theory"),
        rate_theory: Option<f64> = ResultSpec::number("Mean rate in theory", "Hz"),
        rate_e_theory: Option<f64> = ResultSpec::number("Excitatory rate in theory", "Hz"),
        rate_i_theory: Option<f64> = ResultSpec::number("Inhibitory rate in theory", "Hz"),
        rate_intact_theory: Option<f64> = ResultSpec::number("Intact rate in theory", "Hz"),
        rate_ratio_theory: Option<f64> = ResultSpec::number("Relative rate in theory", ""),
        k_ee_theory: f64 = ResultSpec::number("EE inputs left, not rounded", ""),
        scale_theory: f64 = ResultSpec::number("Scale in theory", ""),
        j_ee_theory: f64 = ResultSpec::number("EE weight in theory", "mV"),
        tsca_theory: f64 = ResultSpec::number("Contact area in theory", ""),
        radius_theory: Option<f64> = ResultSpec::number("Spectral radius ρ in theory", ""),
    }
}

pub fn specs() -> Vec<ResultSpec> {
    [
        Rates::specs(),
        Intact::specs(),
        Ratio::specs(),
        Repair::specs(),
        Intervals::specs(),
        Synchrony::specs(),
        Twins::specs(),
        Theory::specs(),
    ]
    .concat()
}

/// A repair that ends within this share of the intact rate has done its job.
const CLOSE_REPAIR: f64 = 0.05;

/// The simulations of one realisation. The measured run needs the scale, and the twin needs the measured run.
#[derive(Clone, Copy)]
pub enum Phase {
    Intact,
    Scale,
    Measured,
    Twin,
}

/// Each result over the realisations that have it.
#[derive(Default)]
pub struct Averages {
    pub rate_intact: Moments,
    pub scale: Moments,
    pub j_ee: Moments,
    pub tsca: Moments,
    pub matched: Moments,
    pub capped: Moments,
    pub rate: Moments,
    pub rate_e: Moments,
    pub rate_i: Moments,
    pub cv: Moments,
    pub cv_fraction: Moments,
    pub fano: Moments,
    pub sensitivity: Moments,
    pub parted: Moments,
    /// For each phase, whether it ran into the limit on work in some realisation. A mean of the rest would be biased.
    unfinished: [bool; 4],
}

fn mean(moments: Moments) -> Option<f64> {
    (moments.count() > 0.0).then(|| moments.mean())
}

impl Averages {
    pub fn give_up(&mut self, phases: &[Phase]) {
        phases.iter().for_each(|&phase| self.unfinished[phase as usize] = true);
    }

    /// Whether any result of `phase` is asked for and can still be had.
    pub fn needs(&self, cx: &Context, phase: Phase) -> bool {
        let is_asked = match phase {
            Phase::Intact => cx.needs::<Intact>() || cx.needs::<Ratio>(),
            Phase::Scale => cx.needs::<Repair>(),
            Phase::Measured => {
                cx.needs::<Rates>()
                    || cx.needs::<Ratio>()
                    || cx.needs::<Intervals>()
                    || cx.needs::<Synchrony>()
            }
            Phase::Twin => cx.needs::<Twins>(),
        };
        is_asked && !self.unfinished[phase as usize]
    }

    fn mean_in(&self, phase: Phase, moments: Moments) -> Option<f64> {
        mean(moments).filter(|_| !self.unfinished[phase as usize])
    }

    pub fn intact(&self) -> Option<f64> {
        self.mean_in(Phase::Intact, self.rate_intact)
    }

    pub fn repair(&self) -> Option<Repair> {
        Some(Repair {
            scale: self.mean_in(Phase::Scale, self.scale)?,
            j_ee: self.j_ee.mean(),
            tsca: self.tsca.mean(),
            matched_fraction: mean(self.matched),
            capped_fraction: self.capped.mean(),
        })
    }

    pub fn rates(&self) -> Option<Rates> {
        let rate = self.mean_in(Phase::Measured, self.rate)?;
        Some(Rates { rate, rate_e: self.rate_e.mean(), rate_i: self.rate_i.mean() })
    }

    pub fn twins(&self) -> Option<Twins> {
        let sensitivity = self.mean_in(Phase::Twin, self.sensitivity)?;
        Some(Twins { sensitivity, sensitive_fraction: self.parted.mean() })
    }

    pub fn rate_ratio(&self) -> Option<f64> {
        Some(self.rates()?.rate / self.intact().filter(|&rate| rate > 0.0)?)
    }

    /// By what share of the intact rate a repair that was free to go on ends away from it, if that is much.
    pub fn miss(&self, lab: &SynapseLoss) -> Option<f64> {
        let was_free = lab.searches() && self.repair().is_none_or(|repair| repair.capped_fraction == 0.0);
        Some(self.rate_ratio()? - 1.0).filter(|miss| was_free && miss.abs() > CLOSE_REPAIR.max(lab.tolerance))
    }

    pub fn report(&self, cx: &Context, lab: &SynapseLoss) {
        let cv_fraction = self.mean_in(Phase::Measured, self.cv_fraction);
        cx.report(self.rates());
        cx.report(self.intact().map(|rate_intact| Intact { rate_intact }));
        cx.report(Ratio { rate_ratio: self.rate_ratio() });
        cx.report(self.repair());
        cx.report(cv_fraction.map(|cv_fraction| Intervals { cv: mean(self.cv), cv_fraction }));
        cx.report(Synchrony { fano: self.mean_in(Phase::Measured, self.fano) });
        cx.report(self.twins());
        if self.miss(lab).is_some() && lab.trial_length() < lab.duration {
            cx.warn(&format!(
                "The search matched the rate in trials of {}, too short to stand for this run of {}. Longer trials (calibration) would mend that.",
                human::time(lab.trial_length()),
                human::time(lab.duration)
            ));
        }

        let Some(Repair { matched_fraction: Some(matched), capped_fraction: capped, .. }) = self.repair()
        else {
            return;
        };
        let missed = ((1.0 - matched - capped) * f64::from(lab.trials)).round();
        if missed > 0.0 {
            let networks = if lab.trials > 1 {
                format!(" in {missed} of {} networks", lab.trials)
            } else {
                String::new()
            };
            let tolerance = super::super::story::percent(lab.tolerance);
            cx.warn(&format!("No trial of the search came within {tolerance} of the intact rate{networks}; the closest one is used."));
        }
    }
}

/// The theory's rate over its intact rate, unless the intact network is silent.
pub fn predicted_ratio(prediction: &Prediction) -> Option<f64> {
    let intact = prediction.intact.map(|point| point.rates[E]).filter(|&rate| rate >= SILENT_RATE)?;
    Some(prediction.theory.model.mean_rate(prediction.working_point?.rates) / intact)
}

pub fn theory(lab: &SynapseLoss) -> Theory {
    let model = lab.model();
    let prediction = Prediction::new(&model, lab.scaling());
    let (point, scale) = (prediction.working_point, prediction.scale);
    Theory {
        k_ee: model.surviving(E, E),
        rate_theory: point.map(|point| model.mean_rate(point.rates)),
        rate_e_theory: point.map(|point| point.rates[E]),
        rate_i_theory: point.map(|point| point.rates[I]),
        rate_intact_theory: prediction.intact.map(|point| point.rates[E]),
        rate_ratio_theory: predicted_ratio(&prediction),
        k_ee_theory: model.in_degree(E, E),
        scale_theory: scale,
        j_ee_theory: scale * model.j,
        tsca_theory: scale * (1.0 - model.loss),
        radius_theory: point.map(|point| point.radius),
    }
}
