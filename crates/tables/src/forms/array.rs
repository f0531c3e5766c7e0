//! Numbers in a shape that their file declares.

use crate::fault::Fault;
use crate::grid::Grid;
use crate::limits::{MOST_DENSE_NEURONS, MOST_NEURONS};
use homeolab_connections::{Builder, Connection, Connections};
use homeolab_schema::human;
use std::sync::Arc;

/// Of an array that is read as a table.
const MOST_CELLS: usize = 4_000_000;

#[derive(Clone, Copy)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
}

/// Its clones share the numbers.
#[derive(Clone)]
pub struct Array {
    pub shape: Shape,
    cells: Cells,
    /// The names of a sparse matrix's neurons, if its file has any.
    pub labels: Vec<String>,
    /// What a table would have in its corner, such as `pre/post`.
    pub corner: String,
}

#[derive(Clone)]
enum Cells {
    ByRow(Arc<Vec<f64>>),
    ByColumn(Arc<Vec<f64>>),
    /// Filled up to a square, with a row of the array for each target.
    Sparse(Arc<Connections>),
}

/// A variable of an archive. One that cannot be read leaves the others readable.
pub type Named = (String, Result<Array, Fault>);

pub fn too_large(size: &str) -> Fault {
    let [dense, sparse] = [MOST_DENSE_NEURONS, MOST_NEURONS].map(human::count);
    let allowed = format!("the weights of 1 to {dense} neurons, or of up to {sparse} in a sparse matrix");
    Fault::from(format!("the array is too large{size}; allowed: {allowed}")).unread()
}

fn outside() -> Fault {
    "the sparse array does not fit its own index; allowed: a file that is not damaged".into()
}

impl Shape {
    pub fn of_full(rows: u64, columns: u64) -> Result<Self, Fault> {
        let cells = rows.max(1).saturating_mul(columns.max(1));
        Self::checked(rows, columns, cells <= (MOST_DENSE_NEURONS * MOST_DENSE_NEURONS) as u64)
    }

    pub fn of_sparse(rows: u64, columns: u64) -> Result<Self, Fault> {
        Self::checked(rows, columns, rows.max(columns) <= MOST_NEURONS as u64)
    }

    fn checked(rows: u64, columns: u64, fits: bool) -> Result<Self, Fault> {
        if !fits {
            return Err(too_large(&format!(", at {rows} by {columns}")));
        }
        Ok(Self { rows: rows as usize, columns: columns as usize })
    }

    pub fn cells(self) -> u64 {
        self.rows as u64 * self.columns as u64
    }

    fn side(self) -> usize {
        self.rows.max(self.columns)
    }

    fn with(self, cells: Cells) -> Array {
        Array { shape: self, cells, labels: Vec::new(), corner: String::new() }
    }

    /// `values` has one for each cell, along the rows or else down the columns.
    pub fn filled(self, values: Vec<f64>, is_by_column: bool) -> Array {
        self.with(if is_by_column { Cells::ByColumn(values.into()) } else { Cells::ByRow(values.into()) })
    }

    /// With a row as the target of each entry.
    pub fn built(self, entries: Builder) -> Array {
        self.with(Cells::Sparse(entries.finish(self.side()).into()))
    }

    pub fn by_coordinates(self, rows: Vec<u32>, columns: Vec<u32>, values: Vec<f64>) -> Result<Array, Fault> {
        let fits = |places: &[u32], count| {
            places.len() == values.len() && places.iter().all(|&place| (place as usize) < count)
        };
        if !fits(&rows, self.rows) || !fits(&columns, self.columns) {
            return Err(outside());
        }
        let mut entries = Builder::default();
        for ((row, column), weight) in rows.into_iter().zip(columns).zip(values) {
            entries.add(Connection { target: row as usize, source: column as usize, weight });
        }
        Ok(self.built(entries))
    }

    /// From compressed rows or columns: `starts` says where each line begins in `places` and `values`.
    pub fn compressed(
        self,
        mut starts: Vec<u32>,
        places: Vec<u32>,
        values: Vec<f64>,
        is_by_column: bool,
    ) -> Result<Array, Fault> {
        let lines = if is_by_column { self.columns } else { self.rows };
        if starts.len() != lines + 1 {
            return Err(outside());
        }
        starts.resize(self.side() + 1, starts[lines]);
        let matrix = Connections::from_rows(starts, places, values).ok_or_else(outside)?;
        Ok(self.with(Cells::Sparse(if is_by_column { matrix.transposed() } else { matrix }.into())))
    }
}

impl Array {
    pub fn at(&self, row: usize, column: usize) -> f64 {
        match &self.cells {
            Cells::ByRow(values) => values[row * self.shape.columns + column],
            Cells::ByColumn(values) => values[column * self.shape.rows + row],
            Cells::Sparse(matrix) => matrix.at(row, column),
        }
    }

    /// The number of its entries, if it is a full row or column of several.
    pub fn vector_length(&self) -> Option<usize> {
        let Shape { rows, columns } = self.shape;
        let is_full = !matches!(self.cells, Cells::Sparse(_));
        (is_full && rows.min(columns) == 1 && rows != columns).then_some(rows.max(columns))
    }

    /// Of a square array, with a row for each target.
    pub fn connections(&self) -> Arc<Connections> {
        match &self.cells {
            Cells::Sparse(matrix) => Arc::clone(matrix),
            _ => Connections::from_fn(self.shape.rows, |row, column| self.at(row, column)).into(),
        }
    }

    pub fn to_grid(&self) -> Result<Grid, Fault> {
        let Shape { rows, columns } = self.shape;
        check_table(self.shape.cells())?;
        Grid::from_rows(
            (0..rows).map(|row| (0..columns).map(|column| written(self.at(row, column))).collect()),
        )
    }
}

fn check_table(cells: u64) -> Result<(), Fault> {
    if cells <= MOST_CELLS as u64 {
        return Ok(());
    }
    Err(format!("the array is too large for a table; allowed: up to {} numbers", human::count(MOST_CELLS))
        .into())
}

/// Reads back as the same number, and as the same name if it is a neuron's.
fn written(x: f64) -> String {
    if (1e-5..1e15).contains(&x.abs()) || x == 0.0 { x.to_string() } else { format!("{x:e}") }
}

/// Of vectors of one length.
pub fn side_by_side(vectors: &[(String, Array)]) -> Result<Grid, Fault> {
    let length = vectors[0].1.shape.side();
    check_table(length as u64 * vectors.len() as u64)?;
    let entry = |vector: &Array, index| {
        if vector.shape.rows == 1 { vector.at(0, index) } else { vector.at(index, 0) }
    };
    let header = vectors.iter().map(|(name, _)| name.clone()).collect();
    let row = |index| vectors.iter().map(|(_, vector)| written(entry(vector, index))).collect();
    Grid::from_rows([header].into_iter().chain((0..length).map(row)))
}
