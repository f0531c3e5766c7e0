//! Tables whose series lie in rows, turned into one row for each value.

use super::Design;
use super::places::is_place;
use super::vocabulary::{GROUPS, UNITS, called};
use crate::fault::Fault;
use crate::grid::number::{is_number, is_word, stands_for_number};
use crate::grid::{Grid, Layout, Row};
use std::collections::HashSet;

const FEWEST_PLACES: usize = 3;

/// `None` if the table stands upright.
pub fn upright(grid: &Grid, design: Design) -> Option<Result<Grid, Fault>> {
    if design == Design::Events {
        return upright_events(grid);
    }
    let layout = Layout::of(grid);
    let first_row = grid.head.len() - layout.body.len();
    let is_role =
        |cell: &str| [GROUPS, UNITS, design.series_words()].iter().any(|words| called(cell, words).is_some());
    // The number of columns of labels, if this row holds the x of the rows below it.
    let labels_of = |place: usize| {
        let (top, below) = (&grid.head[place], &grid.head[place + 1..]);
        let labels = top.cells.iter().position(|cell| is_place(cell, design)).filter(|&labels| labels > 0)?;
        let places: HashSet<_> = top.cells.iter().skip(labels).collect();
        let are_places =
            places.len() == top.width() - labels && places.iter().all(|cell| is_place(cell, design));
        let is_named = |row: &Row| {
            (0..labels).any(|column| is_word(row.cell(column)) && !is_place(row.cell(column), design))
        };
        let has_names = is_role(top.cell(0)) || (!below.is_empty() && below.iter().all(is_named));
        (are_places && places.len() >= FEWEST_PLACES && has_names).then_some((place, labels))
    };
    // Under a header of words, the first row holds values.
    let is_full = |header: &Row| header.count(is_word) > 1 && header.width() >= layout.body[0].width();
    let last = if layout.header.is_some_and(is_full) { first_row.checked_sub(1)? } else { first_row };
    let (place, labels) =
        (0..=last).rev().find_map(labels_of).filter(|found| found.0 + 1 < grid.head.len())?;

    let (top, titles) = (&grid.head[place], &grid.head[..place]);
    let x_name = titles
        .iter()
        .chain([top])
        .rev()
        .flat_map(|row| row.cells.iter().take(labels + 1))
        .find(|cell| design.names_x(cell) && !is_place(cell, design));
    let mut names: Vec<_> = top.cells.iter().take(labels).map(str::to_owned).collect();
    let has_series = names.iter().any(|name| called(name, design.series_words()).is_some());
    if !has_series && !is_role(&names[labels - 1]) {
        names[labels - 1] = "Series".into();
    }
    names.extend(
        [x_name.unwrap_or(if design == Design::FiCurves { "Current" } else { "Time" }), "Value"]
            .map(str::to_owned),
    );
    grid.skip(&titles.iter().filter(|row| !x_name.is_some_and(|name| row.holds(name))).collect::<Vec<_>>());
    let rows = Layout { header: Some(top), body: &grid.head[place + 1..], ..layout }.rows();
    Some(melted(grid, names, labels, Some(top), rows))
}

/// Each row is a cell: its names, and then its amplitudes.
fn upright_events(grid: &Grid) -> Option<Result<Grid, Fault>> {
    const FEWEST_EVENTS: usize = 20;
    let layout = Layout::of(grid);
    let first = grid.head.iter().position(|row| row.count(is_number) > 0 && is_word(row.cell(0)))?;
    let body = &grid.head[first..];
    let labels = body[0].cells.iter().position(stands_for_number)?;
    let is_cell = |row: &Row| row.count(is_word) == labels && is_word(row.cell(0));
    let names: HashSet<_> =
        body.iter().map(|row| row.cells.iter().take(labels).collect::<Vec<_>>()).collect();
    let is_long = 2 * body.iter().filter(|row| row.count(is_number) >= FEWEST_EVENTS).count() > body.len();
    let has_header = grid.head[..first].iter().any(|row| row.count(is_word) >= FEWEST_EVENTS);
    let names = ["Group", "Animal", "Cell"].into_iter().filter(|_| names.len() == body.len());
    let names: Vec<_> = match (labels, names.collect::<Vec<_>>().as_slice()) {
        (1, [.., cell]) => vec![*cell],
        (2, [group, _, cell]) => vec![*group, *cell],
        (3, all @ [_, ..]) => all.to_vec(),
        _ => return None,
    };
    (is_long && !has_header && body.iter().all(is_cell)).then(|| {
        grid.skip(&grid.head[..first].iter().collect::<Vec<_>>());
        let names = names.into_iter().chain(["Amplitude"]).map(str::to_owned).collect();
        melted(grid, names, labels, None, Layout { header: None, body, ..layout }.rows())
    })
}

fn melted(
    grid: &Grid,
    names: Vec<String>,
    labels: usize,
    top: Option<&Row>,
    rows: impl Iterator<Item = Row>,
) -> Result<Grid, Fault> {
    let plain = |row: &Row, column: usize| {
        Ok::<_, Fault>(grid.measurement(row, column)?.map_or(String::new(), |x| format!("{x:e}")))
    };
    let place = |top: &Row, column| {
        if is_number(top.cell(column)) { plain(top, column) } else { Ok(top.cell(column).to_owned()) }
    };
    let (mut all, mut last) = (vec![names], vec![String::new(); labels]);
    for row in rows {
        if let Some(top) = top.filter(|top| row.width() > top.width()) {
            return Err(grid.refuse_width(&row, top));
        }
        // A group may be written only beside its first series.
        for column in (0..labels).filter(|&column| column + 1 == labels || !row.cell(column).is_empty()) {
            last[column] = row.cell(column).to_owned();
        }
        for column in labels..top.unwrap_or(&row).width() {
            let x = top.map(|top| place(top, column)).transpose()?;
            all.push(last.iter().cloned().chain(x).chain([plain(&row, column)?]).collect());
        }
        if all.len() > super::sheet::MOST_ROWS {
            return Err("the table is too large; allowed: up to 200,000 values".into());
        }
    }
    grid.warn("Each row was read as one series. The preview shows its values one to a row.".into());
    Grid::from_rows(all.into_iter())
}
