//! How a matrix is read: a link's choices, and the form that the file had.

use crate::is_auto;
use serde::{Deserialize, Serialize};

/// The link keys of the same names.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MatrixKeys {
    pub format: Format,
    pub rows: Rows,
    pub source_column: String,
    pub target_column: String,
    pub weight_column: String,
    pub sign_column: String,
    pub negative: String,
    pub edge_type: String,
    pub mirror: Mirror,
    pub missing: Missing,
    pub skip_columns: String,
}

impl MatrixKeys {
    /// Whether they say that the file is an edge list.
    pub(super) fn make_edges(&self) -> bool {
        self.format == Format::Edges || !is_auto(&self.source_column) || !is_auto(&self.target_column)
    }

    /// Whether they speak of columns, so that an array must be read as a table.
    pub(super) fn make_a_table(&self) -> bool {
        self.make_edges() || !self.skip_columns.is_empty()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Format {
    #[default]
    Auto,
    Dense,
    Edges,
}

/// Whose weights a row of a square table holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Rows {
    #[default]
    Auto,
    Target,
    Source,
}

/// Which connections get their reverse where it is absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Mirror {
    /// Those that the file calls undirected.
    #[default]
    Auto,
    All,
    None,
    /// Those, and gap junctions.
    Electrical,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Missing {
    #[default]
    Refuse,
    Zero,
}

/// What the file turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Form {
    RowsAreTargets,
    RowsAreSources,
    Edges,
}
