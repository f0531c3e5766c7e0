//! Why a text is refused, and where.

use std::fmt;

/// A stretch of the text, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }

    pub fn remark(self, cause: impl Into<String>) -> Remark {
        Remark { span: self, cause: cause.into(), unknown_name: None }
    }

    pub fn refuse<T>(self, cause: impl Into<String>) -> Result<T, Remark> {
        Err(self.remark(cause))
    }

    /// The line and the column of its start, counted from 1 and in characters.
    pub fn place(self, text: &str) -> (usize, usize) {
        let before = &text[..self.start];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// A fault or a warning that has not yet been given its line and column.
#[derive(Clone, Debug)]
pub struct Remark {
    pub span: Span,
    pub cause: String,
    /// The name that the text uses without defining it, if that is the fault.
    pub unknown_name: Option<String>,
}

impl Remark {
    pub fn placed(self, text: &str) -> Refusal {
        let (line, column) = self.span.place(text);
        let marked = text[self.span.start..self.span.end.max(self.span.start)].chars();
        let length = marked.take_while(|&c| c != '\n').count().max(1);
        let mend = self.unknown_name.map(|name| Mend::defining(&name, text, text.len()));
        Refusal { line, column, length, cause: self.cause, mend }
    }
}

/// The first fault of a text. Lines and columns count from 1, in characters.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub line: usize,
    pub column: usize,
    pub length: usize,
    pub cause: String,
    pub mend: Option<Mend>,
}

/// The one edit that gets a refused text further.
#[derive(Clone, Debug, PartialEq)]
pub struct Mend {
    /// What a button that makes it would say.
    pub label: String,
    /// The whole text afterwards.
    pub text: String,
}

impl Mend {
    /// Adds a parameter to a text, before the byte `end`.
    pub fn defining(name: &str, text: &str, end: usize) -> Self {
        let (before, after) = text.split_at(text[..end].trim_end().len());
        Self { label: format!("Make {name} a parameter"), text: format!("{before}\npar {name}=1{after}") }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.cause)
    }
}

impl std::error::Error for Refusal {}

/// A piece of the text in backticks, cut short if it is long.
pub fn quoted(piece: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = piece.chars().take(LONGEST).flat_map(printable).collect();
    format!("`{shown}{}`", if piece.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

fn printable(c: char) -> Vec<char> {
    if c.is_control() { c.escape_default().collect() } else { vec![c] }
}

/// The known name that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 60;
    let comparable = known.filter(|other| other.len().max(name.len()) <= LONGEST);
    comparable.min_by_key(|other| (strsim::osa_distance(name, other), *other))
}

pub fn is_slip(name: &str, known: &str) -> bool {
    strsim::osa_distance(name, known) <= name.len() / 3
}

/// More would bury the first.
const MOST_WARNINGS: usize = 6;

/// One for each place, however often its line is repeated.
pub fn sentences(mut warnings: Vec<Remark>, text: &str) -> Vec<String> {
    warnings.sort_by_key(|warning| warning.span.start);
    warnings.dedup_by_key(|warning| warning.span.start);
    let shown = warnings.iter().take(MOST_WARNINGS);
    let mut sentences: Vec<String> =
        shown.map(|warning| format!("Line {}: {}.", warning.span.place(text).0, warning.cause)).collect();
    if warnings.len() > MOST_WARNINGS {
        sentences.push(format!("The text has {} more warnings like these.", warnings.len() - MOST_WARNINGS));
    }
    sentences
}
