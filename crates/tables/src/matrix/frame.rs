//! The labels along the top and the side of a table of weights, and the neurons that they name.

use super::{corner, neurons, weight};
use crate::fault::Fault;
use crate::grid::number::{counts_up, is_number, is_word};
use crate::grid::{Grid, Layout, Row};
use crate::limits::MOST_DENSE_NEURONS;
use crate::{Missing, counted, is_total, names, some_of};
use homeolab_schema::{Error, human};
use std::collections::{HashMap, HashSet};

/// Fewer cells could count up by chance.
const SHORTEST_NUMBERING: usize = 4;
const AS_EDGES: &str = "or an edge list with source_column and target_column set";

fn too_many(neurons: usize) -> String {
    let most = human::count(MOST_DENSE_NEURONS);
    format!(
        "{}; allowed: 1 to {most} in a square table, and more as an edge list",
        counted(neurons, "neuron")
    )
}

pub fn not_square(rows: usize, columns: usize) -> Fault {
    let (rows, columns) = (counted(rows, "row"), counted(columns, "column"));
    format!("the matrix has {rows} and {columns}; allowed: as many rows as columns, {AS_EDGES}").into()
}

/// Which cells of the rows are labels, and which are weights.
pub struct Frame<'a> {
    pub layout: Layout<'a>,
    pub rows: Vec<Row>,
    /// The place in the header of the cell above each column.
    top: Vec<usize>,
    pub side: Option<usize>,
    /// The columns of weights.
    pub columns: Vec<usize>,
    pub width: usize,
}

impl<'a> Frame<'a> {
    pub fn of(grid: &'a Grid) -> Self {
        let mut layout = Layout::of(grid);
        let mut rows: Vec<_> = layout.rows().take(MOST_DENSE_NEURONS + 3).collect();
        if (layout.header.is_none() || layout.body[0].cell(0).is_empty()) && starts_with_header(grid, &rows) {
            layout.promote();
            rows.remove(0);
        }
        let typical = layout.typical();
        let is_bare_square = rows.len() == typical.width() && !is_word(typical.cell(0));
        layout
            .titles
            .extend(layout.header.take_if(|header| is_bare_square && header.width() < typical.width()));
        let widest = rows.iter().map(Row::width).max().unwrap_or(0);
        let top: Vec<usize> = match layout.header {
            // R leaves out the corner.
            Some(header)
                if header.width() + 1 == typical.width()
                    && !header.cell(0).is_empty()
                    && !is_word(typical.cell(header.width())) =>
            {
                [usize::MAX].into_iter().chain(0..header.width()).collect()
            }
            // A corner above no labels.
            Some(header) if is_bare_square && header.width() == typical.span + 1 => {
                (1..header.width()).collect()
            }
            Some(header) => (0..header.width().max(header.span.min(widest))).collect(),
            None => Vec::new(),
        };
        let width = if top.is_empty() { typical.width().max(typical.span.min(widest)) } else { top.len() };
        let mut frame = Self { layout, rows, top, side: None, columns: Vec::new(), width };
        frame.side = frame.find_side();
        frame.columns = frame.find_columns();
        frame
    }

