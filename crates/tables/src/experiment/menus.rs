//! The preview of a sheet: a menu of roles over each column, and the choice of rows and of the unit of time.

use super::collect::MOST_LEVELS;
use super::places::holds_places;
use super::roles::Roles;
use super::sheet::Sheet;
use super::{Design, ExperimentKeys};
use crate::report::Report;
use crate::units::seconds;
use homeolab_schema::Menu;
use homeolab_schema::time::TIME_UNITS;

pub fn show(sheet: &Sheet, roles: &Roles, keys: &ExperimentKeys, report: &mut Report) {
    let shown_name = |column: usize| {
        let above =
            sheet.tiers.iter().filter(|_| Some(column) != roles.x).map(|tier| &tier.cells[column][..]);
        above.chain([&sheet.names[column][..]]).collect::<Vec<_>>().join(" ").trim().to_owned()
    };
    let names: Vec<_> = sheet.columns().map(shown_name).collect();
    let cell = |row: usize, column: usize| sheet.rows[row].cell(column).to_owned();
    report.show(&names, sheet.rows.len(), cell, |column, menu| {
        fill_menu(sheet, roles, keys.design, column, menu)
    });
    let settings = &mut report.preview.settings;

    let has_levels = |&column: &usize| {
        let is_label = !sheet.is_numeric(column) || roles.groups.contains(&column);
        is_label
            && ![roles.series, roles.x].contains(&Some(column))
            && (2..=MOST_LEVELS).contains(&sheet.labels(column).filled().len())
    };
    for column in sheet.columns().filter(has_levels).take(5) {
        let mut menu = Menu::new(&format!("{} kept", sheet.title(column)));
        let kept: Vec<_> =
            roles.filter.0.iter().filter(|item| item.0 == column).map(|item| &item.1).collect();
        menu.add("all", &[("where", &roles.filter.written_with(sheet, column, None))], kept.is_empty());
        for value in sheet.labels(column).filled() {
            menu.add(
                &format!("only {value}"),
                &[("where", &roles.filter.written_with(sheet, column, Some(value)))],
                kept == [value],
            );
        }
        settings.push(menu);
    }
    if let Some(x) = roles.x.filter(|&x| keys.design == Design::TimeCourses && sheet.is_numeric(x)) {
        let (mut menu, unit) = (Menu::new("Time is in"), keys.time_unit.or(seconds(&sheet.names[x])));
        for known in TIME_UNITS.into_iter().filter(|known| known.key != "us") {
            menu.add(known.plural, &[("time_unit", known.key)], unit == Some(known.seconds()));
        }
        settings.push(menu);
    }
}

fn fill_menu(sheet: &Sheet, roles: &Roles, design: Design, column: usize, menu: &mut Menu) {
    let (name, holds) = (sheet.reference([column]), |role| role == Some(column));
    let x_role = if design == Design::FiCurves { "current" } else { "time" };
    // It is freed by giving its role to another column.
    if holds(roles.x) {
        return menu.add(x_role, &[], true);
    }
    let without = |columns: &[usize], empty: &str| match sheet
        .reference(columns.iter().copied().filter(|&other| other != column))
    {
        others if others.is_empty() => empty.to_owned(),
        others => others,
    };
    let (is_value, is_group) = (roles.values.contains(&column), roles.groups.contains(&column));
    let release = if holds(roles.series) {
        Some(("series_column", "none".into()))
    } else if holds(roles.unit) {
        Some(("unit_column", "none".into()))
    } else if is_group {
        Some((design.group_key(), without(&roles.groups, "none")))
    } else {
        is_value.then(|| ("y_column", without(&roles.values, "auto")))
    };
    // Other columns of groups make other groups.
    let new_groups = (if design == Design::FiCurves { "conditions" } else { "groups" }, "auto");
    let mut offer = |role: &str, keys: &[(&str, &str)], is_chosen: bool| {
        let released =
            release.iter().map(|(key, value)| (*key, &value[..])).chain(is_group.then_some(new_groups));
        menu.add(
            role,
            &released.chain(keys.iter().copied()).filter(|_| !is_chosen).collect::<Vec<_>>(),
            is_chosen,
        );
    };
    if design != Design::Events && holds_places(sheet, column, design) {
        offer(x_role, &[("x_column", &name)], false);
    }
    if sheet.is_numeric(column) || is_value {
        let kept = roles.values.iter().copied().filter(|_| roles.series.is_none() && roles.values.len() > 1);
        offer("values", &[("y_column", &sheet.reference(kept.chain([column])))], is_value);
    }
    let tidy = [("y_column", "auto")].into_iter().filter(|_| roles.series.is_none());
    let series_role = if design == Design::TimeCourses { "well or culture" } else { "cell" };
    offer(series_role, &tidy.chain([("series_column", &name[..])]).collect::<Vec<_>>(), holds(roles.series));
    offer("animal, dish or plate", &[("unit_column", &name)], holds(roles.unit));
    let groups = sheet.reference(roles.groups.iter().copied().chain([column]));
    offer("group", &[(design.group_key(), &groups), new_groups], is_group);
    if !is_value || roles.values.len() > 1 {
        offer("left out", &[], release.is_none());
    }
}
