//! A square table or an array of weights, and which way round it is read.

use super::frame::{Frame, not_square};
use super::keys::Form;
use super::weight::NO_WEIGHT;
use super::{Matrix, corner};
use crate::fault::Fault;
use crate::forms::Array;
use crate::grid::Grid;
use crate::grid::number::LARGEST;
use crate::report::Report;
use crate::{MatrixKeys, Missing, Rows, names, text};
use homeolab_connections::{Connection, Connections};
use homeolab_schema::{Menu, human};
use std::sync::Arc;

pub fn from_array(array: Array, keys: &MatrixKeys, report: &mut Report) -> Result<Matrix, Fault> {
    let (rows, size) = (array.shape.rows, array.shape.columns);
    let form = orientation(keys, || Ok(corner::in_halves(&array.corner)), report)?;
    let names = if array.labels.len() == size { array.labels.clone() } else { vec![String::new(); size] };
    let cell = |row, column| human::number(array.at(row, column));
    report.show(&names, rows, cell, |column, menu| {
        menu.add("weights", &[], true);
        add_ends(menu, column, size);
    });
    if rows != size || size == 0 {
        return Err(not_square(rows, size));
    }
    let (mut connections, labels) = (array.connections(), array.labels.clone());
    drop(array);
    if !connections.weights().iter().all(|weight| weight.abs() <= LARGEST) {
        connections.iter().try_for_each(|entry| check_entry(entry, keys.missing))?;
        connections = connections.map(|entry| if entry.weight.is_nan() { 0.0 } else { entry.weight }).into();
    }
    Ok(Matrix { connections: turned(connections, form), labels, form })
}

fn check_entry(Connection { source, target, weight }: Connection, missing: Missing) -> Result<(), Fault> {
    let refuse = |problem: &str| Fault::from(format!("row {}, column {}: {problem}", target + 1, source + 1));
    if weight.is_nan() && missing == Missing::Refuse {
        Err(refuse(&format!("NaN {NO_WEIGHT}")).settled_by("missing"))
    } else if weight.abs() > LARGEST {
        Err(refuse("the entry is too large; allowed: finite numbers up to 1e30 in size"))
    } else {
        Ok(())
    }
}

/// `as_written` has a target for each row of the file.
fn turned(as_written: Arc<Connections>, form: Form) -> Arc<Connections> {
    if form == Form::RowsAreSources { as_written.transposed().into() } else { as_written }
}

fn orientation(
    keys: &MatrixKeys,
    file_says: impl FnOnce() -> Result<Option<Form>, Fault>,
    report: &mut Report,
) -> Result<Form, Fault> {
    let form = match keys.rows {
        Rows::Auto => file_says().map(|form| form.unwrap_or(Form::RowsAreTargets)),
        Rows::Target => Ok(Form::RowsAreTargets),
        Rows::Source => Ok(Form::RowsAreSources),
    };
    let choices = [("a neuron's inputs", "target"), ("a neuron's outputs", "source")];
    let chosen = form.as_ref().map_or("", |&form| choices[usize::from(form == Form::RowsAreSources)].1);
    report.setting("A row holds", "rows", &choices, chosen);
    form
}

/// Choosing an end makes the file an edge list.
fn add_ends(menu: &mut Menu, column: usize, width: usize) {
    for (end, key) in
        [("source", "source_column"), ("target", "target_column")].into_iter().filter(|_| width > 1)
    {
        menu.add(end, &[("format", "auto"), ("skip_columns", ""), (key, &(column + 1).to_string())], false);
    }
}

/// The columns that `skip_columns` names.
struct Skipped<'a> {
    names: &'a [String],
    columns: Vec<usize>,
}

impl<'a> Skipped<'a> {
    fn of(keys: &MatrixKeys, names: &'a [String]) -> Result<Self, Fault> {
        let items = keys.skip_columns.split(',').map(str::trim).filter(|item| !item.is_empty());
        let columns: Result<_, _> = items.map(|item| names::find(names, &text::label(item))).collect();
        Ok(Self { names, columns: columns.map_err(|problem| Fault::of_key("skip_columns", problem))? })
    }

    /// Adds a choice that skips these columns in place of the present ones.
    fn offer(&self, menu: &mut Menu, label: &str, columns: impl Iterator<Item = usize>, is_chosen: bool) {
        let items: Vec<_> = columns.map(|column| names::reference(self.names, column)).collect();
        menu.add(label, &[("skip_columns", &items.join(","))], is_chosen);
    }

    fn fill_menu(&self, menu: &mut Menu, column: usize) {
        let (others, is_skipped) =
            (self.columns.iter().copied().filter(|&other| other != column), self.columns.contains(&column));
        self.offer(menu, "weights", others.clone(), !is_skipped);
        self.offer(menu, "left out", others.chain([column]), is_skipped);
    }
}

pub fn from_grid(grid: &Grid, keys: &MatrixKeys, report: &mut Report) -> Result<Matrix, Fault> {
    /// More columns without a row are a part of the network, and would not fit into a link.
    const MOST_OFFERED: usize = 50;
    let mut frame = Frame::of(grid);
    let corner = frame.side.map_or("", |side| frame.name(side));
    let form = orientation(keys, || corner::says(grid, corner, frame.below_corner()), report);
    let names: Vec<_> = (0..frame.width).map(|column| text::label(frame.name(column))).collect();
    let skipped = Skipped::of(keys, &names);
    let cell = |row: usize, column| frame.rows[row].cell(column).to_owned();
    report.show(&names, frame.rows.len(), cell, |column, menu| {
        match &skipped {
            Ok(skipped) if frame.columns.contains(&column) => skipped.fill_menu(menu, column),
            _ => menu.add(if frame.side == Some(column) { "labels" } else { "left out" }, &[], true),
        }
        add_ends(menu, column, names.len());
    });
    let (form, skipped) = (form?, skipped?);
    frame.columns.retain(|column| !skipped.columns.contains(column));

    let values = frame.values(keys.missing)?;
    frame.drop_totals(&values);
    let (labels, column_places) = frame.neurons()?;
    let (rows, size) = (frame.rows.len(), labels.len().max(frame.rows.len()));
    let mut column_of = vec![None; size];
    column_places.iter().enumerate().for_each(|(column, &place)| column_of[place] = Some(column));

    // The preview shows only the first columns, and a stray one is often the last.
    let rowless: Vec<_> = column_of[rows..].iter().flatten().map(|&column| frame.columns[column]).collect();
    if (1..=MOST_OFFERED).contains(&(rowless.len() + skipped.columns.len())) {
        let mut menu = Menu::new("Columns without a row");
        skipped.offer(&mut menu, "are neurons", std::iter::empty(), skipped.columns.is_empty());
        skipped.offer(
            &mut menu,
            "are left out",
            skipped.columns.iter().chain(&rowless).copied(),
            rowless.is_empty(),
        );
        report.preview.settings.push(menu);
    }
    grid.skip(&frame.layout.titles);
    let entry =
        |row: usize, place: usize| column_of[place].filter(|_| row < rows).map_or(0.0, |at| values[row][at]);
    Ok(Matrix { connections: turned(Connections::from_fn(size, entry).into(), form), labels, form })
}
