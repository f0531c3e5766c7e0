//! A result for people to read.

use homeolab_schema::{Datum, Link, Outcome, ResultSpec, human};

const DIGITS: usize = 4;
/// A longer list is shown by its ends.
const MOST_LISTED: usize = 6;
/// The most characters after a link's `#` that are shown.
const LONGEST_FILES: usize = 200;
/// A curve with more points is left to `--csv`.
const MOST_ROWS: usize = 40;

/// Indented rows with their columns aligned.
pub fn table(rows: Vec<Vec<String>>) -> String {
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|text| text.chars().count()).max();
    let line = |row: &Vec<String>| {
        let fields =
            row.iter().enumerate().map(|(column, text)| format!("  {text:0$}", width(column).unwrap_or(0)));
        fields.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// With plain spaces, so that `grep` and `awk` see what the eye does.
pub fn of(link: &Link, outcome: &Outcome) -> String {
    let mut text =
        format!("{}: {}\n\n{}\n", link.lab.title, shortened(&outcome.link), outcome.view.verdict.sentence);
    text.extend(outcome.view.notes.iter().map(|note| format!("{note}\n")));
    text += "\n";
    text += &if link.sweep.is_some() { sweep(link, outcome) } else { single(link, outcome) };
    text.extend(outcome.warnings.iter().map(|warning| format!("\nWarning: {warning}\n")));
    for offer in &outcome.view.offers {
        let how = if offer.keys.starts_with("lab=") { "run " } else { "add &" };
        text += &format!("\n{}: {how}{}\n", offer.label, offer.keys);
    }
    text.replace('\u{a0}', " ")
}

/// A link without the thousands of characters of a packed file.
fn shortened(link: &str) -> String {
    match link.split_once('#') {
        Some((query, files)) if files.len() > LONGEST_FILES => {
            format!("{query} (and its file: --json gives the whole link)")
        }
        _ => link.to_owned(),
    }
}

fn brief(datum: &Datum, result: &ResultSpec) -> String {
    match datum {
        Datum::List(items) if items.len() > MOST_LISTED => {
            let (first, last) =
                (result.human(&items[0], DIGITS), result.human(&items[items.len() - 1], DIGITS));
            format!("{first}, …, {last} ({} values)", human::count(items.len()))
        }
        Datum::List(items) if items.is_empty() => "none".into(),
        _ => result.human(datum, DIGITS),
    }
}

fn single(link: &Link, outcome: &Outcome) -> String {
    let rows = link.lab.results.iter().filter_map(|result| {
        Some(vec![
            result.name.to_string(),
            result.label.to_string(),
            brief(outcome.value(&result.name)?, result),
        ])
    });
    table(rows.collect())
}

fn sweep(link: &Link, outcome: &Outcome) -> String {
    let curve = link
        .sweep
        .as_ref()
        .filter(|sweep| sweep.y.is_none() && sweep.overlay.is_none() && sweep.x.count <= MOST_ROWS);
    let Some(sweep) = curve else {
        return "  --csv PATH or --json gives every cell, and --svg DIR the figures.\n".into();
    };
    let mut rows = vec![Vec::new(); sweep.x.count + 1];
    for (name, items) in
        outcome.values.iter().chain(&outcome.entries).filter_map(|(name, datum)| Some((name, datum.items()?)))
    {
        let result = link.lab.result_behind(name);
        let (name, unit) =
            result.map_or((sweep.x.param.name.as_ref(), &sweep.x.param.unit), |result| (name, &result.unit));
        let written = |item: &Datum| match link.lab.result(name) {
            Some(result) => result.human(item, DIGITS),
            None => item.human(unit, DIGITS),
        };
        let column = std::iter::once(name.to_owned()).chain(items.iter().map(written));
        rows.iter_mut().zip(column).for_each(|(row, text)| row.push(text));
    }
    table(rows)
}
