//! Which way round a square table is, where the cell in its corner says so.

use super::keys::Form;
use super::roles::{SOURCE, TARGET};
use crate::fault::Fault;
use crate::grid::Grid;
use crate::names;
use homeolab_schema::Error;

/// Those of `pre_pt_root_id`. More make a title.
const MOST_WORDS: usize = 4;

/// How the table is read if `name` is that of its rows.
fn if_rows(name: &str) -> Option<Form> {
    match (names::has_word(name, SOURCE), names::has_word(name, TARGET)) {
        _ if name.contains(':') || names::words(name).len() > MOST_WORDS => None,
        (true, false) => Some(Form::RowsAreSources),
        (false, true) => Some(Form::RowsAreTargets),
        _ => None,
    }
}

/// A corner such as `pre/post` names the rows, and then the columns. One of the two is enough.
pub fn in_halves(corner: &str) -> Option<Form> {
    let (rows, columns) = corner.split_once(['/', '\\'])?;
    let turned =
        |form| if form == Form::RowsAreSources { Form::RowsAreTargets } else { Form::RowsAreSources };
    match (if_rows(rows), if_rows(columns).map(turned)) {
        (Some(one), Some(other)) => (one == other).then_some(one),
        (one, other) => one.or(other),
    }
}

/// `below` is a lone cell under the corner, where pandas names the rows if the corner names the columns.
pub fn says(grid: &Grid, corner: &str, below: Option<&str>) -> Result<Option<Form>, Fault> {
    if let Some(form) = in_halves(corner) {
        return Ok(Some(form));
    }
    let name = below.filter(|name| if_rows(name).is_some()).unwrap_or(corner);
    let names_both = names::has_word(name, SOURCE) && names::has_word(name, TARGET);
    // An arrow, or a name for the rows below it, may turn the corner into the name of the columns.
    let is_doubtful = name.contains(['→', '>']) || (below.is_some() && name == corner);
    match if_rows(name) {
        Some(Form::RowsAreSources) if !is_doubtful => {
            grid.warn(format!(
                "{} was read as the name of the rows, as in a pivot table, so a row holds a neuron's outputs. Set \
                 rows to target if it holds the inputs.",
                Error::quote(name)
            ));
            Ok(Some(Form::RowsAreSources))
        }
        Some(form) if !is_doubtful => Ok(Some(form)),
        None if !names_both => Ok(None),
        _ => {
            let problem =
                "does not tell whether the rows are the sources; allowed: rows set to source or target";
            Err(Fault::from(format!("the corner {} {problem}", Error::quote(name))).settled_by("rows"))
        }
    }
}
