//! What is asked of the readers, and what they answer.

use crate::{Curve, Experiment, ExperimentKeys, Matrix, MatrixKeys, Subject, Table};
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
    Experiment(ExperimentKeys),
    /// Every row of a table of links, as it stands.
    Rows,
    /// What the file is about.
    Subject,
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
    Experiment(Experiment),
    Rows(Vec<Vec<String>>),
    Subject(Option<Subject>),
}
