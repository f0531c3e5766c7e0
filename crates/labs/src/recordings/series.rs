//! The series of a table of recordings, whether it is tidy or has a column for each.

use homeolab_tables::{Column, Table, counted, is_total, some_of};

use super::estimates::plain;
use super::selection::{Parts, distinct};
use crate::frame::prelude::*;

const MOST_SERIES: usize = 200;
const MOST_VALUES: usize = 200_000;

pub struct Series {
    pub name: String,
    /// Empty if the table has no such column.
    pub condition: String,
    /// By rising x, each x once.
    pub points: Vec<(f64, f64)>,
}

/// The series in order of appearance. Warnings name what is left out or pooled.
pub fn read(cx: &Context, table: &Table, parts: &Parts) -> Result<Vec<Series>, Error> {
    parts.fault.clone().map_or(Ok(()), Err)?;
    let x_column = parts.x.expect("parts without a fault have an x");
    let (xs, mut all, mut gaps) = (table.columns[x_column].numbers()?, Vec::<Series>::new(), Vec::new());
    let mut count = 0;
    for column in without_totals(cx, table, parts)? {
        let (values, title) = (table.columns[column].numbers()?, table.title(column));
        for row in parts.rows(table) {
            let cell = |column: usize| table.columns[column].cells[row].as_str();
            let (name, condition) = (parts.series.map_or(&*title, cell), parts.condition.map_or("", cell));
            let is_named = !name.is_empty() && (parts.condition.is_none() || !condition.is_empty());
            let Some(point) = xs[row].zip(values[row]).filter(|_| is_named) else {
                gaps.push(if is_named { name.to_owned() } else { "rows without a name".into() });
                continue;
            };
            match all.iter_mut().rev().find(|series| series.name == name && series.condition == condition) {
                Some(series) => series.points.push(point),
                None => all.push(Series {
                    name: name.to_owned(),
                    condition: condition.to_owned(),
                    points: vec![point],
                }),
            }
            count += 1;
            if all.len() > MOST_SERIES || count > MOST_VALUES {
                let allowed = format!("up to {MOST_SERIES} series and {} values", human::count(MOST_VALUES));
                return Err(Error::new("data", &format!("the table is too large; allowed: {allowed}")));
            }
        }
    }
    if all.is_empty() {
        return Err(Error::new(
            "data",
            "every row has a gap; allowed: rows with a name, a time or current, and a value",
        ));
    } else if !gaps.is_empty() {
        let count = counted(gaps.len(), "gap");
        gaps.sort();
        gaps.dedup();
        cx.warn(&format!("Skipped {count}, in {}.", some_of(gaps)));
    }
    let repeating: Vec<_> =
        all.iter_mut().filter_map(|series| series.average_repeats().then_some(&series.name)).collect();
    let x_title = Error::quote(&table.title(x_column));
    match (&repeating[..], parts.series) {
        ([], _) => {}
        (_, Some(_)) => {
            cx.warn(&format!("Values at the same {x_title} were averaged in {}.", some_of(repeating)))
        }
        (_, None) => {
            let problem = format!(
                "a value of {x_title} occurs twice, so the rows may belong to several series; allowed: the column \
                 that names them, or a table in which each occurs once"
            );
            return Err(Error::new("series_column", &problem));
        }
    }
    warn_of_unused(cx, table, parts);
    Ok(all)
}

fn without_totals(cx: &Context, table: &Table, parts: &Parts) -> Result<Vec<usize>, Error> {
    let mut values = parts.values.clone();
    if parts.are_values_named {
        return Ok(values);
    }
    let columns =
        values.iter().map(|&column| table.columns[column].numbers()).collect::<Result<Vec<_>, _>>()?;
    let whole_row = |row: usize| columns.iter().map(|column| column[row]).collect::<Option<Vec<_>>>();
    if let Some(last) =
        values.pop_if(|_| is_total(&parts.rows(table).filter_map(whole_row).collect::<Vec<_>>()))
    {
        let title = Error::quote(&table.title(last));
        cx.warn(&format!("The column {title} is the sum or the mean of the others, and was left out. List it in y_column to keep it."));
    }
    Ok(values)
}

/// In a wide table any unused column might be a series. In a tidy one, a column of text might tell groups apart.
fn warn_of_unused(cx: &Context, table: &Table, parts: &Parts) {
    let is_filter = |column| parts.filter.as_ref().is_some_and(|filter| filter.0 == column);
    let matters = |&column: &usize| {
        let cells = &table.columns[column];
        match parts.series {
            _ if parts.has_part(column) || is_filter(column) => false,
            None => !cells.name.is_empty(),
            Some(_) => !cells.is_numeric() && distinct(cells, parts.rows(table), 2).len() > 1,
        }
    };
    let names = some_of((0..table.columns.len()).filter(matters).map(|column| table.title(column)));
    match parts.series {
        _ if names.is_empty() => {}
        None if parts.are_values_named => {
            cx.warn(&format!("Left out {names}, which y_column does not list."))
        }
        None => cx.warn(&format!("Left out {names}, for want of numbers.")),
        Some(_) => cx.warn(&format!(
            "Rows that differ in {names} were pooled. Set where to COLUMN:VALUE to keep one group."
        )),
    }
}

impl Series {
    /// Sorts the points, and says whether any x was repeated.
    fn average_repeats(&mut self) -> bool {
        /// The share of the span by which rounding may part two equal x.
        const ROUNDING: f64 = 1e-7;
        let (before, points) = (self.points.len(), &mut self.points);
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let slack = ROUNDING * (points[before - 1].0 - points[0].0);
        let mean = |same: &[(f64, f64)]| {
            (same[0].0, same.iter().map(|point| point.1).sum::<f64>() / same.len() as f64)
        };
        *points = points.chunk_by(|a, b| b.0 - a.0 <= slack).map(mean).collect();
        points.len() < before
    }
}

/// Named by the header of a tidy table's values, and else `otherwise`.
pub fn value_axis(table: &Table, parts: &Parts, otherwise: &str) -> Axis {
    match parts.values[..] {
        [column] if parts.series.is_some() => axis_of(&table.columns[column], otherwise),
        _ => Axis::new(otherwise, ""),
    }
}

pub fn axis_of(column: &Column, otherwise: &str) -> Axis {
    let name = Some(column.bare_name()).filter(|name| !name.is_empty()).unwrap_or(otherwise);
    Axis::new(&plain(name), column.unit())
}
