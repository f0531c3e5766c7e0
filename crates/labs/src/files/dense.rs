//! A square table of weights, with or without labels along its top and its side.

use std::collections::HashMap;

use homeolab_core::circuit::Weights;
use homeolab_schema::Error;

use super::layout::{Layout, counts_up, is_number, is_word, names_a_total};
use super::matrix::{Form, MOST_NEURONS, Matrix, not_square, too_many};
use super::table::{Row, Table};
use super::{Fault, text};

/// Fewer cells could count up by chance.
const SHORTEST_NUMBERING: usize = 4;

pub fn read(table: &Table) -> Result<Matrix, Fault> {
    read_by_place(table).or_else(|fault| read_by_labels(table).ok_or(fault))
}

/// For a table whose side labels stand in any column or in another case, or that has columns of remarks.
/// `None` unless every row finds its own column and no number is left over.
fn read_by_labels(table: &Table) -> Option<Matrix> {
    let layout = Layout::of(table).ok()?;
    let header = layout.header?;
    let rows: Vec<_> = table.rows_from(layout.body[0].start).take(MOST_NEURONS + 1).collect();
    let key = |cell: &str| text::label(cell).to_lowercase();
    let mut places: HashMap<_, _> = header.cells.iter().map(key).zip(0..).collect();
    let side = (0..rows[0].width())
        .find(|&column| is_word(rows[0].cell(column)) && places.contains_key(&key(rows[0].cell(column))))?;
    let columns: Vec<usize> =
        rows.iter().map(|row| places.remove(&key(row.cell(side)))).collect::<Option<_>>()?;
    let width = rows.iter().map(Row::width).max()?;
    let spare: Vec<_> = (0..width).filter(|column| *column != side && !columns.contains(column)).collect();
    let loses_number = |row: &Row| spare.iter().any(|&column| is_number(row.cell(column)));
    if rows.len() > MOST_NEURONS || rows.iter().any(|row| loses_number(row) || names_a_total(row.cell(side)))
    {
        return None;
    }
    let cells = rows.iter().flat_map(|row| columns.iter().map(|&column| table.number(row, column).ok()));
    let values: Vec<f64> = cells.collect::<Option<_>>()?;
    table.skip(&layout.titles);
    for column in spare {
        table.warn(format!(
            "The column {} holds no weights, and was left out.",
            Error::quote(header.cell(column))
        ));
    }
    let weights = Weights::from_fn(rows.len(), |row, column| values[row * rows.len() + column]);
    let labels = rows.iter().map(|row| text::label(row.cell(side))).collect();
    Some(Matrix { weights, labels, form: Form::Dense, warnings: Vec::new() })
}

fn read_by_place(table: &Table) -> Result<Matrix, Fault> {
    let mut layout = Layout::of(table)?;
    let width = layout.typical().width();
    if width > MOST_NEURONS + 1 {
        return Err(format!("line {} has the weights of {}", table.line(&layout.body[0]), too_many(width)));
    }
    let mut rows: Vec<_> = table.rows_from(layout.body[0].start).take(width + 3).collect();
    if (layout.header.is_none() || layout.body[0].cell(0).is_empty())
        && starts_with_numbered_header(table, &rows)
    {
        layout.promote();
        rows.remove(0);
    }
    let first = &layout.body[0];
    let width = layout.typical().width();
    let model = layout.typical();
    if let Some(row) = rows.iter().find(|row| row.width() != width) {
        return Err(table.refuse_width(row, model));
    }
    if let Some(row) = rows.last().filter(|row| names_a_total(row.cell(0))) {
        return Err(table.refuse(row, 0, "starts a row of totals; allowed: the weights alone"));
    }

    let size = rows.len();
    let names = rows.iter().filter(|row| is_word(row.cell(0))).count();
    let has_side =
        size + 1 == width && (layout.header.is_some() || 2 * names > size || is_indexed(table, &rows));
    if size != width && !has_side {
        let hint =
            if width == 3 { " (for an edge list with numbered neurons, set format to edges)" } else { "" };
        let shape = not_square(table.rows_from(first.start).count(), width - usize::from(names == size));
        return Err(format!("from line {} on, {shape}{hint}", table.line(first)));
    } else if size > MOST_NEURONS {
        return Err(format!("the table has {}", too_many(size)));
    } else if names == size && size > 1 && !has_side {
        return Err(format!("from line {} on, {}", table.line(first), not_square(size, width - 1)));
    }

    // Too short to name the columns.
    layout.titles.extend(layout.header.take_if(|header| header.width() < size));
    let mut values = Vec::with_capacity(size * size);
    for row in &rows {
        for column in width - size..width {
            values.push(table.number(row, column)?);
        }
    }
    let side = has_side.then(|| Labels::read(table, rows.iter().map(|row| (row, 0)))).transpose()?;
    let top = layout.header.map(|header| top_labels(table, header, model, size)).transpose()?;
    // R and pandas number the rows of a table whose columns alone have names.
    let is_index = |side: &Labels| {
        let is_unrelated = |top: &Labels| top.names.iter().all(|name| is_word(name));
        counts_up(side.names.iter().map(String::as_str)) && top.as_ref().is_some_and(is_unrelated)
    };
    let side = side.filter(|side| !is_index(side));
    let order = match (&side, &top, layout.header) {
        (Some(side), Some(top), Some(header)) => {
            let place =
                |(label, row)| top.places.get(label).copied().ok_or_else(|| unmatched(table, row, header));
            side.names.iter().zip(&rows).map(place).collect::<Result<_, _>>()?
        }
        _ => (0..size).collect::<Vec<_>>(),
    };
    table.skip(&layout.titles);
    let weights = Weights::from_fn(size, |row, column| values[row * size + order[column]]);
    let labels = side.or(top).map_or_else(Vec::new, |labels| labels.names);
    Ok(Matrix { weights, labels, form: Form::Dense, warnings: Vec::new() })
}

