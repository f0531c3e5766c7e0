//! The keys that all labs of recordings share: the file, the roles of its columns, and what is kept of it.

use homeolab_schema::{Link, Value};
use homeolab_tables::{Design, ExperimentKeys};

use crate::files;
use crate::frame::prelude::*;
use crate::frame::{self, Field};

pub const COLUMN: Param = Param::text().default("auto").only_if("data", "given");

pub const X_COLUMN: Param = COLUMN.about(
    "",
    "Time or current column",
    "Its name or its position from 1; auto is the first that is named so, or else the first.",
);
pub const GROUP_COLUMN: Param = COLUMN.about(
    "",
    "Group columns",
    "One or a list; auto takes those called genotype, treatment, condition, group or drug, or else the headers, as in WT_1 and KO_1. none pools all.",
);
pub const GROUPS: Param = COLUMN.about(
    "",
    "Groups",
    "Those to keep, with the reference first; auto is all of them, in the file's order.",
);

params! {
    pub struct Selection {
        data: Option<InputFile> = files::DATA,
        sheet: String = files::sheet("data").about("", "Sheet", "One sheet of a workbook; auto reads all that hold such recordings."),
        series_column: String = COLUMN.about(
            "",
            "Well or cell column",
            "The column that names each row's well or cell; auto is one that is called so, and with none each column is a series.",
        ),
        y_column: String = COLUMN.about(
            "",
            "Value column",
            "Its name or its position from 1, or in a table with a column for each series a list of them; auto is what is left.",
        ),
        filter: Filter,
        unit_column: String = COLUMN.about(
            "",
            "Animal, dish or plate column",
            "Its values are the n; auto is a column that is called so, and with none the wells or cells are the n.",
        ),
        exclude: String = COLUMN.about(
            "",
            "Left out",
            "A list of wells or cells to leave out; auto leaves out time courses that are unlike their group, and none keeps all.",
        ),
    }
}

impl Selection {
    pub fn keys(&self, design: Design, x_column: &str, group_column: &str) -> ExperimentKeys {
        ExperimentKeys {
            design,
            groups: group_column.to_owned(),
            unit: self.unit_column.clone(),
            series: self.series_column.clone(),
            x: x_column.to_owned(),
            values: self.y_column.clone(),
            filter: self.filter.0.clone(),
            time_unit: None,
        }
    }

    /// A rough time in a browser, in s.
    pub fn cost(&self, per_byte: f64) -> f64 {
        0.03 + self.data.as_ref().map_or(0.0, |file| (per_byte * file.bytes().len() as f64).min(20.0))
    }
}

/// The key `where`, which no field can be called.
#[derive(Clone)]
pub struct Filter(String);

impl frame::Table for Filter {
    fn rows(rows: &mut Vec<Param>) {
        let help = "COLUMN:VALUE keeps only the rows with that value. It may be a list, as in genotype:KO,drug:baclofen.";
        rows.push(COLUMN.default("").about("", "Rows kept", help).named("where"));
    }

    fn read(link: &Link) -> Self {
        Self(link.get("where").map(String::read).unwrap_or_default())
    }

    fn set(&mut self, name: &str, value: &Value) {
        if name == "where" {
            self.0 = String::read(value);
        }
    }
}
