//! What is asked of the readers, and what they answer.

use crate::{Curve, Matrix, Subject, Table};
use homeolab_schema::{Error, Preview};
use serde::{Deserialize, Serialize};

/// Here and in [`MatrixKeys`], a text that is empty or `auto` leaves the choice to the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// The parameter that holds the file, for refusals.
    pub param: String,
    pub sheet: String,
    pub wanted: Wanted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Wanted {
    Matrix(MatrixKeys),
    /// With the values of `fi_x` and `fi_y`.
    Curve {
        input: String,
        rate: String,
    },
    Table,
    /// Every row of a table of links, as it stands.
    Rows,
    /// What the file is about.
    Subject,
}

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

#[derive(Debug, Serialize, Deserialize)]
pub struct Reply {
    pub content: Result<Content, Error>,
    pub warnings: Vec<String>,
    /// As far as the file could be read, also if it was refused.
    pub preview: Preview,
}

/// One for each of [`Wanted`].
#[derive(Debug, Serialize, Deserialize)]
pub enum Content {
    Matrix(Matrix),
    Curve(Curve),
    Table(Table),
    Rows(Vec<Vec<String>>),
    Subject(Option<Subject>),
}
