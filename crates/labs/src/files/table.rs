//! Rows of cells from delimited text. Every text table goes through here.

use std::cell::{OnceCell, RefCell};

use csv::{ReaderBuilder, StringRecord};
use homeolab_schema::{Error, human};

use super::number::{LARGEST, Numeral, starts_with_error};
use super::{Fault, counted, text};

/// Rows that are looked at to tell a table's layout.
const HEAD: usize = 60;
/// A longer line holds no row of a matrix within the limits.
const LONGEST_LINE: usize = 1_000_000;

/// Trimmed and unquoted cells, up to the last one that is not empty.
#[derive(Clone, Default)]
pub struct Row {
    /// Where it starts in the table's text.
    pub start: usize,
    pub cells: StringRecord,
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
}

pub struct Table {
    /// With `\n` between lines, and with comments blanked so that lines keep their numbers.
    text: String,
    pub separator: u8,
    /// Empty columns to the left of the table.
    margin: usize,
    /// The first rows; at least one.
    pub head: Vec<Row>,
    /// Whether some number shows a decimal point, and whether some shows a decimal comma.
    marks: OnceCell<(bool, bool)>,
    pub warnings: RefCell<Vec<String>>,
}

impl Table {
    pub fn new(source: &str) -> Result<Self, Fault> {
        let (mut text, mut declared) = (String::with_capacity(source.len() + 1), None);
        for (index, line) in text::lines(source).enumerate() {
            let content = text::trim(line);
            if line.len() > LONGEST_LINE {
                return Err(format!(
                    "line {} is longer than 1 MB; allowed: one row of the table a line",
                    index + 1
                ));
            } else if let (0, Some(rest)) =
                (index, line.trim_start_matches(['\u{feff}', '"']).strip_prefix("sep="))
            {
                declared = rest.bytes().next().filter(u8::is_ascii);
            } else if !(content.is_empty() || content.starts_with("```") || content.starts_with('#'))
                || starts_with_error(content)
            {
                text.push_str(line.trim_start_matches('\u{feff}'));
            }
            text.push('\n');
        }
        let separator = declared.unwrap_or_else(|| find_separator(&text));
        let (marks, warnings) = Default::default();
        let mut table = Self { text, separator, margin: 0, head: Vec::new(), marks, warnings };
        let indent = |row: Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = table.rows_from(0).take(HEAD).map(indent).min();
        table.margin =
            margin.ok_or("the file is empty, or holds only comments; allowed: a table of numbers")?;
        table.head = table.rows_from(0).take(HEAD).collect();
        Ok(table)
    }

    /// The rows that are not empty, from the one at `start` on.
    pub fn rows_from(&self, start: usize) -> impl Iterator<Item = Row> {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(self.separator);
        let (mut reader, mut raw) =
            (builder.from_reader(&self.text.as_bytes()[start..]), StringRecord::new());
        std::iter::from_fn(move || {
            loop {
                let start = start + reader.position().byte() as usize;
                // Valid text in memory, with rows of any length, leaves the reader nothing to fail on.
                reader.read_record(&mut raw).ok().filter(|&is_read| is_read)?;
                if self.separator == b' ' && raw.as_slice().contains(['(', '[']) {
                    raw = with_units_joined(&raw);
                }
                let mut cells = StringRecord::with_capacity(raw.as_slice().len(), raw.len());
                let (mut width, mut margin) = (0, self.margin);
                for cell in raw.iter().map(unquote).filter(|cell| self.separator != b' ' || !cell.is_empty())
                {
                    margin = if cell.is_empty() { margin } else { 0 };
                    if margin > 0 {
                        margin -= 1;
                        continue;
                    }
                    cells.push_field(cell);
                    width = if cell.is_empty() { width } else { cells.len() };
                }
                cells.truncate(width);
                if width > 0 {
                    return Some(Row { start, cells });
                }
            }
        })
    }

    /// Counted from 1, as an editor shows it.
    pub fn line(&self, row: &Row) -> usize {
        let (before, after) = self.text.as_bytes().split_at(row.start);
        let is_end = |byte: &&u8| **byte == b'\n';
        1 + before.iter().filter(is_end).count() + after.iter().take_while(is_end).count()
    }

