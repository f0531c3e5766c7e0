//! A weight matrix from a file of any form.

mod dense;
mod edges;
mod frame;
mod keys;
mod roles;
mod signs;
mod square;

pub use keys::{Form, Format, MatrixKeys, Mirror, Missing, Rows};
pub use roles::names_ends;

use crate::fault::Fault;
use crate::forms::Data;
use crate::is_auto;
use crate::report::Report;
use homeolab_schema::{Error, Menu};
use serde::{Deserialize, Serialize};
use square::Square;

#[derive(Debug, Serialize, Deserialize)]
pub struct Matrix {
    pub size: usize,
    /// Each source's outgoing weights in turn.
    pub outgoing: Vec<f64>,
    /// One for each neuron, or none.
    pub labels: Vec<String>,
    pub form: Form,
}

pub fn read(data: Data, keys: &MatrixKeys, report: &mut Report) -> Result<Matrix, Fault> {
    let is_told =
        keys.format == Format::Edges || !is_auto(&keys.source_column) || !is_auto(&keys.target_column);
    let found = match data {
        Data::Array(array) if !is_told => {
            layout_menu(report, false);
            refuse_edge_keys(keys).and_then(|()| dense::from_array(&array, keys, report))
        }
        data => {
            let grid = data.into_grid()?;
            if matches!(&grid.head[..], [only] if names_ends(only.cells.iter())) {
                return Err("no edge follows the header; allowed: one or more".into());
            }
            grid.reporting(report, |report| {
                let columns =
                    (keys.format != Format::Dense).then(|| roles::columns(&grid, keys, is_told)).flatten();
                layout_menu(report, columns.is_some());
                match columns {
                    Some(columns) => edges::read(&columns, keys, report),
                    None => dense::from_grid(&grid, keys, report)
                        .and_then(|found| refuse_edge_keys(keys).map(|()| found)),
                }
            })
        }
    };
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
    let (mut square, labels, form): (Square, _, _) = found?;
    if keys.mirror == Mirror::All {
        square.mirror();
    } else if keys.mirror == Mirror::Auto && square.is_triangular() {
        report.warnings.push(
            "No chain of connections closes a loop, as when a file fills only one triangle of a symmetric matrix. If \
             its connections run both ways, set mirror to true."
                .into(),
        );
    }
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
    Ok(Matrix { size: square.size(), outgoing: square.into_outgoing(), labels, form })
}

fn layout_menu(report: &mut Report, is_edges: bool) {
    let mut menu = Menu::new("Layout");
    let cleared = ["source_column", "target_column", "weight_column", "sign_column"].map(|key| (key, "auto"));
    menu.add("square table", &[&cleared[..], &[("edge_type", ""), ("format", "dense")]].concat(), !is_edges);
    menu.add("edge list", &[("format", "edges")], is_edges);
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
