//! A list of connections, one a row.

use std::collections::HashMap;

use homeolab_core::circuit::Weights;
use homeolab_schema::{Error, human};

use super::layout::{Layout, counts_up, holds_units, is_number, is_word};
use super::matrix::{Form, Format, MOST_NEURONS, Matrix};
use super::number::stands_for_number;
use super::table::{Row, Table};
use super::{Fault, some_of, text};

const SOURCE: &[&str] = &["source", "pre", "from"];
const TARGET: &[&str] = &["target", "post", "to"];
const WEIGHT: &[&str] = &["weight", "synapses", "count", "strength"];
/// Enough to list in a message or to offer as buttons.
const MOST_TYPES: usize = 9;

/// Which column holds what.
pub struct Columns<'a> {
    ends: [usize; 2],
    weight: Option<usize>,
    kind: Option<usize>,
    /// Columns at the left that the header leaves unnamed, as R does its row names.
    unnamed: usize,
    /// The row that no other may be longer than.
    model: &'a Row,
    first: &'a Row,
}

impl<'a> Columns<'a> {
    /// `None` if the table is not an edge list.
    pub fn find(table: &'a Table, format: Format) -> Result<Option<Self>, Fault> {
        if format == Format::Dense {
            return Ok(None);
        }
        // A dense table of two populations called pre and post repeats those names down its side.
        let is_dense = |header: &Row, below: &[Row]| {
            let is_side =
                |row: &Row| is_word(row.cell(0)) && header.cells.iter().any(|cell| cell == row.cell(0));
            format == Format::Auto && !below.is_empty() && below.iter().all(is_side)
        };
        // The last such row of the first few, since a title can have "from" and "to" among its words.
        let named = table.head.iter().enumerate().rev().find_map(|(place, row)| {
            let ends = [find_end(row, SOURCE)?, find_end(row, TARGET)?];
            let is_above_data = !table.head[..place]
                .iter()
                .any(|above| above.width() == row.width() && is_named_or_edge(above));
            (ends[0] != ends[1] && is_above_data && (place == 0 || row.count(is_number) == 0))
                .then_some((place, ends))
        });
        if let Some((place, ends)) =
            named.filter(|&(place, _)| !is_dense(&table.head[place], &table.head[place + 1..]))
        {
            return Self::under_header(table, place, ends).map(Some);
        }
        let layout = match Layout::of(table) {
            Ok(layout) => layout,
            Err(_) if format == Format::Edges => {
                Layout { header: None, titles: Vec::new(), body: &table.head }
            }
            Err(fault) => return Err(fault + ", or an edge list whose header names source and target"),
        };
        // A row above the edges that is like them but for its weight is a damaged edge, and not a header.
        let shares_a_neuron = |row: &&Row| {
            let is_end =
                |name: &str| layout.body.iter().any(|edge| edge.cell(0) == name || edge.cell(1) == name);
            row.width() < 4 && is_word(row.cell(0)) && (is_end(row.cell(0)) || is_end(row.cell(1)))
        };
        let model = layout.body.iter().find(|row| is_edge(row)).unwrap_or(layout.typical());
        let first = layout.header.filter(shares_a_neuron).unwrap_or(&layout.body[0]);
        if format == Format::Auto
            && (!is_edge(model)
                || layout.body.len() > 3 * layout.body.iter().filter(|row| is_edge(row)).count()
                || layout.header.is_some_and(|row| is_dense(row, layout.body)))
        {
            return Ok(None);
        }
        table.skip(&layout.titles);
        if let Some(header) = layout.header {
            let names = some_of(header.cells.iter().take(3));
            table.warn(format!("The columns {names} were read as source, target and weight, in that order."));
        }
        if stands_for_number(model.cell(3)) || layout.header.is_some_and(|header| header.cell(0).is_empty()) {
            let problem = "makes it unclear which columns to read; allowed: source, target and weight, or a header with those names";
            return Err(table.refuse(model, model.width().min(4) - 1, problem));
        }
        let weight = layout.body.iter().any(|row| row.width() > 2).then_some(2);
        Ok(Some(Self { ends: [0, 1], weight, kind: None, unnamed: 0, model, first }))
    }

    fn under_header(table: &'a Table, place: usize, ends: [usize; 2]) -> Result<Self, Fault> {
        let (header, mut body) = (&table.head[place], &table.head[place + 1..]);
        let mut titles: Vec<_> = table.head[..place].iter().collect();
        titles
            .extend(body.split_off(..usize::from(body.first().is_some_and(holds_units))).unwrap_or_default());
        table.skip(&titles);
        let no_edges =
            || format!("no edge follows the header in line {}; allowed: one or more", table.line(header));
        let first = body.first().ok_or_else(no_edges)?;
        let is_wider = body.iter().all(|row| row.width() == header.width() + 1);
        let unnamed =
            usize::from(is_wider && table.separator != b',' && counts_up(body.iter().map(|row| row.cell(0))));
        let (mut weight, kind) = (find_name(header, WEIGHT), find_name(header, &["type"]));
        for column in ends.into_iter().chain(weight) {
            let is_twin = |&other: &usize| header.cell(other).eq_ignore_ascii_case(header.cell(column));
            if let Some(twin) = (column + 1..header.width()).find(is_twin) {
                return Err(table.refuse(header, twin, "names two columns; allowed: one of each"));
            }
        }
        if weight.is_none() {
            let is_other = |&column: &usize| {
                !ends.contains(&column) && Some(column) != kind && !is_index(header.cell(column))
            };
            let is_numeric = |&column: &usize| {
                2 * body.iter().filter(|row| is_number(row.cell(column + unnamed))).count() >= body.len()
            };
            let numeric: Vec<_> = (0..header.width()).filter(is_other).filter(is_numeric).collect();
            let names = some_of(numeric.iter().map(|&column| header.cell(column)));
            match numeric[..] {
                [] => {}
                [_] => table.warn(format!(
                    "No column is called weight, so the column {names} was read as the weights."
                )),
                [_, second, ..] => {
                    let problem = format!(
                        "is one of several columns of numbers ({names}); allowed: one, or one called weight"
                    );
                    return Err(table.refuse(header, second, &problem));
                }
            }
            weight = numeric.first().copied();
        }
        Ok(Self { ends, weight, kind, unnamed, model: if unnamed > 0 { first } else { header }, first })
    }
}

