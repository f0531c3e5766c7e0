//! Which columns of a table of recordings play which part, and which of its rows count.

use homeolab_schema::{Link, Menu, Preview, Value};
use homeolab_tables::{Column, Table, is_auto, some_of};

use crate::files;
use crate::frame::prelude::*;
use crate::frame::{self, Field};

pub const COLUMN: Param = Param::text().default("auto").only_if("data", "given");

params! {
    pub struct Selection {
        data: Option<InputFile> = files::DATA,
        sheet: String = files::sheet("data"),
        series_column: String = COLUMN.about(
            "",
            "Series column",
            "The column that names each row's culture or cell; auto is one called culture, cell or well, and with none each column is a series.",
        ),
        x_column: String = COLUMN.about("", "Time or current column", "Its name or its position from 1; auto is the first that is named so, or else the first."),
        y_column: String = COLUMN.about(
            "",
            "Value column",
            "Its name or its position from 1, or in a table with a column for each series a list of them; auto is what is left.",
        ),
        filter: Filter,
    }
}

/// The key `where`, which no field can be called.
#[derive(Clone)]
pub struct Filter(String);

impl frame::Table for Filter {
    fn rows(rows: &mut Vec<Param>) {
        let help = "COLUMN:VALUE keeps only the rows with that value, as in treatment:Control.";
        rows.push(COLUMN.default("").about("", "Rows kept", help).named("where"));
    }

    fn read(link: &Link) -> Self {
        Self(link.get("where").map(String::read).unwrap_or_default())
    }

    fn set(&mut self, name: &str, value: &Value) {
        if name == "where" {
            self.0 = String::read(value);
        }
    }
}

/// What differs between the labs.
pub struct Kind {
    /// The part of the x column, for its menu.
    pub x_part: &'static str,
    pub is_x: fn(&Column) -> bool,
    /// The names of a series column, best first. The first is also its part.
    pub series_names: [&'static str; 3],
    /// Whether the lab has the key `condition_column`.
    pub has_conditions: bool,
}

/// The columns that have a part. One whose key is at fault has none.
pub struct Parts {
    pub x: Option<usize>,
    /// With one the table is tidy, and else wide.
    pub series: Option<usize>,
    pub condition: Option<usize>,
    pub values: Vec<usize>,
    /// Whether `y_column` has named them.
    pub are_values_named: bool,
    /// The column and the value of `where`.
    pub filter: Option<(usize, String)>,
    pub fault: Option<Error>,
}

/// Which different values a column has in these rows, in order of appearance, up to `most`.
pub fn distinct(column: &Column, rows: impl Iterator<Item = usize>, most: usize) -> Vec<&str> {
    let mut values = Vec::new();
    for cell in rows.map(|row| column.cells[row].as_str()) {
        if values.len() < most && !cell.is_empty() && !values.contains(&cell) {
            values.push(cell);
        }
    }
    values
}

fn called(table: &Table, name: &str) -> Option<usize> {
    let fits = |column: &Column| matches!(&column.words()[..], [word] | [word, _] if word == name && column.words().get(1).is_none_or(|next| next == "id"));
    table.columns.iter().position(fits)
}

impl Selection {
    pub fn parts(&self, table: &Table, kind: &Kind, condition_column: &str) -> Parts {
        let mut fault = None;
        let mut given = |key: &str, wanted: &str, otherwise: Option<usize>| match wanted {
            _ if is_auto(wanted) => otherwise,
            "none" if key != "x_column" => None,
            _ => table.find(key, wanted).map_err(|error| fault = fault.take().or(Some(error))).ok(),
        };
        let series = given(
            "series_column",
            &self.series_column,
            kind.series_names.iter().find_map(|name| called(table, name)),
        );
        let condition = given("condition_column", condition_column, called(table, "condition"));
        let free = || (0..table.columns.len()).filter(|&column| ![series, condition].contains(&Some(column)));
        let x = given(
            "x_column",
            &self.x_column,
            free().find(|&column| (kind.is_x)(&table.columns[column])).or(free().next()),
        );
        let mut parts = Parts {
            x,
            series,
            condition,
            values: Vec::new(),
            are_values_named: !is_auto(&self.y_column),
            filter: None,
            fault,
        };
        let rest = self
            .find_filter(table)
            .map(|filter| parts.filter = filter)
            .and_then(|()| self.find_values(table, &mut parts));
        parts.fault = parts.fault.or(rest.err());
        parts
    }

