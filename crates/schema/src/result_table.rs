//! Named tables that a run gives besides its values, such as each cell's own numbers or every spike.

use crate::Text;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TableSpec {
    pub name: Text,
    /// To follow "Save", as in "each series' numbers".
    pub about: Text,
    /// Then it is made only if the link's key `tables` names it.
    pub is_large: bool,
}

impl TableSpec {
    pub const fn new(name: &'static str, about: &'static str) -> Self {
        Self { name: Text::Borrowed(name), about: Text::Borrowed(about), is_large: false }
    }

    pub const fn large(name: &'static str, about: &'static str) -> Self {
        Self { name: Text::Borrowed(name), about: Text::Borrowed(about), is_large: true }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cells {
    /// One that is not finite does not exist.
    Numbers(#[serde(with = "crate::as_bytes")] Vec<f64>),
    Texts(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TableColumn {
    pub name: String,
    pub unit: String,
    pub cells: Cells,
}

/// Columns of one length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ResultTable {
    pub columns: Vec<TableColumn>,
}

impl TableColumn {
    fn row_count(&self) -> usize {
        match &self.cells {
            Cells::Numbers(numbers) => numbers.len(),
            Cells::Texts(texts) => texts.len(),
        }
    }
}

impl ResultTable {
    /// Adds a column of `f64` or of `Option<f64>`.
    pub fn numbers(self, name: &str, unit: &str, cells: impl IntoIterator<Item: Into<Option<f64>>>) -> Self {
        // No NaN, so that equal tables compare as equal.
        self.with(
            name,
            unit,
            Cells::Numbers(cells.into_iter().map(|cell| cell.into().unwrap_or(f64::INFINITY)).collect()),
        )
    }

    pub fn texts(self, name: &str, cells: impl IntoIterator<Item = String>) -> Self {
        self.with(name, "", Cells::Texts(cells.into_iter().collect()))
    }

    fn with(mut self, name: &str, unit: &str, cells: Cells) -> Self {
        let column = TableColumn { name: name.to_owned(), unit: unit.to_owned(), cells };
        debug_assert!(self.columns.iter().all(|other| other.name != name), "two columns are called {name}");
        debug_assert!(
            self.columns.is_empty() || column.row_count() == self.row_count(),
            "{name} has another length"
        );
        self.columns.push(column);
        self
    }

    pub fn row_count(&self) -> usize {
        self.columns.first().map_or(0, TableColumn::row_count)
    }
}