fn is_edge(row: &Row) -> bool {
    row.width() == 3
        && !is_number(row.cell(0))
        && is_word(row.cell(1))
        && stands_for_number(row.cell(2))
        && !row.cell(0).is_empty()
}

fn is_named_or_edge(row: &Row) -> bool {
    is_edge(row) || (find_name(row, SOURCE).is_some() && find_name(row, TARGET).is_some())
}

/// pandas leaves its index unnamed, and calls it `Unnamed: 0` after reading it back.
fn is_index(name: &str) -> bool {
    name.is_empty() || name.starts_with("Unnamed: ")
}

fn find_name(header: &Row, names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name)))
}

/// By its name, or as the only column with that word in its name, like `pre_root_id`.
fn find_end(header: &Row, names: &[&str]) -> Option<usize> {
    let has_word = |cell: &str| {
        cell.split(['_', ' ', '.']).any(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
    };
    let mut columns = (0..header.width()).filter(|&column| has_word(header.cell(column)));
    find_name(header, names).or_else(|| columns.next().filter(|_| columns.next().is_none()))
}

pub fn read(table: &Table, columns: &Columns, edge_type: &str) -> Result<Matrix, Fault> {
    let (mut labels, mut places, mut types) = (Vec::new(), HashMap::new(), Vec::new());
    // Each source's outgoing weights, as far as its last target so far.
    let mut outgoing: Vec<Vec<f64>> = Vec::new();
    let fold = |cell: &str| text::label(cell).to_lowercase();
    let wanted = fold(edge_type);
    for row in table.rows_from(columns.first.start) {
        if row.width() > columns.model.width() {
            return Err(table.refuse_width(&row, columns.model));
        }
        let ends = columns.ends.map(|column| column + columns.unnamed);
        if let Some(&column) = ends.iter().find(|&&column| row.cell(column).is_empty()) {
            return Err(table.refuse(
                &row,
                column,
                "names no neuron; allowed: a source and a target in every row",
            ));
        }
        if let Some(kind) = columns.kind.map(|column| fold(row.cell(column + columns.unnamed))) {
            let is_kept = wanted.is_empty() || kind == wanted;
            if types.len() < MOST_TYPES && !kind.is_empty() && !types.contains(&kind) {
                types.push(kind);
            }
            if !is_kept {
                continue;
            }
        }
        let weight = columns.weight.map_or(Ok(1.0), |column| table.number(&row, column + columns.unnamed))?;
        let [source, target] = ends.map(|column| {
            *places.entry(neuron_name(row.cell(column))).or_insert_with_key(|label| {
                labels.push(label.clone());
                labels.len() - 1
            })
        });
        if labels.len() > MOST_NEURONS {
            let problem =
                format!("is one neuron too many; allowed: up to {} neurons", human::count(MOST_NEURONS));
            return Err(table.refuse(&row, ends[usize::from(source < MOST_NEURONS)], &problem));
        }
        outgoing.resize(labels.len(), Vec::new());
        if outgoing[source].len() <= target {
            outgoing[source].resize(labels.len(), 0.0);
        }
        outgoing[source][target] += weight;
    }
    warn_of_lookalikes(table, &labels);
    let weights =
        Weights::from_fn(labels.len(), |target, source| outgoing[source].get(target).copied().unwrap_or(0.0));
    Ok(Matrix { weights, labels, form: Form::Edges(types), warnings: Vec::new() })
}

/// A numbered neuron is the same one when a program has written its number as `7.0` or `7.000e+00`.
fn neuron_name(cell: &str) -> String {
    let is_float = cell.ends_with(".0") || (cell.contains('.') && cell.contains("e+"));
    match cell.parse::<f64>() {
        Ok(id) if is_float && id.fract() == 0.0 && id.abs() < 1e15 => (id as i64).to_string(),
        _ => text::label(cell),
    }
}

fn warn_of_lookalikes(table: &Table, labels: &[String]) {
    let mut seen = HashMap::new();
    for (place, label) in labels.iter().enumerate() {
        if let Some(other) = seen.insert(label.trim_end_matches('.').to_lowercase(), place) {
            let (one, other) = (Error::quote(&labels[other]), Error::quote(label));
            return table.warn(format!(
                "{one} and {other} were read as two neurons, since labels must match exactly."
            ));
        }
    }
}
