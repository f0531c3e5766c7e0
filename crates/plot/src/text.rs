//! Text with subscripts, measured without a browser from the metrics that Helvetica and Arial share.

use crate::geometry::Point;

pub const FONT_FAMILY: &str = "Helvetica,Arial,Liberation Sans,Arimo,sans-serif";

fn is_in_word(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '∞'
}

/// The widths of the characters from space to tilde, in hundredths of an em.
const ASCII_WIDTHS: [u8; 95] = [
    28, 28, 36, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56,
    28, 28, 58, 58, 58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72, 78, 67, 78, 72, 67,
    61, 72, 67, 94, 67, 67, 61, 28, 28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28, 56, 56, 22, 22, 50, 22, 83,
    56, 56, 56, 56, 33, 50, 28, 56, 50, 72, 50, 50, 50, 33, 26, 33, 58,
];

fn em_width(c: char) -> f64 {
    match c {
        ' '..='~' => f64::from(ASCII_WIDTHS[c as usize - 32]) / 100.0,
        '\u{a0}' | '·' | '′' | '’' => 0.28,
        '\u{300}'..='\u{36f}' => 0.0,
        'τ' | 'ε' | 'λ' | 'ν' => 0.47,
        'Α'..='Ω' | 'ω' | '∞' => 0.76,
        '…' | '—' | '←'..='⇿' | '\u{2e80}'.. => 1.0,
        _ => 0.6,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Base,
    Sub,
    Super,
}

impl Level {
    /// Its font size and how far its baseline is lowered, in em.
    pub fn metrics(self) -> (f64, f64) {
        match self {
            Self::Base => (1.0, 0.0),
            Self::Sub => (0.76, 0.22),
            Self::Super => (0.76, -0.38),
        }
    }
}

/// Few fonts have all the raised and lowered digits, so they are set from plain ones.
fn levelled(c: char) -> (char, Level) {
    let among =
        |set: &str| set.chars().zip("0123456789−+".chars()).find(|pair| pair.0 == c).map(|pair| pair.1);
    if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
        (' ', Level::Base)
    } else if c.is_ascii() {
        (c, Level::Base)
    } else if let Some(plain) = among("₀₁₂₃₄₅₆₇₈₉₋₊") {
        (plain, Level::Sub)
    } else {
        among("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺").map_or((c, Level::Base), |plain| (plain, Level::Super))
    }
}

/// One line of text.
#[derive(Clone, Debug)]
pub struct Text {
    letters: Vec<(char, Level)>,
    pub size: f64,
    pub bold: bool,
}

impl Text {
    /// Reads `_` after a symbol as the start of a subscript.
    pub fn new(source: &str, size: f64) -> Self {
        let mut letters: Vec<(char, Level)> = Vec::with_capacity(source.len());
        let mut lowered = false;
        let mut rest = source.chars().peekable();
        while let Some(c) = rest.next() {
            let word_follows = rest.peek().is_some_and(|&next| is_in_word(next));
            if c == '_' && word_follows && letters.last().is_some_and(|last| last.0 != ' ') {
                lowered = true;
                continue;
            }
            let (plain, level) = levelled(c);
            lowered &= level != Level::Super && (is_in_word(c) || (c == ',' && word_follows));
            letters.push((plain, if lowered { Level::Sub } else { level }));
        }
        Self { letters, size, bold: false }
    }

    /// Reads `_` and `^` as lowering and raising the next letter or `{group}`.
    pub fn marked(source: &str, size: f64) -> Self {
        let (mut letters, mut rest) = (Vec::new(), source.chars().peekable());
        while let Some(c) = rest.next() {
            let Some(next) = rest.next_if(|_| c == '_' || c == '^') else {
                letters.push(levelled(c));
                continue;
            };
            let group: Vec<char> =
                if next == '{' { rest.by_ref().take_while(|&c| c != '}').collect() } else { vec![next] };
            let level = if c == '_' { Level::Sub } else { Level::Super };
            letters.extend(group.into_iter().map(|c| (if c == '-' { '−' } else { levelled(c).0 }, level)));
        }
        Self { letters, size, bold: false }
    }

