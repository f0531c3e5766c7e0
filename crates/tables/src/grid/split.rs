//! From lines to cells.

use csv::{Reader, ReaderBuilder, StringRecord};

use super::number::Numeral;
use crate::text;

/// Rows that are looked at to tell a table's layout.
pub const HEAD: usize = 60;

/// Trimmed and unquoted cells, up to the last one that is not empty.
#[derive(Clone, Default)]
pub struct Row {
    /// Where it starts in the grid's text.
    pub start: usize,
    pub cells: StringRecord,
    /// The number of cells with the empty ones at the end, by which a row that was cut short is known.
    pub span: usize,
}

impl Row {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    pub fn count(&self, test: fn(&str) -> bool) -> usize {
        self.cells.iter().filter(|cell| test(cell)).count()
    }

    pub fn holds(&self, text: &str) -> bool {
        self.cells.iter().any(|cell| cell == text)
    }
}

pub struct Rows<'a> {
    text: &'a str,
    /// Where the next row starts, and where the reader did.
    place: usize,
    first: usize,
    /// `None` for a text that is known to need none: see [`plain_rows`].
    reader: Option<Reader<&'a [u8]>>,
    raw: StringRecord,
    separator: u8,
    margin: usize,
}

/// The rows that are not empty, from `start` on, and without `margin` empty cells at their left.
pub fn rows(text: &str, start: usize, separator: u8, margin: usize) -> Rows<'_> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    Rows {
        reader: Some(builder.from_reader(&text.as_bytes()[start..])),
        ..plain_rows(text, start, separator, margin)
    }
}

/// The same more quickly, for a text without quotes, carriage returns, or brackets between spaces.
pub fn plain_rows(text: &str, start: usize, separator: u8, margin: usize) -> Rows<'_> {
    Rows { text, place: start, first: start, reader: None, raw: StringRecord::new(), separator, margin }
}

impl Row {
    fn fill<'a>(&mut self, cells: impl Iterator<Item = &'a str>, separator: u8, mut margin: usize) {
        self.cells.clear();
        let mut width = 0;
        for cell in cells.map(unquote) {
            if cell.is_empty() && (separator == b' ' || margin > 0) {
                margin = margin.saturating_sub(1);
                continue;
            }
            self.cells.push_field(cell);
            (margin, width) = (0, if cell.is_empty() { width } else { self.cells.len() });
        }
        self.span = self.cells.len();
        self.cells.truncate(width);
    }
}

impl Rows<'_> {
    /// Overwrites `row` with the next one, if there is any. Unlike `next`, it needs no new memory.
    pub fn read_into(&mut self, row: &mut Row) -> bool {
        let Self { text, separator, margin, .. } = *self;
        while self.place < text.len() {
            row.start = self.place;
            if let Some(reader) = &mut self.reader {
                // Valid text in memory, with rows of any length, leaves the reader nothing to fail on.
                if !reader.read_record(&mut self.raw).unwrap_or(false) {
                    return false;
                } else if separator == b' ' && self.raw.as_slice().contains(['(', '[']) {
                    self.raw = with_units_joined(&self.raw);
                }
                self.place = self.first + reader.position().byte() as usize;
                row.fill(self.raw.iter(), separator, margin);
            } else {
                let mut goes_on = true;
                let next_cell = || {
                    let rest = text.get(self.place..).filter(|_| goes_on)?;
                    let length = memchr::memchr2(separator, b'\n', rest.as_bytes()).unwrap_or(rest.len());
                    (goes_on, self.place) =
                        (rest.as_bytes().get(length) == Some(&separator), self.place + length + 1);
                    Some(&rest[..length])
                };
                row.fill(std::iter::from_fn(next_cell), separator, margin);
            }
            if row.width() > 0 {
                return true;
            }
        }
        false
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        // Most rows are about as long as the one before.
        let cells = StringRecord::with_capacity(self.raw.as_slice().len().max(64), self.raw.len().max(8));
        let mut row = Row { cells, start: 0, span: 0 };
        self.read_into(&mut row).then_some(row)
    }
}

/// The separator that Excel's `sep=` declares in a first line.
pub fn declared_separator(line: &str) -> Option<u8> {
    line.trim_start_matches(['\u{feff}', '"']).strip_prefix("sep=")?.bytes().next().filter(u8::is_ascii)
}

/// Between spaces, `Current (pA)` is one name.
fn with_units_joined(words: &StringRecord) -> StringRecord {
    let mut cells: Vec<String> = Vec::new();
    for word in words.iter().filter(|word| !word.is_empty()) {
        match cells.last_mut() {
            Some(name) if word.starts_with(['(', '[']) && name.starts_with(char::is_alphabetic) => {
                *name += &format!(" {word}")
            }
            _ => cells.push(word.to_owned()),
        }
    }
    cells.into()
}

/// The `csv` crate keeps the quotes of a cell that has a space before them.
fn unquote(cell: &str) -> &str {
    let is_bare = |byte: Option<&u8>| byte.is_some_and(|byte| (b'#'..=b'~').contains(byte));
    if is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) {
        return cell;
    }
    let cell = text::trim(cell);
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, text::trim)
}

/// A tab, a semicolon or a comma if most of the first lines have one outside quotes, else spaces.
pub fn find_separator<'a>(lines: impl Iterator<Item = &'a str>) -> u8 {
    let unquoted = |line: &str| line.split('"').step_by(2).collect::<Vec<_>>().join("_");
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).take(HEAD).map(unquoted).collect();
    // A tie goes to the later lines, since titles come first. Tabs that only indent or end lines separate nothing.
    let is_common = |c: char| {
        let has = |line: &&String| line.trim().contains(c);
        2 * lines.iter().filter(has).count() + usize::from(lines.last().iter().any(has)) > lines.len()
    };
    let has_decimal_commas = |line: &String| {
        let is_decimal = |word: &str| {
            !word.starts_with(',')
                && !word.ends_with(',')
                && word.matches(',').count() == 1
                && Numeral::read(word).is_some()
        };
        line.trim().contains(' ') && line.split(' ').filter(|word| word.contains(',')).all(is_decimal)
    };
    match ['\t', ';', ','].into_iter().find(|&c| is_common(c)) {
        Some(',') if lines[lines.len() / 2..].iter().all(has_decimal_commas) => b' ',
        Some(separator) => separator as u8,
        None => b' ',
    }
}
