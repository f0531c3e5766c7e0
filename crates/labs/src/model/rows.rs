//! What a text adds to the lab's description: controls, results, presets and typeset equations.

use super::typed::{MEASURES, START_TIME, Typed, has_start_time};
use crate::common::axes::{decade_above, decade_below, round_up};
use crate::frame::prelude::*;
use homeolab_equations::{LONGEST_TIME, Parameter, Range, Symbol, Time};
use homeolab_schema::link::Keys;
use homeolab_schema::link::number::write_number;
use homeolab_schema::{Kind, Text};

/// A slider's range is no limit, so these only keep numbers finite.
const LARGEST: f64 = 1e300;
/// So many of the text's parameters stand in view.
const FEATURED: usize = 8;

/// The rows are the parameters, then the starts, and then the start time if there is one.
pub fn add_to(lab: &mut LabSpec, typed: &Typed) {
    let model = &typed.model;
    fit_times(lab, typed);
    let parameters = model.parameters.iter().zip(&typed.parameter_keys);
    lab.params.extend(
        parameters.zip(helps(typed)).map(|((parameter, key), help)| parameter_row(parameter, key, help)),
    );
    lab.params.extend((0..model.variables.len()).map(|variable| start_row(typed, variable)));
    if has_start_time(model) {
        let mut row = Param::number("0", -LONGEST_TIME, LONGEST_TIME).named(START_TIME);
        set_time(&mut row, typed, model.options.t0.as_ref());
        let row = row.slider(-model.total(), model.total());
        lab.params.push(row.about("t₀", "Start time", "The time at which the run begins."));
    }
    let featured = typed.parameter_keys.iter().take(FEATURED).map(|key| Text::from(key.clone()));
    let before_duration = lab.featured.iter().position(|name| name == "duration").unwrap_or(0);
    lab.featured.splice(before_duration..before_duration, featured);

    lab.results
        .iter_mut()
        .filter(|result| result.name == "period")
        .for_each(|period| period.unit = typed.time_unit().into());
    for curve in &typed.curves {
        lab.results.extend(curve.results.iter().zip(MEASURES).map(|(name, (_, label))| ResultSpec {
            name: name.clone(),
            label: format!("{label} {}", curve.symbol.plain()).into(),
            ..ResultSpec::number("", "")
        }));
    }
    let presets: Vec<Preset> = model.presets.iter().map(|preset| preset_of(preset, typed, lab)).collect();
    lab.presets.retain(|other| presets.iter().all(|preset| preset.name != other.name));
    lab.presets.splice(..0, presets);
    lab.equations = model.typeset().into_iter().map(Text::from).collect();
    lab.mathml = crate::typeset::mathml(&lab.equations);
    lab.inks = typed.curves.iter().map(|curve| (curve.symbol.tex().into(), curve.ink)).collect();
}

/// The default keeps the text's spelling, since a bare number in a link takes its unit.
fn set_time(row: &mut Param, typed: &Typed, default: Option<&Time>) {
    row.kind = if typed.model.has_units { Kind::Time } else { Kind::Number };
    row.unit = typed.time_unit().into();
    if let Some(default) = default {
        row.default = default.written.clone().into();
    }
}

/// Gives `duration` and `dt` the text's defaults and its kind of time.
fn fit_times(lab: &mut LabSpec, typed: &Typed) {
    let (options, total) = (&typed.model.options, typed.model.total());
    for row in &mut lab.params {
        let (default, otherwise) = match row.name.as_ref() {
            "duration" => (options.total.as_ref(), total),
            "dt" => (options.dt.as_ref(), 1e-4 * total),
            _ => continue,
        };
        let usual = default.map_or(otherwise, |time| time.value);
        set_time(row, typed, default);
        *row = row.clone().log_slider(decade_below(usual / 10.0), decade_above(10.0 * usual));
    }
}

/// Times and very small numbers are known by their order of size. Other values get room to double, and reach 0.
fn usual_range(value: f64, is_time: bool) -> Range {
    let (size, is_log) = (value.abs().clamp(1e-290, 1e290), value > 0.0 && (is_time || value < 0.01));
    let (from, to) = match value {
        _ if is_log => (decade_below(size / 10.0), decade_above(10.0 * size)),
        0.0 => (if is_time { 0.0 } else { -1.0 }, 1.0),
        ..0.0 => (-round_up(2.0 * size), 0.0),
        _ => (0.0, round_up(2.0 * size)),
    };
    Range { from, to, is_log }
}