    fn find_filter(&self, table: &Table) -> Result<Option<(usize, String)>, Error> {
        let text = &self.filter.0;
        let Some((name, value)) = text.split_once(':') else {
            let problem = format!("{} has no colon; allowed: COLUMN:VALUE", Error::quote(text));
            return if text.is_empty() { Ok(None) } else { Err(Error::new("where", &problem)) };
        };
        let (column, value) = (table.find("where", name.trim())?, value.trim());
        let cells = &table.columns[column].cells;
        let found = cells
            .iter()
            .find(|cell| *cell == value)
            .or_else(|| cells.iter().find(|cell| cell.eq_ignore_ascii_case(value)));
        let allowed = || some_of(distinct(&table.columns[column], 0..cells.len(), 9));
        let refusal =
            || Error::new("where", &format!("no row has {}; allowed: {}", Error::quote(value), allowed()));
        Ok(Some((column, found.ok_or_else(refusal)?.clone())))
    }

    fn find_values(&self, table: &Table, parts: &mut Parts) -> Result<(), Error> {
        let taken = [parts.x, parts.series, parts.condition, parts.filter.as_ref().map(|filter| filter.0)];
        let refuse = |problem: &str| Err(Error::new("y_column", problem));
        if parts.x.is_none() || parts.x == parts.series || parts.x == parts.condition {
            return Err(Error::new(
                "x_column",
                "no column is left for it; allowed: a column without another part",
            ));
        } else if !is_auto(&self.y_column) {
            let list = || self.y_column.split(',').map(|name| table.find("y_column", name.trim())).collect();
            let mut values: Vec<_> =
                table.find("y_column", &self.y_column).map(|only| vec![only]).or_else(|_| list())?;
            values.sort_unstable();
            values.dedup();
            if values.iter().any(|&column| taken[..3].contains(&Some(column))) {
                return refuse("it already has another part; allowed: another column");
            } else if parts.series.is_some() && values.len() > 1 {
                return refuse("it lists several, beside a column of series; allowed: one column");
            }
            parts.values = values;
            return Ok(());
        }
        // pandas and R write their row numbers under no name.
        let has_names = table.columns.iter().any(|column| !column.name.is_empty());
        let is_index =
            |column: usize| column == 0 && has_names && matches!(&*table.columns[0].name, "" | "Unnamed: 0");
        let is_free = |&column: &usize| {
            !taken.contains(&Some(column)) && table.columns[column].is_numeric() && !is_index(column)
        };
        let values: Vec<_> = (0..table.columns.len()).filter(is_free).collect();
        let titles = |columns: &[usize]| some_of(columns.iter().map(|&column| table.title(column)));
        let is_summary = |&column: &usize| {
            let words = table.columns[column].words();
            words == ["n"]
                || words.iter().any(|word| ["sd", "sem", "se", "std", "stdev"].contains(&word.as_str()))
        };
        let summaries: Vec<_> = values.iter().copied().filter(is_summary).collect();
        if values.is_empty() {
            refuse("no column of numbers is left for the values; allowed: a table with one")
        } else if parts.series.is_some() && values.len() > 1 {
            refuse(&format!("several columns could hold the values; allowed: one of {}", titles(&values)))
        } else if parts.series.is_none() && !summaries.is_empty() {
            let others: Vec<_> = values.into_iter().filter(|column| !summaries.contains(column)).collect();
            refuse(&format!(
                "{} describes a mean, and is no series of its own; allowed: columns such as {}",
                titles(&summaries),
                titles(&others)
            ))
        } else {
            parts.values = values;
            Ok(())
        }
    }
}

impl Parts {
    pub fn rows<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = usize> + 'a {
        let is_kept = |row: &usize| {
            self.filter.as_ref().is_none_or(|(column, value)| table.columns[*column].cells[*row] == *value)
        };
        (0..table.columns[0].cells.len()).filter(is_kept)
    }

