//! Numbers as they are written in different countries.

/// Far above any weight or rate, and far enough below overflow for all that is computed from them.
pub const LARGEST: f64 = 1e30;

/// What one cell says, before the rest of its file is consulted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numeral {
    /// With the decimal mark that it shows the file to use, if any.
    Certain(f64, Option<u8>),
    /// Like `1,234`: the mark is decimal, or else it separates thousands.
    Either { mark: u8, if_decimal: f64 },
}

impl Numeral {
    pub fn read(cell: &str) -> Option<Self> {
        Self::read_plain(cell, b'.').or_else(|| Self::read_regional(cell))
    }

    /// `cell` has a point where its file has `mark`.
    fn read_plain(cell: &str, mark: u8) -> Option<Self> {
        // Rust would also read "inf" and "nan".
        let value: f64 =
            cell.parse().ok().filter(|_| cell.ends_with(|c: char| c.is_ascii_digit() || c == '.'))?;
        Some(match cell.bytes().position(|byte| byte == b'.') {
            Some(point) if cell.len() - point == 4 && is_grouped(cell, '.') => {
                Self::Either { mark, if_decimal: value }
            }
            point => Self::Certain(value, point.map(|_| mark)),
        })
    }

    fn read_regional(cell: &str) -> Option<Self> {
        // Most cells that come here are labels.
        if cell.is_empty() || cell.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return None;
        }
        let plain = |c| match c {
            '−' | '–' => '-',
            '\u{a0}' | '\u{2009}' | '\u{202f}' | '’' => '\'',
            // Fortran's exponent.
            'D' if cell.contains('.') => 'e',
            c => c,
        };
        let cell: String = cell.chars().map(plain).collect();
        if let Some(numeral) =
            Self::read_plain(&cell, b'.').or_else(|| Self::read_plain(&cell.replace(',', "."), b','))
        {
            return Some(numeral);
        }
        [(',', '.'), ('.', ','), ('\'', '.'), ('\'', ',')].into_iter().find_map(|(thousands, mark)| {
            let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, "0"));
            let value = format!("{}.{fraction}", whole.replace(thousands, "")).parse().ok()?;
            let shown = (thousands != '\'' || cell.contains(mark)).then_some(mark as u8);
            is_grouped(whole, thousands).then_some(Self::Certain(value, shown))
        })
    }
}

/// One to three digits, not starting with 0, and then groups of three.
fn is_grouped(text: &str, separator: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['-', '+']).split_once(separator).is_some_and(|(first, rest)| {
        let starts_well = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
        starts_well && rest.split(separator).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// Whether the text begins like a spreadsheet's error, which must not pass for a comment.
pub fn starts_with_error(text: &str) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// Empty, or what programs write for a value that was not measured.
pub fn is_gap(cell: &str) -> bool {
    ["", "nan", "-nan", "n/a", "na", "null", "#n/a"].iter().any(|gap| cell.eq_ignore_ascii_case(gap))
}

/// What people write for no connection.
pub fn is_dash(cell: &str) -> bool {
    matches!(cell, "-" | "--" | "–" | "—" | "−")
}

pub fn is_number(cell: &str) -> bool {
    Numeral::read(cell).is_some()
}

/// A number, or what programs write in place of one. Such a cell does not make its row a header.
pub fn stands_for_number(cell: &str) -> bool {
    let is_infinite = |word: &&str| cell.trim_start_matches(['-', '+']).eq_ignore_ascii_case(word);
    !cell.is_empty()
        && (is_number(cell)
            || is_gap(cell)
            || is_dash(cell)
            || ["inf", "infinity"].iter().any(is_infinite)
            || starts_with_error(cell))
}

pub fn is_word(cell: &str) -> bool {
    !cell.is_empty() && !stands_for_number(cell)
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …, as pandas and R number rows and columns.
pub fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut cells = cells.peekable();
    let first = usize::from(cells.peek() == Some(&"1"));
    cells.zip(first..).all(|(cell, count)| cell.parse() == Ok(count))
}
