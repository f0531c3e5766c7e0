//! Which column plays which role. What the keys name comes first, and the headers settle the rest.

use super::filter::Filter;
use super::places::holds_places;
use super::sheet::Sheet;
use super::vocabulary::{GROUPS, UNITS, called, is_called, is_counter, is_spread, is_summary};
use super::{Design, ExperimentKeys, titles};
use crate::fault::Fault;
use crate::grid::number::counts_up;
use crate::names::{self, has_word, is_auto, is_unnamed};
use crate::units::seconds;

/// A column whose key is at fault has no role.
#[derive(Default)]
pub struct Roles {
    pub x: Option<usize>,
    pub series: Option<usize>,
    pub unit: Option<usize>,
    pub groups: Vec<usize>,
    /// One in a tidy table, and one for each series in a wide one.
    pub values: Vec<usize>,
    /// Columns without a role, within each of whose values the names of series may start afresh.
    pub nests: Vec<usize>,
    pub summaries: Vec<usize>,
    pub filter: Filter,
    pub fault: Option<Fault>,
}

fn is_named(value: &str) -> bool {
    !is_auto(value) && value != "none"
}

impl Roles {
    pub fn of(sheet: &Sheet, keys: &ExperimentKeys) -> Self {
        let mut roles = Self::default();
        roles.take_named(sheet, keys);
        roles.find_x(sheet, keys);
        roles.find_labels(sheet, keys);
        let values =
            if is_auto(&keys.values) { roles.find_values(sheet, keys.design) } else { roles.check_values() };
        roles.fault = roles.fault.take().or(values.err());
        roles
    }

    pub fn has_role(&self, column: usize) -> bool {
        [self.x, self.series, self.unit].contains(&Some(column))
            || self.groups.contains(&column)
            || self.values.contains(&column)
    }

    fn free<'a>(&'a self, sheet: &'a Sheet) -> impl Iterator<Item = usize> + Clone + 'a {
        sheet.columns().filter(|&column| !self.has_role(column) && !sheet.is_empty(column))
    }

    /// Keeps the first fault.
    fn or_fault<T: Default>(&mut self, result: Result<T, Fault>) -> T {
        result.map_err(|fault| self.fault.get_or_insert(fault)).unwrap_or_default()
    }

    fn take_named(&mut self, sheet: &Sheet, keys: &ExperimentKeys) {
        let mut one = |key, value: &str| {
            is_named(value).then(|| self.or_fault(sheet.find(key, value).map(Some))).flatten()
        };
        let found =
            (one("series_column", &keys.series), one("unit_column", &keys.unit), one("x_column", &keys.x));
        (self.series, self.unit, self.x) = found;
        if is_named(&keys.groups) {
            self.groups = self.or_fault(sheet.find_list(keys.design.group_key(), &keys.groups));
        }
        if !is_auto(&keys.values) {
            self.values = self.or_fault(sheet.find_list("y_column", &keys.values));
            self.values.sort_unstable();
            self.values.dedup();
        }
        self.filter = self.or_fault(Filter::read(sheet, &keys.filter));
    }

    fn find_x(&mut self, sheet: &Sheet, keys: &ExperimentKeys) {
        let design = keys.design;
        if design == Design::Events {
            return;
        } else if is_auto(&keys.x) {
            let is_label = |name: &str| {
                [GROUPS, UNITS, design.series_words()].iter().any(|words| called(name, words).is_some())
            };
            let named = self.free(sheet).filter(|&column| design.names_x(&sheet.names[column]));
            // Of a date, a numbered time point and the hours, the hours are meant.
            let rank = |&column: &usize| {
                let name = &sheet.names[column];
                let has_unit = seconds(name).is_some() || has_word(name, &["current", "pa", "na"]);
                (
                    !holds_places(sheet, column, design),
                    !(has_word(name, &["time", "current"]) && has_unit),
                    !has_unit,
                    has_word(name, &["date"]),
                )
            };
            let unnamed = self.free(sheet).filter(|&column| !is_label(&sheet.names[column]));
            let first = unnamed.min_by_key(|&column| !holds_places(sheet, column, design));
            self.x = named.min_by_key(rank).or(first);
        }
        if self.x.is_none_or(|x| [self.series, self.unit].contains(&Some(x)) || self.groups.contains(&x)) {
            let problem = "no column is left for it; allowed: a column without another part";
            self.fault.get_or_insert(Fault::of_key("x_column", problem.into()));
        }
    }

