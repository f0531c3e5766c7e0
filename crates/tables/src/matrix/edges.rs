//! A list of connections, one a row. A long one is taken a piece at a time.

use super::Matrix;
use super::edge_types::Types;
use super::keys::Form;
use super::neurons::Neurons;
use super::roles::Roles;
use super::signs::Signs;
use super::weight;
use crate::fault::Fault;
use crate::grid::{Columns, Grid, Row};
use crate::limits::check_connections;
use crate::report::Report;
use crate::{MatrixKeys, Mirror, is_auto, is_total, names};
use homeolab_connections::{Builder, Connection, Connections};
use homeolab_schema::Error;
use std::collections::BTreeSet;

pub struct EdgeList<'a> {
    /// Of the first piece, whose grid collects all warnings.
    table: &'a Columns<'a>,
    keys: &'a MatrixKeys,
    roles: Roles,
    ends: [usize; 2],
    weight_column: Option<usize>,
    sign_column: Option<usize>,
    /// The other columns, and those of them that seem to hold signs.
    remarks: Vec<usize>,
    unread_signs: BTreeSet<usize>,
    neurons: Neurons,
    types: Types,
    signs: Signs,
    directed: Builder,
    undirected: Builder,
    gap_junctions: Builder,
    /// Of the column of weights so far, as the file has it.
    total: f64,
}

impl<'a> EdgeList<'a> {
    pub fn new(table: &'a Columns<'a>, keys: &'a MatrixKeys, report: &mut Report) -> Result<Self, Fault> {
        let roles = Roles::of(table, keys);
        table.show(report, |column, menu| roles.fill_menu(table, column, menu));
        report.preview.settings.push(roles.weight_menu(table));
        if !keys.skip_columns.is_empty() {
            let problem = "it is for a square table, but the file was read as an edge list; allowed: nothing";
            return Err(Fault::of_key("skip_columns", problem.into()));
        }
        let [source, target, weight_column, sign_column] = roles.settled()?;
        table.layout.grid.skip(&table.layout.titles);
        Ok(Self {
            table,
            keys,
            ends: [source, target].map(|end| end.expect("settled roles have both ends")),
            weight_column,
            sign_column,
            remarks: roles.left_out(table).into_iter().chain(roles.kind).collect(),
            unread_signs: BTreeSet::new(),
            roles,
            neurons: Neurons::listed(&table.layout.grid.nodes)?,
            types: Types::new(&keys.edge_type),
            signs: Signs::new(&keys.negative),
            directed: Builder::default(),
            undirected: Builder::default(),
            gap_junctions: Builder::default(),
            total: 0.0,
        })
    }

    /// Takes the rows from `start` on, of a piece that is not the last.
    pub fn take_piece(&mut self, grid: &Grid, start: usize) -> Result<(), Fault> {
        const BATCH: usize = 128;
        let (mut rows, mut batch) = (grid.rows_from(start), vec![Row::default(); BATCH]);
        while batch.len() == BATCH {
            let count = batch.iter_mut().map_while(|row| rows.read_into(row).then_some(())).count();
            batch.truncate(count);
            let known = self.neurons.all_known((0..2 * count).map(|k| batch[k / 2].cell(self.ends[k % 2])));
            for (row, &known) in batch.iter().zip(known.as_chunks().0) {
                self.table.check_width(grid, row)?;
                self.take_row(grid, row, known)?;
            }
        }
        Ok(())
    }

    /// The last piece may end in a total and in notes.
    pub fn take_last_piece(&mut self, grid: &Grid, start: usize) -> Result<(), Fault> {
        let (mut rows, earlier) = (self.table.layout.rows_in(grid, start).peekable(), self.total);
        while let Some(row) = rows.next() {
            self.table.check_width(grid, &row)?;
            if rows.peek().is_none() && self.sums_up(grid, start, &row, earlier) {
                let (line, label) = (grid.line(&row), Error::quote(row.cell(0)));
                grid.warn(format!("Line {line} ({label}) holds the total of the weights, and was left out."));
            } else {
                self.take_row(grid, &row, [None; 2])?;
            }
        }
        Ok(())
    }

    /// Whether the last row lacks an end, or repeats a new word for both, and holds the sum of the weights.
    /// `earlier` is that of the pieces before this one.
    fn sums_up(&self, grid: &Grid, start: usize, last: &Row, earlier: f64) -> bool {
        let [source, target] = self.ends.map(|column| last.cell(column));
        let is_apart = source.is_empty()
            || target.is_empty()
            || (source == target && self.neurons.known(source).is_none());
        self.weight_column.is_some_and(|column| {
            let weights =
                self.table.layout.rows_in(grid, start).filter_map(|row| grid.number(&row, column).ok());
            is_apart && is_total(&[(earlier != 0.0).then_some(earlier).into_iter().chain(weights).collect()])
        })
    }

