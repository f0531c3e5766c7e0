//! The sheets of a file, read together where they have the same x.

use super::roles::Roles;
use super::sheet::Sheet;
use super::{Design, Experiment, ExperimentKeys, collect, lying, menus, titles};
use crate::fault::{Blame, Fault};
use crate::forms::Part;
use crate::grid::Grid;
use crate::names::{is_auto, words};
use crate::report::Report;
use crate::some_of;
use homeolab_schema::Error;

struct Reading<'a> {
    name: &'a str,
    experiment: Result<Experiment, Fault>,
    report: Report,
    /// Whether a column's header names the x, or for events the values.
    is_plain: bool,
    /// Whether its numbers are only means and their spreads.
    is_summary: bool,
}

impl<'a> Reading<'a> {
    fn of(part: &'a Part, keys: &ExperimentKeys, param: &str) -> Self {
        let mut reading = Self {
            name: &part.name,
            experiment: Ok(Experiment::default()),
            report: Report::new(param),
            is_plain: false,
            is_summary: false,
        };
        reading.experiment = part.load().and_then(|data| data.into_grid()).and_then(|grid| {
            let upright = lying::upright(&grid, keys.design).transpose()?;
            let experiment = reading.read(upright.as_ref().unwrap_or(&grid), keys);
            [Some(&grid), upright.as_ref()]
                .into_iter()
                .flatten()
                .for_each(|grid| grid.reporting(&mut reading.report, |_| {}));
            experiment
        });
        reading
    }

    fn read(&mut self, grid: &Grid, keys: &ExperimentKeys) -> Result<Experiment, Fault> {
        /// Fewer numbers in a column are settings, and no events.
        const FEWEST_EVENTS: usize = 5;
        let sheet = Sheet::of(grid, keys.design)?;
        let roles = Roles::of(&sheet, keys);
        menus::show(&sheet, &roles, keys, &mut self.report);
        self.is_summary = roles.values.is_empty() && !roles.summaries.is_empty();
        self.is_plain = match roles.x {
            Some(x) => keys.design.names_x(&sheet.names[x]) || !is_auto(&keys.x),
            None => {
                let names = || roles.values.iter().map(|&column| &sheet.names[column][..]);
                let is_events =
                    titles::are_replicates(names()) || names().any(|name| keys.design.names_value(name));
                keys.design == Design::Events && is_events && sheet.rows.len() >= FEWEST_EVENTS
            }
        };
        collect::series(&sheet, &roles, keys)
    }
}

/// The design that a part's headers plainly name, and whether it then has several groups.
pub fn design_of(part: &Part) -> Option<(Design, bool)> {
    const HEADER_ROWS: usize = 6;
    let grid = part.load().ok()?.into_grid().ok()?;
    let mut headers = grid.head.iter().take(HEADER_ROWS).flat_map(|row| &row.cells);
    let is_named = |design: &Design| headers.clone().any(|header| design.names_x(header));
    let design = [Design::TimeCourses, Design::FiCurves].into_iter().find(is_named);
    let design = match headers.any(|header| Design::Events.names_value(header)) {
        true if design != Some(Design::TimeCourses) => Design::Events,
        _ => design?,
    };
    let [groups, unit, series, x, values, filter] = Default::default();
    let keys = ExperimentKeys { design, groups, unit, series, x, values, filter, time_unit: Some(1.0) };
    let reading = Reading::of(part, &keys, "");
    let series = reading.experiment.ok().filter(|_| reading.is_plain)?.series;
    Some((design, series.iter().any(|other| other.group != series[0].group)))
}

/// Reads the sheet that `wanted` names, or else all that fit.
pub fn read(
    parts: &[Part],
    wanted: &str,
    keys: &ExperimentKeys,
    report: &mut Report,
) -> Result<Experiment, Fault> {
    let param = report.preview.param.clone();
    let of = |part| Reading::of(part, keys, &param);
    let readings = match parts {
        _ if !is_auto(wanted) => crate::sheet::find(parts, wanted).map(|part| vec![of(&parts[part])]),
        [only] => Ok(vec![of(only)]),
        _ => fitting(parts.iter().map(of).collect(), &mut report.warnings),
    };
    if !parts[0].name.is_empty() {
        let all = (parts.len() > 1).then_some(("all that fit", "auto"));
        let choices: Vec<_> =
            all.into_iter().chain(parts.iter().map(|part| (&part.name[..], &part.name[..]))).collect();
        let chosen = if let Ok([only]) = readings.as_deref() { only.name } else { "auto" };
        report.setting("Sheet", "sheet", &choices, chosen);
    }
    let mut readings = readings?;
    // The preview is of the first sheet, or of the one that needs a choice.
    let shown = readings.iter().position(|reading| reading.experiment.is_err()).unwrap_or(0);
    let mut preview = std::mem::take(&mut readings[shown].report.preview);
    preview.settings.splice(..0, report.preview.settings.drain(..));
    report.preview = preview;

    let (is_several, mut sheets) = (readings.len() > 1, Vec::new());
    for Reading { name, experiment, report: own, .. } in readings {
        let place = format!("in {}", Error::quote(name));
        let placed = |warning: String| {
            if is_several { format!("In {}: {warning}", Error::quote(name)) } else { warning }
        };
        report.warnings.extend(own.warnings.into_iter().map(placed));
        sheets.push((
            name,
            experiment.map_err(|fault| if parts.len() > 1 { fault.at(&place) } else { fault })?,
        ));
    }
    joined(sheets, keys, &mut report.warnings)
}

