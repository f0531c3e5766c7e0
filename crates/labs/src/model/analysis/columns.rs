//! Which column of a table is the time, and which variable or output each other one measures.
//!
//! A column goes by its name, unless the key `columns` says otherwise, as in `hours:t(h),firing:r,notes:none`.

use crate::frame::prelude::*;
use homeolab_schema::link::number::{parse_time, trim};
use homeolab_schema::{Menu, Preview};
use homeolab_tables::{Column, Table};

const KEY: &str = "columns";
const TIME_UNITS: [&str; 5] = ["ms", "s", "min", "h", "d"];
/// A longer menu would not be read. The key takes any name.
const MOST_OFFERED: usize = 60;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// With the seconds in its unit, if the link or the header gives one.
    Time(Option<f64>),
    /// Counts the variables, then the outputs.
    Quantity(usize),
    LeftOut,
}

pub struct Columns<'a> {
    table: &'a Table,
    /// Of the variables and the outputs.
    names: &'a [&'a str],
    /// Headers, and what the link says that they hold.
    given: Vec<(String, String)>,
    pub roles: Vec<Role>,
}

/// As the key writes it.
fn header(column: &Column) -> String {
    trim(&column.name.replace(',', " ")).to_lowercase()
}

fn role_of(word: &str, names: &[&str]) -> Option<Role> {
    match word {
        "none" => Some(Role::LeftOut),
        "t" => Some(Role::Time(None)),
        _ => match word.strip_prefix("t(").and_then(|rest| rest.strip_suffix(')')) {
            Some(unit) => parse_time(&format!("1{unit}"), "s").ok().map(|seconds| Role::Time(Some(seconds))),
            None => names.iter().position(|name| *name == word).map(Role::Quantity),
        },
    }
}

impl<'a> Columns<'a> {
    /// What the key says of a header that this table lacks is passed over, since it was meant for another table.
    pub fn new(table: &'a Table, names: &'a [&'a str], key: &str) -> Result<Self, Error> {
        let mut given = Vec::new();
        for entry in key.to_lowercase().split(',').filter(|entry| !trim(entry).is_empty()) {
            let Some((name, word)) = entry.rsplit_once(':').map(|(name, word)| (trim(name), trim(word)))
            else {
                let problem = format!(
                    "{} has no colon; allowed: HEADER:NAME, HEADER:t or HEADER:none",
                    Error::quote(entry)
                );
                return Err(Error::new(KEY, &problem));
            };
            given.extend(
                table
                    .columns
                    .iter()
                    .any(|column| header(column) == name)
                    .then(|| (name.to_owned(), word.to_owned())),
            );
        }
        let said =
            |column: &Column| role_of(&given.iter().rfind(|(name, _)| *name == header(column))?.1, names);
        let mut has_time = table.columns.iter().any(|column| matches!(said(column), Some(Role::Time(_))));
        let role = |column: &Column| {
            let named = names.iter().position(|name| *name == column.bare_name().to_lowercase());
            match (said(column), named) {
                (Some(Role::Time(None)), _) => Role::Time(column.seconds()),
                (Some(role), _) => role,
                (None, Some(quantity)) => Role::Quantity(quantity),
                (None, None) if column.is_time() && !std::mem::replace(&mut has_time, true) => {
                    Role::Time(column.seconds())
                }
                (None, None) => Role::LeftOut,
            }
        };
        let roles = table.columns.iter().map(role).collect();
        Ok(Self { table, names, given, roles })
    }

    /// The column of times, and the seconds in its unit.
    pub fn time(&self) -> Option<(usize, Option<f64>)> {
        self.roles
            .iter()
            .enumerate()
            .find_map(|(index, role)| if let Role::Time(unit) = role { Some((index, *unit)) } else { None })
    }

    /// Whether the link has chosen to leave a column out.
    pub fn is_dismissed(&self, index: usize) -> bool {
        self.given.iter().any(|(name, word)| *name == header(&self.table.columns[index]) && word == "none")
    }

    /// `has_units` if the model's time has, so that a column's must be known.
    pub fn preview(&self, has_units: bool) -> Preview {
        self.table.preview(|index, menu| {
            let column = &self.table.columns[index];
            if has_units && column.seconds().is_none() {
                TIME_UNITS.iter().for_each(|unit| {
                    self.offer(menu, index, &format!("time in {unit}"), &format!("t({unit})"))
                });
            } else {
                self.offer(menu, index, "time", "t");
            }
            let is_offered = |&(quantity, _): &(usize, _)| {
                quantity < MOST_OFFERED || self.roles[index] == Role::Quantity(quantity)
            };
            self.names
                .iter()
                .enumerate()
                .filter(is_offered)
                .for_each(|(_, name)| self.offer(menu, index, name, name));
            self.offer(menu, index, "left out", "none");
        })
    }

    fn offer(&self, menu: &mut Menu, index: usize, label: &str, word: &str) {
        let (own, role) = (header(&self.table.columns[index]), role_of(word, self.names));
        let is_time = |word: &str| matches!(role_of(word, self.names), Some(Role::Time(_)));
        let others =
            self.given.iter().filter(|(name, other)| *name != own && !(is_time(word) && is_time(other)));
        let entries: Vec<String> =
            others.map(|(name, word)| format!("{name}:{word}")).chain([format!("{own}:{word}")]).collect();
        let is_chosen =
            role == Some(self.roles[index]) || (word == "t" && matches!(self.roles[index], Role::Time(_)));
        menu.add(label, &[(KEY, &entries.join(","))], is_chosen);
    }
}