    fn find_labels(&mut self, sheet: &Sheet, keys: &ExperimentKeys) {
        // A column of numbers under the title Drug may as well be a series.
        let is_tidy = self.x.is_none_or(|x| sheet.repeats(x));
        let holds_labels = |column: usize| {
            let is_unique = sheet.names.iter().filter(|name| **name == sheet.names[column]).count() == 1;
            !sheet.is_numeric(column)
                || (is_tidy && is_unique && sheet.repeats(column))
                || sheet.labels(column).filled().len() == 1
        };
        let all_called = |roles: &Self, words: &[&str]| -> Vec<usize> {
            let of_word = |word: &&str| {
                roles
                    .free(sheet)
                    .filter(|&column| is_called(&sheet.names[column], word) && holds_labels(column))
                    .collect::<Vec<_>>()
            };
            words.iter().flat_map(of_word).collect()
        };
        let is_series_a_unit =
            self.series.is_some_and(|series| called(&sheet.names[series], UNITS).is_some());
        if is_auto(&keys.series) {
            self.series = all_called(self, keys.design.series_words()).first().copied();
        }
        if is_auto(&keys.unit) {
            // What lies within the series cannot be their unit.
            let holds_series = |&unit: &usize| {
                !is_series_a_unit
                    || self.series.is_some_and(|series| {
                        sheet.labels(unit).values.len() < sheet.labels(series).values.len()
                    })
            };
            self.unit = all_called(self, UNITS).into_iter().find(holds_series);
        }
        if is_auto(&keys.series) && self.series.is_none() {
            let finest =
                all_called(self, UNITS).into_iter().max_by_key(|&column| sheet.labels(column).values.len());
            let is_id = |&column: &usize| {
                ["id", "name"].iter().any(|word| is_called(&sheet.names[column], word))
                    && is_tidy
                    && sheet.repeats(column)
            };
            let id = self.free(sheet).find(is_id);
            self.series = id.or(finest);
        }
        let names_groups = |&column: &usize| {
            let name = &sheet.names[column];
            let is_named = if sheet.is_numeric(column) {
                called(name, GROUPS).is_some()
            } else {
                has_word(name, GROUPS)
            };
            is_named && holds_labels(column)
        };
        let groups: Vec<_> = self.free(sheet).filter(names_groups).collect();
        self.nests = if is_series_a_unit { Vec::new() } else { all_called(self, UNITS) };
        if is_auto(&keys.groups) { self.groups = groups } else { self.nests.extend(groups) }
    }

    fn check_values(&self) -> Result<(), Fault> {
        let is_taken = |column: &usize| {
            [self.x, self.series, self.unit].contains(&Some(*column)) || self.groups.contains(column)
        };
        if self.values.iter().any(is_taken) {
            refuse("it already has another part; allowed: another column")
        } else if self.series.is_some() && self.values.len() > 1 {
            refuse("it lists several, beside a column of series; allowed: one column")
        } else {
            Ok(())
        }
    }

    fn find_values(&mut self, sheet: &Sheet, design: Design) -> Result<(), Fault> {
        let name = |column: usize| &sheet.names[column][..];
        let could_hold = |&column: &usize| {
            let is_other =
                self.nests.contains(&column) || self.filter.has(column) || design.names_x(name(column));
            let is_label = self.x.is_some_and(|x| sheet.repeats(x))
                && called(name(column), design.series_words()).is_some();
            sheet.is_numeric(column)
                && !is_other
                && !is_label
                && !is_counter(name(column))
                && !is_row_index(sheet, column)
        };
        let mut numeric: Vec<_> = self.free(sheet).filter(could_hold).collect();
        let is_labelled = self.series.is_some() || self.unit.is_some() || !self.groups.is_empty();
        let are_replicates = titles::are_replicates(
            numeric.iter().map(|&column| name(column)).filter(|name| !is_summary(name)),
        );
        let is_tidy = self.series.is_some() || (is_labelled && !are_replicates);
        let is_tiered = |column: usize| sheet.tiers.iter().any(|tier| is_summary(&tier.cells[column]));
        let has_spreads = numeric.iter().any(|&column| is_spread(name(column)));
        let is_one_measure =
            numeric.len() == 1 || (is_tidy && (self.series.is_some() || self.unit.is_some() || !has_spreads));
        let sums_up = |column: &mut usize| {
            is_spread(name(*column)) || (!is_one_measure && (is_summary(name(*column)) || is_tiered(*column)))
        };
        self.summaries = numeric.extract_if(.., sums_up).collect();

        let listed = |columns: &[usize]| names::titles(&sheet.names, columns);
        let plain: Vec<_> =
            numeric.iter().copied().filter(|&column| design.names_value(name(column))).collect();
        if !self.summaries.is_empty() && numeric.len() < if is_tidy { 1 } else { 2 } {
            return refuse(&format!(
                "{} sum up replicates, and intervals need the replicates themselves; allowed: a table with a column for each, or the one column to analyse as a single series",
                listed(&self.summaries)
            ));
        } else if numeric.is_empty() {
            return refuse("no column of numbers is left for the values; allowed: a table with one");
        } else if plain.len() == 1 && (is_tidy || !are_replicates) {
            numeric = plain;
        } else if is_tidy && numeric.len() > 1 {
            return refuse(&format!(
                "several columns could hold the values; allowed: one of {}",
                listed(&numeric)
            ));
        }
        self.values = numeric;
        Ok(())
    }
}

fn refuse(problem: &str) -> Result<(), Fault> {
    Err(Fault::of_key("y_column", problem.into()))
}

/// pandas and R write their row numbers under no name.
fn is_row_index(sheet: &Sheet, column: usize) -> bool {
    let has_names = sheet.names.iter().any(|name| !name.is_empty());
    let is_whole = || sheet.rows.iter().all(|row| row.cell(0).parse::<u32>().is_ok()) && !sheet.repeats(0);
    let has_other_x = || {
        sheet.names[1..]
            .iter()
            .any(|name| Design::TimeCourses.names_x(name) || Design::FiCurves.names_x(name))
    };
    column == 0
        && has_names
        && is_unnamed(&sheet.names[0])
        && (counts_up(sheet.rows.iter().map(|row| row.cell(0))) || (is_whole() && has_other_x()))
}
