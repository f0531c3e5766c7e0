//! Results as CSV and JSON. `docs/shell.md` describes the columns.

mod field;
mod json;
mod tidy;
mod wide;

pub use field::text as csv_field;
pub use json::result_json;
pub use tidy::{link_in_csv, tidy_csv};
pub use wide::{samples_csv, table_csv};
