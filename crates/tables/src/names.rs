//! The names of columns: their words and units, and finding one that a key names.

use crate::{counted, some_of};
use homeolab_schema::Error;

/// Whether a key leaves the choice to the file.
pub fn is_auto(value: &str) -> bool {
    value.is_empty() || value.eq_ignore_ascii_case("auto")
}

/// In lower case: `bodyId_pre` has body, id and pre.
pub fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in name.chars() {
        // "pA" and "mV" are one word.
        if c.is_uppercase()
            && last.is_lowercase()
            && spaced.rsplit(' ').next().is_some_and(|word| word.len() > 2)
        {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        last = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

pub fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// The name without a unit in brackets, and that unit.
pub fn split_unit(name: &str) -> (&str, &str) {
    name.split_once(['(', '['])
        .map_or((name, ""), |(bare, unit)| (bare.trim(), unit.trim_end_matches([')', ']']).trim()))
}

/// pandas leaves its index unnamed, and calls it `Unnamed: 0` after reading it back.
pub fn is_unnamed(name: &str) -> bool {
    name.is_empty() || name.starts_with("Unnamed: ")
}

pub fn title(names: &[String], column: usize) -> String {
    if names[column].is_empty() { format!("column {}", column + 1) } else { names[column].clone() }
}

pub fn titles(names: &[String], columns: &[usize]) -> String {
    some_of(columns.iter().map(|&column| title(names, column)))
}

/// What a key must say to choose this column: its name where that is enough.
pub fn reference(names: &[String], column: usize) -> String {
    let name = &names[column];
    let is_plain = !is_auto(name) && !name.eq_ignore_ascii_case("none") && !name.contains([',', ':']);
    if is_plain && find(names, name) == Ok(column) { name.clone() } else { (column + 1).to_string() }
}

/// By position from 1, or by name without regard to case, spaces and punctuation, or to a unit in brackets.
pub fn find(names: &[String], wanted: &str) -> Result<usize, String> {
    if let Some(position) =
        wanted.parse::<usize>().ok().filter(|position| (1..=names.len()).contains(position))
    {
        return Ok(position - 1);
    }
    let spellings: [fn(&str) -> String; 3] = [str::to_owned, letters, |name| letters(split_unit(name).0)];
    let mut cause = "is not a column";
    for (round, spell) in spellings.into_iter().enumerate() {
        let wanted = spellings[round.min(1)](wanted);
        let mut fitting =
            (0..names.len()).filter(|&column| !wanted.is_empty() && spell(&names[column]) == wanted);
        match (fitting.next(), fitting.next()) {
            (Some(column), None) => return Ok(column),
            (Some(_), Some(_)) => cause = "fits several columns",
            _ => {}
        }
    }
    let named =
        if names.iter().all(String::is_empty) { String::new() } else { format!(", or {}", some_of(names)) };
    let (given, columns, last) = (Error::quote(wanted), counted(names.len(), "column"), names.len());
    Err(format!("{given} {cause} of the table, which has {columns}; allowed: 1 to {last}{named}"))
}

fn letters(name: &str) -> String {
    // Labels hold the Greek letter where a keyboard gives the micro sign.
    name.to_lowercase().replace('µ', "μ").replace([' ', '_', '-', '.', '(', ')', '[', ']'], "")
}
