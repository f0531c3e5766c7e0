//! A number with its interval and its p, as results and as columns of a table.

use homeolab_recordings::{Comparison, Estimate};
use homeolab_schema::{Datum, ResultTable, TableSpec};

use super::study::Study;
use crate::frame::Quantity;

pub const SERIES: TableSpec = TableSpec::new("series", "each series' numbers");
pub const GROUPS: TableSpec = TableSpec::new("groups", "each group's numbers");

const LOW: (&str, &str) = ("_low", "lower end of its 95% interval");
const HIGH: (&str, &str) = ("_high", "upper end of its 95% interval");

/// A result `NAME`, and the ends of its interval as `NAME_low` and `NAME_high`.
pub struct WithInterval(pub Option<Estimate>);

/// The same, and `NAME_p` of the test against no change.
pub struct Tested(pub Option<Comparison>);

impl Quantity for WithInterval {
    const PARTS: &[(&str, &str)] = &[LOW, HIGH];

    fn part(&self, suffix: &str) -> Datum {
        let part = |estimate: Estimate| match suffix {
            "_low" => estimate.low(),
            "_high" => estimate.high(),
            _ => Some(estimate.value),
        };
        self.0.and_then(part).into()
    }
}

impl Quantity for Tested {
    const PARTS: &[(&str, &str)] = &[LOW, HIGH, ("_p", "p of no change")];

    fn part(&self, suffix: &str) -> Datum {
        match suffix {
            "_p" => self.0.map(|comparison| comparison.p).into(),
            _ => WithInterval(self.0.map(|comparison| comparison.estimate)).part(suffix),
        }
    }
}

/// The columns that say which series a row is.
pub fn series_table(study: &Study) -> ResultTable {
    let all = || study.groups.iter().flat_map(|group| group.series.iter().map(move |series| (group, series)));
    (ResultTable::default())
        .texts("group", all().map(|(group, _)| group.name.clone()))
        .texts("unit", all().map(|(_, series)| series.unit.clone()))
        .texts("series", all().map(|(_, series)| series.name.clone()))
}

/// The columns that name each group, and give its n.
pub fn groups_table(study: &Study, counts: impl Iterator<Item = usize>) -> ResultTable {
    let names = study.groups.iter().map(|group| group.name.clone());
    ResultTable::default().texts("group", names).numbers("n", "", counts.map(|count| count as f64))
}

pub trait Columns {
    /// Adds `name` and the ends of its interval.
    fn estimates(self, name: &str, unit: &str, rows: impl Iterator<Item = Option<Estimate>>) -> Self;
    /// Adds the same and the p, from the second row on.
    fn comparisons(self, name: &str, unit: &str, rows: impl Iterator<Item = Option<Comparison>>) -> Self;
}

impl Columns for ResultTable {
    fn estimates(self, name: &str, unit: &str, rows: impl Iterator<Item = Option<Estimate>>) -> Self {
        let rows: Vec<_> = rows.map(WithInterval).collect();
        ["", LOW.0, HIGH.0].into_iter().fold(self, |table, suffix| {
            table.numbers(&format!("{name}{suffix}"), unit, rows.iter().map(|row| row.part(suffix).number()))
        })
    }

    fn comparisons(self, name: &str, unit: &str, rows: impl Iterator<Item = Option<Comparison>>) -> Self {
        let rows: Vec<_> = [None].into_iter().chain(rows).collect();
        let table = self.estimates(name, unit, rows.iter().map(|row| row.map(|row| row.estimate)));
        table.numbers(&format!("{name}_p"), "", rows.iter().map(|row| row.map(|row| row.p)))
    }
}
