//! Lines in lower case, without their comments and with continuations joined.

use crate::refusal::{Remark, Span};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Dialect {
    /// Formulas that XPPAUT would read otherwise are refused.
    #[default]
    Xppaut,
    /// Operators bind as in mathematics, a name may have an owner, as `post.v` has, and a call may have no argument.
    Networks,
}

#[derive(Clone, Default)]
pub struct Line {
    pub dialect: Dialect,
    pub text: String,
    /// For each byte of `text`, where its character stands in the source.
    origins: Vec<(u32, u32)>,
    /// What follows `#`.
    pub comment: Span,
}

impl Line {
    pub fn push(&mut self, c: char, origin: Span) {
        self.text.push(c);
        self.origins.resize(self.text.len(), (origin.start as u32, origin.end as u32));
    }

    /// Appends `piece`, which is a slice of `other.text`.
    pub fn extend(&mut self, other: &Line, piece: &str) {
        let start = other.offset(piece);
        self.text.push_str(piece);
        self.origins.extend(&other.origins[start..start + piece.len()]);
    }

    pub fn offset(&self, piece: &str) -> usize {
        piece.as_ptr() as usize - self.text.as_ptr() as usize
    }

    /// Where `piece`, a slice of `text`, stands in the source. An empty piece marks the character before it.
    pub fn span(&self, piece: &str) -> Span {
        let start = self.offset(piece);
        let last = (start + piece.len()).saturating_sub(1);
        let origin = |at: usize| self.origins.get(at).copied().unwrap_or_default();
        Span { start: origin(start.min(last)).0 as usize, end: origin(last).1 as usize }
    }

    pub fn whole(&self) -> Span {
        self.span(&self.text)
    }
}

/// Papers and word processors have their own signs for these.
fn plain(c: char) -> char {
    match c {
        '−' | '–' => '-',
        '×' | '·' | '⋅' | '∗' => '*',
        '’' | '′' => '\'',
        'µ' => 'μ',
        '\u{feff}' => ' ',
        c if c.is_whitespace() => ' ',
        c => c.to_lowercase().next().unwrap_or(c),
    }
}

fn is_blank(c: char) -> bool {
    plain(c) == ' '
}

/// `%` starts a comment, unless it opens or closes a block of repeated lines.
fn is_comment(code: &str) -> bool {
    let after_percent = code.strip_prefix('%').map(str::trim);
    code.starts_with('"') || after_percent.is_some_and(|rest| !rest.is_empty() && !rest.starts_with('['))
}

/// The lines that say something.
pub fn lines(text: &str) -> impl Iterator<Item = Result<Line, Remark>> {
    let span = |piece: &str| {
        let start = piece.as_ptr() as usize - text.as_ptr() as usize;
        Span { start, end: start + piece.len() }
    };
    let mut rows = text.split('\n').map(|row| row.trim_matches(is_blank));
    std::iter::from_fn(move || {
        let mut line = Line::default();
        for row in rows.by_ref() {
            if let Some(directive) = row.get(..9).filter(|start| start.eq_ignore_ascii_case("#include ")) {
                return Some(span(directive).refuse("`#include` is left out: paste the other file in"));
            }
            let (code, comment) = row.split_once('#').unwrap_or((row, &row[row.len()..]));
            let code = code.trim_end_matches(is_blank);
            if line.text.is_empty() && is_comment(code) {
                continue;
            }
            let continued = code.strip_suffix('\\');
            for (at, c) in continued.unwrap_or(code).char_indices() {
                line.push(plain(c), span(&code[at..at + c.len_utf8()]));
            }
            line.comment = span(comment.trim());
            if continued.is_none() && !line.text.is_empty() {
                break;
            }
        }
        (!line.text.is_empty()).then_some(Ok(line))
    })
}