fn fitting<'a>(all: Vec<Reading<'a>>, warnings: &mut Vec<String>) -> Result<Vec<Reading<'a>>, Fault> {
    let names = some_of(all.iter().map(|reading| reading.name));
    // A sheet that `where` leaves empty is not at fault, unless all are.
    let is_emptied = |reading: &Reading| {
        reading.experiment.as_ref().is_err_and(|fault| fault.blame == Blame::Key("where"))
    };
    let is_any_read = all.iter().any(|reading| reading.is_plain && reading.experiment.is_ok());
    let is_any_plain = all.iter().any(|reading| reading.is_plain);
    let fits = |reading: &Reading| match is_any_plain {
        true => reading.is_plain && !(is_any_read && (reading.is_summary || is_emptied(reading))),
        false => {
            reading.experiment.is_ok()
                || reading.experiment.as_ref().is_err_and(|fault| fault.blame == Blame::Key("time_unit"))
        }
    };
    let is_unread =
        |reading: &Reading| reading.experiment.as_ref().is_err_and(|fault| fault.blame == Blame::Unread);
    let (fitting, others): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|reading| fits(reading) || is_unread(reading));
    let x_name = |reading: &Reading| reading.report.preview.columns.first().map(|menu| words(&menu.label));
    let have_one_x = is_any_plain || fitting.iter().all(|reading| x_name(reading) == x_name(&fitting[0]));
    if fitting.is_empty() || !have_one_x {
        let cause = if fitting.is_empty() {
            "none of its parts can be read as it stands, and choosing one will show why"
        } else {
            "its parts hold different tables"
        };
        return Err(Fault::from(format!("{cause}; allowed: sheet set to one of {names}")).settled_by("sheet"));
    } else if !others.is_empty() {
        warnings.push(format!(
            "Left out the sheets {}, which hold no such recordings.",
            some_of(others.iter().map(|reading| reading.name))
        ));
    }
    Ok(fitting)
}

/// What a sheet stands for.
enum Role {
    Series,
    Unit,
    Group,
    None,
}

fn joined(
    mut sheets: Vec<(&str, Experiment)>,
    keys: &ExperimentKeys,
    warnings: &mut Vec<String>,
) -> Result<Experiment, Fault> {
    if sheets.len() == 1 {
        return Ok(sheets.remove(0).1);
    }
    let (names, first): (Vec<_>, _) = (sheets.iter().map(|sheet| sheet.0).collect(), &sheets[0].1);
    let differs = |(_, other): &&(&str, Experiment)| {
        let is_other = |a: &str, b: &str| !a.is_empty() && !b.is_empty() && a != b;
        is_other(&other.value.unit, &first.value.unit)
            || (keys.design == Design::FiCurves && is_other(&other.x.unit, &first.x.unit))
    };
    if let Some((other, _)) = sheets.iter().find(differs) {
        let problem = format!(
            "{} have different units; allowed: sheet set to one of {}",
            some_of([names[0], other]),
            some_of(&names)
        );
        return Err(Fault::from(problem).settled_by("sheet"));
    }
    let (are_series, finds_groups) =
        (sheets.iter().all(|sheet| sheet.1.series.len() == 1), keys.groups != "none");
    let unit_word =
        titles::unit_word(names[0]).filter(|_| names.iter().all(|name| titles::unit_word(name).is_some()));
    let mut whole = Experiment {
        series: Vec::new(),
        x: first.x.clone(),
        value: first.value.clone(),
        series_noun: first.series_noun.clone(),
        unit_noun: first.unit_noun.clone(),
    };
    let role = if are_series {
        let words = [keys.design.series_words(), super::vocabulary::UNITS].concat();
        whole.series_noun = titles::shared_word(names.iter().copied(), &words).unwrap_or("").into();
        Role::Series
    } else if let Some(word) = unit_word.filter(|_| keys.unit != "none") {
        whole.unit_noun = if whole.unit_noun.is_empty() { word.into() } else { whole.unit_noun };
        Role::Unit
    } else if finds_groups && unit_word.is_none() {
        Role::Group
    } else {
        Role::None
    };
    for ((name, experiment), title) in sheets.into_iter().zip(titles::read(&names, finds_groups)) {
        for mut series in experiment.series {
            match role {
                Role::Series => title.apply(&mut series),
                Role::Unit if series.unit.is_empty() => series.unit = name.to_owned(),
                Role::Group if !series.factors.iter().any(|factor| factor == name) => {
                    series.factors.insert(0, name.to_owned());
                    series.group = series.factors.join(" ");
                }
                _ => {}
            }
            whole.series.push(series);
        }
    }
    let role = match role {
        Role::Series => "one series",
        Role::Unit => "one animal, dish or plate",
        Role::Group => "a group",
        Role::None => "more series",
    };
    warnings.insert(0, format!("Each of the sheets {} was read as {role}.", some_of(names)));
    Ok(whole)
}
