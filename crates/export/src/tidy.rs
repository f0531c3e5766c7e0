//! An outcome as one tidy table.

use crate::field::{field, number, text};
use homeolab_schema::figure::{Layer, Mark, Palette, Panel};
use homeolab_schema::link::Keys;
use homeolab_schema::{Datum, LabSpec, Outcome};

const COLUMNS: [&str; 14] = [
    "figure", "series", "label", "x", "x_unit", "y", "y_unit", "z", "z_unit", "low", "high", "u", "v", "text",
];

/// Adds a row from its filled fields, by column.
fn push_row(table: &mut String, fields: &[(&str, String)]) {
    let row =
        COLUMNS.map(|column| fields.iter().find(|field| field.0 == column).map_or("", |field| &field.1));
    *table += &row.join(",");
    table.push('\n');
}

fn push_layer(table: &mut String, figure: &str, panel: &Panel, layer: &Layer) {
    let columns = layer.columns(panel);
    let label = if layer.label.is_empty() { &panel.y.label } else { &layer.label };
    let heat = if let Mark::Heat(heat) = &layer.mark { Some(heat) } else { None };
    let mut fields = vec![
        ("figure", text(figure)),
        ("series", text(&layer.name)),
        ("label", text(heat.map_or(label, |heat| &heat.axis.label))),
        ("x_unit", text(&panel.x.unit)),
        ("y_unit", text(&panel.y.unit)),
        ("z_unit", text(heat.map_or("", |heat| &heat.axis.unit))),
    ];
    let fixed = fields.len();
    for row in 0..columns.last().map_or(0, |column| column.values.len()) {
        fields.truncate(fixed);
        let mut names = Vec::new();
        for column in &columns {
            let index = match (heat, column.name) {
                (Some(heat), "x") => row % heat.x.len().max(1),
                (Some(heat), "y") => row / heat.x.len().max(1),
                _ => row,
            };
            let value = column.values.get(index).copied().unwrap_or(f64::NAN);
            fields.push((column.name, number(value)));
            names.extend(match (column.name, heat.map(|heat| &heat.palette)) {
                ("x" | "y", _) => column.category(value),
                ("z", Some(Palette::Categories(words))) if value >= 0.0 && value.fract() == 0.0 => {
                    words.get(value as usize).map(|word| &*word.0)
                }
                _ => None,
            });
        }
        fields.push(("text", text(&names.join(" / "))));
        push_row(table, &fields);
    }
}

/// The link, the values and every series, with units. `lab` is the lab that gave this outcome.
pub fn tidy_csv(outcome: &Outcome, lab: &LabSpec) -> String {
    let keys = Keys::parse(&outcome.link, |_| false);
    if keys.get("sweep_x").is_some() { sweep_table(outcome, lab, &keys) } else { run_table(outcome, lab) }
}

/// The link of a table that [`tidy_csv`] wrote. It ends the first row, and holds no quotation mark.
pub fn link_in_csv(table: &str) -> Option<String> {
    let mut lines = table.trim_start_matches('\u{feff}').lines();
    let (header, row) = (lines.next()?, lines.next()?);
    let last =
        row.strip_suffix('"').map_or_else(|| row.rsplit(',').next(), |quoted| quoted.rsplit('"').next())?;
    let is_ours = header == COLUMNS.join(",") || header.ends_with(",link") && last.contains("&sweep_x=");
    (is_ours && last.starts_with("lab=")).then(|| last.to_owned())
}

fn run_table(outcome: &Outcome, lab: &LabSpec) -> String {
    let mut table = COLUMNS.join(",") + "\n";
    let about =
        |series: &str, said: &str| [("figure", "run".into()), ("series", text(series)), ("text", text(said))];
    push_row(&mut table, &about("link", &outcome.link));
    outcome.warnings.iter().for_each(|warning| push_row(&mut table, &about("warning", warning)));
    for (name, datum) in &outcome.values {
        let (label, unit) = lab.result(name).map_or(("", ""), |result| (&result.label, &result.unit));
        let items = datum.items().unwrap_or(std::slice::from_ref(datum));
        for (index, item) in items.iter().enumerate() {
            let place = if matches!(datum, Datum::List(_)) { index.to_string() } else { String::new() };
            let column = if item.number().is_some() { "y" } else { "text" };
            let fields = [
                ("figure", "values".into()),
                ("series", text(name)),
                ("label", text(label)),
                ("x", place),
                ("y_unit", text(unit)),
                (column, field(item)),
            ];
            push_row(&mut table, &fields);
        }
    }
    for figure in &outcome.view.figures {
        for panel in &figure.panels {
            let named = panel.layers.iter().filter(|layer| !layer.name.is_empty());
            named.for_each(|layer| push_layer(&mut table, &figure.name, panel, layer));
        }
    }
    table
}

/// A row for each cell, and a column for each swept parameter and each measure.
fn sweep_table(outcome: &Outcome, lab: &LabSpec, keys: &Keys) -> String {
    let (mut header, mut columns, mut cells) = (Vec::new(), Vec::new(), 1);
    for (name, datum) in outcome.values.iter().chain(&outcome.entries) {
        let Some(items) = datum.items() else { continue };
        let axis = [("x", "sweep_x"), ("y", "sweep_y"), ("overlay", "overlay")]
            .into_iter()
            .find(|axis| axis.0 == name);
        let param = axis.and_then(|axis| lab.param(keys.get(axis.1)?.split(':').next()?));
        let result = lab.result_behind(name);
        let (title, unit) = match param {
            Some(param) => (param.name.as_ref(), param.unit.as_ref()),
            None => (name.as_str(), result.map_or("", |result| &result.unit)),
        };
        // A result may share its name with the parameter that is swept.
        let title = if columns.iter().any(|column: &(&str, _, _)| column.0 == title) {
            &format!("{title}_result")
        } else {
            title
        };
        header.push(text(&if unit.is_empty() { title.to_owned() } else { format!("{title} ({unit})") }));
        let (period, count) = if param.is_some() { (cells, items.len()) } else { (1, 1) };
        columns.push((param.map_or("", |param| &param.name), items, period));
        cells *= count;
    }
    let mut table = header.join(",") + ",link\n";
    for cell in 0..cells {
        for (_, items, period) in &columns {
            table += &field(&items[cell / period % items.len()]);
            table.push(',');
        }
        if cell == 0 {
            table += &text(&outcome.link);
        }
        table.push('\n');
    }
    table
}
