//! A table as named columns: a list of edges, a curve or a recording.

use super::number::{counts_up, is_gap, is_number, is_word};
use super::{Grid, Layout, Row};
use crate::fault::Fault;
use crate::report::Report;
use crate::{is_total, text};
use homeolab_schema::{Error, Menu, human};

pub struct Columns<'a> {
    pub layout: Layout<'a>,
    /// One for each cell of a row; empty where the header has none.
    pub names: Vec<String>,
    /// The row that no other may be longer than.
    model: &'a Row,
}

impl<'a> Columns<'a> {
    pub fn new(mut layout: Layout<'a>) -> Self {
        let (grid, typical) = (layout.grid, layout.typical());
        let is_short = |header: &Row| header.width() + 1 == typical.width();
        // R names all columns but the one with its row names.
        let has_row_names = layout.header.is_some_and(is_short) && {
            let side = || layout.body.iter().map(|row| row.cell(0));
            let is_named = |row: &Row| is_word(row.cell(0)) && row.count(is_word) == 1;
            let is_repeated = side().skip(1).any(|name| name == layout.body[0].cell(0));
            (counts_up(side()) && grid.separator != b',')
                || (layout.body.iter().all(is_named) && !is_repeated)
        };
        let is_title = |header: &mut &Row| grid.separator == b' ' && is_short(header) && !has_row_names;
        layout.titles.extend(layout.header.take_if(is_title));
        let widest = layout.body.iter().rev().max_by_key(|row| row.width()).unwrap_or(typical);
        let (model, width) = match layout.header {
            Some(_) if has_row_names => (typical, typical.width()),
            // A column of remarks may have no name.
            Some(header) => (header, header.width().max(header.span.min(widest.width()))),
            None => (typical, typical.width().max(typical.span.min(widest.width()))),
        };
        let name = |column: usize| {
            let cell =
                |row: Option<&'a Row>| Some(row?.cell(column.checked_sub(usize::from(has_row_names))?));
            let name = text::label(cell(layout.header).unwrap_or(""));
            match cell(layout.units).unwrap_or("").trim_matches(['(', ')', '[', ']', '-']) {
                unit if unit.is_empty() || name.contains(['(', '[']) => name,
                unit => format!("{name} ({unit})"),
            }
        };
        let names = (0..width).map(name).collect();
        Self { layout, names, model }
    }

    /// For columns of numbers, whose names may be numbers too.
    pub fn of_numbers(mut layout: Layout<'a>) -> Result<Self, Fault> {
        let grid = layout.grid;
        if layout.body.iter().all(|row| row.count(is_number) == 0) {
            let last = &layout.body[layout.body.len() - 1];
            let problem = "is not a number, and nor is any cell before it; allowed: a table of numbers";
            return Err(grid.refuse(last, last.width() - 1, problem));
        }
        if let (None, [first, second, ..]) = (layout.header, layout.body) {
            let is_name = |column| is_word(first.cell(column)) && is_number(second.cell(column));
            let is_pandas =
                first.cell(0).is_empty() && first.width() > 2 && counts_up(first.cells.iter().skip(1));
            if is_pandas || (0..first.width()).any(is_name) {
                grid.warn(format!("Line {} was read as the names of the columns.", grid.line(first)));
                layout.promote();
            }
        }
        // Decimal commas between commas leave the header too short to be taken for one.
        let is_header =
            |title: &&&Row| layout.header.is_none() && grid.separator == b',' && title.width() > 1;
        match layout.titles.last().filter(is_header) {
            Some(header) if header.width() < layout.typical().width() => {
                Err(grid.refuse_width(layout.typical(), header))
            }
            _ => Ok(Self::new(layout)),
        }
    }

    /// Whether most of its first cells that are filled are numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        let cells = || self.layout.body.iter().map(|row| row.cell(column));
        let numbers = cells().filter(|cell| is_number(cell)).count();
        numbers > 0 && 2 * numbers >= cells().filter(|cell| !is_gap(cell)).count()
    }

    pub fn show(&self, report: &mut Report, parts: impl FnMut(usize, &mut Menu)) {
        let body = self.layout.body;
        report.show(&self.names, body.len(), |row, column| body[row].cell(column).to_owned(), parts);
    }

    pub fn rows(&self) -> impl Iterator<Item = Result<Row, Fault>> {
        let grid = self.layout.grid;
        grid.skip(&self.layout.titles);
        self.layout.rows().map(move |row| self.check_width(grid, &row).map(|()| row))
    }

    /// `grid` holds the row, and may be a later piece of the table.
    pub fn check_width(&self, grid: &Grid, row: &Row) -> Result<(), Fault> {
        // Between spaces an empty cell leaves no trace, and would shift the later ones.
        let is_shifted = grid.separator == b' ' && row.width() < self.names.len();
        if row.width() > self.names.len() || is_shifted {
            return Err(grid.refuse_width_against(
                row,
                self.model.width(),
                self.layout.grid.line(self.model),
            ));
        }
        Ok(())
    }

    /// At most `most`, and without a last row of totals.
    pub fn measurements(&self, most: usize) -> Result<Vec<Row>, Fault> {
        let mut rows = self.rows().take(most + 1).collect::<Result<Vec<_>, _>>()?;
        if rows.len() > most {
            return Err(format!("the table is too large; allowed: up to {} rows", human::count(most)).into());
        }
        if let Some(totals) =
            rows.split_last().filter(|(last, above)| self.sums_up(last, above)).map(|split| split.0)
        {
            let (line, label) = (self.layout.grid.line(totals), Error::quote(totals.cell(0)));
            self.layout
                .grid
                .warn(format!("Line {line} ({label}) holds the totals of the rows above, and was left out."));
            rows.pop();
        }
        Ok(rows)
    }

    fn sums_up(&self, last: &Row, above: &[Row]) -> bool {
        /// With fewer, the steps 0, 10, 20, 30 of a labelled curve would end in a total.
        const FEWEST_LABELLED: usize = 5;
        let is_apart = !is_number(last.cell(0))
            && above.iter().all(|row| row.cell(0) != last.cell(0))
            && (self.is_numeric(0) || above.len() >= FEWEST_LABELLED);
        let number = |row: &Row, column| {
            is_number(row.cell(column)).then(|| self.layout.grid.number(row, column).ok())?
        };
        let line = |column| above.iter().chain([last]).filter_map(|row| number(row, column)).collect();
        is_apart
            && is_total(
                &(0..last.width())
                    .filter(|&column| is_number(last.cell(column)))
                    .map(line)
                    .collect::<Vec<_>>(),
            )
    }
}
