//! What a text offers to set: the options of a run, and presets.

use super::names::{Meaning, Names};
use crate::graph::Input;
use crate::limits::{LONGEST_TIME, SHORTEST_TIME};
use crate::model::{Options, Preset, Time};
use crate::refusal::{Remark, quoted};
use crate::syntax::statement::{Entry, Item, Literal, Statement, Word};

/// How the options of XPPAUT's that a preset may hold begin. Any other name in one is likely a slip.
const OTHER_OPTIONS: [&str; 22] = [
    "xp", "yp", "zp", "xlo", "xhi", "ylo", "yhi", "xm", "ym", "zm", "ax", "nplot", "nout", "njmp", "trans",
    "bound", "maxstor", "tol", "atol", "dtm", "delay", "meth",
];

/// Also whether any of their numbers has a time unit.
pub fn options_and_presets(
    entries: &[Entry],
    names: &Names,
    warnings: &mut Vec<Remark>,
) -> Result<(Options, Vec<Preset>, bool), Remark> {
    let mut reader = Reader { warnings, has_units: false };
    let (mut options, mut presets) = (Options::default(), Vec::<Preset>::new());
    for entry in entries {
        match &entry.statement {
            Statement::Options(items) => {
                items.iter().try_for_each(|item| reader.option(item, &mut options).map(drop))?
            }
            Statement::Preset(name, items) => {
                const MOST_PRESETS: usize = 200;
                if presets.iter().any(|preset| preset.name == name.text) {
                    return name.span.refuse(format!("the preset {} is defined twice", quoted(&name.text)));
                }
                if presets.len() == MOST_PRESETS {
                    return name.span.refuse(format!("a model may have {MOST_PRESETS} presets at most"));
                }
                presets.push(reader.preset(name, items, names)?);
            }
            _ => {}
        }
    }
    Ok((options, presets, reader.has_units))
}

struct Reader<'a> {
    warnings: &'a mut Vec<Remark>,
    has_units: bool,
}

impl Reader<'_> {
    fn number(&mut self, item: &Item) -> Result<Literal, Remark> {
        let Some(literal) = item.value.as_ref().and_then(|value| Literal::parse(&value.text)) else {
            let span = item.value.as_ref().map_or(item.name.span, |value| value.span);
            return span.refuse(format!("{} takes a plain number", quoted(&item.name.text)));
        };
        self.has_units |= literal.unit.is_some();
        Ok(literal)
    }

    fn time(&mut self, item: &Item) -> Result<Time, Remark> {
        let Literal { value, written, .. } = self.number(item)?;
        if value.abs() > LONGEST_TIME {
            return item
                .name
                .span
                .refuse(format!("{} may be {LONGEST_TIME:e} at most", quoted(&item.name.text)));
        }
        Ok(Time { value, written })
    }

    fn length(&mut self, item: &Item) -> Result<Time, Remark> {
        let (Time { value, written }, name) = (self.time(item)?, quoted(&item.name.text));
        if value.abs() < SHORTEST_TIME {
            return item.name.span.refuse(format!("{name} must be above 0"));
        }
        if value < 0.0 {
            let cause =
                format!("a negative {name} has a meaning of its own in XPPAUT; here its sign is dropped");
            self.warnings.push(item.name.span.remark(cause));
        }
        Ok(Time { value: value.abs(), written: written.trim_start_matches('-').into() })
    }

    /// Whether the item is an option that matters here.
    fn option(&mut self, item: &Item, options: &mut Options) -> Result<bool, Remark> {
        let word = || item.value.as_ref().map(|value| value.text.clone());
        match item.name.text.as_str() {
            "total" => options.total = Some(self.length(item)?),
            "dt" => options.dt = Some(self.length(item)?),
            "t0" => options.t0 = Some(self.time(item)?),
            "xp" | "xplot" => options.xp = word(),
            "yp" | "yplot" => options.yp = word(),
            unit if homeolab_schema::time::TimeUnit::named(unit).is_some() && item.value.is_none() => {
                return item
                    .name
                    .span
                    .refuse(format!("a unit follows its number without a space, as in `10{unit}`"));
            }
            key if key.starts_with("meth") && word().is_some_and(|method| method.starts_with('d')) => {
                return item.name.span.refuse("maps (`meth=discrete`) are left out of this language");
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn preset(&mut self, name: &Word, items: &[Item], names: &Names) -> Result<Preset, Remark> {
        let mut preset = Preset { name: name.text.clone(), ..Preset::default() };
        for item in items {
            let key = &item.name.text;
            match names.find(key) {
                Some(Meaning::Input(Input::Parameter(index))) => {
                    preset.parameters.push((index, self.number(item)?.value))
                }
                Some(Meaning::Input(Input::State(index))) => {
                    preset.starts.push((index, self.number(item)?.value))
                }
                _ if self.option(item, &mut preset.options)? => {}
                None if OTHER_OPTIONS.iter().any(|start| key.starts_with(start)) => {}
                _ => self.warnings.push(item.name.span.remark(format!(
                    "the preset skips {}, which is neither a parameter nor a variable",
                    quoted(key)
                ))),
            }
        }
        Ok(preset)
    }
}