    /// Keeps underscores, for names from a user's file.
    pub fn verbatim(source: &str, size: f64) -> Self {
        Self { letters: source.chars().map(levelled).collect(), size, bold: false }
    }

    pub fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.letters.is_empty()
    }

    fn advance(&self, (c, level): (char, Level)) -> f64 {
        em_width(c) * level.metrics().0 * self.size * if self.bold { 1.08 } else { 1.0 }
    }

    pub fn width(&self) -> f64 {
        self.letters.iter().map(|&letter| self.advance(letter)).sum()
    }

    pub fn line_height(&self) -> f64 {
        1.2 * self.size
    }

    pub fn spans(&self) -> impl Iterator<Item = (String, Level)> {
        self.letters
            .chunk_by(|a, b| a.1 == b.1)
            .map(|run| (run.iter().map(|letter| letter.0).collect(), run[0].1))
    }

    /// Its letters, if all stand on the baseline.
    pub fn plain(&self) -> Option<String> {
        self.letters.iter().map(|&(letter, level)| (level == Level::Base).then_some(letter)).collect()
    }

    /// How many letters fit in `width`.
    fn fitting(&self, mut width: f64) -> usize {
        let fits = |&&letter: &&(char, Level)| {
            width -= self.advance(letter);
            width > -0.01
        };
        self.letters.iter().take_while(fits).count()
    }

    /// Made a little smaller to fit `width`, and cut short if that is not enough.
    pub fn squeezed(mut self, width: f64) -> Self {
        if self.width() > width {
            self.size *= (width / self.width()).max(0.85);
        }
        self.truncated(width)
    }

    pub fn truncated(mut self, width: f64) -> Self {
        if self.fitting(width) < self.letters.len() {
            self.letters.truncate(self.fitting(width - self.size));
            self.letters.push(('…', Level::Base));
        }
        self
    }

    /// Broken at spaces into at most `most` lines. Only the last is cut short, so a long word may stick out.
    pub fn wrapped(mut self, width: f64, most: usize) -> Vec<Self> {
        let mut lines = Vec::new();
        while lines.len() + 1 < most && self.fitting(width) < self.letters.len() {
            let is_space = |letter: &(char, Level)| letter.0 == ' ';
            let last_fitting = self.letters[..=self.fitting(width)].iter().rposition(is_space);
            let Some(space) = last_fitting.or_else(|| self.letters.iter().position(is_space)) else { break };
            let rest = self.letters.split_off(space + 1);
            self.letters.pop();
            lines.push(Self { letters: std::mem::replace(&mut self.letters, rest), ..self });
        }
        lines.push(if lines.len() + 1 == most { self.squeezed(width) } else { self });
        lines
    }
}

/// The width and height of several lines.
pub fn block_size(lines: &[Text]) -> Point {
    lines.iter().fold((0.0, 0.0), |size, line| (line.width().max(size.0), size.1 + line.line_height()))
}

#[cfg(test)]
mod tests {
    use super::{Level::*, *};

    #[test]
    fn a_subscript_lasts_to_the_end_of_the_word() {
        let spans: Vec<_> = Text::new("τ_syn/τ₃ _a 10⁻³", 13.0).spans().collect();
        let expected = [("τ", Base), ("syn", Sub), ("/τ", Base), ("3", Sub), (" _a 10", Base), ("−3", Super)];
        assert_eq!(spans, expected.map(|(text, level)| (text.to_owned(), level)));
        assert_eq!(Text::verbatim("AVA_L", 13.0).spans().count(), 1);
    }

    #[test]
    fn a_mark_moves_one_letter_or_a_group() {
        let spans: Vec<_> = Text::marked("r_Ex s^{-1}_", 13.0).spans().collect();
        let expected = [("r", Base), ("E", Sub), ("x s", Base), ("−1", Super), ("_", Base)];
        assert_eq!(spans, expected.map(|(text, level)| (text.to_owned(), level)));
    }

    #[test]
    fn wrapped_lines_fit() {
        let lines = Text::new("stable, but it rings for a very long time indeed", 13.0).wrapped(90.0, 3);
        assert_eq!(lines.len(), 3);
        assert!(block_size(&lines).0 <= 90.01);
    }
}
