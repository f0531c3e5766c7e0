//! The options of a run, and presets.

use crate::description::{Options, Preset};
use crate::syntax::Syntax;
use homeolab_expr::parameter::Parameter;
use homeolab_expr::refusal::{Remark, quoted};
use homeolab_expr::syntax::statement::{Item, Literal};
use homeolab_expr::syntax::token::is_time_unit;
use homeolab_spikes::Method;
use homeolab_spikes::model::Model;

const MOST_PRESETS: usize = 200;
/// In s. The lab's own `duration` and `dt` have the same limits.
const TIMES: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

pub fn options_and_presets(
    syntax: &Syntax,
    parameters: &[Parameter],
    model: &Model,
    warnings: &mut Vec<Remark>,
) -> Result<(Options, Vec<Preset>), Remark> {
    let (mut options, mut presets) = (Options::default(), Vec::<Preset>::new());
    for item in &syntax.options {
        if !option(item, model, &mut options)? {
            let cause = format!(
                "{} is skipped: the options are total, dt, method and watch",
                quoted(&item.name.text)
            );
            warnings.push(item.name.span.remark(cause));
        }
    }
    for (name, items) in &syntax.presets {
        if presets.iter().any(|preset| preset.name == name.text) {
            return name.span.refuse(format!("the preset {} is defined twice", quoted(&name.text)));
        }
        if presets.len() == MOST_PRESETS {
            return name.span.refuse(format!("a network may have {MOST_PRESETS} presets at most"));
        }
        let mut preset =
            Preset { name: name.text.clone(), parameters: Vec::new(), options: Options::default() };
        for item in items {
            if let Some(index) = parameters.iter().position(|parameter| parameter.name == item.name.text) {
                preset.parameters.push((index, number(item)?));
            } else if !option(item, model, &mut preset.options)? {
                let name = quoted(&item.name.text);
                return item
                    .name
                    .span
                    .refuse(format!("a preset sets parameters and options, and {name} is neither"));
            }
        }
        presets.push(preset);
    }
    Ok((options, presets))
}

fn number(item: &Item) -> Result<f64, Remark> {
    let literal = item.value.as_ref().and_then(|value| Literal::parse(&value.text));
    let span = item.value.as_ref().map_or(item.name.span, |value| value.span);
    literal
        .map(|literal| literal.value)
        .ok_or_else(|| span.remark(format!("{} takes a plain number", quoted(&item.name.text))))
}

/// Whether the item is an option.
fn option(item: &Item, model: &Model, options: &mut Options) -> Result<bool, Remark> {
    let (word, span) =
        item.value.as_ref().map_or(("", item.name.span), |value| (value.text.as_str(), value.span));
    let time = || match number(item)? {
        time if TIMES.contains(&time) => Ok(Some(time)),
        _ => span.refuse(format!("{} must be from 1e-9 to 1e9 seconds", quoted(&item.name.text))),
    };
    match item.name.text.as_str() {
        "total" => options.total = time()?,
        "dt" => options.dt = time()?,
        "method" | "meth" => {
            options.method = Some(match word {
                "auto" => Method::Auto,
                "euler" => Method::Euler,
                "rk4" => Method::Rk4,
                _ => return span.refuse("the methods are auto, euler and rk4"),
            });
        }
        "watch" => {
            let watched =
                model.populations.iter().position(|population| population.name.to_lowercase() == word);
            options.watch =
                Some(watched.ok_or_else(|| span.remark(format!("there is no population {}", quoted(word))))?);
        }
        unit if is_time_unit(unit) && item.value.is_none() => {
            return span.refuse(format!("a unit follows its number without a space, as in `10{unit}`"));
        }
        _ => return Ok(false),
    }
    Ok(true)
}
