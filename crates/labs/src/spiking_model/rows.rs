//! What a text adds to the lab's description: controls, results, presets, figures and typeset equations.

use super::setup::Typed;
use super::{results, weights};
use crate::frame::prelude::*;
use crate::model::parameter_row;
use homeolab_schema::link::Keys;
use homeolab_schema::link::number::write_time;
use homeolab_schema::{Kind, Text, Words};
use homeolab_spikes::record::History;
use homeolab_spikes_language::{Description, Options};

/// So many of the text's parameters stand in view.
const FEATURED: usize = 8;

pub fn add_to(lab: &mut LabSpec, typed: &Typed) {
    let description = &typed.description;
    fit_own_rows(lab, description);
    let structural = description.model.structural_parameters();
    for (index, (parameter, key)) in description.parameters.iter().zip(&typed.keys).enumerate() {
        let live = !structural.contains(&index);
        let help = if live {
            "A parameter of the text."
        } else {
            "It shapes the network, which is wired anew when it changes."
        };
        lab.params.push(Param { live, ..parameter_row(parameter, key, help.into()) });
    }
    let featured = typed
        .reads_matrix()
        .then_some("matrix")
        .into_iter()
        .chain(typed.keys.iter().take(FEATURED).map(String::as_str));
    let before_duration = lab.featured.iter().position(|name| name == "duration").unwrap_or(0);
    lab.featured.splice(before_duration..before_duration, featured.map(|key| Text::from(key.to_owned())));

    lab.results.splice(..0, results::added_specs(description));
    let presets: Vec<Preset> =
        description.presets.iter().map(|preset| preset_of(preset, typed, lab)).collect();
    lab.presets.retain(|other| presets.iter().all(|preset| preset.name != other.name));
    lab.presets.splice(..0, presets);
    let plastic = History::plastic(&description.model);
    let weights =
        plastic.iter().enumerate().map(|(nth, &variable)| weights::spec(description, variable, nth));
    let place = lab.figures.iter().position(|figure| figure.name == weights::FIGURE.name).unwrap_or(0);
    // A link may name the first one while its text has no plastic synapse yet.
    if !plastic.is_empty() {
        lab.figures.splice(place..=place, weights);
    }
    lab.equations = description.typeset().into_iter().map(Text::from).collect();
    lab.mathml = crate::typeset::mathml(&lab.equations);
}

/// The options that are given, as keys of a link.
fn option_keys(options: &Options, description: &Description) -> impl Iterator<Item = (&'static str, String)> {
    let watch = options.watch.map(|population| description.model.populations[population].name.to_lowercase());
    let method = options.method.map(|method| method.word().into());
    let all = [
        ("duration", options.total.map(write_time)),
        ("dt", options.dt.map(write_time)),
        ("method", method),
        ("watch", watch),
    ];
    all.into_iter().filter_map(|(key, value)| Some((key, value?)))
}

/// Gives the lab's own rows the text's populations and defaults.
fn fit_own_rows(lab: &mut LabSpec, description: &Description) {
    let populations = description.model.populations.iter().enumerate();
    let names: Vec<(Text, Ink)> =
        populations.map(|(index, one)| (one.name.to_lowercase().into(), Ink::Nth(index as u8))).collect();
    for row in &mut lab.params {
        if row.name == "watch" {
            (row.kind, row.default, row.words) =
                (Kind::Choice, names[0].0.clone(), Words::Shared(names[..].into()));
        }
        if let Some((_, value)) =
            option_keys(&description.options, description).find(|option| row.name == option.0)
        {
            row.default = value.into();
        }
        let usual = match &*row.name {
            "duration" => description.options.total,
            "dt" => description.options.dt,
            _ => None,
        };
        if let Some(usual) = usual {
            *row = row.clone().log_slider(row.min.max(usual / 10.0), row.max.min(10.0 * usual));
        }
    }
}

fn preset_of(preset: &homeolab_spikes_language::Preset, typed: &Typed, lab: &LabSpec) -> Preset {
    let parameters = preset.parameters.iter().filter_map(|&(index, value)| {
        let key = typed.keys[index].as_str();
        Some((key, lab.param(key)?.write_one(value)))
    });
    let options = option_keys(&preset.options, &typed.description).map(|(key, value)| (key as &str, value));
    let (mut keys, mut settings) = (Keys::default(), Vec::new());
    for (key, value) in parameters.chain(options) {
        keys.set(key, &value);
        settings.push(format!("{key} = {value}"));
    }
    let about = if settings.is_empty() {
        "It changes nothing.".into()
    } else {
        format!("Sets {}.", settings.join(", "))
    };
    Preset {
        name: preset.name.clone().into(),
        title: preset.name.replace('_', " ").into(),
        about: about.into(),
        link: keys.write().into(),
    }
}
