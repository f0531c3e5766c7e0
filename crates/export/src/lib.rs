//! Results as CSV. `docs/shell.md` describes the columns.

mod field;
mod tidy;
mod wide;

pub use field::text as csv_field;
pub use tidy::tidy_csv;
pub use wide::samples_csv;
