//! What a file is about, so that a page can lead to the lab that reads it.

use crate::curve::CURRENT;
use crate::fault::Blame;
use crate::forms::Part;
use crate::report::Report;
use crate::{Column, Design, MatrixKeys, Table, experiment, matrix, table};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// A smaller square of bare numbers might be a short curve.
const SMALLEST_SURE_MATRIX: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Subject {
    Network,
    TimeCourse,
    FiCurve,
    /// Of several cells, in several conditions.
    FiCurves,
    Amplitudes,
}

/// `None` unless the file says so plainly.
pub fn subject(parts: &[Part]) -> Option<Subject> {
    parts.iter().find_map(|part| {
        if matrix::long::begins(part) {
            return Some(Subject::Network);
        }
        let table = part.load().and_then(|data| table::read(data, &mut Report::new(""))).ok();
        let is_time = |column: &Column| column.is_numeric() && column.is_clock();
        let columns = table.as_ref().map_or(&[][..], |table| &table.columns);
        let is_edges = matrix::names_ends(columns.iter().map(|column| column.name.as_str()));
        if columns.first().is_some_and(is_time) {
            Some(Subject::TimeCourse)
        } else if is_edges {
            Some(Subject::Network)
        } else {
            recordings(part)
                .or_else(|| table.as_ref().and_then(curves))
                .or_else(|| columns.iter().any(is_time).then_some(Subject::TimeCourse))
                .or_else(|| {
                    is_network(part, columns.first().is_some_and(|first| !first.is_numeric()))
                        .then_some(Subject::Network)
                })
        }
    })
}

fn recordings(part: &Part) -> Option<Subject> {
    match experiment::design_of(part)? {
        (Design::TimeCourses, _) => Some(Subject::TimeCourse),
        (Design::FiCurves, has_groups) => has_groups.then_some(Subject::FiCurves),
        (Design::Events, _) => Some(Subject::Amplitudes),
    }
}

fn curves(table: &Table) -> Option<Subject> {
    // A column called I is as likely to be a population.
    let is_current = |column: &Column| {
        column.is_numeric()
            && column.name != "I"
            && column.words().iter().any(|word| CURRENT.contains(&word.as_str()))
    };
    let is_square = table.columns[0]
        .cells
        .iter()
        .any(|label| table.columns.iter().any(|column| !label.is_empty() && column.name == *label));
    table.columns.iter().find(|column| is_current(column) && !is_square)?;
    let has_cells = table.columns.iter().any(|column| column.bare_name().eq_ignore_ascii_case("cell"));
    let prefixes: Vec<_> =
        table.columns[1..].iter().filter_map(|column| Some(column.name.rsplit_once('_')?.0)).collect();
    let conditions = prefixes.iter().collect::<HashSet<_>>().len();
    let is_wide = conditions > 1 && prefixes.len() >= 2 * conditions;
    Some(if (has_cells && table.columns.len() > 3) || is_wide { Subject::FiCurves } else { Subject::FiCurve })
}

fn is_network(part: &Part, is_labelled: bool) -> bool {
    match part.load().and_then(|data| matrix::read(data, &MatrixKeys::default(), &mut Report::new(""))) {
        Ok(matrix) => matrix.connections.size() >= SMALLEST_SURE_MATRIX || is_labelled,
        Err(fault) => {
            matches!(fault.blame, Blame::Choice("weight_column" | "source_column" | "target_column" | "rows"))
        }
    }
}
