//! The reading of one weight.

use crate::Missing;
use crate::fault::Fault;
use crate::grid::number::{is_dash, is_gap};
use crate::grid::{Grid, Row};

pub const NO_WEIGHT: &str =
    "is not a number; allowed: a finite number, or missing set to zero to read it as no connection";

pub fn read(grid: &Grid, row: &Row, column: usize, missing: Missing) -> Result<f64, Fault> {
    let cell = row.cell(column);
    // Most weights are counts, whose reading depends on nothing else in the file.
    if let Ok(count) = cell.parse::<i32>() {
        return Ok(count.into());
    }
    match missing {
        _ if !is_gap(cell) && !is_dash(cell) => grid.number(row, column),
        Missing::Zero => Ok(0.0),
        Missing::Refuse => Err(grid.refuse(row, column, NO_WEIGHT).settled_by("missing")),
    }
}
