//! Readers of people's own files. `docs/files.md` describes the forms.
//!
//! A reader gives the file's plain meaning, or a refusal with the line, the column and the cause. Where it has to
//! choose, it says so in a warning.

mod array;
mod curve;
mod dense;
mod edges;
mod layout;
mod market;
mod matrix;
mod npy;
mod number;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use curve::Points;
use homeolab_schema::human;
pub use matrix::{Form, Format, MOST_NEURONS, Matrix};

/// Holds the largest matrix as `numpy.savetxt` writes it, at 26 bytes a weight.
const MOST_BYTES: usize = 128_000_000;

/// The cause of a refusal, and what is allowed. The caller puts the parameter's name before it.
type Fault = String;

fn check_size(bytes: &[u8]) -> Result<(), Fault> {
    if bytes.len() > MOST_BYTES {
        let megabytes = human::count(bytes.len().div_ceil(1_000_000));
        return Err(format!("the file has {megabytes} MB; allowed: up to {} MB", MOST_BYTES / 1_000_000));
    }
    Ok(())
}

/// The cells of any text table, row by row.
pub fn text_rows(bytes: &[u8]) -> Result<Vec<Vec<String>>, Fault> {
    let table = table::Table::new(&text::decode(bytes)?)?;
    Ok(table.rows_from(0).map(|row| row.cells.iter().map(str::to_owned).collect()).collect())
}

/// `1 row`, `2,000 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", human::count(count), if count == 1 { "" } else { "s" })
}

/// The first few of a file's names, quoted for a message.
pub fn some_of<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names = names.into_iter().map(|name| homeolab_schema::Error::quote(name.as_ref()));
    let shown: Vec<_> = names.by_ref().take(8).collect();
    shown.join(", ") + if names.next().is_some() { ", …" } else { "" }
}
