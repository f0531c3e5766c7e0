//! Samples as a plain table: a row for each time, and a column for each variable.

use crate::field::{number, text};
use homeolab_schema::{SampleColumn, Samples};

/// A header carries its unit in brackets, as in `time (s)`, which is also how homeolab reads a recording.
pub fn samples_csv(samples: &Samples) -> String {
    let title = |SampleColumn { name, unit, .. }: &SampleColumn| match unit.as_str() {
        "" => text(name),
        unit => text(&format!("{name} ({unit})")),
    };
    let mut table = samples.columns.iter().map(title).collect::<Vec<_>>().join(",") + "\n";
    for row in 0..samples.len() {
        table +=
            &samples.columns.iter().map(|column| number(column.values[row])).collect::<Vec<_>>().join(",");
        table.push('\n');
    }
    table
}