    /// `known` holds the places of its ends, if they have been looked up.
    fn take_row(&mut self, grid: &Grid, row: &Row, known: [Option<u32>; 2]) -> Result<(), Fault> {
        let kind = self.roles.kind.map(|column| self.types.of(row.cell(column)));
        if kind.is_some_and(|kind| !kind.is_kept) {
            self.total += self.weight_column.and_then(|column| grid.number(row, column).ok()).unwrap_or(0.0);
            return Ok(());
        }
        let mut place = |end: usize| match known[end] {
            Some(place) => Ok(place as usize),
            None => self.neurons.read(grid, row, self.ends[end]),
        };
        let (source, target) = (place(0)?, place(1)?);
        let mut weight = self
            .weight_column
            .map_or(Ok(1.0), |column| weight::read(grid, row, column, self.keys.missing))?;
        self.total += weight;
        let mut is_undirected = false;
        for &column in &self.remarks {
            is_undirected |= row.cell(column).eq_ignore_ascii_case("undirected");
            if self.sign_column.is_none() && weight > 0.0 && self.signs.inhibits(row.cell(column)) {
                self.unread_signs.insert(column);
            }
        }
        if let Some(column) = self.sign_column {
            weight = self.signs.apply(grid, row, column, weight)?;
        }
        check_connections(
            1 + (self.directed.count() + self.undirected.count() + self.gap_junctions.count()) as u64,
        )?;
        let connection = Connection { source, target, weight };
        if is_undirected {
            self.undirected.add(connection);
        } else if kind.is_some_and(|kind| kind.is_gap_junction) {
            self.gap_junctions.add(connection);
        } else {
            self.directed.add(connection);
        }
        Ok(())
    }

    fn warn_of_unread_columns(&self) {
        let (table, grid) = (self.table, self.table.layout.grid);
        if is_auto(&self.keys.sign_column) && !self.unread_signs.is_empty() {
            let columns = names::titles(&table.names, &Vec::from_iter(self.unread_signs.iter().copied()));
            grid.warn(format!("The column {columns} seems to say which edges inhibit, but their weights were read as positive. Set sign_column to use it."));
        }
        if !is_auto(&self.keys.weight_column) {
            return;
        }
        let spare = self.roles.spare_numbers(table);
        if !spare.is_empty() {
            let columns = names::titles(&table.names, &spare);
            grid.warn(format!(
                "The numbers in {columns} were left out. Set weight_column or sign_column to use them."
            ));
        }
        if self.weight_column.is_none() && !self.roles.left_out(table).is_empty() {
            grid.warn(
                "No column holds weights, so each row counts as 1. Set weight_column to choose one.".into(),
            );
        }
    }

    pub fn finish(self, report: &mut Report) -> Result<Matrix, Fault> {
        let (grid, size) = (self.table.layout.grid, self.neurons.count());
        self.types.conclude(grid, report)?;
        if size == 0 {
            return Err("the list has no edge; allowed: one or more".into());
        }
        self.signs.tell(grid);
        self.neurons.warn_of_lookalikes(grid);
        self.warn_of_unread_columns();
        let mut all = self.directed;
        for kind in
            mirrored(grid, self.keys.mirror, self.undirected.finish(size), self.gap_junctions.finish(size))
        {
            kind.iter().for_each(|connection| all.add(connection));
        }
        Ok(Matrix {
            connections: all.finish(size).into(),
            labels: self.neurons.into_labels(),
            form: Form::Edges,
        })
    }
}

/// Each kind is mirrored by itself, so that a chemical synapse does not stand in for the reverse of a gap junction.
fn mirrored(grid: &Grid, mirror: Mirror, undirected: Connections, gaps: Connections) -> [Connections; 2] {
    if mirror == Mirror::Auto && 2 * gaps.one_way().count() > gaps.count() {
        grid.warn(
            "Gap junctions conduct both ways, but most are listed once and were read as one-way. Set mirror to \
             electrical to add their reverse, or to true to add that of every connection."
                .into(),
        );
    }
    [
        if mirror == Mirror::None { undirected } else { undirected.mirrored() },
        if mirror == Mirror::Electrical { gaps.mirrored() } else { gaps },
    ]
}
