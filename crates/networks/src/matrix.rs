//! A small square matrix with every entry, for the methods that need them all.

use homeolab_connections::Connections;
use homeolab_core::algebra::{Lu, largest_size};

#[derive(Clone, Debug, PartialEq)]
pub struct DenseMatrix {
    size: usize,
    columns: Vec<f64>,
}

impl DenseMatrix {
    /// From `entry(row, column)`, which is asked column by column.
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut columns = Vec::with_capacity(size * size);
        for column in 0..size {
            columns.extend((0..size).map(|row| entry(row, column)));
        }
        Self { size, columns }
    }

    /// The weights among `members` alone, which must rise, with a row for each target.
    pub(crate) fn among(connections: &Connections, members: &[usize]) -> Self {
        let size = members.len();
        let mut columns = vec![0.0; size * size];
        for (row, &target) in members.iter().enumerate() {
            for input in connections.onto(target) {
                if let Ok(column) = members.binary_search(&input.source) {
                    columns[column * size + row] = input.weight;
                }
            }
        }
        Self { size, columns }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.columns[column * self.size + row]
    }

    pub(crate) fn column(&self, column: usize) -> &[f64] {
        &self.columns[column * self.size..][..self.size]
    }

    pub(crate) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.columns[column * self.size..][..self.size]
    }

    /// Column by column.
    pub(crate) fn entries(&self) -> &[f64] {
        &self.columns
    }

    pub(crate) fn entries_mut(&mut self) -> &mut [f64] {
        &mut self.columns
    }

    pub(crate) fn into_columns(self) -> Vec<f64> {
        self.columns
    }

    /// The largest size of an entry.
    pub(crate) fn largest(&self) -> f64 {
        largest_size(&self.columns)
    }

    /// `None` if the matrix is singular.
    pub(crate) fn inverse(&self) -> Option<Self> {
        let columns = Lu::new(self.size, self.columns.clone()).inverse()?;
        columns.iter().all(|x| x.is_finite()).then_some(Self { size: self.size, columns })
    }
}
