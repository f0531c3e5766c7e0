//! A square table or an array of weights, and which way round it is read.

use super::frame::{Frame, corner_says, not_square};
use super::keys::Form;
use super::square::{NO_WEIGHT, Square};
use crate::fault::Fault;
use crate::forms::Array;
use crate::grid::Grid;
use crate::grid::number::LARGEST;
use crate::report::Report;
use crate::{MatrixKeys, Missing, Rows, text};
use homeolab_schema::{Menu, human};

type Found = (Square, Vec<String>, Form);

pub fn from_array(array: &Array, keys: &MatrixKeys, report: &mut Report) -> Result<Found, Fault> {
    let (size, values) = (array.columns, array.values());
    let form = orientation(keys, "", report);
    let cell = |row, column| human::number(values[row * size + column]);
    report.show(&vec![String::new(); size], array.rows, cell, |column, menu| {
        parts(menu, "weights", column, size)
    });
    if array.rows != size || size == 0 {
        return Err(not_square(array.rows, size));
    }
    let mut square = Square::default();
    square.grow_to(size);
    for (index, &value) in values.iter().enumerate() {
        let refuse = |problem: &str| {
            Fault::from(format!("row {}, column {}: {problem}", index / size + 1, index % size + 1))
        };
        if value.is_nan() && keys.missing == Missing::Refuse {
            return Err(refuse(&format!("NaN {NO_WEIGHT}")).settled_by("missing"));
        } else if value.abs() > LARGEST {
            return Err(refuse("the entry is too large; allowed: finite numbers up to 1e30 in size"));
        } else if !value.is_nan() {
            add(&mut square, form, [index / size, index % size], value);
        }
    }
    Ok((square, Vec::new(), form))
}

fn add(square: &mut Square, form: Form, [row, column]: [usize; 2], weight: f64) {
    if form == Form::RowsAreSources {
        square.add(row, column, weight)
    } else {
        square.add(column, row, weight)
    }
}

fn orientation(keys: &MatrixKeys, corner: &str, report: &mut Report) -> Form {
    let form = match keys.rows {
        Rows::Auto => corner_says(corner).unwrap_or(Form::RowsAreTargets),
        Rows::Target => Form::RowsAreTargets,
        Rows::Source => Form::RowsAreSources,
    };
    let choices = [("a neuron's inputs", "target"), ("a neuron's outputs", "source")];
    report.setting("A row holds", "rows", &choices, choices[usize::from(form == Form::RowsAreSources)].1);
    form
}

/// Choosing an end makes the file an edge list.
fn parts(menu: &mut Menu, part: &str, column: usize, width: usize) {
    menu.add(part, &[], true);
    for (end, key) in
        [("source", "source_column"), ("target", "target_column")].into_iter().filter(|_| width > 1)
    {
        menu.add(end, &[("format", "auto"), (key, &(column + 1).to_string())], false);
    }
}

pub fn from_grid(grid: &Grid, keys: &MatrixKeys, report: &mut Report) -> Result<Found, Fault> {
    let mut frame = Frame::of(grid);
    let form = orientation(keys, frame.side.map_or("", |side| frame.name(side)), report);
    let names: Vec<_> = (0..frame.width).map(|column| text::label(frame.name(column))).collect();
    let part = |column| {
        if frame.side == Some(column) {
            "labels"
        } else if frame.columns.contains(&column) {
            "weights"
        } else {
            "left out"
        }
    };
    let cell = |row: usize, column| frame.rows[row].cell(column).to_owned();
    report
        .show(&names, frame.rows.len(), cell, |column, menu| parts(menu, part(column), column, names.len()));

    let values = frame.values(keys.missing)?;
    frame.drop_totals(&values);
    let (labels, column_places) = frame.neurons()?;
    let mut square = Square::default();
    square.grow_to(labels.len().max(frame.rows.len()));
    for (row, weights) in values.iter().enumerate().take(frame.rows.len()) {
        column_places
            .iter()
            .zip(weights)
            .for_each(|(&column, &weight)| add(&mut square, form, [row, column], weight));
    }
    grid.skip(&frame.layout.titles);
    Ok((square, labels, form))
}
