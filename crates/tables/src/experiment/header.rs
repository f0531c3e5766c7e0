//! One name for each column, from headers with blanks, merged titles and several rows.

use super::Design;
use super::places::is_place;
use super::vocabulary::{GROUPS, UNITS, called};
use crate::fault::Fault;
use crate::grid::number::{is_number, is_word};
use crate::grid::{Columns, Grid, Layout, Row};
use crate::names::is_unnamed;
use crate::text;
use std::collections::HashSet;

/// A row of the header that says which group or unit each column belongs to.
pub struct Tier {
    /// Its cell in the first column, such as `Genotype`.
    pub title: String,
    pub cells: Vec<String>,
}

pub struct Headed {
    pub names: Vec<String>,
    pub tiers: Vec<Tier>,
    pub rows: Vec<Row>,
}

/// Whether the cells are 1, 2, 3, 1, 2, …, as replicates are numbered under their titles.
fn counts_replicates<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut last = 0;
    let is_next = |cell: &str| {
        cell.parse::<usize>()
            .is_ok_and(|count| count == std::mem::replace(&mut last, count) + 1 || count == 1)
    };
    cells.filter(|cell| !cell.is_empty()).all(is_next) && last > 1
}

/// The row with each title repeated over the blanks to its right, from the column `first` on.
fn filled(row: &Row, first: usize, width: usize) -> Row {
    let mut last = "";
    let cell = |column: usize| {
        last = if column > first && is_unnamed(row.cell(column)) { last } else { row.cell(column) };
        last
    };
    Row { start: row.start, cells: (0..width).map(cell).collect(), span: width }
}

fn distinct(row: &Row) -> usize {
    row.cells.iter().filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len()
}

/// The first column holds x, and events have none.
fn first_titled(design: Design) -> usize {
    usize::from(design != Design::Events)
}

fn widest(layout: &Layout) -> usize {
    layout.body.iter().map(Row::width).max().unwrap_or(0)
}

/// Finds the headers that look like a row of numbers, or that are too short to be taken for one.
fn with_header(grid: &Grid, design: Design) -> Result<Layout<'_>, Fault> {
    let mut layout = Layout::of(grid);
    let (first, width) = (first_titled(design), widest(&layout));
    if let [top, next, ..] = layout.body {
        let above = layout.header.or(layout.titles.last().copied());
        let is_under_titles = above.is_some_and(|row| row.width() > 1 && distinct(row) < width);
        let has_no_x = first == 0 || !is_number(top.cell(0));
        let names_columns =
            top.cells.iter().zip(&next.cells).any(|(above, below)| is_word(above) && is_number(below));
        let spans = |row: &mut &Row| grid.separator != b' ' && row.width() > 1 && row.span >= width;
        if is_under_titles && has_no_x && counts_replicates(top.cells.iter().skip(first)) {
            layout.promote();
        } else if layout.header.is_none() && (!names_columns || is_place(top.cell(0), design)) {
            layout.header = layout.titles.pop_if(spans);
        }
    }
    Ok(Columns::of_numbers(layout)?.layout)
}

pub fn read(grid: &Grid, design: Design, most_rows: impl Fn(usize) -> usize) -> Result<Headed, Fault> {
    let mut layout = with_header(grid, design)?;
    let (first, width) = (first_titled(design), widest(&layout));
    let Some(header) = layout.header else {
        let table = Columns::new(layout);
        return Ok(Headed {
            rows: table.measurements(most_rows(table.names.len()))?,
            names: table.names,
            tiers: Vec::new(),
        });
    };

    layout.titles.sort_by_key(|row| row.start);
    // pandas writes the name of the index on a line of its own, under a header of several rows.
    let index_name = layout
        .titles
        .pop_if(|row| row.start > header.start && row.width() == 1 && design.names_x(row.cell(0)));
    let width = width.max(header.width());
    let mut block = vec![header];
    let is_tier = |row: &Row| {
        let title = row.cell(0);
        let is_role =
            called(title, GROUPS).or(called(title, UNITS)).or(called(title, design.series_words())).is_some();
        let fits_corner = title.is_empty() || title == header.cell(0) || design.names_x(title) || is_role;
        let has_runs = row.count(is_word) > 1 && 2 * distinct(row) <= width;
        let is_whole =
            row.span >= width && row.width() <= width && row.width() > first && !row.cell(first).is_empty();
        grid.separator != b' '
            && is_whole
            && if first == 0 { has_runs } else { fits_corner && (row.width() > 2 || title.is_empty()) }
    };
    // A caption in one cell may stand between the rows of a header.
    while let Some(place) =
        layout.titles.iter().rposition(|row| row.width() > 1).filter(|&place| is_tier(layout.titles[place]))
    {
        block.push(layout.titles.remove(place));
    }

    let variety = |row: &Row| {
        row.cells.iter().skip(first).filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len()
    };
    let is_nested = |row: &Row| row.cells.iter().skip(first).any(str::is_empty) || row.width() < width;
    let names_row = (0..block.len())
        .rev()
        .max_by_key(|&place| (!is_nested(block[place]), variety(block[place])))
        .unwrap_or(0);
    let names_row = block.remove(names_row);

    // R leaves out the corner, which is not the same as leaving it blank.
    let mut names = if names_row.span >= width { filled(names_row, first, width) } else { names_row.clone() };
    // The name of x may stand in any row of the header.
    let x_name = |column: usize| {
        block.iter().chain(&index_name).map(|row| row.cell(column)).find(|cell| design.names_x(cell))
    };
    let own = |column: usize| x_name(column).filter(|_| column == 0 || names_row.cell(column).is_empty());
    names.cells = names.cells.iter().enumerate().map(|(column, name)| own(column).unwrap_or(name)).collect();
    let table = Columns::new(Layout { header: Some(&names), ..layout });
    let tier = |row: &&Row| Tier {
        title: if first == 1 { text::label(row.cell(0)) } else { String::new() },
        cells: filled(row, first, table.names.len()).cells.iter().map(text::label).collect(),
    };
    let tiers = block.iter().rev().map(tier).collect();
    Ok(Headed { rows: table.measurements(most_rows(table.names.len()))?, names: table.names, tiers })
}
