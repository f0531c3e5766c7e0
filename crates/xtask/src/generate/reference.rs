//! The lab reference, as Markdown.

use super::json::{items, text};
use anyhow::Result;
use serde_json::Value;
use std::fmt::Write;

const HEAD: &str = "\
<!-- Written by `cargo xtask generate` from the labs' tables. Edit those, not this file. -->

# Lab reference

A link names a lab and the parameters that differ from their defaults, as in `lab=loop&w=0.8&tau3=2s`.
`preset=NAME` starts from a preset, and other keys override it. A time takes a unit (`us`, `ms`, `s`, `min`, `h`,
`d`); a bare one has the unit of its default. A result that does not exist is `null`. `homeolab labs NAME` prints
the same tables in a shell.
";

pub fn page(labs: &[Value]) -> Result<String> {
    let mut page = HEAD.to_owned();
    page += &table(["Lab", "Question", "After"], labs, |lab| {
        [format!("[`{0}`](#{0})", text(&lab["name"])), prose(&lab["question"]), paper(lab)]
    });
    for lab in labs {
        writeln!(page, "\n## {}\n", code(&lab["name"]))?;
        writeln!(page, "**{}.** {}", prose(&lab["title"]), prose(&lab["summary"]))?;
        page += &table(["Parameter", "Default", "Allowed", "Meaning"], items(&lab["parameters"]), parameter);
        page += &table(["Preset", "Sets", "Shows"], items(&lab["presets"]), |preset| {
            // Spaces let a long link wrap inside its cell.
            let pairs: Vec<_> = text(&preset["link"]).split('&').map(|pair| code(&pair.into())).collect();
            let about = format!("{}. {}", prose(&preset["title"]), prose(&preset["about"]));
            [code(&preset["name"]), pairs.join(" "), about]
        });
        page += &table(["Result", "Form", "Meaning"], items(&lab["results"]), |result| {
            [code(&result["name"]), form(result), prose(&result["label"])]
        });
        page += &table(["Figure", "Title", "Shows"], items(&lab["figures"]), |figure| {
            [code(&figure["name"]), prose(&figure["title"]), prose(&figure["caption"])]
        });
    }
    Ok(page)
}

fn paper(lab: &Value) -> String {
    format!("[{}](https://doi.org/{})", prose(&lab["paper"]["name"]), text(&lab["paper"]["doi"]))
}

fn parameter(row: &Value) -> [String; 4] {
    let mut meaning = match prose(&row["symbol"]).as_str() {
        "" => prose(&row["help"]),
        symbol => format!("{symbol}: {}", prose(&row["help"])),
    };
    let condition = &row["only_if"];
    if condition.is_object() {
        let values = codes(&condition["values"], " or ");
        meaning += &format!(" Only if {} is {values}.", code(&condition["name"]));
    }
    let allowed =
        if row["choices"].is_array() { codes(&row["choices"], ", ") } else { prose(&row["allowed"]) };
    [code(&row["name"]), code(&row["default"]), allowed, meaning]
}

fn form(result: &Value) -> String {
    match (text(&result["kind"]), prose(&result["unit"]).as_str()) {
        ("word", _) if !items(&result["words"]).is_empty() => codes(&result["words"], ", "),
        (kind, "") => kind.to_owned(),
        (kind, unit) => format!("{kind}, in {unit}"),
    }
}

/// A table after an empty line, or nothing if there is no row.
fn table<const N: usize>(head: [&str; N], rows: &[Value], cells: impl Fn(&Value) -> [String; N]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let body: String = rows.iter().map(|row| format!("| {} |\n", cells(row).join(" | "))).collect();
    format!("\n| {} |\n{}|\n{body}", head.join(" | "), "|---".repeat(N))
}

/// Text with whatever Markdown would take for markup escaped.
fn prose(value: &Value) -> String {
    let escape = |text: String, mark: char| text.replace(mark, &format!("\\{mark}"));
    r"\|*<[$".chars().fold(text(value).to_owned(), escape)
}

fn code(value: &Value) -> String {
    if text(value).is_empty() { String::new() } else { format!("`{}`", text(value).replace('|', r"\|")) }
}

fn codes(list: &Value, separator: &str) -> String {
    items(list).iter().map(code).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_bar_in_a_text_does_not_end_its_cell() {
    let written = table(["Meaning"], &["1 − |R|".into()], |row| [prose(row)]);
    assert_eq!(written, "\n| Meaning |\n|---|\n| 1 − \\|R\\| |\n");
}