    pub fn name(&self, column: usize) -> &'a str {
        self.layout.header.zip(self.top.get(column)).map_or("", |(header, &place)| header.cell(place))
    }

    /// A lone cell between the header and the rows.
    pub fn below_corner(&self) -> Option<&'a str> {
        let header = self.layout.header?;
        self.layout
            .titles
            .iter()
            .find(|row| row.start > header.start && row.width() == 1)
            .map(|row| row.cell(0))
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column))
    }

    fn find_side(&self) -> Option<usize> {
        let is_text =
            |&column: &usize| 2 * self.cells(column).filter(|cell| is_word(cell)).count() > self.rows.len();
        let Some(header) = self.layout.header else {
            let is_index = self.rows.len() + 1 == self.width
                && self.rows.len() >= SHORTEST_NUMBERING
                && counts_up(self.cells(0));
            if is_index {
                self.layout
                    .grid
                    .warn("The first column counts up, and was read as the numbers of the rows.".into());
            }
            return (is_index || is_text(&0)).then_some(0);
        };
        let is_named_above = |&column: &usize| {
            header.cells.iter().any(|name| {
                self.cells(column).take(3).any(|cell| is_word(cell) && name.eq_ignore_ascii_case(cell))
            })
        };
        let has_corner = self.name(0).is_empty()
            || corner::in_halves(self.name(0)).is_some()
            || (is_word(self.name(0)) && is_number(self.name(1)));
        let is_first = is_text(&0) || has_corner || self.rows.len() + 1 == self.width;
        (0..self.width).find(|column| is_named_above(column) && is_text(column)).or(is_first.then_some(0))
    }

    /// All but the side, and columns of remarks or row numbers beside labelled rows.
    fn find_columns(&self) -> Vec<usize> {
        let is_spare = |column: usize| {
            let (Some(side), Some(_)) = (self.side, self.layout.header) else { return false };
            let name = self.name(column);
            let is_remark =
                !self.cells(column).any(is_number) && (name.is_empty() || self.cells(column).any(is_word));
            let is_index = || column == 0 && names::is_unnamed(name) && counts_up(self.cells(0));
            (is_remark && !self.cells(side).any(|label| label == name)) || is_index()
        };
        let others = (0..self.width).filter(|&column| Some(column) != self.side);
        let (spare, columns): (Vec<_>, _) = others.partition(|&column| is_spare(column));
        if !spare.is_empty() {
            let names = some_of(spare.iter().map(|&column| self.name(column)));
            self.layout.grid.warn(format!("The column {names} holds no weights, and was left out."));
        }
        columns
    }

    /// Row by row.
    pub fn values(&self, missing: Missing) -> Result<Vec<Vec<f64>>, Fault> {
        let (grid, first) = (self.layout.grid, &self.layout.body[0]);
        let Some(&last) = self
            .columns
            .last()
            .filter(|_| self.rows.iter().any(|row| row.count(is_number) > 0) || missing == Missing::Zero)
        else {
            let problem =
                format!("starts a table without numbers; allowed: a square table of weights, {AS_EDGES}");
            return Err(grid.refuse(first, 0, &problem));
        };
        if self.columns.len() > MOST_DENSE_NEURONS + 1 {
            return Err(format!(
                "line {} has the weights of {}",
                grid.line(first),
                too_many(self.columns.len())
            )
            .into());
        } else if self.rows.len() > MOST_DENSE_NEURONS + 1 {
            return Err(not_square(grid.rows_from(first.start).count(), self.columns.len()));
        }
        let is_labelled = self.side.is_some() || self.layout.header.is_some();
        let read = |row: &Row| {
            if row.width() > self.width || row.span <= last {
                let model = self.layout.header.filter(|header| header.width() == self.width);
                return Err(grid.refuse_width(row, model.unwrap_or(self.layout.typical())));
            }
            let weight = |&column: &usize| match row.cell(column) {
                "" if is_labelled => Ok(0.0),
                _ => weight::read(grid, row, column, missing),
            };
            self.columns.iter().map(weight).collect()
        };
        self.rows.iter().map(read).collect()
    }

    pub fn drop_totals(&mut self, values: &[Vec<f64>]) {
        let (rows, columns) = (self.rows.len(), self.columns.len());
        if rows.min(columns) < 2 {
            return;
        }
        // The corner between two totals is often empty, so it is not asked.
        let down = |count| {
            (0..count).map(|column| values.iter().map(|row| row[column]).collect()).collect::<Vec<_>>()
        };
        let is_labelled = self.side.is_some() || self.layout.header.is_some();
        let has_both = is_labelled && is_total(&values[..rows - 1]) && is_total(&down(columns - 1));
        let row_label = self.side.map_or("", |side| self.rows[rows - 1].cell(side)).to_owned();
        let column_label = self.name(self.columns[columns - 1]);
        let (is_spare_row, is_spare_column) = match (self.side, self.layout.header) {
            (Some(side), Some(header)) if self.cells(side).any(|label| header.holds(label)) => {
                (!header.holds(&row_label), !self.cells(side).any(|label| label == column_label))
            }
            _ => (is_labelled && rows == columns + 1, is_labelled && columns == rows + 1),
        };
        let left_out = |line, label| {
            format!("The last {line} ({}) holds totals, and was left out.", Error::quote(label))
        };
        if has_both || (is_spare_row && is_total(&down(columns))) {
            self.layout.grid.warn(left_out("row", &row_label));
            self.rows.pop();
        }
        if has_both || (is_spare_column && is_total(values)) {
            self.layout.grid.warn(left_out("column", column_label));
            self.columns.pop();
        }
    }

    /// The labels, which start with those of the rows, and the neuron of each column.
    pub fn neurons(&self) -> Result<(Vec<String>, Vec<usize>), Fault> {
        let (grid, rows, columns) = (self.layout.grid, self.rows.len(), self.columns.len());
        let side = self.side.map(|side| labels(grid, self.rows.iter().map(|row| (row, side)))).transpose()?;
        let top = |header| {
            labels(grid, self.columns.iter().map(|&column| (header, self.top[column].min(self.width))))
        };
        let top = self.layout.header.map(top).transpose()?;
        // R and pandas number the rows of a table whose columns alone have names.
        let is_index = |side: &Vec<String>| {
            counts_up(side.iter().map(String::as_str))
                && top.as_ref().is_some_and(|top| top.iter().all(|name| is_word(name)))
        };
        let (labels, column_places) = match (side.filter(|side| !is_index(side)), top) {
            (Some(side), Some(top)) => self.union(side, &top)?,
            _ if rows != columns => {
                return Err(not_square(rows, columns)
                    .at(&format!("from line {} on", grid.line(&self.layout.body[0]))));
            }
            (side, top) => (side.or(top).unwrap_or_default(), (0..columns).collect()),
        };
        if labels.len().max(rows) > MOST_DENSE_NEURONS {
            return Err(format!("the table has {}", too_many(labels.len().max(rows))).into());
        }
        Ok((labels, column_places))
    }

    /// The rows' labels and then those that only columns have, and the place of each column among them.
    fn union(&self, mut labels: Vec<String>, top: &[String]) -> Result<(Vec<String>, Vec<usize>), Fault> {
        let (rows, named): (_, HashSet<_>) = (labels.len(), top.iter().collect());
        let exact: HashMap<_, _> = labels.iter().cloned().zip(0..).collect();
        let unmatched = labels.iter().zip(0..).filter(|(label, _)| !named.contains(label));
        let mut by_letters: HashMap<_, _> =
            unmatched.map(|(label, place)| (label.to_lowercase(), place)).collect();
        let place = |name: &String| {
            exact.get(name).copied().or_else(|| by_letters.remove(&name.to_lowercase())).unwrap_or_else(
                || {
                    labels.push(name.clone());
                    labels.len() - 1
                },
            )
        };
        let places: Vec<_> = top.iter().map(place).collect();
        if labels.len() == rows + top.len() {
            let problem = format!(
                "labels no column, and nor does any other row; allowed: the same labels for rows and columns, {AS_EDGES}"
            );
            return Err(self.layout.grid.refuse(&self.rows[0], self.side.unwrap_or(0), &problem));
        }
        let only_rows: Vec<_> =
            (0..rows).filter(|row| !places.contains(row)).map(|row| &labels[row]).collect();
        let way_out = " If that is no neuron, name it in skip_columns.";
        for (names, has, lacks, advice) in
            [(only_rows, "row", "column", ""), (labels[rows..].iter().collect(), "column", "row", way_out)]
        {
            if !names.is_empty() {
                let (count, names) = (counted(names.len(), "neuron"), some_of(names));
                self.layout.grid.warn(format!("The table has a {has} but no {lacks} for {count} ({names}). The missing weights were read as 0.{advice}"));
            }
        }
        Ok((labels, places))
    }
}

