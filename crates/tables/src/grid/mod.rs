//! Rows of cells from delimited text. Every text table goes through here.

mod columns;
mod comments;
mod layout;
pub mod number;
pub mod split;
mod text_table;

pub use columns::Columns;
pub use layout::Layout;
pub use split::Row;
pub use text_table::Grid;
