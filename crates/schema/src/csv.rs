//! An outcome as one tidy table. `docs/shell.md` describes the columns.

use crate::figure::{Axis, Layer, Mark, Palette, Panel};
use crate::link::Keys;
use crate::link::number::write_number;
use crate::{Datum, LabSpec, Outcome};

const COLUMNS: [&str; 14] = [
    "figure", "series", "label", "x", "x_unit", "y", "y_unit", "z", "z_unit", "low", "high", "u", "v", "text",
];

/// A spreadsheet runs a cell that opens with one of `= + - @`, so such text gets a leading apostrophe.
pub fn text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let guard = if is_formula { "'" } else { "" };
    // Semicolons and tabs part cells in some locales.
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

fn number(x: f64) -> String {
    if x.is_finite() { write_number(x) } else { String::new() }
}

fn field(datum: &Datum) -> String {
    match datum {
        Datum::Number(x) => number(*x),
        Datum::Word(word) => text(word),
        Datum::Switch(on) => on.to_string(),
        Datum::Null | Datum::List(_) => String::new(),
    }
}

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
            let place = if value >= 0.0 && value.fract() == 0.0 { value as usize } else { usize::MAX };
            let category = |axis: &Axis| axis.categories.get(place).cloned();
            names.extend(match (column.name, heat.map(|heat| &heat.palette)) {
                ("x", _) => category(&panel.x),
                ("y", _) => category(&panel.y),
                ("z", Some(Palette::Categories(words))) => words.get(place).map(|word| word.0.clone()),
                _ => None,
            });
        }
        fields.push(("text", text(&names.join(" / "))));
        push_row(table, &fields);
    }
}

impl Outcome {
    /// The link, the values and every series, with units. `lab` is the lab that gave this outcome.
    pub fn csv(&self, lab: &LabSpec) -> String {
        let keys = Keys::parse(&self.link, |_| false);
        if keys.get("sweep_x").is_some() { self.sweep_table(lab, &keys) } else { self.run_table(lab) }
    }

    fn run_table(&self, lab: &LabSpec) -> String {
        let mut table = COLUMNS.join(",") + "\n";
        let about = |series: &str, said: &str| {
            [("figure", "run".into()), ("series", text(series)), ("text", text(said))]
        };
        push_row(&mut table, &about("link", &self.link));
        self.warnings.iter().for_each(|warning| push_row(&mut table, &about("warning", warning)));
        for (name, datum) in &self.values {
            let (label, unit) = lab.result(name).map_or(("", ""), |result| (result.label, result.unit));
            let items = if let Datum::List(items) = datum { &items[..] } else { std::slice::from_ref(datum) };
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
        for figure in &self.view.figures {
            for panel in &figure.panels {
                let named = panel.layers.iter().filter(|layer| !layer.name.is_empty());
                named.for_each(|layer| push_layer(&mut table, &figure.name, panel, layer));
            }
        }
        table
    }

    /// A row for each cell, and a column for each swept parameter and each measure.
    fn sweep_table(&self, lab: &LabSpec, keys: &Keys) -> String {
        let (mut header, mut columns, mut cells) = (Vec::new(), Vec::new(), 1);
        for (name, datum) in &self.values {
            let Datum::List(items) = datum else { continue };
            let axis = [("x", "sweep_x"), ("y", "sweep_y"), ("overlay", "overlay")]
                .into_iter()
                .find(|axis| axis.0 == name);
            let param = axis.and_then(|axis| lab.param(keys.get(axis.1)?.split(':').next()?));
            let result = lab.result(name).or_else(|| lab.result(name.strip_suffix("_sd")?));
            let (title, unit) = match param {
                Some(param) => (param.name, param.unit),
                None => (name.as_str(), result.map_or("", |result| result.unit)),
            };
            // A result may share its name with the parameter that is swept.
            let title = if columns.iter().any(|column: &(&str, _, _)| column.0 == title) {
                &format!("{title}_result")
            } else {
                title
            };
            header.push(text(&if unit.is_empty() { title.to_owned() } else { format!("{title} ({unit})") }));
            columns.push((
                param.map_or("", |param| param.name),
                items,
                if param.is_some() { cells } else { 1 },
            ));
            cells *= if param.is_some() { items.len() } else { 1 };
        }
        let mut table = header.join(",") + ",link\n";
        for cell in 0..cells {
            for (_, items, period) in &columns {
                table += &field(&items[cell / period % items.len()]);
                table.push(',');
            }
            if cell == 0 {
                table += &text(&self.link);
            }
            table.push('\n');
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_a_formula_and_numbers_stay_numbers() {
        let written = ["=1+1", " @SUM(A1)", "-L2/3", "+a,\"b\"", "a;=1", "PV"].map(text);
        assert_eq!(written, ["'=1+1", "' @SUM(A1)", "'-L2/3", "\"'+a,\"\"b\"\"\"", "\"a;=1\"", "PV"]);
        assert_eq!([-0.5, f64::NAN].map(number), ["-0.5", ""]);
    }
}
