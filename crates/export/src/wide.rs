//! Plain tables with a header: the samples, and the tables of a result.

use crate::field::{number, text};
use homeolab_schema::{Cells, ResultTable, Samples};

/// A header carries its unit in brackets, as in `time (s)`, which is also how homeolab reads a recording.
fn csv(names_and_units: Vec<[&str; 2]>, rows: usize, cell: impl Fn(usize, usize) -> String) -> String {
    let title = |&[name, unit]: &[&str; 2]| {
        if unit.is_empty() { text(name) } else { text(&format!("{name} ({unit})")) }
    };
    let mut table = names_and_units.iter().map(title).collect::<Vec<_>>().join(",") + "\n";
    for row in 0..rows {
        table += &(0..names_and_units.len()).map(|column| cell(row, column)).collect::<Vec<_>>().join(",");
        table.push('\n');
    }
    table
}

/// A row for each time, and a column for each variable.
pub fn samples_csv(samples: &Samples) -> String {
    let header = samples.columns.iter().map(|column| [&*column.name, &column.unit]).collect();
    csv(header, samples.len(), |row, column| number(samples.columns[column].values[row]))
}

pub fn table_csv(table: &ResultTable) -> String {
    let header = table.columns.iter().map(|column| [&*column.name, &column.unit]).collect();
    csv(header, table.row_count(), |row, column| match &table.columns[column].cells {
        Cells::Numbers(numbers) => number(numbers[row]),
        Cells::Texts(texts) => text(&texts[row]),
    })
}
