//! Where a table's rows start and end, and which of the lines above them names the columns.

use super::number::{is_dash, is_word, stands_for_number};
use super::{Grid, Row};
use std::collections::VecDeque;

#[derive(Clone)]
pub struct Layout<'a> {
    pub grid: &'a Grid,
    pub header: Option<&'a Row>,
    /// A row of units under the header.
    pub units: Option<&'a Row>,
    pub titles: Vec<&'a Row>,
    /// The rows of the grid's head from the first with data on; at least one.
    pub body: &'a [Row],
}

fn numbers(grid: &Grid, row: &Row) -> usize {
    // Among units, a dash says that a column has none.
    if holds_units(grid, row) { 0 } else { row.count(stands_for_number) }
}

impl<'a> Layout<'a> {
    pub fn of(grid: &'a Grid) -> Self {
        let head = &grid.head[..];
        let with_numbers: Vec<_> = head.iter().filter(|row| numbers(grid, row) > 0).collect();
        let Some(&typical) = with_numbers.get(with_numbers.len() / 2) else {
            let first = head.iter().position(|row| row.width() == head[head.len() / 2].width()).unwrap_or(0);
            return Self::under(grid, None, first);
        };
        // Between spaces, a title such as "mouse 3 on day 2 of the study" has numbers too.
        let is_prose = |row: &Row| row.count(is_word) > typical.count(is_word) + numbers(grid, row).max(2);
        let mut first = head
            .iter()
            .position(|row| numbers(grid, row) >= numbers(grid, typical) && !is_prose(row))
            .unwrap_or(0);
        // A row with gaps or faults must not be skipped as a title.
        let is_row = |place: usize| {
            let row = &head[place];
            let is_alike = row.width() == typical.width() && 2 * numbers(grid, row) >= numbers(grid, typical);
            let has_gaps = row.count(is_word) <= typical.count(is_word) && numbers(grid, row) > 0;
            let is_bare_label = row.width() == 1
                && head[..place].iter().any(|above| above.width() > 1 && above.holds(row.cell(0)));
            is_alike || has_gaps || is_bare_label
        };
        while first > 0 && is_row(first - 1) {
            first -= 1;
        }
        let fits = |&place: &usize| {
            let is_too_wide = grid.separator == b' ' && head[place].width() > typical.width();
            head[place].width() + 1 >= typical.width() && !is_too_wide && head[place].width() > 1
        };
        let mut candidates = (0..first).rev().filter(fits);
        let header =
            candidates.clone().find(|&place| !holds_units(grid, &head[place])).or_else(|| candidates.next());
        Self::under(grid, header, first)
    }

    /// With the header and the first row at these places of the grid's head.
    pub fn under(grid: &'a Grid, header: Option<usize>, mut first: usize) -> Self {
        let head = &grid.head[..];
        let units = header
            .map(|place| place + 1)
            .filter(|&place| place + 1 < head.len() && holds_units(grid, &head[place]));
        first = first.max(units.map_or(0, |place| place + 1));
        let titles = (0..first).filter(|&place| Some(place) != header && Some(place) != units);
        let [header, units] = [header, units].map(|place| place.map(|place| &head[place]));
        Self { grid, header, units, titles: titles.map(|place| &head[place]).collect(), body: &head[first..] }
    }

    /// The first row of the commonest length.
    pub fn typical(&self) -> &'a Row {
        let alike = |row: &&Row| self.body.iter().filter(|other| other.width() == row.width()).count();
        self.body.iter().rev().max_by_key(alike).unwrap_or(&self.body[0])
    }

    /// Makes the first row of the body the header, for names that look like data.
    pub fn promote(&mut self) {
        if let [first, rest @ ..] = self.body
            && !rest.is_empty()
        {
            self.titles.extend(self.header.replace(first));
            self.body = rest;
        }
    }

    /// All rows of the body. Notes under the last are left out, with a warning.
    pub fn rows(&self) -> impl Iterator<Item = Row> + use<'a> {
        self.rows_in(self.grid, self.body[0].start)
    }

    /// The same from `start` on, in the last piece of a long table.
    pub fn rows_in(&self, grid: &'a Grid, start: usize) -> impl Iterator<Item = Row> + use<'a> {
        let header = self.header;
        let (words, has_numbers) = (self.body[0].count(is_word), numbers(grid, &self.body[0]) > 0);
        let width = self.body[0].width();
        let is_note = move |row: &Row| {
            let is_label = || header.is_some_and(|header| header.holds(row.cell(0)));
            let is_prose = || match grid.separator {
                b' ' => row.count(is_word) > (words + 1).max(numbers(grid, row)),
                _ => {
                    has_numbers
                        && numbers(grid, row) == 0
                        && row.width() < width
                        && row.cells.as_slice().contains(' ')
                }
            };
            is_word(row.cell(0)) && ((row.width() == 1 && width > 1) || is_prose()) && !is_label()
        };
        let (mut rows, mut held) = (grid.rows_from(start), VecDeque::new());
        std::iter::from_fn(move || {
            // What looks like a note is held back until a row shows that the table goes on.
            let mut goes_on = !held.is_empty();
            while !goes_on {
                let Some(row) = rows.next() else {
                    grid.skip(&held.iter().collect::<Vec<_>>());
                    held.clear();
                    break;
                };
                goes_on = !is_note(&row);
                held.push_back(row);
            }
            held.pop_front()
        })
    }
}

fn holds_units(grid: &Grid, row: &Row) -> bool {
    const UNITS: [&str; 21] = [
        "", "-", "%", "Hz", "1/s", "spikes/s", "pA", "nA", "µA", "uA", "mV", "nS", "pS", "a.u.", "ms", "s",
        "min", "h", "hours", "d", "days",
    ];
    // Dashes alone are a neuron without connections, if the table writes those so elsewhere.
    let has_other_dashes =
        || grid.head.iter().any(|other| other.start != row.start && other.count(is_dash) > 0);
    row.cells.iter().all(|cell| UNITS.contains(&cell) || cell.starts_with(['(', '[']))
        && (row.count(is_word) > 0 || !has_other_dashes())
}
