//! How large a model may be. Each limit is checked before the work that it bounds.

pub use homeolab_expr::limits::{NESTING, TEXT_BYTES};

pub const VARIABLES: usize = 500;
/// After repeated lines, sums and functions are written out.
pub const OPERATIONS: usize = 200_000;
pub const OUTPUTS: usize = 1000;
/// Of parameters, events and delayed terms.
pub const ROWS: usize = 5000;
/// Of the text after repetition: twenty letters for each operation.
pub const REPEATED_BYTES: usize = 20 * OPERATIONS;
/// Of a run and of its steps, so that their squares are still numbers.
pub const SHORTEST_TIME: f64 = 1e-100;
pub const LONGEST_TIME: f64 = 1e100;
