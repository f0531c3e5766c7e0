//! The text of a table, with its separator and its first rows.

use std::cell::{OnceCell, RefCell};

use homeolab_schema::Error;

use super::comments;
use super::number::{self, LARGEST, Numeral};
use super::split::{self, HEAD, Row, Rows};
use crate::fault::Fault;
use crate::limits::MOST_WHOLE_BYTES;
use crate::report::Report;
use crate::{counted, text};

/// A longer line holds no row of a matrix within the limits.
const LONGEST_LINE: usize = 1_000_000;

pub struct Grid {
    /// With `\n` between lines, and with comments blanked so that lines keep their numbers.
    text: String,
    pub separator: u8,
    /// Empty columns to the left of the table.
    margin: usize,
    /// Whether its cells are simply what lies between the separators.
    is_plain: bool,
    /// The lines of a long table that came before this piece of it.
    lines_before: usize,
    /// The first rows; at least one, unless this is a later piece.
    pub head: Vec<Row>,
    /// The neurons that a graph lists apart from its edges.
    pub nodes: Vec<String>,
    /// Whether some number shows a decimal point, and whether some shows a decimal comma.
    marks: OnceCell<(bool, bool)>,
    warnings: RefCell<Vec<String>>,
}

fn is_plain(text: &str, separator: u8) -> bool {
    let marks = if separator == b' ' { *b"\"([" } else { *b"\"\"\"" };
    memchr::memchr3(marks[0], marks[1], marks[2], text.as_bytes()).is_none()
}

impl Grid {
    pub fn from_text(source: &str) -> Result<Self, Fault> {
        Self::new(source, None)
    }

    pub fn from_sheet(source: &str) -> Result<Self, Fault> {
        Self::new(source, Some(b'\t'))
    }

    pub fn from_rows(rows: impl Iterator<Item = Vec<String>>) -> Result<Self, Fault> {
        let quoted =
            |cell: &String| format!("\"{}\"", cell.replace(char::is_control, " ").replace('"', "\"\""));
        let mut text = String::new();
        for row in rows {
            text += &(row.iter().map(quoted).collect::<Vec<_>>().join("\t") + "\n");
            // A graph may state a long default once, for millions of edges.
            if text.len() > MOST_WHOLE_BYTES {
                return Err(format!(
                    "its table is too large; allowed: up to {} MB as text",
                    MOST_WHOLE_BYTES / 1_000_000
                )
                .into());
            }
        }
        Self::from_sheet(&text)
    }

    fn new(source: &str, separator: Option<u8>) -> Result<Self, Fault> {
        if let Some(index) = text::lines(source).position(|line| line.len() > LONGEST_LINE) {
            return Err(format!(
                "line {} is longer than 1 MB; allowed: one row of the table a line",
                index + 1
            )
            .into());
        }
        let comments::Sifted { text, separator, warning } = comments::sift(source, separator);
        let indent = |row: Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = split::rows(&text, 0, separator, 0).take(HEAD).map(indent).min();
        let margin =
            margin.ok_or("the file is empty, or holds only comments; allowed: a table of numbers")?;
        let head = split::rows(&text, 0, separator, margin).take(HEAD).collect();
        let (nodes, marks, warnings) = (Vec::new(), OnceCell::new(), RefCell::new(Vec::from_iter(warning)));
        Ok(Self {
            is_plain: is_plain(&text, separator),
            text,
            separator,
            margin,
            lines_before: 0,
            head,
            nodes,
            marks,
            warnings,
        })
    }

    /// A later piece of the table that this grid begins.
    pub fn continued(&self, source: String, lines_before: usize) -> Self {
        let comments::Sifted { text, separator, warning } =
            comments::sift_more(source, self.separator, lines_before);
        let (marks, warnings) = (self.marks().into(), RefCell::new(Vec::from_iter(warning)));
        Self {
            is_plain: is_plain(&text, separator),
            text,
            separator,
            margin: self.margin,
            lines_before,
            head: Vec::new(),
            nodes: Vec::new(),
            marks,
            warnings,
        }
    }