/// For each parameter, a sentence on which variables it acts on.
fn helps(typed: &Typed) -> Vec<String> {
    const MOST_VARIABLES: usize = 30;
    const MOST_NAMED: usize = 5;
    let model = &typed.model;
    let mut acted_on = vec![Vec::new(); model.parameters.len()];
    for variable in (0..model.variables.len()).filter(|_| model.variables.len() <= MOST_VARIABLES) {
        for parameter in model.parameters_of_slope(variable) {
            acted_on[parameter].push(typed.curves[variable].symbol.plain());
        }
    }
    let sentence = |names: Vec<String>| match &names[..] {
        [] => "A parameter of the text.".into(),
        [only] => format!("Acts on {only}."),
        [others @ .., last] if names.len() <= MOST_NAMED => {
            format!("Acts on {} and {last}.", others.join(", "))
        }
        _ => format!("Acts on {} variables.", names.len()),
    };
    acted_on.into_iter().map(sentence).collect()
}

pub fn parameter_row(parameter: &Parameter, key: &str, help: String) -> Param {
    let Range { from, to, is_log } =
        parameter.range.unwrap_or_else(|| usual_range(parameter.value, parameter.is_time));
    let row = Param::number("0", -LARGEST.max(-parameter.value), LARGEST.max(parameter.value));
    let symbol = Symbol::of(&parameter.spelling).plain();
    let (symbol, label) = match &parameter.title {
        Some(title) => (symbol, title.clone()),
        None => (String::new(), symbol),
    };
    Param {
        name: key.to_owned().into(),
        symbol: symbol.into(),
        label: label.into(),
        help: help.into(),
        added: true,
        kind: if parameter.is_time { Kind::Time } else { Kind::Number },
        unit: if parameter.is_time { "s" } else { "" }.into(),
        default: parameter.written.clone().into(),
        ..if is_log { row.log_slider(from, to) } else { row.slider(from, to) }
    }
}

fn start_row(typed: &Typed, variable: usize) -> Param {
    let start = typed.model.variables[variable].start;
    let reach = round_up(
        2.0 * start.filter(|&start| start != 0.0).map_or(0.5, |start| start.abs().clamp(1e-290, 1e290)),
    );
    Param {
        name: typed.start_keys[variable].clone().into(),
        label: format!("Start of {}", typed.curves[variable].symbol.plain()).into(),
        help: "Where this variable stands as the run begins.".into(),
        default: start.map_or_else(|| "auto".into(), write_number).into(),
        auto: start.is_none(),
        ..Param::number("0", -LARGEST.max(-start.unwrap_or(0.0)), LARGEST.max(start.unwrap_or(0.0)))
            .slider(-reach, reach)
    }
}

fn preset_of(preset: &homeolab_equations::Preset, typed: &Typed, lab: &LabSpec) -> Preset {
    let parameters =
        preset.parameters.iter().map(|&(index, value)| (typed.parameter_keys[index].as_str(), value));
    let starts = preset.starts.iter().map(|&(index, value)| (typed.start_keys[index].as_str(), value));
    let options =
        [("duration", &preset.options.total), ("dt", &preset.options.dt), (START_TIME, &preset.options.t0)];
    let options = options.into_iter().filter_map(|(key, time)| Some((key, time.as_ref()?.value)));
    let (mut keys, mut settings) = (Keys::default(), Vec::new());
    for (key, value) in parameters.chain(starts).chain(options) {
        let written = lab.param(key).map_or_else(|| write_number(value), |row| row.write_one(value));
        keys.set(key, &written);
        settings.push(format!("{key} = {written}"));
    }
    Preset {
        name: preset.name.clone().into(),
        title: preset.name.replace('_', " ").into(),
        about: if settings.is_empty() {
            "It changes nothing here.".into()
        } else {
            format!("Sets {}.", settings.join(", "))
        }
        .into(),
        link: keys.write().into(),
    }
}
