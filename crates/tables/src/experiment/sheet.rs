//! An upright table with named columns, and the labels in them.

use super::Design;
use super::header::{self, Headed, Tier};
use super::labels::Labels;
use crate::fault::Fault;
use crate::grid::number::{self, is_number};
use crate::grid::{Grid, Row};
use crate::{names, text};
use homeolab_schema::Error;
use std::cell::OnceCell;

pub const MOST_ROWS: usize = 200_000;
const MOST_CELLS: usize = 4_000_000;
const MOST_COLUMNS: usize = 2000;

/// People also type a dash where nothing was measured.
pub fn is_gap(cell: &str) -> bool {
    number::is_gap(cell) || ["-", "–", "—"].contains(&cell)
}

pub struct Sheet<'a> {
    pub grid: &'a Grid,
    pub names: Vec<String>,
    pub tiers: Vec<Tier>,
    pub rows: Vec<Row>,
    labels: Vec<OnceCell<Labels>>,
    /// For each column: the cells that are numbers, and those that are no gap.
    counts: Vec<(usize, usize)>,
}

impl<'a> Sheet<'a> {
    pub fn of(grid: &'a Grid, design: Design) -> Result<Self, Fault> {
        /// The rows that tell whether a column holds numbers.
        const SAMPLED: usize = 2000;
        let Headed { names, tiers, rows } =
            header::read(grid, design, |width| MOST_ROWS.min(MOST_CELLS / width))?;
        if names.len() > MOST_COLUMNS {
            return Err(
                format!("the table has {} columns; allowed: up to {MOST_COLUMNS}", names.len()).into()
            );
        }
        let count = |column: usize| {
            let filled = rows.iter().map(|row| row.cell(column)).filter(|cell| !is_gap(cell)).take(SAMPLED);
            filled.fold((0, 0), |(numbers, all), cell| (numbers + usize::from(is_number(cell)), all + 1))
        };
        let (labels, counts) = (0..names.len()).map(|column| (OnceCell::new(), count(column))).unzip();
        Ok(Self { grid, names, tiers, rows, labels, counts })
    }

    pub fn columns(&self) -> std::ops::Range<usize> {
        0..self.names.len()
    }

    /// Whether most of its filled cells are numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        let (numbers, filled) = self.counts[column];
        numbers > 0 && 2 * numbers >= filled
    }

    pub fn is_empty(&self, column: usize) -> bool {
        self.counts[column].1 == 0
    }

    pub fn labels(&self, column: usize) -> &Labels {
        self.labels[column].get_or_init(|| Labels::read(self.rows.iter().map(|row| row.cell(column))))
    }

    /// Whether its values recur, as labels do.
    pub fn repeats(&self, column: usize) -> bool {
        let labels = self.labels(column);
        2 * labels.filled().len() <= labels.places.iter().filter(|&&place| place > 0).count()
    }

    /// `None` for a gap, and for a value that Prism marks as excluded.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>, Fault> {
        let row = &self.rows[row];
        if row.cell(column).strip_suffix('*').is_some_and(is_number) {
            self.grid
                .warn("Values that end in * were left out, since Prism marks excluded values so.".into());
            return Ok(None);
        }
        if is_gap(row.cell(column)) { Ok(None) } else { self.grid.number(row, column).map(Some) }
    }

    /// The column that a key's value names, by name or by position from 1.
    pub fn find(&self, key: &'static str, wanted: &str) -> Result<usize, Fault> {
        names::find(&self.names, &text::label(wanted.trim())).map_err(|problem| Fault::of_key(key, problem))
    }

    /// One column, or several with commas between them.
    pub fn find_list(&self, key: &'static str, wanted: &str) -> Result<Vec<usize>, Fault> {
        let list = || wanted.split(',').map(|name| self.find(key, name)).collect();
        self.find(key, wanted).map(|only| vec![only]).or_else(|_| list())
    }

    /// What a key must say to choose these columns.
    pub fn reference(&self, columns: impl IntoIterator<Item = usize>) -> String {
        columns.into_iter().map(|column| names::reference(&self.names, column)).collect::<Vec<_>>().join(",")
    }

    pub fn title(&self, column: usize) -> String {
        names::title(&self.names, column)
    }

    pub fn quoted(&self, column: usize) -> String {
        Error::quote(&self.title(column))
    }
}