    /// Its own lines, and those of the pieces before it.
    pub fn lines_so_far(&self) -> usize {
        self.lines_before + memchr::memchr_iter(b'\n', self.text.as_bytes()).count()
    }

    pub fn take_warnings_of(&self, piece: Self) {
        /// Each of a thousand pieces could have one of its own.
        const MOST_WARNINGS: usize = 12;
        let room = MOST_WARNINGS.saturating_sub(self.warnings.borrow().len());
        piece.warnings.into_inner().into_iter().take(room).for_each(|warning| self.warn(warning));
    }

    /// The rows that are not empty, from the one at `start` on.
    pub fn rows_from(&self, start: usize) -> Rows<'_> {
        let rows = if self.is_plain { split::plain_rows } else { split::rows };
        rows(&self.text, start, self.separator, self.margin)
    }

    /// Runs `read`, and adds the warnings that arose to the report.
    pub fn reporting<T>(&self, report: &mut Report, read: impl FnOnce(&mut Report) -> T) -> T {
        let result = read(report);
        report.warnings.splice(..0, self.warnings.take());
        result
    }

    /// Counted from 1, as an editor shows it.
    pub fn line(&self, row: &Row) -> usize {
        let (before, after) = self.text.as_bytes().split_at(row.start);
        let is_end = |byte: &&u8| **byte == b'\n';
        self.lines_before + 1 + before.iter().filter(is_end).count() + after.iter().take_while(is_end).count()
    }

    /// A refusal of one cell. `problem` follows the cell's text.
    pub fn refuse(&self, row: &Row, column: usize, problem: &str) -> Fault {
        let cell =
            if row.cell(column).is_empty() { "an empty cell".into() } else { Error::quote(row.cell(column)) };
        format!("line {}, column {}: {cell} {problem}", self.line(row), self.margin + column + 1).into()
    }

    /// A refusal of a row whose length is not that of `model`.
    pub fn refuse_width(&self, row: &Row, model: &Row) -> Fault {
        self.refuse_width_against(row, model.width(), self.line(model))
    }

    /// The same where the line `other` has `wanted` cells.
    pub fn refuse_width_against(&self, row: &Row, wanted: usize, other: usize) -> Fault {
        let width = row.width();
        let hint = if self.separator == b',' && width > wanted {
            ", with decimal commas only in quotes"
        } else {
            ""
        };
        let (line, column, cells) =
            (self.line(row), self.margin + width.min(wanted) + 1, counted(width, "cell"));
        format!(
            "line {line}, column {column}: the row has {cells}, but line {other} has {wanted}; allowed: rows of one length{hint}"
        ).into()
    }

    pub fn warn(&self, sentence: String) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&sentence) {
            warnings.push(sentence);
        }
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
            Some(Numeral::Either { mark, if_decimal }) => match (mark, self.marks()) {
                (b'.', (_, false)) | (b',', (false, true)) => if_decimal,
                (b'.', (false, true)) | (b',', (true, false)) => (1000.0 * if_decimal).round(),
                _ => {
                    let problem = "is ambiguous, as its mark may be decimal or separate thousands; allowed: a decimal \
                                   point and no thousands separator";
                    return Err(self.refuse(row, column, problem));
                }
            },
        };
        if value.abs() > LARGEST {
            Err(self.refuse(row, column, "is too large; allowed: up to 1e30 in size"))
        } else {
            Ok(value)
        }
    }

    /// `None` for a gap.
    pub fn measurement(&self, row: &Row, column: usize) -> Result<Option<f64>, Fault> {
        if number::is_gap(row.cell(column)) { Ok(None) } else { self.number(row, column).map(Some) }
    }

    fn marks(&self) -> (bool, bool) {
        *self.marks.get_or_init(|| self.find_marks())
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
