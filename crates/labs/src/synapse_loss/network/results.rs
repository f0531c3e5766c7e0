//! The results of `synapse_loss`: means over the realisations, and the theory beside them.

use super::parameters::SynapseLoss;
use crate::frame::prelude::*;
use homeolab_core::stats::Moments;
use homeolab_core::synapse_loss::mean_field::{Prediction, SILENT_RATE};
use homeolab_core::synapse_loss::{E, I};

/// The results that need the scale, the measured run, the twin and the intact run.
pub const OF_SCALE: &[&str] = &["scale", "j_ee", "tsca", "matched_fraction", "capped_fraction"];
pub const OF_RUN: &[&str] = &["rate", "rate_e", "rate_i", "rate_ratio", "cv", "cv_fraction", "fano"];
pub const OF_TWIN: &[&str] = &["sensitivity", "sensitive_fraction"];
pub const OF_INTACT: &[&str] = &["rate_intact", "rate_ratio"];

/// A repair that ends within this share of the intact rate has done its job.
const CLOSE_REPAIR: f64 = 0.05;

const OF_THEORY: [&str; 10] = [
    "rate_theory",
    "rate_e_theory",
    "rate_i_theory",
    "rate_intact_theory",
    "rate_ratio_theory",
    "k_ee_theory",
    "scale_theory",
    "j_ee_theory",
    "tsca_theory",
    "radius_theory",
];

/// The mean of each result over the realisations that have it.
#[derive(Default)]
pub struct Averages {
    samples: Vec<(&'static str, Moments)>,
    /// Results that ran into the limit on work in some realisation. A mean of the rest would be biased.
    unfinished: Vec<&'static str>,
}

impl Averages {
    pub fn add(&mut self, name: &'static str, value: impl Into<Option<f64>>) {
        let Some(value) = value.into() else { return };
        match self.samples.iter_mut().find(|(known, _)| *known == name) {
            Some((_, moments)) => moments.add(value),
            None => self.samples.push((name, [value].into_iter().collect())),
        }
    }

    pub fn give_up(&mut self, names: &[&'static str]) {
        self.unfinished.extend(names);
    }

    /// Whether any of these results is asked for and can still be had.
    pub fn needs(&self, cx: &Context, names: &[&'static str]) -> bool {
        names.iter().any(|&name| cx.wants(&[name]) && !self.unfinished.contains(&name))
    }

    pub fn mean(&self, name: &str) -> Option<f64> {
        let (_, moments) = self.samples.iter().find(|(known, _)| *known == name)?;
        (!self.unfinished.contains(&name)).then(|| moments.mean())
    }

    pub fn rate_ratio(&self) -> Option<f64> {
        Some(self.mean("rate")? / self.mean("rate_intact").filter(|&rate| rate > 0.0)?)
    }

    /// By what share of the intact rate a repair that was free to go on ends away from it, if that is much.
    pub fn miss(&self, lab: &SynapseLoss) -> Option<f64> {
        let was_free = lab.searches() && self.mean("capped_fraction").is_none_or(|share| share == 0.0);
        Some(self.rate_ratio()? - 1.0).filter(|miss| was_free && miss.abs() > CLOSE_REPAIR.max(lab.tolerance))
    }

    pub fn report(&self, cx: &Context, lab: &SynapseLoss) {
        for (name, _) in &self.samples {
            cx.value(*name, self.mean(name));
        }
        cx.value("rate_ratio", self.rate_ratio());
        cx.value("k_ee", lab.model().surviving(E, E));
        if self.miss(lab).is_some() && lab.calibration < lab.duration {
            cx.warn(&format!(
                "The search matched the rate in trials of {}, too short to stand for this run of {}. Raise calibration.",
                human::time(lab.calibration),
                human::time(lab.duration)
            ));
        }

        let Some((matched, capped)) = self.mean("matched_fraction").zip(self.mean("capped_fraction")) else {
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

/// Solves and reports the mean-field theory, if it is asked for.
pub fn report_theory(cx: &Context, lab: &SynapseLoss) -> Option<Prediction> {
    let model = lab.model();
    let prediction = cx.wants(&OF_THEORY).then(|| Prediction::new(&model, lab.scaling()))?;
    let (point, scale) = (prediction.working_point, prediction.scale);
    let values = [
        point.map(|point| model.mean_rate(point.rates)),
        point.map(|point| point.rates[E]),
        point.map(|point| point.rates[I]),
        prediction.intact.map(|point| point.rates[E]),
        predicted_ratio(&prediction),
        Some(model.in_degree(E, E)),
        Some(scale),
        Some(scale * model.j),
        Some(scale * (1.0 - model.loss)),
        point.map(|point| point.radius),
    ];
    OF_THEORY.into_iter().zip(values).for_each(|(name, value)| cx.value(name, value));
    Some(prediction)
}