    /// A refusal of one cell. `problem` follows the cell's text.
    pub fn refuse(&self, row: &Row, column: usize, problem: &str) -> Fault {
        let cell =
            if row.cell(column).is_empty() { "an empty cell".into() } else { Error::quote(row.cell(column)) };
        format!("line {}, column {}: {cell} {problem}", self.line(row), self.margin + column + 1)
    }

    /// A refusal of a row whose length is not that of `model`.
    pub fn refuse_width(&self, row: &Row, model: &Row) -> Fault {
        let (width, wanted) = (row.width(), model.width());
        let hint = if self.separator == b',' && width > wanted {
            ", with decimal commas only in quotes"
        } else {
            ""
        };
        let (line, column, cells) =
            (self.line(row), self.margin + width.min(wanted) + 1, counted(width, "cell"));
        let other = self.line(model);
        format!(
            "line {line}, column {column}: the row has {cells}, but line {other} has {wanted}; allowed: rows of one length{hint}"
        )
    }

    pub fn warn(&self, sentence: String) {
        self.warnings.borrow_mut().push(sentence);
    }

    /// Tells the reader that these rows are left out.
    pub fn skip(&self, rows: &[&Row]) {
        let Some(first) = rows.first() else { return };
        let more = if rows.len() > 1 {
            format!(" and {}", counted(rows.len() - 1, "later line"))
        } else {
            String::new()
        };
        let start = Error::quote(first.cells.iter().collect::<Vec<_>>().join(" ").trim());
        self.warn(format!("Skipped line {} ({start}){more} as a title or note.", self.line(first)));
    }

    pub fn number(&self, row: &Row, column: usize) -> Result<f64, Fault> {
        let value = match Numeral::read(row.cell(column)) {
            None => {
                return Err(self.refuse(
                    row,
                    column,
                    "is not a number; allowed: a finite number, such as 0 or 1.5",
                ));
            }
            Some(Numeral::Certain(value, _)) => value,
            Some(Numeral::Either { mark, if_decimal }) => {
                match (mark, *self.marks.get_or_init(|| self.find_marks())) {
                    (b'.', (_, false)) | (b',', (false, true)) => if_decimal,
                    (b'.', (false, true)) | (b',', (true, false)) => (1000.0 * if_decimal).round(),
                    _ => {
                        let problem = "is ambiguous, as its mark may be decimal or separate thousands; allowed: a decimal \
                                   point and no thousands separator";
                        return Err(self.refuse(row, column, problem));
                    }
                }
            }
        };
        if value.abs() > LARGEST {
            Err(self.refuse(row, column, "is too large; allowed: up to 1e30 in size"))
        } else {
            Ok(value)
        }
    }

    fn find_marks(&self) -> (bool, bool) {
        if self.separator != b';' && !self.text.contains(if self.separator == b',' { '"' } else { ',' }) {
            return (true, false);
        }
        let (mut point, mut comma, mut doubtful) = (false, false, false);
        for row in self.rows_from(0) {
            for numeral in row.cells.iter().filter_map(Numeral::read) {
                point |= matches!(numeral, Numeral::Certain(_, Some(b'.')));
                comma |= matches!(numeral, Numeral::Certain(_, Some(b',')));
                doubtful |= matches!(numeral, Numeral::Either { mark: b'.', .. });
            }
        }
        if self.separator == b';' && doubtful && !point && !comma {
            self.warn(
                "In numbers like 1.234 the point was read as decimal, not as separating thousands.".into(),
            );
        }
        (point, comma)
    }
}

/// Between spaces, `Current (pA)` is one name.
fn with_units_joined(words: &StringRecord) -> StringRecord {
    let mut cells: Vec<String> = Vec::new();
    for word in words.iter().filter(|word| !word.is_empty()) {
        match cells.last_mut() {
            Some(name) if word.starts_with(['(', '[']) && name.starts_with(human::is_letter) => {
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
fn find_separator(text: &str) -> u8 {
    let unquoted = |line: &str| line.split('"').step_by(2).collect::<Vec<_>>().join("_");
    let lines: Vec<_> = text.lines().filter(|line| !line.is_empty()).take(HEAD).map(unquoted).collect();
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