    pub fn has_part(&self, column: usize) -> bool {
        [self.x, self.series, self.condition].contains(&Some(column)) || self.values.contains(&column)
    }

    pub fn preview(&self, table: &Table, kind: &Kind) -> Preview {
        let mut preview = table.preview(|column, menu| self.fill_menu(table, kind, column, menu));
        let mut rows = Menu::new("Rows kept");
        rows.add("all", &[("where", "")], self.filter.is_none());
        let is_group = |&column: &usize| {
            !table.columns[column].is_numeric()
                && Some(column) != self.series
                && !(kind.has_conditions && Some(column) == self.condition)
        };
        for column in (0..table.columns.len()).filter(is_group).take(10) {
            let values = distinct(&table.columns[column], 0..table.columns[column].cells.len(), 9);
            for &value in values.iter().filter(|_| (2..9).contains(&values.len())) {
                let is_chosen =
                    self.filter.as_ref().is_some_and(|filter| (filter.0, &filter.1[..]) == (column, value));
                let keys = [("where", &format!("{}:{value}", table.reference(column))[..])];
                rows.add(&format!("{} is {value}", table.title(column)), &keys, is_chosen);
            }
        }
        preview.settings.extend((rows.choices.len() > 1).then_some(rows));
        preview
    }

    fn fill_menu(&self, table: &Table, kind: &Kind, column: usize, menu: &mut Menu) {
        let (name, is_numeric, holds) =
            (table.reference(column), table.columns[column].is_numeric(), |part| part == Some(column));
        // It is freed by giving its part to another column.
        if holds(self.x) {
            return menu.add(kind.x_part, &[], true);
        }
        let is_value = self.values.contains(&column);
        let listed = |columns: &mut dyn Iterator<Item = usize>| {
            columns.map(|column| table.reference(column)).collect::<Vec<_>>().join(",")
        };
        let others = listed(&mut self.values.iter().copied().filter(|&other| other != column));
        // The key that gives up the column's present part.
        let release = if holds(self.series) {
            Some(("series_column", "none"))
        } else if holds(self.condition) && kind.has_conditions {
            Some(("condition_column", "none"))
        } else {
            is_value.then_some(("y_column", if others.is_empty() { "auto" } else { &others }))
        };
        let mut offer = |part: &str, keys: &[(&str, &str)], is_chosen: bool| {
            let keys = release.iter().chain(keys).copied().filter(|_| !is_chosen);
            menu.add(part, &keys.collect::<Vec<_>>(), is_chosen);
        };
        if is_numeric {
            offer(kind.x_part, &[("x_column", &name)], false);
        }
        if is_numeric || is_value {
            let joined =
                listed(&mut self.values.iter().copied().filter(|_| self.series.is_none()).chain([column]));
            offer("values", &[("y_column", &joined)], is_value);
        }
        let new_layout = [("y_column", "auto")].into_iter().filter(|_| self.series.is_none());
        offer(
            kind.series_names[0],
            &new_layout.chain([("series_column", &name[..])]).collect::<Vec<_>>(),
            holds(self.series),
        );
        if kind.has_conditions {
            offer("condition", &[("condition_column", &name), ("conditions", "auto")], holds(self.condition));
        }
        let is_unused = release.is_none();
        if !is_value || !others.is_empty() {
            offer("left out", &[], is_unused);
        }
    }
}