/// Whether the first row names the columns although it holds numbers.
fn starts_with_header(grid: &Grid, rows: &[Row]) -> bool {
    let [first, second, ..] = rows else { return false };
    let has_corner = first.cell(0).is_empty() || (is_word(first.cell(0)) && is_number(second.cell(0)));
    if has_corner
        || first.cells.iter().skip(1).any(is_word)
        || (first.width() > 2 && first.width() + 1 == second.width())
    {
        // Else it is a row of weights with a fault, which is reported as such.
        let names: HashSet<_> = first.cells.iter().collect();
        let listed = rows[1..].iter().filter(|row| names.contains(row.cell(0))).count();
        return rows.len() == second.width() + 1
            || (2 * listed >= rows.len() && names.len() == first.width());
    }
    let is_numbering = rows.len() == first.width() + 1
        && first.width() >= SHORTEST_NUMBERING
        && counts_up(first.cells.iter());
    if is_numbering {
        grid.warn(format!(
            "Line {} counts up, and was read as the numbers of the columns.",
            grid.line(first)
        ));
    }
    is_numbering
}

fn labels<'a>(grid: &Grid, cells: impl Iterator<Item = (&'a Row, usize)>) -> Result<Vec<String>, Fault> {
    let mut seen = HashSet::new();
    let label = |(row, column)| {
        let name = neurons::name(grid, row, column)?;
        let cause = if name.is_empty() {
            "is no label"
        } else if !seen.insert(name.clone()) {
            "is used twice as a label"
        } else {
            return Ok(name);
        };
        Err(grid.refuse(
            row,
            column,
            &format!("{cause}; allowed: a label of its own for each neuron, {AS_EDGES}"),
        ))
    };
    cells.map(label).collect()
}
