//! A figure's plotted values as tables.

use crate::dom::{Node, el};
use homeolab_schema::figure::{Figure, Series};
use homeolab_schema::human;

/// A longer series is sampled. The CSV export has all of it.
const MOST_ROWS: usize = 40;

pub fn fill(slot: &Node, figure: &Figure, hide_spoilers: bool) {
    slot.set("tabindex", "0");
    slot.set("role", "group");
    slot.set("aria-label", &format!("Data of {}", figure.title));
    figure
        .series()
        .filter(|series| !(hide_spoilers && series.spoiler))
        .for_each(|series| slot.add(&table(&series)));
    if !slot.has_child_nodes() {
        slot.add(&el("p").text("This figure holds no plotted values."));
    }
}

fn table(series: &Series) -> Node {
    let count = series.columns.iter().map(|column| column.values.len()).max().unwrap_or(0);
    let shown = count.min(MOST_ROWS);
    let caption = el("caption").prose(series.label);
    let caption = if shown < count {
        caption.text(&format!(" ({shown} of {} rows)", human::count(count)))
    } else {
        caption
    };
    let head = series.columns.iter().fold(el("tr"), |row, column| {
        let end =
            if matches!(column.name, "x" | "y" | "z") { String::new() } else { format!(", {}", column.name) };
        row.with(
            &el("th")
                .attr("scope", "col")
                .prose(if column.quantity.is_empty() { column.name } else { column.quantity })
                .text(&end),
        )
    });
    let table = el("table").with(&caption).with(&head);
    let grid_width =
        series.columns.iter().any(|column| column.name == "z").then(|| series.columns[0].values.len().max(1));
    for index in (0..shown).map(|row| (row as f64 * (count - 1) as f64 / (shown - 1).max(1) as f64) as usize)
    {
        table.add(&series.columns.iter().fold(el("tr"), |row, column| {
            let at = match (grid_width, column.name) {
                (Some(width), "x") => index % width,
                (Some(width), "y") => index / width,
                _ => index,
            };
            let value = column.values.get(at).filter(|value| value.is_finite());
            let written = |&value: &f64| {
                column.category(value).map_or_else(|| human::precise(value, column.unit, 4), str::to_owned)
            };
            row.with(&el("td").text(&value.map_or("none".into(), written)))
        }));
    }
    table
}
