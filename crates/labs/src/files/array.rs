//! Files that declare their own shape.

use super::{Fault, market, npy, text};

/// Refuses a number of rows and columns. It is asked before any memory is taken for them.
pub type ShapeCheck<'a> = &'a dyn Fn(usize, usize) -> Result<(), Fault>;

pub struct Array {
    pub rows: usize,
    pub columns: usize,
    /// Row by row.
    pub values: Vec<f64>,
}

impl Array {
    /// `None` if the file is neither `.npy` nor Matrix Market.
    pub fn read(bytes: &[u8], check: ShapeCheck) -> Result<Option<Self>, Fault> {
        if let Some(rest) = bytes.strip_prefix(b"\x93NUMPY") {
            return npy::read(rest, check).map(Some);
        }
        let start = text::decode(&bytes[..bytes.len().min(200)]).unwrap_or_default();
        match text::trim(&start)
            .to_ascii_lowercase()
            .trim_start_matches('%')
            .starts_with("matrixmarket matrix")
        {
            true => market::read(&text::decode(bytes)?, check).map(Some),
            false => Ok(None),
        }
    }

    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: vec![0.0; rows * columns] }
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.columns + column]
    }
}

/// A declared size. One too large for `u32` reads as the largest, on every platform.
pub fn read_size(digits: &str) -> Option<usize> {
    let is_digits = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| digits.parse().unwrap_or(u32::MAX) as usize)
}
