//! The results: those of every network, and those that are named after its populations, blocks and variables.

use super::verdict::{Activity, WORDS};
use crate::frame::prelude::*;
use homeolab_core::stats::Moments;
use homeolab_spikes::record::{Rates, Record};
use homeolab_spikes::{Network, Place};
use homeolab_spikes_language::Description;

results! {
    pub struct Overall {
        verdict: &'static str = ResultSpec::word("Verdict", WORDS),
        oscillation: Option<f64> = ResultSpec::number("Strongest rhythm over mean rate", ""),
        frequency: Option<f64> = ResultSpec::number("Frequency of that rhythm", "Hz"),
        stop_time: Option<f64> = ResultSpec::number("Time of the stop", "s"),
    }
}

impl Overall {
    pub fn of(activity: &Activity) -> Self {
        let (oscillation, frequency) = activity.rhythm.unzip();
        Self { verdict: activity.word(), oscillation, frequency, stop_time: None }
    }

    /// For a run that has no second half.
    pub fn cut_short(verdict: &'static str, stop_time: Option<f64>) -> Self {
        Self { verdict, oscillation: None, frequency: None, stop_time }
    }
}

fn named(prefix: &str, owner: &str) -> String {
    format!("{prefix}_{}", owner.to_lowercase())
}

/// The page would set what follows `_` as a subscript.
fn shown(name: &str) -> String {
    name.replace('_', "–")
}

/// `v of E`, or a shared variable's name.
pub fn label(description: &Description, place: Place) -> String {
    match description.variable(place) {
        (Some(owner), variable) => format!("{} of {}", variable.name, shown(owner)),
        (None, variable) => variable.name.clone(),
    }
}

pub fn added_specs(description: &Description) -> Vec<ResultSpec> {
    let (model, mut specs) = (&description.model, Vec::new());
    let mut add = |prefix: &str, owner: &str, label: String, unit, headline| {
        specs.push(ResultSpec {
            name: named(prefix, owner).into(),
            label: label.into(),
            headline,
            ..ResultSpec::number("", unit)
        });
    };
    // The watched population comes first, and is thus what a sweep shows unless it is told otherwise.
    let watched = description.options.watch.unwrap_or(0);
    let others = (0..model.populations.len()).filter(|&index| index != watched);
    for (nth, index) in [watched].into_iter().chain(others).enumerate() {
        let name = &model.populations[index].name;
        add("rate", name, format!("Rate of {name}"), "Hz", nth < 2);
        add("rate_sd", name, format!("Spread of the rates of {name}"), "Hz", false);
        add("cv", name, format!("Irregularity (CV) of {name}"), "", nth == 0);
        add("spikes", name, format!("Spikes of {name}"), "", false);
    }
    for name in &model.blocks {
        add("synapses", name, format!("Synapses in {}", shown(name)), "", false);
    }
    let weight = homeolab_spikes::record::History::plastic(model)
        .first()
        .map(|&(block, variable)| Place::Synapse(block, variable));
    for place in Place::all(model) {
        let (stem, label) = (description.stem(place), label(description, place));
        if let Place::Shared(_) = place {
            add("final", &stem, format!("Final {label}"), "", false);
        } else {
            add("final", &stem, format!("Final mean {label}"), "", weight == Some(place));
            add("spread", &stem, format!("Final spread of {label}"), "", false);
        }
    }
    specs
}

pub fn report_synapses(cx: &Context, network: &Network) {
    let blocks = network.model().blocks.iter().enumerate();
    cx.report_added(blocks.map(|(block, name)| (named("synapses", name), network.synapse_count(block))));
}

pub fn report_spikes(cx: &Context, network: &Network, record: &Record) {
    let counts = network.model().populations.iter().zip(&record.counts);
    cx.report_added(counts.map(|(population, &count)| (named("spikes", &population.name), count as f64)));
}

pub fn report_rates(cx: &Context, network: &Network, rates: &[Rates]) {
    for (population, Rates { moments, cv, .. }) in network.model().populations.iter().zip(rates) {
        let values = [("rate", Some(moments.mean())), ("rate_sd", Some(moments.sd())), ("cv", *cv)];
        cx.report_added(values.map(|(prefix, value)| (named(prefix, &population.name), value)));
    }
}

/// `moments` are those of [`Place::all`]. A block without synapses has no mean.
pub fn report_variables(cx: &Context, description: &Description, moments: &[Moments]) {
    for (place, moments) in
        Place::all(&description.model).into_iter().zip(moments).filter(|pair| pair.1.count() > 0.0)
    {
        let stem = description.stem(place);
        let spread = (!matches!(place, Place::Shared(_))).then(|| (named("spread", &stem), moments.sd()));
        cx.report_added([(named("final", &stem), moments.mean())].into_iter().chain(spread));
    }
}
