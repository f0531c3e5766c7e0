//! A weight matrix from a file of any form.

mod corner;
mod dense;
mod edge_types;
mod edges;
mod frame;
mod keys;
pub mod long;
mod neurons;
mod roles;
mod signs;
mod weight;

pub use keys::{Form, Format, MatrixKeys, Mirror, Missing, Rows};
pub use roles::names_ends;

use crate::fault::Fault;
use crate::forms::{Array, Data};
use crate::grid::{Columns, Grid};
use crate::is_auto;
use crate::limits::check_connections;
use crate::report::Report;
use edges::EdgeList;
use homeolab_connections::Connections;
use homeolab_schema::{Error, Menu};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Debug, Serialize, Deserialize)]
pub struct Matrix {
    pub connections: Arc<Connections>,
    /// One for each neuron, or none.
    pub labels: Vec<String>,
    pub form: Form,
}

pub fn read(data: Data, keys: &MatrixKeys, report: &mut Report) -> Result<Matrix, Fault> {
    let found = match data {
        Data::Array(array) if !keys.make_a_table() => from_array(array, keys, report),
        data => {
            let grid = data.into_grid()?;
            grid.reporting(report, |report| from_grid(&grid, keys, report))
        }
    };
    conclude(found, keys, report)
}

fn from_array(array: Array, keys: &MatrixKeys, report: &mut Report) -> Result<Matrix, Fault> {
    layout_menu(report, Some(false));
    refuse_edge_keys(keys).and_then(|()| dense::from_array(array, keys, report))
}

/// `None` if the table is no edge list.
fn edge_columns<'a>(grid: &'a Grid, keys: &MatrixKeys) -> Option<Columns<'a>> {
    (keys.format != Format::Dense).then(|| roles::columns(grid, keys, keys.make_edges())).flatten()
}

fn from_grid(grid: &Grid, keys: &MatrixKeys, report: &mut Report) -> Result<Matrix, Fault> {
    if matches!(&grid.head[..], [only] if names_ends(only.cells.iter())) {
        return Err("no edge follows the header; allowed: one or more".into());
    }
    if let Some(table) = edge_columns(grid, keys) {
        layout_menu(report, Some(true));
        let mut list = EdgeList::new(&table, keys, report)?;
        list.take_last_piece(grid, table.layout.body[0].start)?;
        return list.finish(report);
    }
    let is_open = keys.format == Format::Auto && keys.rows == Rows::Auto && roles::may_be_three_edges(grid);
    layout_menu(report, (!is_open).then_some(false));
    let found = dense::from_grid(grid, keys, report)?;
    if is_open {
        let problem = "its three rows could be a square table, or three edges between numbered neurons; allowed: \
                       format set to dense or to edges";
        return Err(Fault::from(problem).settled_by("format"));
    }
    refuse_edge_keys(keys).map(|()| found)
}

/// Applies the keys that hold for every form, and adds their menus.
fn conclude(found: Result<Matrix, Fault>, keys: &MatrixKeys, report: &mut Report) -> Result<Matrix, Fault> {
    if keys.missing == Missing::Zero
        || found.as_ref().is_err_and(|fault| fault.blame == crate::fault::Blame::Choice("missing"))
    {
        let chosen = if keys.missing == Missing::Zero { "zero" } else { "refuse" };
        report.setting(
            "Missing values",
            "missing",
            &[("are refused", "refuse"), ("are no connection", "zero")],
            chosen,
        );
    }
    let Matrix { mut connections, labels, form } = found?;
    if keys.mirror == Mirror::All {
        connections = connections.mirrored().into();
    } else if keys.mirror == Mirror::Auto && connections.is_triangular() {
        report.warnings.push(
            "No chain of connections closes a loop, as when a file fills only one triangle of a symmetric matrix. If \
             its connections run both ways, set mirror to true."
                .into(),
        );
    }
    check_connections(connections.count() as u64)?;
    let choices = [
        ("as the file says", "auto", Mirror::Auto),
        ("add for all", "true", Mirror::All),
        ("add for gap junctions", "electrical", Mirror::Electrical),
        ("add none", "false", Mirror::None),
    ];
    let mut menu = Menu::new("Reverse connections");
    for (label, value, mirror) in
        choices.into_iter().filter(|choice| form == Form::Edges || choice.2 != Mirror::Electrical)
    {
        menu.add(label, &[("mirror", value)], keys.mirror == mirror);
    }
    report.preview.settings.push(menu);
    Ok(Matrix { connections, labels, form })
}

/// `is_edges` is `None` while the choice is owed.
fn layout_menu(report: &mut Report, is_edges: Option<bool>) {
    let mut menu = Menu::new("Layout");
    let cleared = ["source_column", "target_column", "weight_column", "sign_column"].map(|key| (key, "auto"));
    menu.add(
        "square table",
        &[&cleared[..], &[("edge_type", ""), ("format", "dense")]].concat(),
        is_edges == Some(false),
    );
    menu.add("edge list", &[("format", "edges"), ("skip_columns", "")], is_edges == Some(true));
    report.preview.settings.push(menu);
}

/// A key that has no effect would leave its reader with a wrong belief.
fn refuse_edge_keys(keys: &MatrixKeys) -> Result<(), Fault> {
    let given = [
        ("edge_type", &keys.edge_type),
        ("source_column", &keys.source_column),
        ("target_column", &keys.target_column),
        ("weight_column", &keys.weight_column),
        ("sign_column", &keys.sign_column),
    ];
    given.into_iter().find(|(_, value)| !is_auto(value)).map_or(Ok(()), |(key, value)| {
        let cause = "is for an edge list, but the file was read as a square table";
        Err(Fault::of_key(
            key,
            format!("{} {cause}; allowed: nothing, or format set to edges", Error::quote(value)),
        ))
    })
}
