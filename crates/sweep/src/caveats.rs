//! What a reader could mistake about a sweep's axes.

use crate::{Cell, Plan};
use homeolab_schema::Value;

/// Warns of each swept parameter that has no effect, and of each list that an axis replaces.
pub(crate) fn of(plan: &Plan) -> Vec<String> {
    let grid = plan.grid();
    // Whether a parameter matters can depend on the other axes, so look at their ends and middles.
    let places = |count: usize| [0, count / 2, count - 1];
    let mut runs = Vec::new();
    for layer in 0..grid.layers() {
        for (x, y) in places(grid.xs().len()).into_iter().flat_map(|x| places(grid.rows()).map(|y| (x, y))) {
            runs.extend(plan.link_of(Cell { x, y, layer }));
        }
    }
    let caveat = |row: usize| {
        let param = &grid.base.lab.params[row];
        let name = &param.name;
        if !runs.is_empty() && !runs.iter().any(|run| run.uses(param)) {
            return Some(format!("With these settings {name} has no effect, so nothing changes along it."));
        }
        let Value::List(list) = &grid.base.values[row] else { return None };
        let count = list.len();
        (count > 1).then(|| {
            format!("Each run has one value of {name}, in place of the {count} that a single run has.")
        })
    };
    grid.varied().into_iter().flatten().filter_map(|varied| caveat(varied.row)).collect()
}
