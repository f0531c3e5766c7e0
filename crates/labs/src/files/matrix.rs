//! A weight matrix from a file of any form.

use homeolab_core::circuit::Weights;
use homeolab_schema::{Error, human};

use super::array::Array;
use super::table::Table;
use super::{Fault, check_size, counted, dense, edges, text};

pub const MOST_NEURONS: usize = 2000;

/// How the reader was told to take a text table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Auto,
    Dense,
    Edges,
}

/// What the file turned out to be.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// Rows and columns, of which the file does not say which are the sources.
    Dense,
    /// With the values of its `type` column.
    Edges(Vec<String>),
}

#[derive(Debug)]
pub struct Matrix {
    /// With the rows of a dense file as the targets.
    pub weights: Weights,
    /// One for each neuron, or none.
    pub labels: Vec<String>,
    pub form: Form,
    pub warnings: Vec<String>,
}

impl Matrix {
    /// Reads the parameter `matrix`. An `edge_type` that is not empty keeps only the edges of that type.
    pub fn read(bytes: &[u8], format: Format, edge_type: &str) -> Result<Self, Error> {
        let matrix =
            Self::read_any(bytes, format, edge_type).map_err(|fault| Error::new("matrix", &fault))?;
        let types = if let Form::Edges(types) = &matrix.form { &types[..] } else { &[] };
        if edge_type.is_empty() || (!types.is_empty() && matrix.weights.size() > 0) {
            return Ok(matrix);
        }
        let allowed = if types.is_empty() {
            "nothing, as the file has no type column".into()
        } else {
            super::some_of(types)
        };
        Err(Error::new(
            "edge_type",
            &format!("{} matches no edge; allowed: {allowed}", Error::quote(edge_type)),
        ))
    }

    fn read_any(bytes: &[u8], format: Format, edge_type: &str) -> Result<Self, Fault> {
        check_size(bytes)?;
        let is_square = &|rows: usize, columns: usize| match () {
            () if format == Format::Edges => {
                Err("the file holds an array, but format is edges; allowed: auto, dense".into())
            }
            () if rows.max(columns) > MOST_NEURONS => {
                Err(format!("the file declares {}", too_many(rows.max(columns))))
            }
            () if rows != columns || rows == 0 => Err(not_square(rows, columns)),
            () => Ok(()),
        };
        if let Some(array) = Array::read(bytes, is_square)? {
            let weights = Weights::from_fn(array.rows, |row, column| array.at(row, column));
            return Ok(Self { weights, labels: Vec::new(), form: Form::Dense, warnings: Vec::new() });
        }
        let table = Table::new(&text::decode(bytes)?)?;
        let matrix = match edges::Columns::find(&table, format)? {
            Some(columns) => edges::read(&table, &columns, edge_type)?,
            None => dense::read(&table)?,
        };
        Ok(Self { warnings: table.warnings.into_inner(), ..matrix })
    }
}

pub(super) fn too_many(neurons: usize) -> String {
    format!("{}; allowed: 1 to {}", counted(neurons, "neuron"), human::count(MOST_NEURONS))
}

pub(super) fn not_square(rows: usize, columns: usize) -> Fault {
    let (rows, columns) = (counted(rows, "row"), counted(columns, "column"));
    format!("the matrix has {rows} and {columns}; allowed: as many rows as columns, and at least one")
}
