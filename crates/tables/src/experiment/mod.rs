//! A whole experiment from any layout: series of (x, value), each with its group and its unit.
//!
//! `docs/models/recordings.md` lists the layouts. A sheet is first set upright and given one name for each column.
//! Its columns then get their roles, and its rows are collected into series.

mod collect;
mod filter;
mod header;
mod labels;
mod lying;
mod menus;
mod places;
mod roles;
mod sheet;
mod stamps;
mod times;
mod titles;
mod vocabulary;
mod workbook;

pub use vocabulary::is_counter;
pub use workbook::{design_of, read};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Design {
    TimeCourses,
    FiCurves,
    /// Amplitudes, which have no x.
    Events,
}

impl Design {
    /// The key that names the columns of groups.
    pub fn group_key(self) -> &'static str {
        if self == Self::FiCurves { "condition_column" } else { "group_column" }
    }
}

/// The values of the keys that end in `_column`, and of `where`. `auto` leaves a choice to the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ExperimentKeys {
    pub design: Design,
    pub groups: String,
    pub unit: String,
    pub series: String,
    pub x: String,
    pub values: String,
    pub filter: String,
    /// The size in s of `time_unit`.
    pub time_unit: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Quantity {
    pub name: String,
    pub unit: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recorded {
    /// Empty if the table has no groups.
    pub group: String,
    /// The values that the group is named by, such as a genotype and a drug.
    pub factors: Vec<String>,
    /// Empty if the table has no units.
    pub unit: String,
    pub name: String,
    /// What is left of its name without the group. By this a cell is known in another condition.
    pub replicate: String,
    /// By rising x, each x once. Times are in s, and a row that is labelled as the baseline is at −∞.
    /// Events have the x 0, and keep the file's order.
    pub points: Vec<(f64, f64)>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Experiment {
    /// In order of appearance.
    pub series: Vec<Recorded>,
    pub x: Quantity,
    pub value: Quantity,
    /// What the file calls a series and a unit, in lower case. Either may be empty.
    pub series_noun: String,
    pub unit_noun: String,
}
