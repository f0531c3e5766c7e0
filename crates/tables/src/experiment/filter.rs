//! The key `where`: which rows count.

use super::sheet::Sheet;
use crate::fault::Fault;
use crate::{some_of, text};
use homeolab_schema::Error;

/// Columns, each with the value that it must have. A column that is listed twice may have either.
#[derive(Default)]
pub struct Filter(pub Vec<(usize, String)>);

impl Filter {
    pub fn read(sheet: &Sheet, text: &str) -> Result<Self, Fault> {
        // A value may hold commas of its own.
        let starts_item =
            |rest: &str| rest.split_once(':').is_some_and(|(name, _)| sheet.find("where", name).is_ok());
        let commas =
            text.match_indices(',').map(|comma| comma.0).filter(|&comma| starts_item(&text[comma + 1..]));
        let (mut start, mut items) = (0, Vec::new());
        for end in commas.chain([text.len()]).filter(|_| !text.is_empty()) {
            items.push(item(sheet, &text[start..end])?);
            start = end + 1;
        }
        Ok(Self(items))
    }

    pub fn has(&self, column: usize) -> bool {
        self.0.iter().any(|item| item.0 == column)
    }

    pub fn rows(&self, sheet: &Sheet) -> Vec<usize> {
        let allows = |column: usize, row: usize| {
            self.0.iter().any(|(other, value)| *other == column && sheet.labels(column).of(row) == value)
        };
        (0..sheet.rows.len()).filter(|&row| self.0.iter().all(|item| allows(item.0, row))).collect()
    }

    /// The key's value, with `column` held to `value` or set free.
    pub fn written_with(&self, sheet: &Sheet, column: usize, value: Option<&str>) -> String {
        let others = self.0.iter().filter(|item| item.0 != column).map(|item| (item.0, &item.1[..]));
        let items = others.chain(value.map(|value| (column, value)));
        items
            .map(|(column, value)| format!("{}:{value}", sheet.reference([column])))
            .collect::<Vec<_>>()
            .join(",")
    }
}

fn item(sheet: &Sheet, text: &str) -> Result<(usize, String), Fault> {
    let no_colon =
        || Fault::of_key("where", format!("{} has no colon; allowed: COLUMN:VALUE", Error::quote(text)));
    let (name, value) = text.split_once(':').ok_or_else(no_colon)?;
    let (column, value) = (sheet.find("where", name)?, text::label(value.trim()));
    let known = sheet.labels(column).filled();
    let found = known
        .iter()
        .find(|known| **known == value)
        .or_else(|| known.iter().find(|known| known.eq_ignore_ascii_case(&value)));
    let absent = || {
        Fault::of_key("where", format!("no row has {}; allowed: {}", Error::quote(&value), some_of(known)))
    };
    Ok((column, found.ok_or_else(absent)?.clone()))
}
