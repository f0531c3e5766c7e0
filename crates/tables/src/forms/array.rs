//! Numbers in a shape that their file declares.

use crate::fault::Fault;
use crate::grid::Grid;
use crate::{MOST_NEURONS, counted};
use homeolab_schema::human;

const MOST_ENTRIES: usize = MOST_NEURONS * MOST_NEURONS;

#[derive(Clone)]
pub struct Array {
    pub rows: usize,
    pub columns: usize,
    /// Row, column and value. Repeats add up, and what is absent is 0. So memory follows the file, not its claims.
    sparse: Vec<(u32, u32, f64)>,
    /// Row by row, unless the array is sparse.
    dense: Vec<f64>,
}

/// A variable of an archive. One that cannot be read leaves the others readable.
pub type Named = (String, Result<Array, Fault>);

impl Array {
    /// All zero.
    pub fn new(rows: u64, columns: u64) -> Result<Self, Fault> {
        if rows.max(1).saturating_mul(columns.max(1)) > MOST_ENTRIES as u64 {
            let most = human::count(MOST_NEURONS);
            let allowed = format!("as many numbers as 1 to {most} neurons have weights");
            return Err(format!("the array is too large, at {rows} by {columns}; allowed: {allowed}").into());
        }
        Ok(Self { rows: rows as usize, columns: columns as usize, sparse: Vec::new(), dense: Vec::new() })
    }

    /// `values` run along the rows, or else down the columns.
    pub fn filled(self, values: Vec<f64>, is_by_column: bool) -> Result<Self, Fault> {
        if values.len() != self.len() {
            let (found, wanted) = (counted(values.len(), "number"), human::count(self.len()));
            return Err(
                format!("the array has {found} where it declares {wanted}; allowed: a whole array").into()
            );
        }
        let turned = |index: usize| values[index % self.columns * self.rows + index / self.columns];
        let dense = if is_by_column { (0..values.len()).map(turned).collect() } else { values };
        Ok(Self { dense, ..self })
    }

    pub fn add(&mut self, row: f64, column: f64, value: f64) -> Result<(), Fault> {
        if !((0.0..self.rows as f64).contains(&row) && (0.0..self.columns as f64).contains(&column)) {
            return Err("an entry lies outside the array; allowed: a file that is not damaged".into());
        }
        self.sparse.push((row as u32, column as u32, value));
        Ok(())
    }

    /// Adds compressed rows or columns: `starts` says where each line begins in `places` and `values`.
    pub fn add_compressed(
        &mut self,
        [starts, places, values]: [&[f64]; 3],
        is_by_column: bool,
    ) -> Result<(), Fault> {
        let damaged = "the sparse array does not fit its own index; allowed: a file that is not damaged";
        let lines = if is_by_column { self.columns } else { self.rows };
        if starts.len() != lines + 1 || !starts.is_sorted() {
            return Err(damaged.into());
        }
        for (line, ends) in starts.windows(2).enumerate() {
            for entry in ends[0] as usize..ends[1] as usize {
                let (&place, &value) = places.get(entry).zip(values.get(entry)).ok_or(damaged)?;
                let (row, column) = if is_by_column { (place, line as f64) } else { (line as f64, place) };
                self.add(row, column, value)?;
            }
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows * self.columns
    }

    pub fn is_vector(&self) -> bool {
        self.rows.min(self.columns) == 1 && self.dense.len() > 1
    }

    /// Row by row.
    pub fn values(&self) -> Vec<f64> {
        let mut values = self.dense.clone();
        values.resize(self.len(), 0.0);
        for &(row, column, value) in &self.sparse {
            values[row as usize * self.columns + column as usize] += value;
        }
        values
    }

    pub fn to_grid(&self) -> Result<Grid, Fault> {
        let values = self.values();
        Grid::from_rows(values.chunks(self.columns.max(1)).map(|row| row.iter().map(written).collect()))
    }
}

/// Reads back as the same number, and as the same name if it is a neuron's.
fn written(x: &f64) -> String {
    if (1e-5..1e15).contains(&x.abs()) || *x == 0.0 { x.to_string() } else { format!("{x:e}") }
}

pub fn side_by_side(vectors: &[(String, Array)]) -> Result<Grid, Fault> {
    let header = vectors.iter().map(|(name, _)| name.clone()).collect();
    let row = |index| vectors.iter().map(|(_, vector)| written(&vector.dense[index])).collect();
    Grid::from_rows([header].into_iter().chain((0..vectors[0].1.len()).map(row)))
}
