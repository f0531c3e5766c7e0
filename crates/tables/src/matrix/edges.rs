//! A list of connections, one a row.

use super::keys::Form;
use super::roles::Roles;
use super::signs::Signs;
use super::square::{self, Square, too_many};
use crate::fault::Fault;
use crate::grid::{Columns, Grid, Row};
use crate::report::Report;
use crate::{MOST_NEURONS, MatrixKeys, Mirror, is_total, names, some_of, text};
use homeolab_schema::{Error, Menu, human};
use std::collections::{BTreeSet, HashMap};

/// Enough to list in a menu.
const MOST_TYPES: usize = 30;
const GAP_JUNCTION: &[&str] = &["electrical", "gap", "gapjunction", "ej", "gj"];

/// The neurons in order of first appearance.
#[derive(Default)]
struct Neurons {
    labels: Vec<String>,
    places: HashMap<String, usize>,
}

impl Neurons {
    fn place(&mut self, label: String) -> usize {
        *self.places.entry(label).or_insert_with_key(|label| {
            self.labels.push(label.clone());
            self.labels.len() - 1
        })
    }

    fn read(&mut self, grid: &Grid, row: &Row, column: usize) -> Result<usize, Fault> {
        if row.cell(column).is_empty() {
            return Err(grid.refuse(
                row,
                column,
                "names no neuron; allowed: a source and a target in every row",
            ));
        }
        let place = self.place(square::neuron_name(grid, row, column)?);
        if place >= MOST_NEURONS {
            let problem =
                format!("is one neuron too many; allowed: up to {} neurons", human::count(MOST_NEURONS));
            return Err(grid.refuse(row, column, &problem));
        }
        Ok(place)
    }

    fn warn_of_lookalikes(&self, grid: &Grid) {
        let mut seen = HashMap::new();
        for label in &self.labels {
            if let Some(other) = seen.insert(label.trim_end_matches('.').to_lowercase(), label) {
                let (one, other) = (Error::quote(other), Error::quote(label));
                return grid.warn(format!(
                    "{one} and {other} were read as two neurons, since labels must match exactly."
                ));
            }
        }
    }
}

/// The values of the type column, and which of them `edge_type` keeps.
struct Types {
    /// As `edge_type` has it, which may be one type with a comma in its name.
    whole: String,
    wanted: Vec<String>,
    /// As the file first spells them.
    seen: Vec<String>,
    unmatched: Vec<String>,
}

fn folded(name: &str) -> String {
    text::label(name.trim()).to_lowercase()
}

impl Types {
    fn new(edge_type: &str) -> Self {
        let wanted: Vec<_> = edge_type.split(',').map(folded).filter(|name| !name.is_empty()).collect();
        Self { whole: folded(edge_type), unmatched: wanted.clone(), wanted, seen: Vec::new() }
    }

    fn keeps(&mut self, cell: &str) -> bool {
        let kind = folded(cell);
        if self.seen.len() < MOST_TYPES
            && !kind.is_empty()
            && !self.seen.iter().any(|seen| seen == cell || folded(seen) == kind)
        {
            self.seen.push(cell.to_owned());
        }
        self.unmatched.retain(|name| *name != kind && kind != self.whole);
        self.wanted.is_empty() || self.wanted.contains(&kind) || kind == self.whole
    }

    fn conclude(&self, grid: &Grid, report: &mut Report) -> Result<(), Fault> {
        if self.seen.len() > 1 || !self.wanted.is_empty() {
            let mut menu = Menu::new("Edges kept");
            menu.add("all", &[("edge_type", "")], self.wanted.is_empty());
            if self.wanted.len() > 1 {
                menu.add(&self.whole, &[("edge_type", &self.whole)], true);
            }
            self.seen
                .iter()
                .for_each(|kind| menu.add(kind, &[("edge_type", kind)], folded(kind) == self.whole));
            report.preview.settings.push(menu);
        }
        if let Some(name) = self.unmatched.first() {
            let allowed = if self.seen.is_empty() {
                "nothing, as the file has no type column".into()
            } else {
                some_of(&self.seen)
            };
            return Err(Fault::of_key(
                "edge_type",
                format!("{} matches no edge; allowed: {allowed}", Error::quote(name)),
            ));
        } else if self.seen.len() > 1 && self.wanted.is_empty() {
            grid.warn(format!(
                "Edges of the types {} were added up. Set edge_type to keep only some.",
                some_of(&self.seen)
            ));
        }
        Ok(())
    }
}

