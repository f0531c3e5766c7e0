//! Where a table's numbers start, and which of the rows above them names the columns.

use super::Fault;
use super::number::{Numeral, stands_for_number};
use super::table::{Row, Table};

pub struct Layout<'a> {
    pub header: Option<&'a Row>,
    pub titles: Vec<&'a Row>,
    /// The rows of the table's head from the first with numbers on; at least one.
    pub body: &'a [Row],
}

impl<'a> Layout<'a> {
    pub fn of(table: &'a Table) -> Result<Self, Fault> {
        let head = &table.head[..];
        let numbers = |row: &Row| row.count(stands_for_number);
        let with_numbers: Vec<_> = head.iter().filter(|row| numbers(row) > 0).collect();
        let Some(&typical) = with_numbers.get(with_numbers.len() / 2) else {
            let last = &head[head.len() - 1];
            let problem = "is not a number, and nor is any cell before it; allowed: a table of numbers";
            return Err(table.refuse(last, last.width() - 1, problem));
        };
        // Between spaces, a title such as "mouse 3 on day 2 of the study" has numbers too.
        let is_prose = |row: &Row| row.count(is_word) > typical.count(is_word) + numbers(row).max(2);
        let mut first =
            head.iter().position(|row| numbers(row) >= numbers(typical) && !is_prose(row)).unwrap_or(0);
        // A damaged first row must be refused, not skipped as a title.
        let is_damaged = |row: &Row| {
            let is_alike = row.width() == typical.width() && 2 * numbers(row) >= numbers(typical);
            let is_cut_short = row.count(is_word) <= typical.count(is_word) && numbers(row) > 0;
            is_alike || is_cut_short
        };
        while first > 0 && is_damaged(&head[first - 1]) {
            first -= 1;
        }
        let fits = |row: &&Row| {
            let is_too_wide = table.separator == b' ' && row.width() > typical.width();
            row.width() + 1 >= typical.width() && !is_too_wide && row.width() > 1
        };
        let mut candidates = head[..first].iter().rev().filter(fits);
        let header = candidates.clone().find(|row| !holds_units(row)).or_else(|| candidates.next());
        let titles = head[..first].iter().filter(|row| header.is_none_or(|header| header.start != row.start));
        Ok(Self { header, titles: titles.collect(), body: &head[first..] })
    }

    /// The first row of the commonest length.
    pub fn typical(&self) -> &'a Row {
        let alike = |row: &&Row| self.body.iter().filter(|other| other.width() == row.width()).count();
        self.body.iter().rev().max_by_key(alike).unwrap_or(&self.body[0])
    }

    /// Makes the first row of the body the header, for names that look like numbers.
    pub fn promote(&mut self) {
        if let [first, rest @ ..] = self.body
            && !rest.is_empty()
        {
            self.titles.extend(self.header.replace(first));
            self.body = rest;
        }
    }
}

pub fn is_word(cell: &str) -> bool {
    !cell.is_empty() && !stands_for_number(cell)
}

pub fn is_number(cell: &str) -> bool {
    Numeral::read(cell).is_some()
}

pub fn holds_units(row: &Row) -> bool {
    const UNITS: [&str; 14] =
        ["", "-", "%", "Hz", "1/s", "spikes/s", "pA", "nA", "µA", "uA", "mV", "nS", "pS", "a.u."];
    row.cells.iter().all(|cell| UNITS.contains(&cell) || cell.starts_with(['(', '[']))
}

/// Whether a spreadsheet would give this name to a row of sums.
pub fn names_a_total(cell: &str) -> bool {
    ["total", "totals", "grand total", "sum", "mean", "average"]
        .iter()
        .any(|name| cell.eq_ignore_ascii_case(name))
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …, as pandas and R number rows and columns.
pub fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut cells = cells.peekable();
    let first = usize::from(cells.peek() == Some(&"1"));
    cells.zip(first..).all(|(cell, count)| cell.parse() == Ok(count))
}
