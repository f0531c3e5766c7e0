//! Which lines that start with `#` are comments, and which are the header or a row.

use super::number::{is_number, stands_for_number, starts_with_error};
use super::split::{self, HEAD, Row};
use crate::{counted, text};
use homeolab_schema::Error;
use memchr::{memchr, memchr3};
use std::collections::HashMap;

pub struct Sifted {
    /// With `\n` between lines, and comments blanked.
    pub text: String,
    pub separator: u8,
    /// Of comments that look like rows.
    pub warning: Option<String>,
}

fn is_marked(line: &str) -> bool {
    let content = text::trim(line);
    content.starts_with('#') && !starts_with_error(content)
}

pub fn sift(source: &str, separator: Option<u8>) -> Sifted {
    sift_piece(source, separator, 0)
}

/// Of a later piece of a long table, which has no header.
pub fn sift_more(mut text: String, separator: u8, lines_before: usize) -> Sifted {
    // A comment, a fence, or the first byte of a byte-order mark.
    let has_marks = memchr3(b'#', b'`', 0xef, text.as_bytes()).is_some();
    let has_returns = |text: &str| memchr(b'\r', text.as_bytes()).is_some();
    if has_returns(&text) {
        text = text.replace("\r\n", "\n");
    }
    if has_marks || has_returns(&text) {
        return sift_piece(&text, Some(separator), lines_before);
    }
    Sifted { text: text + "\n", separator, warning: None }
}

fn sift_piece(source: &str, separator: Option<u8>, lines_before: usize) -> Sifted {
    let declared = text::lines(source).next().and_then(split::declared_separator);
    let is_blank = |line: &str| text::trim(line).is_empty() || text::trim(line).starts_with("```");
    let lines = || {
        text::lines(source).enumerate().map(move |(index, line)| {
            if is_blank(line) || (index == 0 && declared.is_some()) {
                ""
            } else {
                line.trim_start_matches('\u{feff}')
            }
        })
    };
    let plain = || lines().filter(|line| !line.is_empty() && !is_marked(line));
    let separator = separator.or(declared).unwrap_or_else(|| split::find_separator(plain()));
    let cells = |line: &str| split::rows(line, 0, separator, 0).next().unwrap_or_default();

    let (mut kept, mut doubtful) = (HashMap::new(), Vec::new());
    if lines().any(is_marked) {
        let head: Vec<Row> = plain().take(HEAD).map(cells).collect();
        let width = head.get(head.len() / 2).map_or(0, Row::width);
        let has_shape =
            |row: &Row| width > 1 && (row.width() == width || (row.width() > 1 && row.span == width));
        let has_header = head.first().is_some_and(|first| {
            first.count(stands_for_number) == 0 && head.iter().any(|row| row.count(is_number) > 0)
        });
        let top = lines().position(|line| !line.is_empty() && !is_marked(line)).unwrap_or(0);
        let labels = count_labels(lines().filter(|line| line.contains('#')).map(cells));
        let mut header = None;
        for (index, line) in lines().enumerate().filter(|(_, line)| is_marked(line)) {
            let unmarked = text::trim(line).trim_start_matches('#');
            let (whole, rest) = (cells(line), cells(unmarked));
            // Between spaces the mark is no cell, unless the table has a corner for it.
            let (row, text) =
                if has_shape(&rest) && !rest.cell(0).is_empty() { (&rest, unmarked) } else { (&whole, line) };
            let is_corner = head.last().is_some_and(|row| !is_number(row.cell(0)));
            let is_prose =
                line.matches('"').count() % 2 == 1 || (separator == b' ' && row.cell(0) == "#" && !is_corner);
            if !has_shape(row) || is_prose {
                continue;
            } else if labels.get(whole.cell(0)).is_some_and(|&count| count > 1) {
                kept.insert(index, line);
            } else if lines_before == 0
                && index < top
                && !has_header
                && (row.count(is_number) == 0 || row.cell(0) == "#")
            {
                doubtful.extend(header.replace((index, text)));
            } else {
                doubtful.push((index, line));
            }
        }
        kept.extend(header);
    }
    let mut text = String::with_capacity(source.len() + 1);
    for (index, line) in lines().enumerate() {
        text += if is_marked(line) { kept.get(&index).unwrap_or(&"") } else { line };
        text.push('\n');
    }
    let warning = doubtful.first().map(|(index, line)| {
        let more = if doubtful.len() > 1 {
            format!(" and {}", counted(doubtful.len() - 1, "later line"))
        } else {
            String::new()
        };
        let start = Error::quote(text::trim(line));
        format!(
            "Skipped line {} ({start}){more} as a comment. If # starts a label there, put it in quotes.",
            lines_before + index + 1
        )
    });
    Sifted { text, separator, warning }
}

/// How often each cell like `#12` occurs.
fn count_labels(rows: impl Iterator<Item = Row>) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    let is_label = |cell: &&str| {
        cell.strip_prefix('#').is_some_and(|rest| rest.starts_with(|c| !matches!(c, ' ' | '#')))
    };
    for row in rows {
        row.cells.iter().filter(is_label).for_each(|cell| *counts.entry(cell.to_owned()).or_default() += 1);
    }
    counts
}
