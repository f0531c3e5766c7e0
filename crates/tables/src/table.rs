//! A table of recordings: named columns of text, with their numbers.

use crate::fault::Fault;
use crate::forms::Data;
use crate::grid::number::{is_gap, is_number};
use crate::grid::{Columns, Layout};
use crate::report::Report;
use crate::{names, text, units};
use homeolab_schema::{Error, Menu, Preview};
use serde::{Deserialize, Serialize};

const MOST_ROWS: usize = 200_000;
const MOST_CELLS: usize = 4_000_000;

#[derive(Debug, Serialize, Deserialize)]
pub struct Table {
    /// At least one, and all of one length.
    pub columns: Vec<Column>,
    /// With the choice of a sheet, but no parts for the columns.
    #[serde(skip)]
    pub shown: Preview,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Column {
    /// Empty if the header has none.
    pub name: String,
    /// A gap is empty.
    pub cells: Vec<String>,
    numbers: Result<Vec<Option<f64>>, Error>,
    is_numeric: bool,
}

pub fn read(data: Data, report: &mut Report) -> Result<Table, Fault> {
    let grid = data.into_grid()?;
    grid.reporting(report, |report| {
        let table = Columns::of_numbers(Layout::of(&grid))?;
        table.show(report, |_, _| {});
        let rows = table.measurements(MOST_ROWS.min(MOST_CELLS / table.names.len()))?;
        let column = |(column, name): (usize, &String)| {
            let cell = |row: &crate::grid::Row| {
                if is_gap(row.cell(column)) { String::new() } else { text::label(row.cell(column)) }
            };
            let cells: Vec<_> = rows.iter().map(cell).collect();
            let numbers: Result<_, _> = rows.iter().map(|row| grid.measurement(row, column)).collect();
            let count = rows.iter().filter(|row| is_number(row.cell(column))).count();
            let is_numeric = count > 0 && 2 * count >= cells.iter().filter(|cell| !cell.is_empty()).count();
            let numbers = numbers.map_err(|fault: Fault| fault.into_error(&report.preview.param));
            Column { name: name.clone(), cells, numbers, is_numeric }
        };
        Ok(Table { columns: table.names.iter().enumerate().map(column).collect(), shown: Preview::default() })
    })
}

impl Table {
    fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// The column that the value of `key` names, by name or by position from 1.
    pub fn find(&self, key: &str, wanted: &str) -> Result<usize, Error> {
        names::find(&self.names(), wanted).map_err(|problem| Error::new(key, &problem))
    }

    /// What a key must say to choose this column.
    pub fn reference(&self, column: usize) -> String {
        names::reference(&self.names(), column)
    }

    /// Its name, or else `column 3`.
    pub fn title(&self, column: usize) -> String {
        names::title(&self.names(), column)
    }

    /// The first rows. `parts` fills the menu of a column.
    pub fn preview(&self, mut parts: impl FnMut(usize, &mut Menu)) -> Preview {
        let mut preview = self.shown.clone();
        preview.columns.iter_mut().enumerate().for_each(|(column, menu)| parts(column, menu));
        preview
    }
}

impl Column {
    /// `None` is a gap. The refusal names the first cell that is neither.
    pub fn numbers(&self) -> Result<&[Option<f64>], Error> {
        self.numbers.as_deref().map_err(Error::clone)
    }

    /// Whether most of its filled cells are numbers.
    pub fn is_numeric(&self) -> bool {
        self.is_numeric
    }

    /// Without a unit in brackets.
    pub fn bare_name(&self) -> &str {
        names::split_unit(&self.name).0
    }

    /// What its name has in brackets, or nothing.
    pub fn unit(&self) -> &str {
        names::split_unit(&self.name).1
    }

    /// The words of its name, in lower case.
    pub fn words(&self) -> Vec<String> {
        names::words(&self.name)
    }

    /// Whether it is called `t` or `time…`.
    pub fn is_time(&self) -> bool {
        self.words().first().is_some_and(|word| word.starts_with("time"))
            || self.bare_name().eq_ignore_ascii_case("t")
    }

    /// Whether it is called `t` or `time…`, or by a unit of time alone, such as `hours`.
    pub fn is_clock(&self) -> bool {
        self.is_time() || (self.words().len() == 1 && self.name.len() > 2 && self.seconds().is_some())
    }

    /// The size in s of the unit of time that its name gives.
    pub fn seconds(&self) -> Option<f64> {
        units::seconds(&self.name)
    }
}