pub fn read(
    table: &Columns,
    keys: &MatrixKeys,
    report: &mut Report,
) -> Result<(Square, Vec<String>, Form), Fault> {
    let (grid, roles) = (table.layout.grid, Roles::of(table, keys));
    table.show(report, |column, menu| roles.fill_menu(table, column, menu));
    report.preview.settings.push(roles.weight_menu(table));
    let [source, target, weight_column, sign_column] = roles.settled()?;
    let ends = [source, target].map(|end| end.expect("settled roles have both ends"));
    let (mut neurons, mut types, mut signs) =
        (Neurons::default(), Types::new(&keys.edge_type), Signs::new(&keys.negative));
    if grid.nodes.len() > MOST_NEURONS {
        return Err(format!("the graph has {}", too_many(grid.nodes.len())).into());
    }
    for node in &grid.nodes {
        neurons.place(text::label(node));
    }

    let remarks: Vec<_> = roles.left_out(table).into_iter().chain(roles.kind).collect();
    let [mut directed, mut undirected, mut gaps] = [(); 3].map(|()| Square::default());
    let (mut rows, mut unread_signs) = (table.rows().peekable(), BTreeSet::new());
    while let Some(row) = rows.next().transpose()? {
        if rows.peek().is_none() && weight_column.is_some_and(|weight| sums_up(table, &row, ends, weight)) {
            grid.warn(format!(
                "Line {} ({}) holds the total of the weights, and was left out.",
                grid.line(&row),
                Error::quote(row.cell(0))
            ));
            break;
        } else if roles.kind.is_some_and(|column| !types.keeps(row.cell(column))) {
            continue;
        }
        let (source, target) = (neurons.read(grid, &row, ends[0])?, neurons.read(grid, &row, ends[1])?);
        let mut weight =
            weight_column.map_or(Ok(1.0), |column| square::weight(grid, &row, column, keys.missing))?;
        match sign_column {
            Some(column) => weight = signs.apply(grid, &row, column, weight)?,
            None => unread_signs
                .extend(remarks.iter().filter(|&&column| weight > 0.0 && signs.inhibits(row.cell(column)))),
        }
        let square = if remarks.iter().any(|&column| row.cell(column).eq_ignore_ascii_case("undirected")) {
            &mut undirected
        } else if roles.kind.is_some_and(|column| names::has_word(row.cell(column), GAP_JUNCTION)) {
            &mut gaps
        } else {
            &mut directed
        };
        square.add(source, target, weight);
    }
    types.conclude(grid, report)?;
    if neurons.labels.is_empty() {
        return Err("the list has no edge; allowed: one or more".into());
    }
    signs.tell(grid);
    neurons.warn_of_lookalikes(grid);
    if crate::is_auto(&keys.sign_column) && !unread_signs.is_empty() {
        let columns = names::titles(&table.names, &Vec::from_iter(unread_signs));
        grid.warn(format!("The column {columns} seems to say which edges inhibit, but their weights were read as positive. Set sign_column to use it."));
    }
    let spare = roles.spare_numbers(table);
    if crate::is_auto(&keys.weight_column) && !spare.is_empty() {
        let columns = names::titles(&table.names, &spare);
        grid.warn(format!(
            "The numbers in {columns} were left out. Set weight_column or sign_column to use them."
        ));
    }
    if crate::is_auto(&keys.weight_column) && weight_column.is_none() && !roles.left_out(table).is_empty() {
        grid.warn(
            "No column holds weights, so each row counts as 1. Set weight_column to choose one.".into(),
        );
    }
    mirror(grid, keys.mirror, &mut undirected, &mut gaps);
    undirected
        .connections()
        .chain(gaps.connections())
        .for_each(|(source, target, weight)| directed.add(source, target, weight));
    directed.grow_to(neurons.labels.len());
    Ok((directed, neurons.labels, Form::Edges))
}

/// Each kind is mirrored by itself, so that a chemical synapse does not stand in for the reverse of a gap junction.
fn mirror(grid: &Grid, mirror: Mirror, undirected: &mut Square, gaps: &mut Square) {
    if mirror != Mirror::None {
        undirected.mirror();
    }
    if mirror == Mirror::Electrical {
        gaps.mirror();
    } else if mirror == Mirror::Auto && 2 * gaps.one_way().count() > gaps.connections().count() {
        grid.warn(
            "Gap junctions conduct both ways, but most are listed once and were read as one-way. Set mirror to \
             electrical to add their reverse, or to true to add that of every connection."
                .into(),
        );
    }
}

/// Whether the last row lacks an end, or repeats one word for both, and holds the sum of the weights.
fn sums_up(table: &Columns, last: &Row, ends: [usize; 2], weight: usize) -> bool {
    let [source, target] = ends.map(|column| last.cell(column));
    let rows = || table.rows().flatten();
    let is_new = || rows().filter(|row| ends.iter().any(|&end| row.cell(end) == source)).count() == 1;
    (source.is_empty() || target.is_empty() || (source == target && is_new()))
        && is_total(&[rows().filter_map(|row| table.layout.grid.number(&row, weight).ok()).collect()])
}