/// Whether the first row names the columns although it holds numbers.
fn starts_with_numbered_header(table: &Table, rows: &[Row]) -> bool {
    let [first, second, ..] = rows else { return false };
    let has_corner = first.cell(0).is_empty() || (is_word(first.cell(0)) && is_number(second.cell(0)));
    if has_corner
        || first.cells.iter().skip(1).any(is_word)
        || (first.width() > 2 && first.width() + 1 == second.width())
    {
        // Else it is a row of weights with a fault, which is reported as such.
        let is_listed = |row: &Row| first.cells.iter().any(|cell| cell == row.cell(0));
        return rows.len() == second.width() + 1 || (rows[1..].iter().all(is_listed) && !has_repeats(first));
    }
    let is_above = rows.len() == first.width() + 1 && first.width() >= SHORTEST_NUMBERING;
    let is_numbering = is_above && counts_up(first.cells.iter());
    if is_numbering {
        table.warn(format!(
            "Line {} counts up, and was read as the numbers of the columns.",
            table.line(first)
        ));
    }
    is_numbering
}

fn has_repeats(row: &Row) -> bool {
    row.cells
        .iter()
        .enumerate()
        .any(|(column, cell)| row.cells.iter().take(column).any(|other| other == cell))
}

/// Whether the first column numbers the rows.
fn is_indexed(table: &Table, rows: &[Row]) -> bool {
    let is_index = rows.len() >= SHORTEST_NUMBERING && counts_up(rows.iter().map(|row| row.cell(0)));
    if is_index {
        table.warn("The first column counts up, and was read as the numbers of the rows.".into());
    }
    is_index
}

fn top_labels(table: &Table, header: &Row, model: &Row, size: usize) -> Result<Labels, Fault> {
    if header.width() > size + 1 {
        return Err(table.refuse_width(header, model));
    }
    Labels::read(table, (header.width() - size..header.width()).map(|column| (header, column)))
}

fn unmatched(table: &Table, row: &Row, header: &Row) -> Fault {
    let like = header.cells.iter().find(|cell| cell.eq_ignore_ascii_case(row.cell(0)));
    let hint = like.map_or_else(String::new, |cell| format!(", which has {}", Error::quote(cell)));
    let line = table.line(header);
    table.refuse(
        row,
        0,
        &format!("labels no column in line {line}{hint}; allowed: the same labels for rows and columns"),
    )
}

struct Labels {
    names: Vec<String>,
    places: HashMap<String, usize>,
}

impl Labels {
    fn read<'a>(table: &Table, cells: impl Iterator<Item = (&'a Row, usize)>) -> Result<Self, Fault> {
        let mut labels = Self { names: Vec::new(), places: HashMap::new() };
        for (row, column) in cells {
            let name = text::label(row.cell(column));
            if name.is_empty() || labels.places.insert(name.clone(), labels.names.len()).is_some() {
                let cause = if name.is_empty() { "is no label" } else { "is used twice as a label" };
                return Err(table.refuse(
                    row,
                    column,
                    &format!("{cause}; allowed: a label of its own for each neuron"),
                ));
            }
            labels.names.push(name);
        }
        Ok(labels)
    }
}
